"""10,000 sites and 500,000 users in a square of 20 km, and a log over 100,000 files."""

import random
from collections.abc import Iterable
from pathlib import Path

from bench.harness import SEEDS, Bench, heading, row, target


def run(bench: Bench) -> None:
    heading("Importing a log", "Requests", "Time", "Memory")
    rng, users = random.Random(SEEDS[0]), 500_000

    def table(name: str, header: str, lines: Iterable[str]) -> Path:
        with (bench.folder / name).open("w") as file:
            file.write(header + "\n")
            file.writelines(line + "\n" for line in lines)
        return bench.folder / name

    def places(name: str, count: int) -> Path:
        lines = (
            f"{name}{at},{48 + 0.18 * rng.random():.6f},{11 + 0.27 * rng.random():.6f}" for at in range(count)
        )
        return table(name, "id,lat,lon", lines)

    flags = (
        "--stations",
        places("n", 10_000),
        "--users",
        places("k", users),
        "--output",
        bench.folder / "log.json",
    )
    runs = []
    for count in (2_500_000, 5_000_000, 10_000_000):
        lines = (f"k{rng.randrange(users)},/video/{int(100_000 ** rng.random())}" for _ in range(count))
        log = table("log.csv", "user,url", lines)
        runs.append(
            bench.run("import", *flags, "--requests", log, "--range=200", "--storage=20", "--bandwidth=100")
        )
        row(f"{count:,}", f"{runs[-1].seconds:.1f} s", f"{runs[-1].megabytes:.0f} MB")
    growth = runs[-1].seconds / runs[0].seconds
    text = f"Under 30 s and 2 GB; four times the requests take {growth:.1f} times as long (at most 5)"
    target(text, runs[-1].seconds < 30 and runs[-1].megabytes < 2000 and growth <= 5)
