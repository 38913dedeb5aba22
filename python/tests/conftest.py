import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
import workbench as wb

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "fixtures"
#: The command of the installed wheel.
COMMAND = Path(sys.executable).with_name("workbench")
#: The program that cargo built.
PROGRAM = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "release" / "workbench"

#: The paper's Fig. 2, whose least load is 2.
FIG2 = {
    "demand": np.array([[1, 0], [2, 0], [0, 10]]),
    "coverage": np.array([[1, 0], [0, 1], [1, 1]], bool),
    "storage": 1,
    "bandwidth": [5, 10],
}
BEST = [[True, False], [False, True]]

os.environ["MPLBACKEND"] = "Agg"


def fig2(**changes):
    return wb.Instance(**(FIG2 | changes))


def most_wanted(instance):
    """Each station caches the files that are most wanted in its range."""
    wanted = instance.coverage.T.astype(float) @ instance.demand
    rank = np.argsort(np.argsort(-wanted, axis=1, kind="stable"), axis=1)
    return rank < instance.storage[:, None]


def needs(found, what):
    """Skips visibly without a tool, except where every tool is required."""
    if not found:
        (pytest.fail if os.environ.get("WORKBENCH_REQUIRE_TOOLS") else pytest.skip)(f"{what} is missing")


@pytest.fixture(params=["highs", "scip"])
def solver(request):
    needs(request.param in wb.solvers(), request.param)
    return request.param


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def program(*arguments):
    return subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=120)


def program_json(*arguments):
    return json.loads(program(*arguments, "--format", "json").stdout)


def python(code, *arguments, **options):
    """Runs a script in a new interpreter, which must end well."""
    Path("script.py").write_text(textwrap.dedent(code))
    options = {"capture_output": True} if not options else options
    done = subprocess.run([sys.executable, "script.py", *arguments], text=True, timeout=120, **options)
    assert done.returncode == 0, done.stderr
    return done
