"""The models that a researcher would write by hand, on HiGHS and SCIP through their Python packages.

`python -m bench.peers INSTANCE MODEL SOLVER SECONDS THREADS` prints the cost, the bound and the solver's own
time, and how they went. The instance's numbers must be whole.

- `textbook`: equations (3) to (10), with one routing variable for each user, file and station.
- `merged`: equal requests share their variables, and a link carries no more than its station could.
- `careful`: as `merged`, with continuous routing where a fixed placement leaves a flow.
"""

import json
import math
import os
import signal
import sys
import time
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Json = dict[str, Any]
#: The one that is most often the fastest comes first.
MODELS = ("merged", "careful", "textbook")
#: A solver does not look at its clock in every phase. So many seconds past its limit, it is killed.
OVERTIME = 10


@dataclass
class Column:
    saving: int
    most: int
    is_integer: bool = True


@dataclass
class Row:
    """Σ coefficient · column ≤ limit."""

    limit: int
    coefficients: dict[int, int] = field(default_factory=dict)


class Model:
    """Maximises the cost saved."""

    def __init__(self, instance: Json, name: str) -> None:
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        self.cost_without_caches = 0
        listed = instance["files"]
        self.files = {it["id"]: it for it in listed} if isinstance(listed, list) else {}
        self.stations = {it["id"]: it for it in instance["stations"]}
        self.shared_rows: dict[tuple[str, str], Row] = {}
        self.caches: dict[tuple[str, str], int] = {}
        # Where files are listed they have sizes or uses, and routing is a packing problem.
        self.is_tight, self.is_continuous = name != "textbook", name == "careful" and not self.files
        demands: defaultdict[tuple[str, str, tuple[tuple[str, int], ...]], int] = defaultdict(int)
        for user in instance["users"]:
            at_mbs, costs = user.get("mbs_cost", 1), user.get("costs", {})
            for file, count in user["requests"].items():
                weight = self.size(file) if instance.get("objective") == "bytes" else 1
                self.cost_without_caches += weight * at_mbs * count
                savings = tuple((it, weight * (at_mbs - costs.get(it, 0))) for it in sorted(user["in_range"]))
                demands["" if self.is_tight else user["id"], file, savings] += count
        for (_, file, savings), count in demands.items():
            links = [self.link(file, station, saving, count) for station, saving in savings]
            if len(links) > 1:
                self.rows.append(Row(count, dict.fromkeys(links, 1)))
        storages = [self.shared_rows.pop((station, "storage"), None) for station in self.stations]
        self.rows += [*filter(None, storages), *self.shared_rows.values()]

    def size(self, file: str) -> int:
        return int(self.files.get(file, {}).get("size", 1))

    def add(self, column: Column) -> int:
        self.columns.append(column)
        return len(self.columns) - 1

    def charge(self, station: str, what: str, limit: int, column: int, amount: int) -> None:
        self.shared_rows.setdefault((station, what), Row(limit)).coefficients[column] = amount

    def link(self, file: str, name: str, saving: int, count: int) -> int:
        station = self.stations[name]
        if (name, file) not in self.caches:
            self.caches[name, file] = self.add(Column(0, 1))
            self.charge(name, "storage", station["storage"], self.caches[name, file], self.size(file))
        uses = {"bandwidth": self.size(file)} | self.files.get(file, {}).get("uses", {})
        stated = {"bandwidth": station["bandwidth"]} | station.get("resources", {})
        limits = {what: limit for what, limit in stated.items() if limit is not None}
        most = min([count] + [limit // uses[what] for what, limit in limits.items() if self.is_tight])
        routed = self.add(Column(saving, most, not self.is_continuous))
        self.rows.append(Row(0, {routed: 1, self.caches[name, file]: -most}))
        for what, limit in limits.items():
            self.charge(name, what, limit, routed, uses[what])
        return routed


class Log:
    """A solver's seconds, cost and lower bound, each time that they change and at the end."""

    def __init__(self, model: Model, seconds: float) -> None:
        self.idle, self.began = model.cost_without_caches, time.perf_counter()
        self.history: list[tuple[float, int, int]] = []
        signal.alarm(math.ceil(seconds) + OVERTIME)

    def note(self, saved: float, most_saved: float, is_last: bool = False) -> None:
        cost = self.idle - (round(saved) if 0 <= saved <= self.idle else 0)
        bound = self.idle - (math.floor(most_saved + 1e-6) if 0 <= most_saved <= self.idle else self.idle)
        if is_last or not self.history or self.history[-1][1:] != (cost, bound):
            self.history.append((time.perf_counter() - self.began, cost, bound))


def on_highs(model: Model, seconds: float, threads: int) -> Log:
    import highspy

    lp, starts = highspy.HighsLp(), [0]
    for row in model.rows:
        starts.append(starts[-1] + len(row.coefficients))
    lp.num_col_, lp.num_row_, lp.sense_ = len(model.columns), len(model.rows), highspy.ObjSense.kMaximize
    lp.col_cost_, lp.col_upper_ = [it.saving for it in model.columns], [it.most for it in model.columns]
    lp.col_lower_, lp.row_lower_ = [0] * lp.num_col_, [-math.inf] * lp.num_row_
    lp.row_upper_ = [row.limit for row in model.rows]
    lp.integrality_ = [highspy.HighsVarType(int(it.is_integer)) for it in model.columns]
    lp.a_matrix_.format_, lp.a_matrix_.start_ = highspy.MatrixFormat.kRowwise, starts
    lp.a_matrix_.index_ = [column for row in model.rows for column in row.coefficients]
    lp.a_matrix_.value_ = [value for row in model.rows for value in row.coefficients.values()]
    highs = highspy.Highs()
    for option in (
        ("log_to_console", False),
        ("mip_rel_gap", 0.0),
        ("time_limit", seconds),
        ("threads", threads),
    ):
        highs.setOptionValue(*option)
    highs.passModel(lp)
    log = Log(model, seconds)
    highs.cbMipLogging += lambda it: log.note(it.data_out.mip_primal_bound, it.data_out.mip_dual_bound)
    highs.run()
    # After any other ending, such as a lack of memory, the bound is left at 0 and would pass for a proof.
    status = highs.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
        sys.exit(f"HiGHS gave up: {highs.modelStatusToString(status)}")
    info = highs.getInfo()
    found = info.objective_function_value if info.primal_solution_status == 2 else 0
    log.note(found, info.mip_dual_bound, is_last=True)
    return log


def on_scip(model: Model, seconds: float, threads: int) -> Log:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.setParams({"display/verblevel": 0, "limits/time": seconds, "lp/threads": threads})
    variables = [
        scip.addVar(obj=it.saving, ub=it.most, vtype="I" if it.is_integer else "C") for it in model.columns
    ]
    for row in model.rows:
        terms = (value * variables[column] for column, value in row.coefficients.items())
        scip.addCons(pyscipopt.quicksum(terms) <= row.limit)
    scip.setMaximize()
    log = Log(model, seconds)

    def note(_: object, event: object) -> None:
        found = scip.getSolObjVal(scip.getBestSol()) if scip.getNSols() else 0
        log.note(found, scip.getDualbound(), is_last=event is None)

    events = pyscipopt.SCIP_EVENTTYPE
    scip.attachEventHandlerCallback(note, [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED])
    scip.optimize()
    if scip.getStatus() not in ("optimal", "timelimit"):
        sys.exit(f"SCIP gave up: {scip.getStatus()}")
    note(scip, None)
    return log


SOLVERS = {"highs": on_highs, "scip": on_scip}

if __name__ == "__main__":
    path, name, solver, limit, threads = sys.argv[1:]
    built = Model(json.loads(Path(path).read_text()), name)
    # A solver that runs out of memory says so on the standard output, whatever its options.
    output = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    history = SOLVERS[solver](built, float(limit), int(threads)).history
    seconds, cost, bound = history[-1]
    result = {"cost": cost, "lower_bound": bound, "seconds": seconds, "history": history}
    print(json.dumps(result), file=output, flush=True)
    # Freeing a large model takes long.
    os._exit(0)
