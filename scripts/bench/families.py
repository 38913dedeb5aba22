"""The benchmark's instances. docs/performance.md describes each family.

`python -m bench.families PROGRAM FAMILY SEED FILE` writes one that `generate` cannot draw by itself.
"""

import json
import math
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]

#: Stations, users, files, storage, bandwidth and radius.
GENERATED = {
    "paper": (16, 1_000, 1_000, 30, 50, 350),
    "congested": (16, 10_000, 1_000, 30, 400, 350),
    "overlap": (32, 3_000, 500, 10, 70, 250),
    "dense": (50, 5_000, 1_000, 10, 50, 350),
    "metro": (64, 20_000, 1_000, 20, 200, 350),
    "town": (200, 50_000, 10_000, 50, 120, 900),
    "district": (320, 100_000, 10_000, 20, 100, 783),
    "city": (3_200, 1_000_000, 10_000, 20, 100, 2_475),
}


def scenario_flags(numbers: Sequence[int]) -> list[str]:
    names = ("stations", "users", "files", "storage", "bandwidth", "radius")
    return [f"--{name}={number}" for name, number in zip(names, numbers, strict=True)]


def flags(family: str) -> list[str]:
    return scenario_flags(GENERATED[family])


@dataclass
class Dice:
    """The two sources of a family's chance: `workbench generate` for geometry, and a stream for the rest."""

    program: str
    seed: int
    stream: random.Random

    def generate(self, numbers: Sequence[int]) -> Json:
        command = [self.program, "generate", *scenario_flags(numbers), f"--seed={self.seed}"]
        instance: Json = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        return instance

    def requests(self, ranking: Sequence[int], count: int) -> dict[str, int]:
        """So many draws by a Zipf law of shape 0.8 over the files, most popular first."""
        weights = [rank**-0.8 for rank in range(1, len(ranking) + 1)]
        return Counter(str(file) for file in self.stream.choices(ranking, weights, k=count))


def point(x: float, y: float) -> Json:
    return {"x": round(x, 3), "y": round(y, 3)}


def distance(one: Json, other: Json) -> float:
    return math.hypot(*(one["position"][axis] - other["position"][axis] for axis in "xy"))


def network(files: object, stations: list[Json], users: list[Json]) -> Json:
    for prefix, members in (("n", stations), ("k", users)):
        for number, member in enumerate(members, start=1):
            member["id"] = f"{prefix}{number}"
    for user in users:
        if "in_range" not in user:
            near = sorted(
                (distance(user, it), it["id"]) for it in stations if distance(user, it) <= it["range"]
            )
            user["in_range"] = [name for _, name in near]
    return {"files": files, "stations": stations, "users": users}


def rates(dice: Dice) -> Json:
    instance = dice.generate((32, 300, 300, 20, 40_000, 350))
    total = sum(rank**-0.8 for rank in range(1, 301))
    for user in instance["users"]:
        user["requests"] = {str(rank): round(10_000 * rank**-0.8 / total) for rank in range(1, 301)}
    return instance


def hotspots(dice: Dice) -> Json:
    stream = dice.stream
    centres = [station["position"] for station in dice.generate((6, 0, 1, 1, 1, 400))["stations"]]
    rankings = [
        sorted(range(1, 1_001), key=lambda file: math.log(file) + stream.gauss(0, 1)) for _ in centres
    ]

    def around(centre: Json) -> Json:
        return point(stream.gauss(centre["x"], 70), stream.gauss(centre["y"], 70))

    small, medium, large = (
        {"range": metres, "storage": storage, "bandwidth": bandwidth}
        for metres, storage, bandwidth in ((50, 5, 60), (80, 15, 150), (130, 40, 400))
    )
    builds = [small] * 3 + [medium] * 2 + [large]
    stations = [{"position": around(centre), **stream.choice(builds)} for centre in centres * 8]
    homes = stream.choices(list(zip(centres, rankings, strict=True)), k=2_000)
    users = [
        {"position": around(centre), "requests": dice.requests(ranking, stream.randint(1, 10))}
        for centre, ranking in homes
    ]
    return network(1_000, stations, users)


