#!/usr/bin/env python3
"""Measure workbench against its speed and memory targets, and print Markdown tables.

Every figure comes from running the program as a user would, one process at a time, under a cap on
its time and memory. No parameter of the search was chosen on these seeds.
"""

import argparse
import json
import os
import random
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SEEDS = (101, 102, 103)
MEMORY_CAP = 8 << 30
CPU_SECONDS_CAP = 900
PARAMETERS = ("stations", "users", "files", "storage", "bandwidth", "radius")
FAMILIES = {
    "paper": (16, 1_000, 1_000, 30, 50, 350),
    "congested": (16, 10_000, 1_000, 30, 400, 350),
    "overlap": (32, 3_000, 500, 10, 70, 250),
    "dense": (50, 5_000, 1_000, 10, 50, 350),
    "metro": (64, 20_000, 1_000, 20, 200, 350),
    "town": (200, 50_000, 10_000, 50, 120, 900),
    "district": (320, 100_000, 10_000, 20, 100, 783),
    "city": (3_200, 1_000_000, 10_000, 20, 100, 2_475),
}


@dataclass
class Run:
    """One process: its wall time, its peak memory and the JSON that it printed."""

    seconds: float
    megabytes: float
    result: dict[str, Any]

    @property
    def gap(self) -> float:
        return float(1 - (self.result["lower_bound"] or 0) / self.result["mbs_load"])


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS_CAP, CPU_SECONDS_CAP))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def target(text: str, met: bool) -> None:
    print(f"\n{text}: {'met' if met else 'MISSED'}.", flush=True)


