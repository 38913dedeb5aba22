"""Whole runs, reading and writing included, with the bound recomputed by `verify`."""

from bench.harness import SEEDS, Bench, heading, row, target


def run(bench: Bench) -> None:
    heading("Certified gaps", "Instance", "Asked for", "Load", "Certified bound", "Gap", "Time", "Memory")
    cases = [(family, seed, 0.002, 10) for family in ("metro", "town") for seed in SEEDS]
    runs, met = {}, True
    for family, seed, gap, limit in [*cases, ("district", 101, 0.005, 60), ("city", 101, 0.005, 60)]:
        instance, solution = bench.instance(family, seed), bench.folder / "solution.json"
        run = bench.run("solve", instance, "--gap", gap, "--time-limit", limit, "--output", solution)
        checked = bench.run("verify", instance, solution, "--format=json").result
        load, bound = checked["mbs_load"], checked["certified_lower_bound"]
        figures = f"{1 - bound / load:.3%}", f"{run.seconds:.2f} s", f"{run.megabytes:.0f} MB"
        row(f"{family} {seed}", f"{gap:.1%} in {limit} s", f"{load:,}", f"{bound:,}", *figures)
        met &= 1 - bound / load <= gap and run.seconds <= limit and run.megabytes <= 2000
        runs[family] = run
    target("Each gap within its time and 2 GB", met)
    growth = (
        runs["city"].seconds / runs["district"].seconds,
        runs["city"].megabytes / runs["district"].megabytes,
    )
    text = f"Ten times the requests take {growth[0]:.1f} times the time and {growth[1]:.1f} times the memory"
    target(f"{text} (at most 15)", max(growth) <= 15)