def graph(dice: Dice) -> Json:
    names = [f"n{number}" for number in range(1, 21)]
    users = [
        {"in_range": dice.stream.sample(names, 3), "requests": dice.requests(range(1, 101), 20)}
        for _ in range(100)
    ]
    return network(100, [{"storage": 5, "bandwidth": 70} for _ in names], users)


def with_sizes(family: str, objective: str) -> Callable[[Dice], Json]:
    """Log-normal sizes with σ = 0.8 and a mean of 100, and capacities to match."""

    def draw(dice: Dice) -> Json:
        stations, users, files, storage, bandwidth, radius = GENERATED[family]
        instance = dice.generate((stations, users, files, 1, 1, radius))
        for station in instance["stations"]:
            station.update(storage=100 * storage, bandwidth=100 * bandwidth)
        sizes = (100 * math.exp(dice.stream.gauss(-(0.8**2) / 2, 0.8)) for _ in range(files))
        catalogue = [{"id": str(rank), "size": round(size) or 1} for rank, size in enumerate(sizes, start=1)]
        return instance | {"format": 2, "objective": objective, "files": catalogue}

    return draw


def with_delay(bandwidth: int | None) -> Callable[[Dice], Json]:
    """From 10 to 50 ms at a station and from 100 to 200 ms at the MBS, each by distance."""

    def draw(dice: Dice) -> Json:
        instance = dice.generate((40, 600, 500, 15, 1, 300))
        stations = {it["id"]: it for it in instance["stations"]}
        for station in stations.values():
            station["bandwidth"] = bandwidth
        for user in instance["users"]:
            user["requests"] = dice.requests(range(1, 501), 20)
            user["costs"] = {
                name: round(10 + distance(user, stations[name]) / 2) for name in user["in_range"]
            }
            user["mbs_cost"] = round(100 + distance(user, {"position": point(0, 0)}) / 3)
        return instance | {"format": 2}

    return draw


def services_on_grid(side: int) -> Callable[[Dice], Json]:
    """Nine stations and 500 users for every 500 m × 500 m."""

    def draw(dice: Dice) -> Json:
        stream, pitch = dice.stream, 500 / 3
        spans = {"cpu": (10, 50), "uplink": (10, 50), "downlink": (10, 200)}
        files = [
            {
                "id": str(rank),
                "size": stream.randint(20, 100),
                "uses": {it: stream.randint(*spans[it]) for it in spans},
            }
            for rank in range(1, 101)
        ]
        build = {
            "range": 150,
            "storage": 500,
            "bandwidth": None,
            "resources": {"cpu": 1_000, "uplink": 750, "downlink": 2_500},
        }
        corners = (divmod(number, side) for number in range(side**2))
        stations = [{"position": point(pitch * (x + 0.5), pitch * (y + 0.5)), **build} for x, y in corners]
        users = [
            {
                "position": point(stream.uniform(0, pitch * side), stream.uniform(0, pitch * side)),
                "requests": dice.requests(range(1, 101), 1),
            }
            for _ in range(round(500 * side**2 / 9))
        ]
        return network(files, stations, users) | {"format": 2}

    return draw


FORMAT_2 = {
    "sizes-paper": with_sizes("paper", "requests"),
    "sizes-overlap": with_sizes("overlap", "requests"),
    "bytes-overlap": with_sizes("overlap", "bytes"),
    "sizes-district": with_sizes("district", "requests"),
    "delay": with_delay(None),
    "delay-congested": with_delay(150),
    "services": services_on_grid(3),
    "services-large": services_on_grid(9),
}
DRAWN = {"rates": rates, "hotspots": hotspots, "graph": graph} | FORMAT_2
NAMES = (*GENERATED, *DRAWN)

if __name__ == "__main__":
    program, name, seed, path = sys.argv[1:]
    Path(path).write_text(json.dumps(DRAWN[name](Dice(program, int(seed), random.Random(int(seed))))))
