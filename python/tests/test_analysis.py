"""What comes after the optimum."""

import numpy as np
import pytest
import workbench as wb
from conftest import BEST, FIXTURES, fig2, program_json


def test_explain_answers_as_the_program_does_and_shows_its_gain():
    explanation = wb.explain(wb.read(FIXTURES / "fig2.json"))
    assert explanation.to_dict() == program_json("explain", FIXTURES / "fig2.json")
    assert explanation.causes == {"uncovered": 0, "not_cached": 2, "no_bandwidth": 0}
    assert wb.verify(*explanation.best_upgrade).cost == 2 - explanation.upgrades[0]["gain"] == 1


def test_explain_takes_a_placement():
    # n1 alone caches the second file, and serves 5 of its 10 requests.
    assert wb.explain(fig2(), [[0, 1], [1, 0]]).causes == {"uncovered": 0, "not_cached": 1, "no_bandwidth": 5}
    with pytest.raises(ValueError, match="the solution is infeasible: n1 caches 2 files"):
        wb.explain(fig2(), np.ones((2, 2)))


def test_a_placement_is_scored_on_other_demand_by_id():
    today = fig2(files=["a", "b"])
    tomorrow = fig2(demand=[[4, 0], [0, 1], [0, 10]], files=["c", "b"])
    best = wb.solve(today)
    best.save("best.json")
    # n2 still serves 10 requests for b, and n1 holds a file that is gone. The optimum also serves 4 for c.
    for solution, made_for in [(best, None), ("best.json", today), (BEST, today)]:
        it = wb.evaluate(tomorrow, solution, made_for=made_for)
        assert (it.cost, it.optimum, it.regret, it.new_files, it.vanished_files) == (5, 1, 4, 1, 1)
    tomorrow.save("tomorrow.json")
    assert wb.evaluate(tomorrow, best).to_dict() == program_json("evaluate", "tomorrow.json", "best.json")