@dataclass
class Bench:
    program: Path
    folder: Path
    limit: float

    def run(self, *arguments: object) -> Run:
        output = self.folder / "output"
        with output.open("wb") as sink:
            began = time.perf_counter()
            command = [str(self.program), *map(str, arguments)]
            child = subprocess.Popen(command, stdout=sink, stderr=subprocess.PIPE, preexec_fn=cap)
            errors = child.stderr.read() if child.stderr else b""
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - began
        if status:
            raise SystemExit(f"{command} failed: {errors.decode()}")
        with output.open() as printed:
            # Only the head of a solution is read: a child's peak memory starts at this process's.
            head = printed.read(1 << 20).split(',\n  "cache"')
        text = head[0] + "}" * (len(head) > 1)
        return Run(seconds, usage.ru_maxrss / 1024, json.loads(text) if text.startswith("{") else {})

    def instance(self, family: str, seed: int) -> Path:
        path = self.folder / f"{family}-{seed}.json"
        if not path.exists():
            flags = [f"--{name}={value}" for name, value in zip(PARAMETERS, FAMILIES[family], strict=True)]
            self.run("generate", *flags, "--seed", seed, "--output", path)
        return path

    def exact(self) -> None:
        """`optimal` beside the textbook model. A run without a proof counts as the limit."""
        heading("Time to a proven optimum", "Instance", "`optimal`", "`milp`, HiGHS", "`milp`, SCIP", "Ratio")
        ratios, slowest = [], 0.0
        for family in list(FAMILIES)[:6]:
            for seed in SEEDS:
                solve = ("solve", self.instance(family, seed), "--time-limit", self.limit)
                runs = [self.run(*solve)]
                runs += [self.run(*solve, "--method=milp", f"--solver={it}") for it in ("highs", "scip")]
                if max(it.result["lower_bound"] for it in runs) > min(it.result["mbs_load"] for it in runs):
                    raise SystemExit(f"the methods contradict each other on {family} {seed}")
                proven = [it.result["status"] == "optimal" for it in runs]
                ours, *theirs = (
                    it.seconds if ok else self.limit for it, ok in zip(runs, proven, strict=True)
                )
                cells = (
                    f"{it.seconds:.2f} s" if ok else f"gap {it.gap:.2%}"
                    for it, ok in zip(runs, proven, strict=True)
                )
                row(f"{family} {seed}", *cells, f"{min(theirs) / ours:.1f}")
                ratios += [min(theirs) / ours] * (min(theirs) > 1)
                slowest = max(slowest, ours / min(theirs))
        mean = statistics.geometric_mean(ratios)
        target(
            f"{mean:.1f} times faster in geometric mean over {len(ratios)} instances (at least 10)",
            mean >= 10,
        )
        target(f"At worst {slowest:.2f} times the textbook's time (at most 1.5)", slowest <= 1.5)

    def scale(self) -> None:
        """Whole runs, reading and writing included, with the bound recomputed by `verify`."""
        heading("Certified gaps", "Instance", "Asked for", "Load", "Certified bound", "Gap", "Time", "Memory")
        cases = [(family, seed, 0.002, 10) for family in ("metro", "town") for seed in SEEDS]
        runs, met = {}, True
        for family, seed, gap, limit in [*cases, ("district", 101, 0.005, 60), ("city", 101, 0.005, 60)]:
            instance, solution = self.instance(family, seed), self.folder / "solution.json"
            run = self.run("solve", instance, "--gap", gap, "--time-limit", limit, "--output", solution)
            checked = self.run("verify", instance, solution, "--format=json").result
            load, bound = checked["mbs_load"], checked["certified_lower_bound"]
            figures = f"{1 - bound / load:.3%}", f"{run.seconds:.2f} s", f"{run.megabytes:.0f} MB"
            row(f"{family} {seed}", f"{gap:.1%} in {limit} s", f"{load:,}", f"{bound:,}", *figures)
            met &= 1 - bound / load <= gap and run.seconds <= limit and run.megabytes <= 2000
            runs[family] = run
        target("Each gap within its time and 2 GB", met)
        growth = (
            runs["city"].seconds / runs["district"].seconds,
            runs["city"].megabytes / runs["district"].megabytes,
        )
        text = (
            f"Ten times the requests take {growth[0]:.1f} times the time and {growth[1]:.1f} times the memory"
        )
        target(f"{text} (at most 15)", max(growth) <= 15)

    def pipeline(self) -> None:
        """Medians over the seeds, from the seconds that `compare` reports on one thread."""
        heading("The paper's defaults", "Step", "Time", "Against the `compact` MILP")
        methods = ",".join(f"facility-{number}" for number in (1, 2, 3, 4, 5, 8, 9))
        paths = [self.instance("paper", seed) for seed in SEEDS]
        runs = [
            self.run("compare", it, "--methods", methods, "--threads=1", "--format=json").result
            for it in paths
        ]
        model = statistics.median(it["exact"]["uhcmfl"]["seconds"] for it in runs)
        row("`compact` MILP", f"{model:.3f} s", 1)
        times = [statistics.median(it["methods"][at]["seconds"] for it in runs) for at in range(7)]
        for name, seconds in zip(methods.split(","), times, strict=True):
            row(f"`{name}`", f"{seconds:.3f} s", f"{seconds / model:.2f}")
        target("Each at most 3 times the MILP", max(times) <= 3 * model)
        whole = [self.run("compare", it, "--format=json") for it in paths]
        seconds, megabytes = max(it.seconds for it in whole), max(it.megabytes for it in whole)
        decided = all(claim["verdict"] != "undecided" for it in whole for claim in it.result["claims"])
        text = f"`compare` takes at most {seconds:.2f} s and {megabytes:.0f} MB"
        target(
            f"{text} (under 10 s and 1 GB, all claims decided)", decided and seconds < 10 and megabytes < 1000
        )
        sweep = self.run("sweep", "paper", "--output", self.folder / "paper")
        target(f"`sweep paper` takes {sweep.seconds:.0f} s (under 120)", sweep.seconds < 120)

    def hunt(self) -> None:
        heading("Hunting", "Method", "Instances a second")
        rates = []
        for method in ("greedy", "iterative", "station-greedy", "popular", "local-search", "facility-1"):
            result = self.run("hunt", "--method", method, "--time-limit=2", "--format=json").result
            rates.append(result["tried"] / result["seconds"])
            row(f"`{method}`", f"{rates[-1]:,.0f}")
        target("At least 500 for each", min(rates) >= 500)

    def importing(self) -> None:
        """10,000 sites and 500,000 users in a square of 20 km, and a log over 100,000 files."""
        heading("Importing a log", "Requests", "Time", "Memory")
        rng, users = random.Random(SEEDS[0]), 500_000

        def table(name: str, header: str, lines: Iterable[str]) -> Path:
            with (self.folder / name).open("w") as file:
                file.write(header + "\n")
                file.writelines(line + "\n" for line in lines)
            return self.folder / name

        def places(name: str, count: int) -> Path:
            lines = (
                f"{name}{at},{48 + 0.18 * rng.random():.6f},{11 + 0.27 * rng.random():.6f}"
                for at in range(count)
            )
            return table(name, "id,lat,lon", lines)

        flags = (
            "--stations",
            places("n", 10_000),
            "--users",
            places("k", users),
            "--output",
            self.folder / "log.json",
        )
        runs = []
        for count in (2_500_000, 5_000_000, 10_000_000):
            lines = (f"k{rng.randrange(users)},/video/{int(100_000 ** rng.random())}" for _ in range(count))
            log = table("log.csv", "user,url", lines)
            runs.append(
                self.run(
                    "import", *flags, "--requests", log, "--range=200", "--storage=20", "--bandwidth=100"
                )
            )
            row(f"{count:,}", f"{runs[-1].seconds:.1f} s", f"{runs[-1].megabytes:.0f} MB")
        growth = runs[-1].seconds / runs[0].seconds
        text = f"Under 30 s and 2 GB; four times the requests take {growth:.1f} times as long (at most 5)"
        target(text, runs[-1].seconds < 30 and runs[-1].megabytes < 2000 and growth <= 5)


PARTS: dict[str, Callable[[Bench], None]] = {
    "exact": Bench.exact,
    "scale": Bench.scale,
    "pipeline": Bench.pipeline,
    "hunt": Bench.hunt,
    "import": Bench.importing,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--time-limit", type=float, default=60, help="for each run of the part `exact`")
    parser.add_argument("--part", action="append", choices=PARTS, help="all of them by default")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.program, Path(scratch), options.time_limit)
        for part in options.part or PARTS:
            PARTS[part](bench)
