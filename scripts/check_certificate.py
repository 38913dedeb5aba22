#!/usr/bin/env python3
"""Check a caching solution and its certificate: check_certificate.py INSTANCE SOLUTION [--optimal].

A second checker, which follows docs/certificates.md and needs only Python 3.10. It prints the solution's
cost and the certified lower bound as JSON. The exit status is 1 if the solution is infeasible or, with
--optimal, not proven optimal, and 2 if the input cannot be read.
"""

from __future__ import annotations

import argparse
import json
import math
import sys
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

Json = dict[str, Any]
Item = tuple[str, str]  # station, file
Link = tuple[str, str, str]  # user, file, station
Piece = tuple[int, int]  # worth, size
MOST_PACKINGS = 1 << 21


class Flaw(Exception):
    """A part of the certificate proves nothing."""


def gcd(numbers: Iterable[Fraction | int]) -> Fraction:
    """The largest number of which all are whole multiples, and 1 if all are 0."""
    distinct = set(numbers)
    denominator = math.lcm(*(number.denominator for number in distinct))
    return Fraction(math.gcd(*(int(number * denominator) for number in distinct)), denominator) or Fraction(1)


def round_down(capacity: int, amounts: Iterable[int]) -> int:
    unit = math.gcd(*amounts)
    return capacity // unit * unit if unit else 0


def natural(number: object) -> int:
    if not isinstance(number, int) or number < 0:
        raise ValueError(f"{number} is not a whole number of 0 or more")
    return number


def default_step(rates: list[Fraction]) -> Fraction:
    step, total = Fraction(1), sum(rates)
    while any(rate % step for rate in rates) and step * 10**8 >= total:
        step /= 10
    return step


def in_range(user: Json, stations: list[Json]) -> list[str]:
    if "in_range" in user:
        return [str(name) for name in user["in_range"]]
    if "x" not in user["position"]:
        raise ValueError("a user with a position in degrees needs `in_range`")
    x, y = user["position"]["x"], user["position"]["y"]
    covering = (
        s
        for s in stations
        if (s["position"]["x"] - x) ** 2 + (s["position"]["y"] - y) ** 2 <= s["range"] ** 2
    )
    return [str(station["id"]) for station in covering]


