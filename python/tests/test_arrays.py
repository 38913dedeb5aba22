"""Arrays in, and arrays out."""

import itertools
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import workbench as wb
from conftest import BEST, FIG2, FIXTURES, fig2
from scipy import sparse

DEMAND, COVERAGE = FIG2["demand"], FIG2["coverage"]
TYPES = ["i1", "u2", "i4", "u8", ">i4", "f2", "f4", "f8", ">f8", "g", "O"]
FORMS = {
    **{kind: lambda it, kind=kind: it.astype(int).astype(kind) for kind in TYPES},
    **{kind: getattr(sparse, kind) for kind in "csr_array csc_matrix coo_array lil_array dok_matrix".split()},
    "lists": np.ndarray.tolist,
    "tuples": lambda it: tuple(map(tuple, it.tolist())),
    "by columns": np.asfortranarray,
    "strided": lambda it: np.repeat(it[::-1], 2, axis=1)[::-1, ::2],
    "masked": np.ma.masked_array,
    "table": pd.DataFrame,
    "nullable table": lambda it: pd.DataFrame(it.astype(int)).astype("Int64"),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_matrix_gives_the_same(form):
    instance = fig2(demand=form(DEMAND), coverage=form(COVERAGE))
    assert instance.demand.tolist() == DEMAND.tolist() and instance.demand.dtype == np.int64
    assert instance.coverage.tolist() == COVERAGE.tolist() and instance.coverage.dtype == bool
    assert wb.evaluate(instance, form(np.array(BEST))).cost == 2


def test_a_sparse_matrix_may_repeat_cells_and_store_zeros_and_is_left_as_it_was():
    demand = sparse.csr_array(([0, 1, 2, 4, 6], [1, 0, 0, 1, 1], [0, 2, 3, 5]))
    assert fig2(demand=demand).demand.tolist() == DEMAND.tolist()
    assert demand.data.tolist() == [0, 1, 2, 4, 6]


def test_tables_are_matched_by_label():
    demand = pd.DataFrame(DEMAND, ["ann", "bo", "cy"], ["news", "film"])
    coverage = pd.DataFrame(COVERAGE, demand.index, ["east", "west"]).iloc[::-1]
    instance = fig2(demand=demand, coverage=coverage, bandwidth=pd.Series({"west": 10, "east": 5}))
    assert (instance.users, instance.stations) == (("ann", "bo", "cy"), ("east", "west"))
    assert instance.bandwidth.tolist() == [5, 10] and instance.coverage.tolist() == COVERAGE.tolist()
    assert wb.solve(instance).to_dict()["cache"] == {"east": ["news"], "west": ["film"]}
    placement = pd.DataFrame({"film": [1, 0], "news": [0, 1]}, ["west", "east"])
    assert wb.evaluate(instance, placement).placement.tolist() == BEST
    with pytest.raises(ValueError, match="coverage has no label 'bo', which is one of the users"):
        fig2(demand=demand, coverage=coverage.rename({"bo": "bob"}))


@pytest.mark.parametrize("kind", [float, np.float32, np.float16, Decimal, Fraction])
def test_a_float_is_its_shortest_decimal(kind):
    # In binary, 3 × 0.1 is above 0.3 and 7 × 0.1 is above 0.7.
    tenth, three, seven = kind("0.1"), kind("0.3"), kind("0.7")
    instance = wb.Instance([[3, 3, 3, 1]], [[1]], sizes=tenth, storage=three, bandwidth=seven)
    assert wb.solve(instance).cost == 3
    assert instance.sizes.tolist() == [0.1] * 4


@pytest.mark.parametrize("unlimited", [None, np.inf, [None, np.inf], [100, None]])
def test_none_and_infinity_are_unlimited(unlimited):
    assert wb.solve(fig2(bandwidth=unlimited)).cost == 1
    assert fig2(bandwidth=unlimited).bandwidth[1] == np.inf
    assert wb.solve(fig2(storage=unlimited, sizes=[0.1, 0.7], bandwidth=None)).cost == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": [[1, 0], [2, np.nan], [0, 1]]}, "demand[1, 1] is nan"),
        ({"demand": sparse.csc_array([[1, 0], [2, 0], [0, -3]])}, "demand[2, 1] is -3"),
        ({"demand": [[1, 0], [np.inf, 0], [0, 1]]}, "demand[1, 0] is inf"),
        ({"demand": [[1, 0], [1e300, 0], [0, 1]]}, "demand[1, 0]"),
        ({"demand": [[1, 0], [2, None], [0, 1]]}, "demand[1, 1] is None"),
        ({"demand": [[1, 0], [2], [0, 1]]}, "demand has rows of different lengths"),
        ({"demand": DEMAND * 1j}, "demand holds complex128"),
        ({"demand": np.ma.masked_equal(DEMAND, 10)}, "demand[2, 1] is masked"),
        ({"demand": [1, 2, 3]}, "demand has shape (3,); it must be a matrix of users × files"),
        ({"coverage": COVERAGE.T}, "coverage has shape (2, 3), but it must have shape (3, 3)"),
        ({"coverage": COVERAGE[:2]}, "as demand has shape (3, 2)"),
        ({"coverage": COVERAGE * 0.5}, "coverage[0, 0] is 0.5"),
        ({"coverage": None}, "give coverage"),
        ({"storage": [1, 1, 1]}, "storage has shape (3,), but it must have shape (2,)"),
        ({"storage": -1}, "storage is -1"),
        ({"storage": "1"}, "storage is '1', which is not a number"),
        ({"bandwidth": [5, -np.inf]}, "bandwidth[1] is -inf"),
        ({"sizes": [1, 0]}, "sizes[1]: the file size must be above 0"),
        ({"costs": [[0, np.nan], [0, 0], [0, 0]]}, "costs[0, 1] is nan"),
        ({"mbs_cost": [1, 1, -0.5]}, "mbs_cost[2] is -0.5"),
        ({"uses": {"cpu": 1}, "resources": {"gpu": 1}}, "uses has the resource 'cpu'"),
        ({"uses": {"cpu": [1, -1]}, "resources": {"cpu": 1}}, "uses['cpu'][1] is -1"),
        ({"objective": "byte"}, 'objective is "byte"; it must be one of "requests", "bytes"'),
        ({"step": -1}, "step=-1"),
        ({"users": ["a", "b"]}, "users has 2 ids, but demand has shape (3, 2)"),
        ({"stations": ["a", "a"]}, "is repeated"),
    ],
)
def test_bad_input_names_the_argument_and_the_place(change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        fig2(**change)


@pytest.mark.parametrize("shape", [(0, 0, 0), (3, 0, 2), (0, 2, 2), (3, 2, 0)])
def test_an_axis_may_be_empty(shape):
    users, stations, files = shape
    instance = wb.Instance(np.ones((users, files)), np.ones((users, stations)), storage=1)
    best = wb.solve(instance)
    assert (best.cost, best.placement.shape, len(best.routing)) == (users * files, (stations, files), 0)
    assert wb.evaluate(instance, best.placement).cost == best.cost


def least_cost(demand, coverage, costs, mbs_cost, sizes, storage, weights):
    """By brute force, where no bandwidth binds."""
    least = np.inf
    for bits in itertools.product([False, True], repeat=len(storage) * len(sizes)):
        placement = np.reshape(bits, (len(storage), len(sizes)))
        if (placement @ sizes <= storage).all():
            offers = np.where(coverage[:, :, None] & placement, costs[:, :, None], np.inf)
            least = min(least, (np.minimum(offers.min(axis=1), mbs_cost[:, None]) * demand * weights).sum())
    return least


@pytest.mark.parametrize("seed", range(6))
def test_sizes_costs_and_rates_reach_the_model(seed):
    random = np.random.default_rng(seed)
    given = {
        "demand": random.integers(0, 12, (4, 4)) / 4,
        "coverage": random.random((4, 2)) < 0.7,
        "costs": random.integers(0, 9, (4, 2)),
        "mbs_cost": random.integers(5, 20, 4),
        "sizes": random.integers(1, 5, 4),
        "storage": random.integers(2, 7, 2),
        "weights": random.integers(1, 3, 4),
    }
    costs = sparse.coo_array(given["costs"]) if seed % 2 else given["costs"]
    instance = wb.Instance(**given | {"costs": costs})
    assert wb.solve(instance).cost == least_cost(**given)
    by_size = given | {"weights": given["weights"] * given["sizes"]}
    assert wb.solve(wb.Instance(**given, objective="bytes")).cost == least_cost(**by_size)
    given["costs"] = np.where(given["coverage"], given["costs"], np.inf)
    assert all(np.array_equal(getattr(instance, name), array) for name, array in given.items())


@pytest.mark.parametrize(
    "given",
    [
        {"uses": {"cpu": [0, 2]}, "resources": {"cpu": [None, 6]}},
        {"uses": pd.DataFrame({"cpu": [0, 2]}), "resources": pd.DataFrame({"cpu": [np.inf, 6]})},
        {"uses": [[0], [2]], "resources": [[None], [6]]},
        {"uses": [0, 2], "resources": [None, 6]},
    ],
)
def test_a_resource_limits_a_station(given):
    # n2 can serve only 3 requests for the second file, so both stations cache it and serve 5 + 3 of 13.
    instance = fig2(**given)
    assert wb.solve(instance).cost == 5
    assert [it.tolist() for it in (*instance.uses.values(), *instance.resources.values())] == [
        [0, 2],
        [np.inf, 6],
    ]


def test_the_arrays_of_a_generated_instance_build_the_same_again():
    cell = wb.generate(users=200, files=30, storage=3, bandwidth=8, range=150)
    places = {name: getattr(cell, name) for name in ["station_positions", "user_positions", "ranges"]}
    cell.save("cell.json")
    for coverage in [cell.sparse_coverage, None]:
        again = wb.Instance(cell.sparse_demand, coverage, storage=3, bandwidth=8, name=cell.name, **places)
        again.save("again.json")
        assert open("again.json").read() == open("cell.json").read()


def test_an_instance_never_changes():
    demand = DEMAND.copy()
    instance = fig2(demand=demand)
    demand[:] = 0
    instance.sparse_demand.data[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        instance.demand[0, 0] = 7
    with pytest.raises(AttributeError, match="never changes"):
        instance.storage = 2
    assert instance.sparse_demand.toarray().tolist() == instance.demand.tolist() == DEMAND.tolist()


def test_a_dense_array_too_large_for_memory_names_its_twin():
    diagonal = sparse.eye_array(70_000)
    instance = wb.Instance(diagonal, diagonal, storage=1)
    result = wb.evaluate(instance, diagonal)
    for owner, name in [(instance, "demand"), (instance, "coverage"), (result, "placement")]:
        with pytest.raises(MemoryError, match=f"use sparse_{name}"):
            getattr(owner, name)
        assert getattr(owner, f"sparse_{name}").nnz == 70_000


def test_a_facility_instance_from_arrays():
    # Both clients prefer f1, which holds only one; the second may not use f2, so the first moves.
    costs = [[1, 3], [0, None]]
    for given in [costs, sparse.coo_array(([1, 3, 0], ([0, 0, 1], [0, 1, 0])))]:
        instance = wb.FacilityInstance(given, demand=[4, 6], capacity=[9, None], opening_cost=[5, 0.5])
        best = wb.solve(instance)
        assert (best.status, best.cost, best.assignment.tolist()) == ("optimal", 17.5, [[0, 1], [1, 0]])
        assert (best.open.tolist(), best.loads.tolist()) == ([True, True], [6, 4])
        assert instance.unit_costs.tolist() == [[1, 3], [0, np.inf]]
        assert instance.capacity.tolist() == [9, np.inf]
    assert wb.evaluate(instance, [0, 0]).violations == ["f1 carries 10 but has capacity 9"]
    assert wb.evaluate(instance, [1, 0]).cost == wb.evaluate(instance, best.sparse_assignment).cost == 17.5
    with pytest.raises(ValueError, match=re.escape("demand[1] is 1.5; it must be a whole number")):
        wb.FacilityInstance(costs, demand=[1, 1.5])
    with pytest.raises(
        ValueError, match=re.escape("assignment[1] is 2; it must be the index of one of the 2")
    ):
        wb.evaluate(instance, [0, 2])


def test_the_reduction_of_fig_2_costs_its_load_plus_the_offset():
    reduced = wb.reduce(wb.read(FIXTURES / "fig2.json"))
    assert wb.solve(reduced).cost == 16.28
    arrays = {name: getattr(reduced, name) for name in ["demand", "capacity", "opening_cost", "count"]}
    assert wb.solve(wb.FacilityInstance(reduced.unit_costs, **arrays)).cost == 16.28
