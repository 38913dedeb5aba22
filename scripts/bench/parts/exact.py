"""`optimal` beside the best of three hand-written models on two solvers, all with the same threads.

Our time is the whole process; a peer's is its solver's alone. A run without a proof counts as the limit.
"""

import os
import statistics
import sys
from pathlib import Path

from bench.harness import Bench, Run, heading, row, target
from bench.peers import MODELS, SOLVERS

#: The families over which the speed-up is averaged, with the factor aimed for.
GROUPS = {("overlap", "dense", "town", "hotspots"): 100, ("sizes-paper", "delay", "services"): 10}
#: No peer gets anywhere on these within the limit or the memory.
TOO_LARGE = ("district", "city", "sizes-district")


def peers(bench: Bench, instance: Path) -> dict[str, Run]:
    """Once one has a proof, the others get no more time than it took: they could no longer be the best."""
    runs, limit = {}, bench.limit
    for model in reversed(MODELS):
        for solver in SOLVERS:
            run = bench.execute(
                sys.executable, "-m", "bench.peers", instance, model, solver, limit, os.cpu_count()
            )
            run.seconds = run.result["seconds"] if run.gap == 0 else bench.limit
            runs[f"`{model}`, {solver}"], limit = run, min(limit, run.seconds)
    return runs


def told(run: Run) -> str:
    return f"{run.seconds:.2f} s" if run.gap == 0 else f"gap {run.gap:.3%}"


def run(bench: Bench) -> None:
    heading("Time to a proven optimum", "Instance", "`optimal`", "Best peer", "Its model and solver", "Ratio")
    ratios: dict[str, list[float]] = {}
    is_never_slower = is_ahead_when_open = True
    for family in (it for it in bench.families if it not in TOO_LARGE):
        for seed in bench.seeds:
            instance = bench.instance(family, seed)
            ours, theirs = bench.run("solve", instance, "--time-limit", bench.limit), peers(bench, instance)
            everyone = [ours.result, *(it.result for it in theirs.values())]
            if max(it["lower_bound"] for it in everyone) > min(it["cost"] for it in everyone):
                raise SystemExit(f"the methods contradict each other on {family} {seed}: {everyone}")
            name, best = min(theirs.items(), key=lambda it: (it[1].seconds, it[1].gap))
            seconds = ours.seconds if ours.gap == 0 else bench.limit
            ratios.setdefault(family, []).append(best.seconds / seconds)
            is_never_slower &= seconds <= max(1.5 * best.seconds, best.seconds + 0.02)
            shown = told(ours)
            if ours.gap > 0 and best.gap > 0:
                early = bench.run("solve", instance, "--time-limit", bench.limit / 10)
                is_ahead_when_open &= early.gap < best.gap
                is_ahead_when_open &= ours.result["lower_bound"] == max(it["lower_bound"] for it in everyone)
                shown += f" ({early.gap:.3%} in a tenth of the time)"
            row(f"{family} {seed}", shown, told(best), name, f"{ratios[family][-1]:.1f}")
    for group, factor in GROUPS.items():
        if all(family in ratios for family in group):
            mean = statistics.geometric_mean(ratio for family in group for ratio in ratios[family])
            target(f"{mean:.1f} times faster over {', '.join(group)} (at least {factor})", mean >= factor)
    target("Never slower than the best peer by more than 1.5 times or 20 ms", is_never_slower)
    target("Without a proof, a smaller gap in a tenth of the time, and the best bound", is_ahead_when_open)
