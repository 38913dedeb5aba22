"""The instances that a hunt tries in a second."""

import shlex
import sys
from pathlib import Path

from bench.harness import Bench, heading, row, target

EXAMPLES = Path(__file__).parents[3] / "examples"


def rate(bench: Bench, name: str, *flags: str) -> float:
    result = bench.run("hunt", *flags, "--time-limit=2", "--format=json").result
    each_second: float = result["tried"] / result["seconds"]
    row(name, f"{each_second:,.0f}")
    return each_second


def python(script: str) -> str:
    return f"--external=mine={shlex.join([sys.executable, str(EXAMPLES / script)])}"


def run(bench: Bench) -> None:
    heading("Hunting", "Method", "Instances a second")
    methods = ("greedy", "iterative", "station-greedy", "popular", "local-search", "facility-1")
    built_in = [rate(bench, f"`{method}`", "--method", method) for method in methods]
    rate(bench, "Python, started for each instance", python("own_method.py"))
    running = rate(bench, "Python with `--keep-running`", python("own_method_running.py"), "--keep-running")
    target("At least 500 for each built-in method", min(built_in) >= 500)
    target("At least 1,000 for a Python program that keeps running", running >= 1000)
