"""A Python function as a method."""

import functools
import threading
import time
import traceback
from pathlib import Path

import numpy as np
import pytest
import workbench as wb
from conftest import BEST, FIXTURES, fig2, most_wanted, program, python

SMALL = {"stations": 3, "users": 60, "files": 12, "range": 200, "storage": 2}


def costs(comparison):
    return {row["method"]: row["cost"] for row in comparison.methods}


def test_any_callable_is_a_method_under_a_name_of_its_own():
    def greedy(instance):
        return np.zeros((2, 2))

    class Agent:
        def __call__(self, instance):
            return wb.solve(instance)

    methods = [most_wanted, "greedy", greedy, lambda _: BEST, lambda _: (BEST, []), Agent()]
    assert list(costs(wb.compare(fig2(), methods)).items()) == [
        ("most_wanted", 3),
        ("greedy", 8),
        ("my-greedy", 13),
        ("lambda", 2),
        ("lambda-2", 13),
        ("Agent", 2),
    ]
    assert costs(wb.compare(fig2(), {"ours": functools.partial(most_wanted)})) == {"ours": 3}
    assert wb.solve(fig2(), most_wanted).cost == 3


def test_a_function_answers_a_facility_instance():
    instance = wb.FacilityInstance([[1, 3], [2, 1]], demand=[4, 6])
    assert costs(wb.compare(instance, lambda it: it.unit_costs.argmin(axis=1))) == {"lambda": 10}


def test_a_stated_bound_proves_nothing():
    result = wb.solve(fig2(), lambda it: wb.Solution(most_wanted(it), lower_bound=3))
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert "lower bound of 3" in result.note


def test_what_a_function_does_to_its_arrays_reaches_nobody():
    def vandal(instance):
        instance.demand[:], instance.coverage[:], instance.storage[:] = 0, True, 2
        return np.ones((2, 2))

    instance = fig2()
    comparison = wb.compare(instance, [vandal, most_wanted])
    assert costs(comparison) == {"vandal": None, "most_wanted": 3}
    assert "has room for 1" in comparison.methods[0]["violations"][0]
    assert instance.demand.sum() == 13


def test_a_function_gets_the_seed_and_the_time_that_it_asks_for_on_the_callers_thread():
    seen = []

    def curious(instance, seed, time_limit):
        seen.append((seed, 4 < time_limit <= 5, threading.get_ident()))
        return BEST

    wb.compare(fig2(), [curious, lambda _, seed=0: seen.append(seed) or BEST], seed=7, time_limit=5)
    assert set(seen) == {(7, True, threading.get_ident()), 0}


def test_waiting_for_its_turn_is_not_a_functions_time():
    took = {}

    def sleeper(name):
        def sleep(instance):
            began = time.perf_counter()
            time.sleep(0.4)
            took[name] = time.perf_counter() - began
            return BEST

        return sleep

    comparison = wb.compare(fig2(), {name: sleeper(name) for name in "abcd"}, threads=4, uhcmfl="off")
    assert sum(row["seconds"] for row in comparison.methods) < 1.5 * sum(took.values())


@pytest.mark.parametrize("call", [wb.solve, wb.compare, lambda _, method: wb.hunt(method)])
def test_an_exception_comes_out_as_it_was_raised(call):
    mine = LookupError("mine")

    def broken(instance):
        raise mine

    with pytest.raises(LookupError) as caught:
        call(fig2(), broken)
    assert caught.value is mine
    assert traceback.extract_tb(mine.__traceback__)[-1].name == "broken"


def test_a_malformed_answer_names_the_method():
    with pytest.raises(ValueError, match=r"the answer of lambda: placement has shape \(3, 2\)"):
        wb.compare(fig2(), lambda it: it.demand)
    with pytest.raises(TypeError, match="the answer of lambda: a solution must be an array, not None"):
        wb.solve(fig2(), lambda _: None)


