"""Tables and timed logs."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import workbench as wb
from conftest import ROOT, most_wanted, program, program_json
from matplotlib.figure import Figure

TOWN = ROOT / "examples" / "town"


def test_import_writes_the_bytes_of_the_program():
    paths = TOWN / "masts.geojson", TOWN / "access.log"
    instance = wb.import_tables(paths[0], requests=paths[1], range=200, storage="2MB", bandwidth=None)
    instance.save("web.json")
    flags = "--range 200 --storage 2MB --bandwidth unlimited".split()
    theirs = program("import", "--stations", paths[0], "--requests", paths[1], *flags)
    assert Path("web.json").read_text() == theirs.stdout
    assert theirs.stderr.startswith(instance.account) and "3 stations" in instance.account
    assert wb.plot.network(instance, wb.solve(instance), ax=Figure().subplots()).get_xlabel() == "Longitude"


def test_import_takes_pandas_tables():
    stations = pd.DataFrame({"x": [0, 500], "y": [0, 0], "holds": [1, 2]}, ["east", "west"])
    users = pd.DataFrame({"id": ["gone", "ann", "bo"], "x": [0, 30, 480], "y": [0, 40, 0]}).iloc[[2, 1]]
    requests = pd.DataFrame({"user": ["ann", "bo", "bo"], "file": ["a", "a", "b"], "count": [3, 1, 2]})
    options = {"range": 50, "bandwidth": np.inf, "storage_column": "holds"}
    for table in [requests, requests.set_index("user"), requests.set_index(["user", "file"])]:
        instance = wb.import_tables(stations, users, table, **options)
        assert (instance.stations, instance.users, instance.files) == (
            ("east", "west"),
            ("bo", "ann"),
            ("a", "b"),
        )
        assert instance.demand.tolist() == [[1, 2], [3, 0]] and instance.storage.tolist() == [1, 2]
        assert instance.coverage.tolist() == [[False, True], [True, False]]
    with pytest.raises(ValueError, match="there is no option .*rnage"):
        wb.import_tables(stations, users, rnage=50)
    with pytest.warns(UserWarning, match="range"):
        wb.import_tables(stations, users, requests, **options | {"range": 1})


def test_replay_takes_a_table_and_a_function():
    cell = wb.Instance([[1, 1]], [[1]], storage=1, files=["a", "b"])
    log = pd.DataFrame({"file": list("aabaabbb")}, pd.date_range("2025-01-01", periods=8, freq="15min"))
    hour = datetime.timedelta(hours=1)
    result = wb.replay(cell, log, ["lru", most_wanted, "hindsight"], period=hour, warm_up="1h")
    # The second hour is a b b b. LRU misses the first b, and the first hour's favourite is a.
    assert {it["policy"]: it["hits"] for it in result.policies} == {
        "lru": 3,
        "most_wanted": 1,
        "hindsight": 3,
    }
    assert wb.replay(cell, log, "lru", from_=log.index[5]).policies[0]["hits"] == 2
    assert [it["hits"] for it in wb.replay(cell, log, lambda _: [[0, 1]], period=4).policies] == [3]
    with pytest.raises(ZeroDivisionError):
        wb.replay(cell, log, lambda _: 1 / 0, period=4)


def test_replay_answers_as_the_program_does():
    cell = wb.generate(stations=3, users=20, files=30, range=250, bandwidth=None)
    wb.generate_log(cell, "ours.csv", requests=900, days=3)
    flags = "--stations 3 --users 20 --files 30 --range 250 --bandwidth unlimited --log-requests 900 --days 3"
    program("generate", *flags.split(), "--log", "log.csv", "--output", "cell.json")
    assert Path("ours.csv").read_text() == Path("log.csv").read_text()
    result = wb.replay(cell, "log.csv", period="1d", storage=np.array([2, 5]), q=0.5, seed=3)
    flags = "--period 1d --storage 2,5 --q 0.5 --seed 3"
    assert result.to_dict() == program_json("replay", "cell.json", "--requests", "log.csv", *flags.split())
    lru = result.to_pandas().query("policy == 'lru' and period == 'all'")
    curve = wb.plot.replay(result, ax=Figure().subplots()).lines[0]
    assert curve.get_label() == "lru" and np.allclose(
        curve.get_xydata(), lru[["storage", "hit_ratio"]], atol=1e-4
    )
    by_day = wb.plot.replay(wb.replay(cell, "log.csv", "lru", period="1d"), "cost", ax=Figure().subplots())
    assert len(by_day.lines[0].get_xdata()) == 3
