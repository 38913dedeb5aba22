"""This build beside an earlier one, which WORKBENCH_EARLIER names, on the paper's model."""

import os
import statistics

from bench.harness import Bench, heading, row, target

REPEATS = 3
#: What is timed on each family. Proofs on the last three take too long, or vary too much by the seed.
TASKS = {family: ("solve",) for family in ("paper", "congested", "overlap", "dense", "town")} | {
    family: ("solve", "--gap=0.005") for family in ("metro", "district", "city")
}


def run(bench: Bench) -> None:
    earlier = os.environ.get("WORKBENCH_EARLIER")
    if not earlier:
        print("\nNo earlier build is measured: WORKBENCH_EARLIER is not set.")
        return
    heading("Against an earlier build", "Family", "Command", "This build", "Earlier", "Ratio")
    cases = [(family, TASKS[family]) for family in bench.chosen(*TASKS)]
    cases += [(family, ("compare",)) for family in bench.chosen("paper")]
    slowest = 0.0
    for family, task in cases:
        seeds, repeats = (bench.seeds[:1], 1) if family == "city" else (bench.seeds, REPEATS)
        ours, theirs = (
            statistics.geometric_mean(
                min(bench.execute(program, *task, instance).seconds for _ in range(repeats))
                for instance in (bench.instance(family, seed) for seed in seeds)
            )
            for program in (bench.program, earlier)
        )
        row(family, f"`{' '.join(task)}`", f"{ours:.3f} s", f"{theirs:.3f} s", f"{ours / theirs:.2f}")
        slowest = max(slowest, ours / theirs)
    target("None is more than a tenth slower", slowest <= 1.1)
