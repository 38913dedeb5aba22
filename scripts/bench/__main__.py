"""Measure workbench against its speed and memory targets, and print Markdown tables.

Every figure comes from running the program as a user would, under a cap on its time and memory.
No parameter of the search was chosen on the default seeds.
"""

import argparse
import importlib
import pkgutil
import tempfile
from pathlib import Path

from bench import parts
from bench.families import NAMES
from bench.harness import SEEDS, Bench, cap

PARTS = [module.name for module in pkgutil.iter_modules(parts.__path__)]

parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
parser.add_argument("--program", type=Path, required=True)
parser.add_argument("--part", action="append", choices=PARTS, help="all of them by default")
parser.add_argument("--time-limit", type=float, default=60, help="for each run that seeks a proof")
parser.add_argument("--family", action="append", choices=NAMES, help="only these, in a part that has several")
parser.add_argument("--seed", action="append", type=int, help=f"in place of {SEEDS}, likewise")
parser.add_argument(
    "--brief",
    action="store_true",
    help="in the part `exact`, one seed for the families without a speed-up target, and two peers at a time "
    "once the first has found no proof",
)
parser.add_argument("--plot", type=Path, help="where the part `exact` draws gap against time")
options = parser.parse_args()
cap()
with tempfile.TemporaryDirectory() as scratch:
    families, seeds = options.family or NAMES, options.seed or SEEDS
    plot = options.plot or options.program.with_name("gap-against-time.svg")
    bench = Bench(options.program, Path(scratch), options.time_limit, families, seeds, options.brief, plot)
    for part in options.part or PARTS:
        importlib.import_module(f"bench.parts.{part}").run(bench)
