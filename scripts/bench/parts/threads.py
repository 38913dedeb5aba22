"""Two threads beside one, to the same gap. Both take the same steps, so they end with the same answer."""

import statistics

from bench.harness import Bench, heading, row, target

GAPS = {"metro": (0.0005, 0), "city": (0.001,)}
#: The two take turns, and the median of each counts: one run of `city` can be off by a third.
TURNS = 3


def run(bench: Bench) -> None:
    heading("Threads", "Instance", "Asked for", "One thread", "Two threads", "Ratio")
    means = {}
    cases = [(family, gap) for family in bench.chosen(*GAPS) for gap in GAPS[family]]
    for family, gap in cases:
        ratios, goal = [], f"{gap:.2%}" if gap else "a proof"
        for seed in bench.seeds[: 1 if family == "city" else None]:
            task = "solve", bench.instance(family, seed), "--gap", gap, "--time-limit", bench.limit
            turns = [[bench.run(*task, "--threads", threads) for threads in (1, 2)] for _ in range(TURNS)]
            by_time = (sorted(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
            one, two = (runs[TURNS // 2] for runs in by_time)
            # Where even two threads miss the gap, they have shown no gain.
            ratios.append(one.seconds / two.seconds if two.gap <= gap else 1)
            times = f"{one.seconds:.2f} s", f"{two.seconds:.2f} s"
            row(f"{family} {seed}", goal, *times, f"{ratios[-1]:.2f}")
        means[f"{goal} on {family}"] = statistics.geometric_mean(ratios)
    for case, mean in means.items():
        target(f"Two threads are {mean:.2f} times as fast to {case} (at least 1.6)", mean >= 1.6)
