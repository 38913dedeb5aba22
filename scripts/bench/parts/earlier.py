"""This build beside an earlier one, which WORKBENCH_EARLIER names, on the paper's model."""

import os
import statistics
from collections.abc import Sequence

from bench.harness import Bench, heading, row, target

REPEATS = 3
#: A short task is repeated for this many seconds, since a few runs of 10 ms show only the machine's noise.
LEAST_SECONDS = 1.0
#: What is timed on each family. Proofs on the last three take too long, or vary too much by the seed.
TASKS = {family: ("solve",) for family in ("paper", "congested", "overlap", "dense", "town")} | {
    family: ("solve", "--gap=0.005") for family in ("metro", "district", "city")
}


def best_times(bench: Bench, programs: Sequence[object], task: Sequence[object], repeats: int) -> list[float]:
    """The programs take turns, so that a slow spell of the machine falls on all of them."""
    turns: list[list[float]] = []
    while len(turns) < repeats or sum(map(sum, turns)) < LEAST_SECONDS:
        turns.append([bench.execute(program, *task).seconds for program in programs])
    return [min(times) for times in zip(*turns, strict=True)]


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
        times = [
            best_times(bench, (bench.program, earlier), (*task, bench.instance(family, seed)), repeats)
            for seed in seeds
        ]
        ours, theirs = map(statistics.geometric_mean, zip(*times, strict=True))
        row(family, f"`{' '.join(task)}`", f"{ours:.3f} s", f"{theirs:.3f} s", f"{ours / theirs:.2f}")
        slowest = max(slowest, ours / theirs)
    target("None is more than a tenth slower", slowest <= 1.1)
