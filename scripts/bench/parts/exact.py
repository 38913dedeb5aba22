"""`optimal` beside the best of three hand-written models on two solvers, on every family."""

import statistics

from bench import plot
from bench.harness import Bench, heading, row, target
from bench.race import Race, Standing, race

#: The families over which the speed-up is averaged, with the factor aimed for.
GROUPS = {("overlap", "dense", "town", "hotspots"): 100, ("sizes-paper", "delay", "services"): 10}


def told(standing: Standing | None) -> str:
    if standing is None or standing.bound == 0:
        return "no bound"
    return f"{standing.seconds:.3g} s" if standing.gap == 0 else f"gap {standing.gap:.3%}"


def speed_up(result: Race) -> float:
    ours, theirs = result.times
    return theirs / ours


def tell_proofs(races: dict[tuple[str, int], Race]) -> None:
    for group, factor in GROUPS.items():
        if {family for family, _ in races}.issuperset(group):
            mean = statistics.geometric_mean(speed_up(it) for key, it in races.items() if key[0] in group)
            target(f"{mean:.1f} times faster over {', '.join(group)} (at least {factor})", mean >= factor)
    times = (it.times for it in races.values())
    is_never_slower = all(ours <= max(1.5 * theirs, theirs + 0.02) for ours, theirs in times)
    target("Never slower than the best peer by more than 1.5 times or 20 ms", is_never_slower)


def tell_gaps(races: dict[tuple[str, int], Race], limit: float) -> None:
    columns = f"Our gap in {limit / 10:g} s", "Best peer's gap", "Our cost", "Peers' best cost"
    heading("Where no one has a proof", "Instance", *columns, "Our bound", "Peers' best bound")
    is_sooner = is_no_weaker = True
    for (family, seed), result in races.items():
        if result.times != (limit, limit):
            continue
        early, last, theirs = result.ours[0.1 * limit], result.ours[limit], result.finishers.values()
        gap, bound = min((it.gap for it in theirs), default=1), max((it.bound for it in theirs), default=0)
        cost = f"{min(it.cost for it in theirs):,}" if theirs else "none"
        figures = f"{last.cost:,}", cost, f"{last.bound:,}", f"{bound:,}"
        row(f"{family} {seed}", f"{early.gap:.3%}", f"{gap:.3%}", *figures)
        is_sooner, is_no_weaker = is_sooner and early.gap < gap, is_no_weaker and last.bound >= bound
    target("A smaller gap than the best peer's in a tenth of the time", is_sooner)
    target("A bound no weaker than any peer's", is_no_weaker)


def run(bench: Bench) -> None:
    heading("Time to a proven optimum", "Instance", "`optimal`", "Best peer", "Its model and solver", "Ratio")
    races = {}
    for family in bench.families:
        is_averaged = any(family in group for group in GROUPS)
        for seed in bench.seeds[: 1 if bench.is_brief and not is_averaged else None]:
            races[family, seed] = result = race(bench, family, seed)
            peer, best = result.best_peer
            name = f"`{peer.model}`, {peer.solver}" if peer and best and best.bound else ""
            ratio = "" if result.times == (bench.limit, bench.limit) else f"{speed_up(result):.1f}"
            row(f"{family} {seed}", told(result.ours[bench.limit]), told(best), name, ratio)
    tell_proofs(races)
    tell_gaps(races, bench.limit)
    first = {f"{family} {seed}": it for (family, seed), it in races.items() if seed == bench.seeds[0]}
    plot.draw(first, bench.plot)
    print(f"\nGap against time is drawn in {bench.plot}.")