@pytest.mark.parametrize("method", ["greedy", most_wanted])
def test_a_witness_shows_what_was_hunted(method):
    witness = wb.hunt(method, ratio=2, time_limit=60)
    witness.save("witness.json")
    instance = wb.read("witness.json")
    assert wb.solve(instance, method).cost > 2 * wb.solve(witness.instance).cost


def test_a_hunt_goes_beyond_the_papers_model():
    seen = []
    wb.hunt(lambda it: seen.append(it) or wb.solve(it), with_=["sizes", "costs"], tries=20, time_limit=60)
    assert any(np.ptp(it.sizes) for it in seen) and any(it.sparse_costs.sum() for it in seen)


def test_a_hunt_may_find_nothing():
    witness = wb.hunt(wb.solve, ratio=1, tries=30, time_limit=60)
    assert (bool(witness), witness.instance, witness.tried) == (False, None, 30)


def test_a_sweep_scores_each_point_and_seed_and_the_program_reads_its_folder():
    vary = {"storage": np.array([1, 3])}
    study = wb.sweep(methods=["optimal", most_wanted], scenario=SMALL, vary=vary, seeds=[4, 9], output="out")
    runs = study.to_pandas()
    assert len(runs) == 8 and len(study.summary()) == 4
    for run in runs.itertuples():
        instance = wb.generate(**SMALL | {"storage": run.storage}, seed=run.seed)
        assert (
            run.mbs_load == wb.solve(instance, most_wanted if run.method == "most_wanted" else "optimal").cost
        )
    assert "most_wanted" in Path(study.page).read_text() and "most_wanted" in program("report", "out").stdout
    assert wb.report("out").to_pandas().equals(runs)


def test_a_sweep_takes_files():
    runs = wb.sweep(methods="optimal", instances=[FIXTURES / "fig2.json", FIXTURES / "fig3.json"]).to_pandas()
    assert runs.mbs_load.tolist() == [2, 6]
    Path("study.toml").write_text("seeds = 2\n[scenario]\nusers = 10\n")
    assert wb.sweep("study.toml", methods=most_wanted).to_pandas().seed.tolist() == [1, 2]
    with pytest.raises(ValueError, match="^storge: .*storage"):
        wb.sweep(vary={"storge": [1]})


def test_in_a_sweep_an_exception_is_that_runs_failure():
    def fragile(instance, seed):
        return most_wanted(instance) if 1 / (seed - 2) else None

    with pytest.warns(UserWarning, match="1 of the runs failed"):
        runs = wb.sweep(methods=fragile, scenario=SMALL, seeds=3).to_pandas()
    assert runs.mbs_load.notna().tolist() == [True, False, True]
    assert runs.error[1].startswith("ZeroDivisionError: division by zero (in fragile, line")


def test_an_interrupted_sweep_stores_no_failure_and_goes_on():
    calls = []

    def tired(instance):
        calls.append(None)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return most_wanted(instance)

    tired.version = "1"
    with pytest.raises(KeyboardInterrupt):
        wb.sweep(methods=tired, scenario=SMALL, seeds=6, output="out")
    assert wb.sweep(methods=tired, scenario=SMALL, seeds=6, output="out").to_pandas().mbs_load.notna().all()
    assert 7 <= len(calls) <= 8


def test_a_sweep_runs_a_function_again_just_when_it_has_changed():
    script = """
        import numpy as np, workbench as wb
        LIMIT = np.array([1])
        class Rule:
            def keep(self, rank): return rank < LIMIT[0] and rank in {0, 1, "a", "b"}
        def make(shift):
            def mine(instance):
                print("ran")
                return np.array([[Rule().keep(at - shift) for at in range(3)]])
            return mine
        wb.sweep(methods=make(0), scenario={"stations": 1, "files": 3}, seeds=1, output="out")
    """
    edits = [
        ("", ""),
        ("LIMIT = ", "\n        LIMIT = "),
        ("[1]", "[2]"),
        ("rank <", "rank <="),
        ("make(0)", "make(1)"),
    ]
    assert [python(script.replace(*edit)).stdout for edit in edits] == [
        "ran\n",
        "",
        "ran\n",
        "ran\n",
        "ran\n",
    ]
