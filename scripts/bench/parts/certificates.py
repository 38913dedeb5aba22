"""Certificates: how many optima get one within a minute, how large it is, and how long checking it takes."""

from bench.harness import Bench, heading, row, target

FAMILIES = ("paper", "congested", "overlap", "dense", "sizes-paper", "delay")
SECONDS = 60
MOST_MEGABYTES = 20
#: A check that takes less than this is quick enough, whatever the solve took.
GRACE = 0.1


def run(bench: Bench) -> None:
    seeds = [seed + 1000 * batch for seed in bench.seeds for batch in range(4)]
    columns = ("Family", "Proven", "Longest solve", "Longest check", "Largest file")
    heading(f"`solve --proof certificate` within {SECONDS} s, on {len(seeds)} seeds", *columns)
    solution, enough, quick, small = bench.folder / "solution.json", True, True, True
    for family in bench.chosen(*FAMILIES):
        proven, solving, checking, megabytes = 0, 0.0, 0.0, 0.0
        for seed in seeds:
            instance = bench.instance(family, seed)
            solve = bench.run(
                "solve", instance, "--proof=certificate", "--time-limit", SECONDS, "--output", solution
            )
            verify = bench.run("verify", instance, solution, "--format=json")
            proven += verify.result["optimal"]
            solving, checking = max(solving, solve.seconds), max(checking, verify.seconds)
            megabytes = max(megabytes, solution.stat().st_size / 1e6)
            quick &= verify.seconds < max(solve.seconds, GRACE)
        row(family, f"{proven}/{len(seeds)}", f"{solving:.2f} s", f"{checking:.2f} s", f"{megabytes:.2f} MB")
        enough &= proven >= 0.9 * len(seeds)
        small &= megabytes < MOST_MEGABYTES
    target("At least nine in ten of each family are proven", enough)
    target(f"Each check takes less time than its solve, or under {GRACE} s", quick)
    target(f"Each solution with its certificate is under {MOST_MEGABYTES} MB", small)
