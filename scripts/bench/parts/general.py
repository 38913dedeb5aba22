"""The general model: what is certified at a time limit, and the public benchmarks with known optima."""

from pathlib import Path

from bench.families import FORMAT_2
from bench.harness import DATA, Bench, heading, row, target

HASH_CODE = ("me_at_the_zoo.in", "videos_worth_spreading.in.gz", "trending_today.in.gz")


def run(bench: Bench) -> None:
    columns = ("Instance", "Cost", "Certified bound", "Gap", "Score", "Time", "Memory")
    heading(f"The general model within {bench.limit:g} s", *columns)
    cases: dict[str, tuple[Path | str, ...]] = {
        f"{family} {seed}": (bench.instance(family, seed),)
        for family in bench.chosen(*FORMAT_2)
        for seed in bench.seeds
    }
    for path in (DATA / "hashcode" / name for name in HASH_CODE):
        if path.exists():
            cases[path.name.split(".")[0]] = (path, "--input-format=hashcode")
        else:
            row(f"SKIPPED: {path.name} is missing (set WORKBENCH_DATA)")
    solution, met = bench.folder / "solution.json", True
    for name, source in cases.items():
        solve = bench.run("solve", *source, "--time-limit", bench.limit, "--output", solution)
        checked = bench.run("verify", *source, solution, "--format=json").result
        cost, bound = checked["cost"], checked["certified_lower_bound"]
        score = f"{checked['score']:,}" if "score" in checked else ""
        used = f"{solve.seconds:.2f} s", f"{solve.megabytes:.0f} MB"
        row(name, f"{cost:,}", f"{bound:,}", f"{1 - bound / cost:.3%}", score, *used)
        met &= solve.seconds <= bench.limit + 1 and solve.megabytes < 2000
    target("Each within a second of the limit and under 2 GB", met)
