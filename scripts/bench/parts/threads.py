"""Two threads beside one, to the same gap. Both take the same steps, so they end with the same answer."""

import statistics

from bench.harness import Bench, heading, row, target

GAPS = {"metro": 0.0005, "city": 0.001}
#: The two take turns, and the median of each counts: one run of `city` can be off by a third.
TURNS = 3


def run(bench: Bench) -> None:
    heading("Threads", "Instance", "Asked for", "One thread", "Two threads", "Ratio")
    means = {}
    for family in bench.chosen(*GAPS):
        ratios = []
        for seed in bench.seeds[: 1 if family == "city" else None]:
            task = "solve", bench.instance(family, seed), "--gap", GAPS[family], "--time-limit", bench.limit
            turns = [[bench.run(*task, "--threads", threads) for threads in (1, 2)] for _ in range(TURNS)]
            by_time = (sorted(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
            one, two = (runs[TURNS // 2] for runs in by_time)
            # Where even two threads miss the gap, they have shown no gain.
            ratios.append(one.seconds / two.seconds if two.gap <= GAPS[family] else 1)
            times = f"{one.seconds:.2f} s", f"{two.seconds:.2f} s"
            row(f"{family} {seed}", f"{GAPS[family]:.2%}", *times, f"{ratios[-1]:.2f}")
        means[family] = statistics.geometric_mean(ratios)
    for family, mean in means.items():
        target(f"Two threads are {mean:.2f} times as fast on {family} (at least 1.6)", mean >= 1.6)
