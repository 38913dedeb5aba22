"""The package inside somebody else's process."""

import os
import pty
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import joblib
import numpy as np
import pytest
import workbench as wb
from conftest import BEST, COMMAND, FIXTURES, fig2, program, python
from workbench import _core
from workbench._call import Call

#: Neither exact method finishes on it within seconds.
HARD = "wb.generate(stations=64, users=4000, files=200, storage=5, bandwidth=60, radius=250)"


def test_other_threads_run_during_a_solve():
    lines, turns = [], 0
    options = {"time_limit": 0.5, "progress": lines.append}
    solving = threading.Thread(target=wb.solve, args=[eval(HARD)], kwargs=options)
    solving.start()
    while solving.is_alive():
        solving.join(0.001)
        turns += 1
    assert turns > 20
    assert any(line.startswith("optimal: ") for line in lines)


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
@pytest.mark.parametrize(
    "call",
    [
        "wb.solve(hard)",
        "wb.solve(hard, 'milp', solver=wb.solvers()[0])",
        "wb.solve(hard, 'milp', solver=wb.solvers()[-1])",
        "wb.compare(hard, ['optimal', lambda _: time.sleep(100)])",
        "wb.sweep(methods='optimal', seeds=10_000)",
    ],
)
def test_ctrl_c_ends_a_call_and_its_threads(call):
    done = python(f"""
        import os, signal, threading, time
        signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
        handlers = [signal.getsignal(it) for it in signal.valid_signals()]
        import workbench as wb
        caught = lambda: [line for line in open("/proc/self/status") if line.startswith("SigCgt")]
        hard = {HARD}
        threads, before = len(os.listdir("/proc/self/task")), caught()
        timer = threading.Timer(0.7, os.kill, [os.getpid(), signal.SIGINT])
        timer.start()
        try:
            {call}
        except KeyboardInterrupt:
            print("interrupted")
        timer.join()
        for _ in range(200):
            if len(os.listdir("/proc/self/task")) > threads:
                time.sleep(0.1)
        assert len(os.listdir("/proc/self/task")) == threads
        assert caught() == before and handlers == [signal.getsignal(it) for it in signal.valid_signals()]
        print(wb.solve(wb.Instance([[3, 1]], [[1]], storage=1), "milp").cost)
    """)
    assert (done.stdout, done.stderr) == ("interrupted\n1\n", "")


@pytest.mark.parametrize("order", ["workbench, highspy, pyscipopt", "pyscipopt, highspy, workbench"])
def test_it_works_beside_other_copies_of_the_solvers_and_prints_nothing(order):
    done = python(f"""
        import {order}
        for solver in workbench.solvers() * 2:
            instance = workbench.read({str(FIXTURES / "fig3.json")!r})
            assert workbench.solve(instance, "milp", solver=solver).cost == 6
            highs = highspy.Highs()
            highs.silent()
            highs.maximize(highs.addIntegral(ub=3.5))
            assert highs.getObjectiveValue() == 3
            scip = pyscipopt.Model()
            scip.hideOutput()
            scip.setObjective(scip.addVar(vtype="I", ub=3.5), "maximize")
            scip.optimize()
            assert scip.getObjVal() == 3
    """)
    assert (done.stdout, done.stderr) == ("", "")


@pytest.mark.parametrize("backend", ["loky", "multiprocessing", "threading"])
def test_joblib_carries_instances_and_results(backend):
    cells = [wb.generate(users=80, files=20, storage=2, seed=seed) for seed in range(3)]
    here = [wb.solve(cell, "milp") for cell in cells]
    there = joblib.Parallel(2, backend=backend)(joblib.delayed(wb.solve)(cell, "milp") for cell in cells)
    assert all(
        a.cost == b.cost and (a.placement == b.placement).all() for a, b in zip(here, there, strict=True)
    )


@pytest.mark.parametrize("call", [_core.evaluate, _core.verify], ids=["on the caller's thread", "on its own"])
def test_a_panic_is_an_exception(call):
    out_of_range = {"chosen": np.array([9, 9], np.uint64), "routing": None, "lower_bound": None}
    with pytest.raises(wb.SolverError, match="a bug in workbench: index out of bounds"):
        call(fig2()._native, out_of_range, Call())
    assert wb.evaluate(fig2(), BEST).cost == 2


def test_progress_shows_on_a_terminal_and_is_erased():
    ours, theirs = pty.openpty()
    python(f"import workbench as wb; wb.solve({HARD}, time_limit=1.2)", stderr=theirs)
    os.close(theirs)
    *_, shown, blank, end = os.read(ours, 10_000).decode().split("\r")
    assert " s  optimal: " in shown and (blank.strip(), end) == ("", "")


def test_numpy_is_the_only_package_that_it_needs():
    python("""
        import sys
        sys.modules.update(dict.fromkeys(["scipy", "pandas", "matplotlib"]))
        import workbench as wb
        cell = wb.generate(users=30)
        again = wb.Instance(cell.demand, cell.coverage, storage=cell.storage)
        assert repr(wb.compare(again, lambda it: wb.solve(it).placement))
        assert repr(wb.sweep(seeds=1, methods="greedy"))
    """)


def test_the_wheel_has_the_command():
    for arguments in [
        ["compare", FIXTURES / "fig2.json"],
        ["verify", "nowhere", "-"],
        ["--version"],
        ["--oops"],
    ]:
        ours, theirs = (
            subprocess.run([COMMAND, *arguments], capture_output=True, text=True),
            program(*arguments),
        )
        assert (ours.returncode, ours.stdout, ours.stderr) == (
            theirs.returncode,
            theirs.stdout,
            theirs.stderr,
        )
    assert wb.__version__ in program("--version").stdout


def test_slurm_jobs_start_the_command_and_not_the_interpreter():
    for name in ["sbatch", "squeue"]:
        Path(name).symlink_to(shutil.which("true"))
    arguments = [COMMAND, "sweep", "fig8", "--seeds", "1", "--output", "out", "--slurm"]
    path = {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"}
    subprocess.run(arguments, env=os.environ | path, check=True, capture_output=True)
    assert f"exec {COMMAND} sweep" in next(Path("out/slurm").glob("*.sh")).read_text()