class Instance:
    """An instance in whole numbers: the sections "Units" and "Variables"."""

    def __init__(self, document: Json) -> None:
        stations, users = document["stations"], {str(user["id"]): user for user in document["users"]}
        listed = document["files"]
        if isinstance(listed, int):
            listed = {"1"}.union(*(user.get("requests", {}) for user in users.values()))
        files: dict[str, Json] = {
            str(f["id"]): f for f in (f if isinstance(f, dict) else {"id": f} for f in listed)
        }
        sizes: Json = {i: file.get("size", document.get("file_size", 1)) for i, file in files.items()}
        weights = {i: file.get("weight", 1) for i, file in files.items()}
        reached = {k: in_range(user, stations) for k, user in users.items()}
        costs = {(k, n): users[k].get("costs", {}).get(n, 0) for k in users for n in reached[k]}
        mbs_costs = {k: user.get("mbs_cost", 1) for k, user in users.items()}
        rates = {(k, i): rate for k, user in users.items() for i, rate in user.get("requests", {}).items()}

        self.step = Fraction(document.get("step") or default_step(list(rates.values())))
        size_unit = gcd(sizes.values())
        self.tick = self.step * gcd(weights.values()) * gcd([*costs.values(), *mbs_costs.values()])
        if document.get("objective") == "bytes":
            self.tick *= size_unit
            weights = {i: weights[i] * sizes[i] for i in files}
        rounded = {entry: math.floor(rate / self.step + Fraction(1, 2)) for entry, rate in rates.items()}
        self.steps = {entry: steps for entry, steps in rounded.items() if steps > 0}
        self.size = {i: int(size / size_unit) for i, size in sizes.items()}
        self.room = {str(station["id"]): int(station["storage"] / size_unit) for station in stations}

        # What a step of each file takes of each resource, and what each station has where that is limited.
        self.usage: dict[str, dict[str, int]] = {}
        self.capacity: dict[str, dict[str, int]] = {n: {} for n in self.room}
        for r in {"bandwidth"}.union(*(station.get("resources", {}) for station in stations)):
            uses = sizes if r == "bandwidth" else {i: f.get("uses", {}).get(r, 0) for i, f in files.items()}
            unit = gcd(uses.values())
            self.usage[r] = {i: int(use / unit) for i, use in uses.items()}
            for station in stations:
                stated = (station if r == "bandwidth" else station.get("resources", {})).get(r)
                if stated is not None:
                    self.capacity[str(station["id"])][r] = int(stated / (unit * self.step))

        ticks = {i: weight * self.step / self.tick for i, weight in weights.items()}
        self.without_caches = sum(
            int(steps * ticks[i] * mbs_costs[k]) for (k, i), steps in self.steps.items()
        )
        self.saving = {
            (k, i, n): int(ticks[i] * (mbs_costs[k] - costs[k, n])) for k, i in self.steps for n in reached[k]
        }
        self.users_of: dict[Item, list[str]] = {}
        self.stations_of: dict[tuple[str, str], list[str]] = {}
        for (k, i, n), saving in self.saving.items():
            if saving > 0 and self.size[i] <= self.room[n] and self.most_steps(n, i) > 0:
                self.users_of.setdefault((n, i), []).append(k)
                self.stations_of.setdefault((k, i), []).append(n)
        self.files_at: dict[str, list[str]] = {n: [] for n in self.room}
        for n, i in self.users_of:
            self.files_at[n].append(i)

    def most_steps(self, n: str, i: str) -> int:
        limits = (
            capacity // self.usage[r][i] for r, capacity in self.capacity[n].items() if self.usage[r][i]
        )
        return min(limits, default=10**18)

    def is_link(self, link: Link) -> bool:
        return link[2] in self.stations_of.get(link[:2], [])

    def cost(self, solution: Json) -> int | None:
        """In ticks, or None if the solution breaks a constraint."""
        cache = {n: {str(i) for i in files} for n, files in solution["cache"].items()}
        # A file that is only counted, and that nobody asks for, has the size of all the others.
        if any(sum(self.size.get(i, 1) for i in files) > self.room[n] for n, files in cache.items()):
            return None
        cost, unserved = self.without_caches, dict(self.steps)
        spare = {n: dict(limits) for n, limits in self.capacity.items()}
        for route in filter(lambda route: route["requests"], solution["routing"]):
            k, i, n = (str(route[key]) for key in ("user", "file", "station"))
            steps = route["requests"] / self.step
            if (k, i, n) not in self.saving or i not in cache.get(n, ()) or steps < 0 or steps % 1:
                return None
            unserved[k, i] -= steps
            for r in spare[n]:
                spare[n][r] -= steps * self.usage[r][i]
            if min([unserved[k, i], *spare[n].values()]) < 0:
                return None
            cost -= int(steps) * self.saving[k, i, n]
        return cost


