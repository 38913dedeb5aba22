"""One instance, solved by `optimal` and by each peer with the same threads and the same limit.

Our time is the whole process; a peer's is its solver's alone.
"""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from bench import harness
from bench.families import FORMAT_2
from bench.harness import Bench, Failed
from bench.peers import MODELS, SOLVERS

#: `optimal` also runs under these shares of the limit, so that each point of its history is a checked result.
SHARES = (0.001, 0.003, 0.01, 0.03, 0.1)
#: A run of fewer seconds is repeated, and the median of three counts.
NOISY = 1.0


class Standing(NamedTuple):
    seconds: float
    cost: float
    bound: float

    @property
    def gap(self) -> float:
        return harness.gap(self.cost, self.bound)


class Peer(NamedTuple):
    model: str
    solver: str


@dataclass
class Race:
    limit: float
    #: By the time limit of each run.
    ours: dict[float, Standing]
    #: A peer that ran out of memory or ignored its limit has no history.
    peers: dict[Peer, list[Standing]]

    def time_to_proof(self, standing: Standing | None) -> float:
        return min(standing.seconds, self.limit) if standing and standing.gap == 0 else self.limit

    @property
    def finishers(self) -> dict[Peer, Standing]:
        return {peer: history[-1] for peer, history in self.peers.items() if history}

    @property
    def best_peer(self) -> tuple[Peer, Standing] | tuple[None, None]:
        ranked = sorted(self.finishers.items(), key=lambda it: (self.time_to_proof(it[1]), it[1].gap))
        return ranked[0] if ranked else (None, None)

    @property
    def times(self) -> tuple[float, float]:
        """Ours and the best peer's. A run without a proof counts as the limit."""
        return self.time_to_proof(self.ours[self.limit]), self.time_to_proof(self.best_peer[1])


def steadily(run: Callable[[], list[Standing]]) -> list[Standing]:
    first = run()
    if not first or first[-1].gap > 0 or first[-1].seconds >= NOISY:
        return first
    return sorted([first, run(), run()], key=lambda history: history[-1].seconds)[1]


def run_ours(bench: Bench, instance: Path) -> dict[float, Standing]:
    def within(limit: float) -> list[Standing]:
        run = bench.run("solve", instance, "--time-limit", limit)
        return [Standing(run.seconds, run.result["cost"], run.result["lower_bound"] or 0)]

    [last] = steadily(lambda: within(bench.limit))
    shorter = (share * bench.limit for share in SHARES if share * bench.limit < last.seconds)
    return {limit: within(limit)[0] for limit in shorter} | {bench.limit: last}


def run_peers(bench: Bench, family: str, instance: Path) -> dict[Peer, list[Standing]]:
    """Once one has a proof, the others get no more time than it took: they could no longer be the best."""
    # Where sizes differ, `careful` is the same model as `merged`.
    has_sizes = family in FORMAT_2 and not family.startswith("delay")
    peers = [Peer(model, it) for model in MODELS for it in SOLVERS if not (has_sizes and model == "careful")]
    limit, histories = bench.limit, {}

    def attempt(peer: Peer) -> list[Standing]:
        try:
            run = bench.execute(sys.executable, "-m", "bench.peers", instance, *peer, limit, os.cpu_count())
        except Failed as failure:
            print(failure, file=sys.stderr)
            return []
        return [Standing(*it) for it in run.result["history"]]

    def enter(peer: Peer) -> None:
        nonlocal limit
        histories[peer] = steadily(lambda: attempt(peer))
        limit = min([limit, *(it.seconds for it in histories[peer][-1:] if it.gap == 0)])

    enter(peers[0])
    with ThreadPoolExecutor(2 if bench.is_brief and limit == bench.limit else 1) as pool:
        list(pool.map(enter, peers[1:]))
    return histories


def race(bench: Bench, family: str, seed: int) -> Race:
    instance = bench.instance(family, seed)
    result = Race(bench.limit, run_ours(bench, instance), run_peers(bench, family, instance))
    everyone = [*result.ours.values(), *result.finishers.values()]
    if max(it.bound for it in everyone) > min(it.cost for it in everyone):
        raise SystemExit(f"the methods contradict each other on {family} {seed}: {everyone}")
    return result
