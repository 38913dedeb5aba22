"""What the parts share: running a process under caps, instances, and Markdown tables."""

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench import families

SEEDS = (101, 102, 103)
MEMORY_CAP = 8 << 30
CPU_SECONDS_CAP = 900
#: Public data that is not part of the project.
DATA = Path(os.environ.get("WORKBENCH_DATA", Path(__file__).parents[3] / "shared" / "data"))


class Failed(SystemExit):
    """A process ended with an error, or at a cap."""


def gap(cost: float, bound: float | None) -> float:
    return 1 - (bound or 0) / cost if cost else 0


@dataclass
class Run:
    """One process: its wall time, its peak memory and the JSON that it printed."""

    seconds: float
    megabytes: float
    result: dict[str, Any]

    @property
    def gap(self) -> float:
        return gap(self.result["cost"], self.result["lower_bound"])


def cap() -> None:
    """Caps this process, and with it each one that it starts."""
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
    families: Sequence[str]
    seeds: Sequence[int]
    #: Whether a family for which no proof is expected gets the first seed alone.
    is_brief: bool
    plot: Path

    def chosen(self, *families: str) -> list[str]:
        return [family for family in families if family in self.families]

    def run(self, *arguments: object) -> Run:
        return self.execute(self.program, *arguments)

    def execute(self, *arguments: object) -> Run:
        with tempfile.TemporaryFile("w+", dir=self.folder) as output:
            command, began = [*map(str, arguments)], time.perf_counter()
            child = subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE)
            errors = child.stderr.read() if child.stderr else b""
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - began
            if code := os.waitstatus_to_exitcode(status):
                cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
                raise Failed(f"{command} failed ({cause}): {errors.decode()}")
            output.seek(0)
            # Only the head of a solution is read: a child's peak memory starts at this process's.
            head = output.read(1 << 20).split(',\n  "cache"')
        text = head[0] + "}" * (len(head) > 1)
        return Run(seconds, usage.ru_maxrss / 1024, json.loads(text) if text.startswith("{") else {})

    def instance(self, family: str, seed: int) -> Path:
        path = self.folder / f"{family}-{seed}.json"
        if path.exists():
            return path
        if family in families.GENERATED:
            self.run("generate", *families.flags(family), "--seed", seed, "--output", path)
        else:
            # In a process of its own, since a child's peak memory starts at this one's.
            self.execute(sys.executable, "-m", "bench.families", self.program, family, seed, path)
        return path
