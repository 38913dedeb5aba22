"""The Python package: building from arrays, its cost over the program, and scoring in a loop.

Each measurement runs in a process of its own, which is this file as a script.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable

from bench.harness import Bench, heading, row, target

REQUESTS = 1_000_000


def run(bench: Bench) -> None:
    def measure(*arguments: object) -> float:
        return float(bench.execute(sys.executable, "-m", __name__, *arguments).result["seconds"])

    heading("Python: 1,000,000 requests from sparse arrays", "Users", "Demand", "Seconds")
    times = []
    for users, kind in [(1_000_000, "counts"), (100_000, "counts"), (100_000, "rates")]:
        times.append(measure("build", users, kind, bench.seeds[0]))
        row(f"{users:,}", kind, f"{times[-1]:.2f}")
    target("Under a second", max(times) < 1)

    heading(
        "Python: wb.read and wb.solve against the program", "Family", "Program (s)", "Python (s)", "Ratio"
    )
    ratios = []
    for family in bench.chosen("paper", "congested", "town"):
        limit, paths = bench.limit, [bench.instance(family, seed) for seed in bench.seeds]
        pairs = [
            (bench.run("solve", it, "--time-limit", limit).seconds, measure("solve", it, limit))
            for it in paths
        ]
        program, package = (sum(column) for column in zip(*pairs, strict=True))
        ratios.append(package / program)
        row(family, f"{program / len(paths):.3f}", f"{package / len(paths):.3f}", f"{ratios[-1]:.2f}")
    target("At most 1.1 times the program's time", max(ratios, default=0) <= 1.1)

    heading("Python: wb.evaluate on the family paper", "Seed", "Median (ms)")
    times = []
    for seed in bench.seeds:
        times.append(measure("evaluate", bench.instance("paper", seed)))
        row(seed, f"{1000 * times[-1]:.2f}")
    target("Under a millisecond", max(times) < 0.001)


def timed(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def build(users: int, kind: str, seed: int) -> float:
    """10,000 files, and 3,200 stations of which three reach each user."""
    import numpy as np
    import workbench as wb
    from scipy.sparse import csr_array

    random = np.random.default_rng(seed)
    values = np.ones(REQUESTS, int) if kind == "counts" else random.random(REQUESTS)
    cells = np.arange(REQUESTS) % users, random.integers(0, 10_000, REQUESTS)
    demand = csr_array((values, cells), shape=(users, 10_000))
    links = np.arange(3 * users) % users, random.integers(0, 3_200, 3 * users)
    coverage = csr_array((np.ones(3 * users, bool), links), shape=(users, 3_200))
    return statistics.median(
        timed(lambda: wb.Instance(demand, coverage, storage=20, bandwidth=100)) for _ in range(3)
    )


def solve(path: str, limit: float) -> float:
    import workbench as wb

    return timed(lambda: wb.solve(wb.read(path), time_limit=limit))


def evaluate(path: str) -> float:
    import workbench as wb

    instance = wb.read(path)
    placement = wb.solve(instance).placement
    return statistics.median(timed(lambda: wb.evaluate(instance, placement).cost) for _ in range(1000))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["build", users, kind, seed]:
            seconds = build(int(users), kind, int(seed))
        case ["solve", path, limit]:
            seconds = solve(path, float(limit))
        case [_, path]:
            seconds = evaluate(path)
    print(json.dumps({"seconds": seconds}))
