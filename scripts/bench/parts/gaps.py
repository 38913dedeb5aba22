"""Large networks: whole runs, reading and writing included, with the bound recomputed by `verify`."""

from bench.harness import Bench, Run, gap, heading, row, target

#: The seconds that each run gets, and the gap that `district` and `city` are asked for.
LIMIT, GAP = 10, 0.001
SEEDS_TO_PROVE = 5


def solve(bench: Bench, family: str, seed: int, asked: float, limit: float) -> Run:
    instance, solution = bench.instance(family, seed), bench.folder / "solution.json"
    run = bench.run("solve", instance, "--gap", asked, "--time-limit", limit, "--output", solution)
    with solution.open() as written:
        is_proven = '"status": "optimal"' in written.read(1 << 12)
    checked = bench.run("verify", instance, solution, "--format=json").result
    load, bound = checked["mbs_load"], checked["certified_lower_bound"]
    figures = f"{gap(load, bound):.3%}", "yes" if is_proven else "no", f"{run.seconds:.2f} s"
    row(f"{family} {seed}", f"{load:,}", f"{bound:,}", *figures, f"{run.megabytes:.0f} MB")
    return Run(run.seconds, run.megabytes, {"cost": load, "lower_bound": bound, "is_proven": is_proven})


def run(bench: Bench) -> None:
    heading("Certified gaps", "Instance", "Load", "Certified bound", "Gap", "Proven", "Time", "Memory")
    seeds = range(bench.seeds[0], bench.seeds[0] + SEEDS_TO_PROVE)
    proven = {
        family: sum(solve(bench, family, seed, 0, LIMIT).result["is_proven"] for seed in seeds)
        for family in bench.chosen("metro", "rates")
    }
    sizes = [
        [solve(bench, family, seed, GAP, bench.limit) for seed in bench.seeds]
        for family in bench.chosen("district", "city")
    ]
    for family, count in proven.items():
        target(
            f"{family} is proven within {LIMIT} s on {count} of {len(seeds)} seeds (at least 4)", count >= 4
        )
    if len(sizes) == 2:
        is_met = all(it.gap <= GAP and it.seconds <= LIMIT and it.megabytes <= 600 for it in sizes[1])
        target(f"city is within {GAP:.1%} in {LIMIT} s and 600 MB", is_met)
        district, city = (sum(it.seconds for it in runs) for runs in sizes)
        target(
            f"It takes {city / district:.1f} times as long as district (at most 11)", city <= 11 * district
        )
