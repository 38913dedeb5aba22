"""Results, and their agreement with the program's."""

import io
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import workbench as wb
from conftest import BEST, FIXTURES, fig2, most_wanted, program, program_json

CASES = [*sorted(FIXTURES.glob("*.json")), FIXTURES / "general" / "video.json"]


def timeless(value):
    if isinstance(value, dict):
        return {key: timeless(it) for key, it in value.items() if key != "seconds"}
    return [timeless(it) for it in value] if isinstance(value, list) else value


@pytest.mark.filterwarnings("ignore:the solution states a lower bound")
@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_solve_and_verify_answer_as_the_program_does(path):
    instance = wb.read(path)
    best = wb.solve(instance)
    assert timeless(best.to_dict()) == timeless(program_json("solve", path))
    best.save("best.json")
    assert wb.verify(instance, "best.json").to_dict() == program_json("verify", path, "best.json")


@pytest.mark.parametrize("name", ["fig2.json", "depots.json", "general/video.json"])
def test_compare_answers_as_the_program_does(name):
    comparison = wb.compare(wb.read(FIXTURES / name))
    assert timeless(comparison.to_dict()) == timeless(program_json("compare", FIXTURES / name))
    printed = pd.read_csv(io.StringIO(program("compare", FIXTURES / name, "--format", "csv").stdout))
    tables = (it.drop(columns="seconds") for it in (comparison.to_pandas(), printed))
    pd.testing.assert_frame_equal(*tables, check_dtype=False)
    comparison.save("page.html")
    assert "<table" in Path("page.html").read_text()


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("invalid/*.json")), ids=lambda path: path.stem)
def test_a_bad_file_gets_the_message_of_the_program(path):
    with pytest.raises(ValueError) as error:
        wb.read(path)
    assert program("solve", path).stderr == f"error: {error.value}\n"


def test_a_missing_file_is_the_usual_exception():
    with pytest.raises(FileNotFoundError):
        wb.read("nowhere.json")


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, ""),
        ({"users": np.int64(40), "zipf": np.float32(1.2), "files": 50.0}, "--users 40 --zipf 1.2 --files 50"),
        ({"requests": (1, 9), "total_requests": 300}, "--requests 1..9 --total-requests 300"),
        ({"requests": range(1, 10), "seed": 7}, "--requests 1..9 --seed 7"),
        ({"bandwidth": None, "delay": (5, 9)}, "--bandwidth unlimited --delay 5..9"),
        ({"users": 9, "rates": True, "size_spread": 0.5}, "--users 9 --rates --size-spread 0.5"),
    ],
)
def test_generate_writes_the_bytes_of_the_program(keywords, flags):
    wb.generate(**keywords).save("cell.json")
    assert Path("cell.json").read_text() == program("generate", *flags.split()).stdout


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wb.generate(station=3), "unknown field `station`"),
        (lambda: wb.generate(users=-1), "users: "),
        (lambda: wb.solve(fig2(), "gredy"), "greedy"),
        (lambda: wb.solve(fig2(), time_limit=-1), "the time limit is -1"),
        (lambda: wb.solve(fig2(), threads=0), "threads=0"),
        (lambda: wb.solve(fig2(), solver="cplex"), 'solver is "cplex"; it must be one of "highs"'),
        (lambda: wb.solve(fig2(), start=np.ones((2, 2))), "a start must be feasible"),
        (lambda: wb.solve(fig2(sizes=[1, 2]), "facility-1"), "files differ in size"),
        (lambda: wb.evaluate(fig2(), [[1, 0]]), "placement has shape (1, 2), but it must have shape (2, 2)"),
        (lambda: wb.evaluate(fig2(), [[1, 0], [0, 0.5]]), "placement[1, 1] is 0.5"),
        (lambda: wb.evaluate(fig2(), BEST, [[3, 0, 0, 1]]), "routing's user[0] is 3"),
        (lambda: wb.evaluate(fig2(), BEST, [[0, 0, 0, 0.5]]), "routing[0]: 0.5"),
        (lambda: wb.compare(fig2(), "greedy").save("table.xlsx"), "end the name in one of .json"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="timelimit"):
        wb.solve(fig2(), timelimit=1)


