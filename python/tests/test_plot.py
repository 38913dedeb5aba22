"""Each figure shows the numbers of its result."""

import io

import numpy as np
import pytest
import workbench as wb
from conftest import FIXTURES, fig2, most_wanted
from matplotlib.figure import Figure


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.savefig(io.BytesIO())


def test_the_network_shows_caches_and_loads(ax):
    instance = fig2(files=["$\\oops$", "film"])
    assert wb.plot.network(instance, wb.solve(instance), ax=ax) is ax
    assert [text.get_text() for text in ax.texts] == ["n1: \\$\\oops\\$", "n2: film", "k1", "k2", "k3"]
    assert [it.get_array().tolist() for it in ax.collections if it.get_array() is not None] == [[0.2, 1]]


def test_a_map_has_the_stations_ranges(ax):
    cell = wb.generate(users=50)
    wb.plot.network(cell, ax=ax)
    assert [patch.width for patch in ax.patches] == [160] * 16
    assert np.array_equal([patch.center for patch in ax.patches], cell.station_positions)


def test_a_comparison_has_a_bar_for_each_method(ax):
    wb.plot.comparison(wb.compare(fig2(), ["greedy", most_wanted, lambda _: np.ones((2, 2))]), ax=ax)
    assert [text.get_text() for text in ax.texts] == ["8", "3", "no solution"]
    assert [bar.get_width() for bar in ax.patches] == [8, 3, 0] and ax.lines[0].get_xdata()[0] == 2


def test_a_facility_comparison_has_its_optimum(ax):
    depots = wb.read(FIXTURES / "depots.json")
    wb.plot.comparison(wb.compare(depots, "facility-1"), ax=ax)
    assert ax.lines[0].get_xdata()[0] == wb.solve(depots).cost


def test_a_study_has_means_and_intervals(ax):
    study = wb.sweep(methods="greedy", scenario={"users": 99, "files": 9}, vary={"storage": [4, 1]}, seeds=3)
    wb.plot.study(study, "load", ax=ax)
    loads = study.to_pandas().groupby("storage").mbs_load
    line, _, (bars,) = ax.containers[0]
    assert line.get_xdata().tolist() == [1, 4] and np.allclose(
        list(line.get_ydata()), loads.mean(), atol=1e-3
    )
    # 4.303 is Student's t for 95% with two degrees of freedom.
    assert np.allclose([np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()], 4.303 * loads.sem(), rtol=1e-3)


@pytest.mark.parametrize("method", ["optimal", "milp"])
def test_the_history_is_in_the_units_of_the_cost(method):
    cell = wb.generate(
        stations=8, users=60, files=40, storage=3, range=200, rates=True, delay=(1, 9), size_spread=1
    )
    best = wb.solve(cell, method, time_limit=1)
    found = best.history[np.isfinite(best.history["cost"])]
    without_caches = wb.evaluate(cell, np.zeros((8, 40))).cost
    assert len(best.history) > 1
    assert (0.999 * best.cost <= found["cost"]).all() and (found["cost"] <= 1.001 * without_caches).all()
    assert (best.history["lower_bound"] <= 1.001 * best.cost).all()


def test_the_gap_falls_to_that_of_the_result(ax):
    best = wb.solve(wb.generate(stations=32, users=1000, files=100, storage=4, radius=250), time_limit=3)
    wb.plot.gap(best, ax=ax)
    seconds, percent = ax.lines[0].get_data()
    assert (np.diff(seconds) >= 0).all() and percent[0] > percent[-1] == pytest.approx(100 * best.gap)
    with pytest.raises(ValueError, match="greedy proved no bound"):
        wb.plot.gap(wb.solve(fig2(), "greedy"), ax=ax)