class Knapsack:
    """The section "A station's share"."""

    def __init__(self, room: int, packed: list[Piece], free: list[Piece]) -> None:
        self.room, self.packed = room - sum(size for _, size in packed), sum(worth for worth, _ in packed)
        self.free = sorted((piece for piece in free if piece[0] > 0), key=lambda piece: -Fraction(*piece))
        self.worths = [0, *accumulate(worth for worth, _ in self.free)]
        self.sizes = [0, *accumulate(size for _, size in self.free)]

    def greedy(self, room: int, first: int) -> tuple[int, int]:
        """The worth of the free pieces from `first` on that fit whole, and of a part of the next."""
        end = bisect_right(self.sizes, self.sizes[first] + room) - 1
        worth, size = self.free[end] if end < len(self.free) else (0, 1)
        return self.worths[end] - self.worths[first], worth * (
            self.sizes[first] + room - self.sizes[end]
        ) // size

    def fractional(self, more: int = 0) -> int | None:
        return None if self.room + more < 0 else self.packed + sum(self.greedy(self.room + more, 0))

    def exact(self) -> int | None:
        """Goes through the pieces, and keeps the best worth for each spare room that might still win."""
        if self.room < 0:
            return None
        best, tried, packings = 0, 0, {self.room: 0}
        for at, (worth, size) in enumerate([*self.free, (0, 0)]):
            following: dict[int, int] = {}
            for spare, so_far in packings.items():
                whole, part = self.greedy(spare, at)
                best = max(best, so_far + whole)
                if so_far + whole + part > best:
                    following[spare] = max(so_far, following.get(spare, 0))
                    if size <= spare:
                        following[spare - size] = max(so_far + worth, following.get(spare - size, 0))
            packings, tried = following, tried + len(packings)
            if tried > MOST_PACKINGS:
                return self.fractional()
        return self.packed + best


def prices_in(holder: Json) -> Iterator[tuple[tuple[Any, ...], int]]:
    """The prices of demand and resources in a certificate or a node, each with the name of its row."""
    yield from ((("resource", n, "bandwidth"), natural(v)) for n, v in holder.get("bandwidth", {}).items())
    for kind, key in (("resource", "resources"), ("demand", "demand")):
        for outer, inner in holder.get(key, {}).items():
            yield from (((kind, outer, name), natural(price)) for name, price in inner.items())


@dataclass(frozen=True)
class Place:
    """The prices, decisions and splits that hold at a node."""

    prices: dict[tuple[Any, ...], int]
    decided: dict[Item, bool] = field(default_factory=dict)
    splits: tuple[tuple[Json, int], ...] = ()  # each with 1 for its first side and -1 for its second