def test_the_parts_of_a_result(solver):
    best = wb.solve(fig2(), "milp", solver=solver, start=[[0, 1], [0, 1]])
    assert (best.status, best.feasible, best.cost, best.lower_bound, best.gap) == ("optimal", True, 2, 2, 0)
    assert best.placement.tolist() == best.sparse_placement.toarray().tolist() == BEST
    assert best.routing.tolist() == [(0, 0, 0, 1), (2, 1, 1, 10)]
    assert (best.traffic.tolist(), best.hit_ratio) == ([1, 10], pytest.approx(11 / 13))
    assert repr(best) == "<Result of milp: optimal, cost 2, lower bound 2>"


def test_an_infeasible_placement_is_a_result():
    result = wb.evaluate(fig2(), [[1, 1], [0, 1]])
    assert (result.feasible, result.cost) == (False, None)
    assert result.violations == ["n1 caches 2 files but has room for 1 (4)"]
    assert result.violations[0] in repr(result)
    assert wb.verify(fig2(), [[1, 1], [0, 1]]).violations == result.violations
    with pytest.raises(ValueError, match="only a checked solution"):
        result.save("bad.json")


def test_a_routing_of_ones_own_is_checked_as_it_is():
    cube = np.zeros((3, 2, 2))
    cube[2, 1, 1] = 4
    rows = wb.evaluate(fig2(), BEST, cube).routing
    for routing in [cube, [[2, 1, 1, 4]], rows, pd.DataFrame(rows)]:
        assert wb.evaluate(fig2(), BEST, routing).cost == 9
    assert wb.evaluate(fig2(), wb.Solution(BEST, [])).cost == 13
    assert "out of its range" in wb.evaluate(fig2(), BEST, [[1, 0, 0, 1]]).violations[0]


def test_a_certificate_proves_what_prices_alone_cannot():
    cycle = wb.read(FIXTURES / "odd-cycle.json")
    verification = wb.verify(cycle, wb.solve(cycle, proof="certificate"))
    assert (verification.optimal, verification.certified_lower_bound) == (True, 1)
    with pytest.raises(ValueError, match='is for the method "optimal"'):
        wb.solve(cycle, "milp", proof="certificate")


def test_an_unlimited_bandwidth_is_saved_as_such():
    fig2(bandwidth=[5, None]).save("cell.json")
    assert wb.read("cell.json").bandwidth.tolist() == [5, np.inf]


def test_verify_checks_the_certificate_and_warns_of_a_false_statement():
    best = wb.solve(fig2())
    assert wb.verify(fig2(), best).certified_lower_bound == 2
    with pytest.warns(UserWarning, match="states a load of 1, but its load is 2"):
        assert wb.verify(fig2(), best.to_dict() | {"mbs_load": 1, "cost": 1}).cost == 2


@pytest.mark.parametrize(
    "changes",
    [
        {"storage": 5, "bandwidth": None},
        {"sizes": 0.1, "storage": 0.15},
        {"costs": 0.5, "demand": np.eye(3) / 8},
    ],
)
def test_an_instance_pickles_with_its_numbers_as_they_were_given(changes):
    instance = fig2(stations=["é", "b"], name="mine", **changes)
    copy = pickle.loads(pickle.dumps(instance))
    for name in ["name", "stations", "demand", "coverage", "costs", "storage", "bandwidth", "sizes", "step"]:
        assert np.array_equal(getattr(copy, name), getattr(instance, name)), name
    assert wb.solve(copy).cost == wb.solve(instance).cost


def test_every_result_pickles():
    depots = wb.read(FIXTURES / "depots.json")
    study = wb.sweep(methods=most_wanted, scenario={"users": 20, "files": 9}, seeds=2)
    results = [
        wb.solve(fig2()),
        wb.solve(depots),
        wb.verify(fig2(), BEST),
        wb.compare(fig2(), "greedy"),
        study,
    ]
    for result in [*results, wb.hunt("greedy", ratio=2)]:
        copy = pickle.loads(pickle.dumps(result))
        assert (repr(copy), copy.to_dict()) == (repr(result), result.to_dict())
    assert wb.solve(pickle.loads(pickle.dumps(depots))).cost == results[1].cost
    assert json.dumps(copy.to_dict()) and copy.instance.total_requests > 0