class Set:
    """The bounds of one connected set of stations: the sections "The bound of some prices" and "Trees"."""

    def __init__(self, instance: Instance, certificate: Json, stations: set[str]) -> None:
        self.instance, self.stations = instance, stations
        self.cuts, self.capped = certificate.get("cuts", []), certificate.get("capped", False)
        self.one = 1 << min(natural(certificate.get("precision", 32)), 128)
        prices = {row: p if self.capped else min(p, self.one) for row, p in prices_in(certificate)}
        self.root = Place(prices | {("cut", at): natural(cut["price"]) for at, cut in enumerate(self.cuts)})
        self.items = [(n, i) for n in stations for i in instance.files_at[n]]

    def item(self, station: object, file: object) -> Item:
        if str(station) not in self.stations or (str(station), str(file)) not in self.instance.users_of:
            raise Flaw("no such item in this set")
        return str(station), str(file)

    def worths(self, place: Place) -> tuple[int, dict[Item, int]]:
        """The sum of price times right side over all rows, and the worth of each item."""
        instance, constant = self.instance, 0
        worth: dict[Item, int] = defaultdict(int)
        toll: dict[Link, int] = defaultdict(int)
        for (kind, *row), price in place.prices.items():
            if price == 0:
                continue
            if kind == "demand":
                k, i = row
                stations = [n for n in instance.stations_of.get((k, i), []) if n in self.stations]
                constant += price * instance.steps[k, i] if stations else 0
                for n in stations:
                    toll[k, i, n] += price
            elif kind == "resource":
                n, r = row
                if n in self.stations and r in instance.capacity[n]:
                    usage = {i: instance.usage[r][i] for i in instance.files_at[n]}
                    constant += price * round_down(instance.capacity[n][r], usage.values())
                    for i, use in usage.items():
                        for k in instance.users_of[n, i]:
                            toll[k, i, n] += price * use
            elif kind == "cut":
                constant += self.price_cut(self.cuts[row[0]], price, worth, toll)
            else:
                split, sign = place.splits[row[0]]
                constant += self.price_split(split, sign * price, worth, toll)
        for n, i in (item for item in self.items if place.decided.get(item) is not False):
            left = instance.most_steps(n, i) if self.capped else 10**18
            margins = (
                (instance.saving[k, i, n] * self.one - toll[k, i, n], k) for k in instance.users_of[n, i]
            )
            for margin, k in sorted(margins, reverse=True):
                steps = min(left, instance.steps[k, i])
                worth[n, i] += max(0, margin) * steps
                left -= steps
        return constant, worth

    def price_cut(self, cut: Json, price: int, worth: dict[Item, int], toll: dict[Link, int]) -> int:
        i, holding = str(cut["file"]), Counter[str]()
        for part in cut["sets"]:
            stations = {str(n) for n in part["stations"]}
            users = [str(k) for k in part["users"] if (str(k), i) in self.instance.steps]
            steps = sum(self.instance.steps[k, i] for k in users)
            holding.update(stations)
            for k in users:
                for n in stations.intersection(self.instance.stations_of.get((k, i), [])):
                    toll[k, i, n] += price // steps
        for n, count in holding.items():
            worth[n, i] += price * ((count + 1) // 2)
        return price * (len(cut["sets"]) // 2) if self.stations & holding.keys() else 0

    def price_split(self, split: Json, price: int, worth: dict[Item, int], toll: dict[Link, int]) -> int:
        """The price is negative on the second side."""
        for n, i, weight in split.get("cached", []):
            worth[self.item(n, i)] -= price * int(weight)
        for k, i, n, weight in split.get("routed", []):
            link = (str(k), str(i), str(n))
            if not self.instance.is_link(link) or link[2] not in self.stations:
                raise Flaw("no such link in this set")
            toll[link] += price * int(weight)
        return price * (int(split["at_most"]) + (price < 0))

    def bounds(
        self, place: Place, exact: set[str], fixed: list[tuple[Item, bool]]
    ) -> tuple[int | None, list[int]]:
        """The bound at a place, if it has solutions, and those of the cases that `fixed` leaves out."""
        instance = self.instance
        total, worth = self.worths(place)
        knapsacks, shares = {}, {}
        for n in self.stations:
            pieces = defaultdict(list)
            for i in instance.files_at[n]:
                pieces[place.decided.get((n, i))].append((worth[n, i], instance.size[i]))
            room = round_down(instance.room[n], (instance.size[i] for i in instance.files_at[n]))
            knapsacks[n] = Knapsack(room, pieces[True], pieces[None])
            share = knapsacks[n].exact() if n in exact else knapsacks[n].fractional()
            if share is None:
                return None, []
            total, shares[n] = total + share, share
        left_out = []
        for (n, i), cached in fixed:
            sign = -1 if cached else 1
            others = knapsacks[n].fractional(-sign * instance.size[i])
            if others is not None:
                left_out.append(total - shares[n] + others + sign * worth[n, i])
        return total, left_out

    def tree(self, nodes: list[Json]) -> int:
        waiting, most = [self.root], 0
        for node in nodes:
            if not waiting:
                raise Flaw("a tree goes on after its last leaf")
            place, branch = waiting.pop(), node.get("branch")
            changes = dict(prices_in(node))
            for kind, count in (("cut", len(self.cuts)), ("split", len(place.splits))):
                for at, price in node.get(kind + "s", []):
                    if natural(price) and natural(at) >= count:
                        raise Flaw(f"no such {kind}")
                    changes[kind, at] = price
            place, exact = replace(place, prices=place.prices | changes), set(map(str, node.get("exact", [])))
            lists = ((key == "cached", node.get(key, {})) for key in ("uncached", "cached"))
            fixed = [(self.item(n, i), cached) for cached, at in lists for n in at for i in at[n]]
            if fixed:
                most = max([most, *self.bounds(place, exact, fixed)[1]])
                place = deciding(place, fixed)
            if branch is None:
                most = max(most, self.bounds(place, exact, [])[0] or 0)
            elif branch == "again":
                waiting.append(place)
            elif "cache" in branch:
                waiting += [deciding(place, [(self.item(*branch["cache"]), x)]) for x in (True, False)]
            else:
                waiting += [
                    replace(place, splits=(*place.splits, (branch["split"], sign))) for sign in (-1, 1)
                ]
        if waiting:
            raise Flaw("a tree ends before all its branches do")
        return most

    def in_ticks(self, bound: int) -> int:
        savings = (self.instance.saving[k, i, n] for n, i in self.items for k in self.instance.users_of[n, i])
        return round_down(bound // self.one, savings)


def deciding(place: Place, decisions: list[tuple[Item, bool]]) -> Place:
    decided = place.decided | dict(decisions)
    if len(decided) != len(place.decided) + len(decisions):
        raise Flaw("an item is decided twice")
    return replace(place, decided=decided)


def connected_sets(instance: Instance, cuts: list[Json]) -> dict[str, set[str]]:
    ties = [[str(n) for part in cut["sets"] for n in part["stations"]] for cut in cuts]
    sets = {n: {n} for n in instance.room}
    for tie in [*instance.stations_of.values(), *ties]:
        for first, second in pairwise(tie):
            if sets[first] is not sets[second]:
                smaller, larger = sorted((sets[first], sets[second]), key=len)
                larger |= smaller
                sets.update(dict.fromkeys(smaller, larger))
    return sets


def lower_bound(instance: Instance, certificate: Json) -> int:
    """In ticks."""
    stations = connected_sets(instance, certificate.get("cuts", []))
    sets = {
        min(own): Set(instance, certificate, own) for own in {id(s): s for s in stations.values()}.values()
    }
    saved = {name: it.in_ticks(it.bounds(it.root, it.stations, [])[0] or 0) for name, it in sets.items()}
    try:
        for tree in certificate.get("trees", []):
            name = min(stations[str(tree["station"])])
            saved[name] = min(saved[name], sets[name].in_ticks(sets[name].tree(tree["nodes"])))
    except Flaw as flaw:
        print(f"warning: {flaw}", file=sys.stderr)
    return max(0, instance.without_caches - sum(saved.values()))


def exact_number(text: str) -> Fraction | int:
    if abs(int(text.lower().partition("e")[2] or 0)) > 400:
        raise ValueError(f"{text} is out of range")
    number = Fraction(text)
    return int(number) if number.denominator == 1 else number


def read(path: str) -> Json:
    with open(path, encoding="utf-8-sig") as file:
        document: Json = json.load(file, parse_float=exact_number)
    return document


def in_decimals(ticks: int | None, tick: Fraction) -> str:
    if ticks is None:
        return "null"
    places = next(places for places in range(2000) if (ticks * tick * 10**places).denominator == 1)
    whole, decimals = divmod(int(ticks * tick * 10**places), 10**places)
    return f"{whole}.{decimals:0{places}}" if places else str(whole)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    parser.add_argument("solution", nargs="+", help="each gets a line of output")
    parser.add_argument("--optimal", action="store_true", help="fail unless the solution is proven optimal")
    arguments, status = parser.parse_args(), 0
    try:
        instance = Instance(read(arguments.instance))
        for solution in map(read, arguments.solution):
            cost, certificate = instance.cost(solution), solution.get("certificate")
            bound = None if certificate is None else lower_bound(instance, certificate)
            shown = [in_decimals(ticks, instance.tick) for ticks in (cost, bound)]
            print(f'{{"cost": {shown[0]}, "certified_lower_bound": {shown[1]}}}')
            status |= cost is None or (arguments.optimal and bound != cost)
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        print(f"error: cannot read the input: {error!r}", file=sys.stderr)
        return 2
    return status


if __name__ == "__main__":
    sys.exit(main())
