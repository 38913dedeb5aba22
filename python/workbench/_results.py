"""Results: plain objects that hold the program's own JSON, with arrays beside it."""

from __future__ import annotations

import io
import json
import os
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from . import _arrays as arrays
from . import _core
from ._arrays import Array, Entries
from ._call import Path

if TYPE_CHECKING:
    import pandas as pd
    from scipy.sparse import csr_array

    from ._instance import Instance

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
#: A table for a reader, JSON and CSV.
Forms: TypeAlias = tuple[str, str, str]

ROUTE = np.dtype([("user", np.int64), ("file", np.int64), ("station", np.int64), ("requests", np.float64)])
#: CSV columns that stay text, even if a method is called "1".
TEXT_COLUMNS = ("method", "experiment", "instance", "instance_hash", "version", "policy", "period")


def data_frame(csv: str) -> pd.DataFrame:
    import pandas as pd

    text = dict.fromkeys(TEXT_COLUMNS, str)
    return pd.read_csv(io.StringIO(csv), dtype=text, keep_default_na=False, na_values=[""])


class Outcome:
    """One answer to an instance. Each number and word of the program's solution file is an attribute."""

    #: The method's name.
    method: str
    #: "optimal" only where the cost meets a proven bound; "unknown" where there is no checked solution.
    status: Status
    #: Whether there is a solution that breaks no constraint.
    feasible: bool
    #: A sentence for each constraint that the answer breaks.
    violations: list[str]
    #: The objective. None without a checked solution.
    cost: float | None
    #: No solution costs less. Only some methods prove such a bound.
    lower_bound: float | None
    #: The time that the method took.
    seconds: float
    #: What else to know, such as that a limit cut the method short.
    note: str | None = None

    def __init__(self, outcome: _core.Outcome, shape: tuple[int, int]) -> None:
        vars(self).update(json.loads(outcome["summary"]))
        self.violations = outcome["violations"]
        self.feasible = self.cost is not None and vars(self).get("within_capacity") is not False
        self._document, self._tables, self._history = (
            outcome["document"],
            outcome["tables"],
            outcome["history"],
        )
        self._shape = shape

    def __repr__(self) -> str:
        if self.violations:
            more = f" and {len(self.violations) - 1} more" if self.violations[1:] else ""
            return f"<{type(self).__name__} of {self.method}: not feasible, as {self.violations[0]}{more}>"
        numbers = {"cost": self.cost, "lower bound": self.lower_bound}
        parts = [self.status, *(f"{name} {value}" for name, value in numbers.items() if value is not None)]
        note = f"; {self.note}" if self.note else ""
        return f"<{type(self).__name__} of {self.method}: {', '.join(parts)}{note}>"

    def _table(self, at: int, width: int) -> Array:
        if not self._tables:
            raise ValueError(f"there is no checked solution: {self.note or self.status}")
        return arrays.read_table(self._tables[at], width)

    @property
    def gap(self) -> float | None:
        """(cost − lower bound) / cost: how far from proven the solution is."""
        if self.cost is None or self.lower_bound is None:
            return None
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    @property
    def history(self) -> Array:
        """An exact method's `seconds`, `cost` and `lower_bound` at each change, and at its end."""
        rows = [tuple(row) for row in arrays.read_table(self._history, 3).T]
        if self.cost is not None and self.lower_bound is not None:
            rows.append((max([self.seconds, *(row[0] for row in rows)]), self.cost, self.lower_bound))
        return np.array(rows, [("seconds", float), ("cost", float), ("lower_bound", float)])

    def to_dict(self) -> dict[str, Any]:
        """The solution file as Python values, with ids in place of indices."""
        return dict(json.loads(self._document))

    def save(self, path: Path) -> None:
        """Write the solution file, with its certificate if it has one. `verify` reads it."""
        if self.violations:
            raise ValueError(f"only a checked solution is saved, and {self.violations[0]}")
        _core.write(os.fspath(path), self._document)


class Result(Outcome):
    """An answer to a caching instance. Its arrays raise ValueError unless it is `feasible`."""

    #: The requests left to the MBS. In the paper's model this is the cost.
    mbs_load: float | None
    #: The share of the requests that stations serve.
    hit_ratio: float | None
    #: The same by size.
    byte_hit_ratio: float | None
    #: The cost of a request.
    mean_cost: float | None
    #: What the lower bound rests on: "certificate" or "branch-and-bound".
    proof: str | None = None
    #: Where the best routing of a placement is NP-hard to find: no routing of it costs less.
    routing_lower_bound: float | None = None

    def _cached(self) -> Entries:
        stations, files = self._table(0, 2).astype(np.int64)
        return Entries(stations, files, np.ones(len(files), bool))

    @property
    def placement(self) -> Array:
        """Stations × files: true where the station caches the file. Each access gives a new array."""
        return arrays.dense("placement", self._cached(), self._shape, bool)

    @property
    def sparse_placement(self) -> csr_array[Any]:
        """The same as a SciPy array."""
        return arrays.sparse(self._cached(), self._shape, bool)

    @property
    def routing(self) -> Array:
        """A row for each route: the indices `user`, `file` and `station`, and its `requests`."""
        return np.array(np.rec.fromarrays(list(self._table(1, 4)), dtype=ROUTE), ROUTE)

    @property
    def traffic(self) -> Array:
        """The requests that each station serves."""
        return arrays.plain(self._table(2, 1)[0])


class FacilityResult(Outcome):
    """An answer to a facility instance. An algorithm of Table II may overload, and is then not `feasible`."""

    #: The largest load / capacity.
    max_overload: float | None

    def _shares(self) -> Entries:
        return Entries(*self._table(0, 3).astype(np.int64))

    @property
    def assignment(self) -> Array:
        """Clients × facilities: how many of the row's clients the facility serves."""
        return arrays.dense("assignment", self._shares(), self._shape, np.int64)

    @property
    def sparse_assignment(self) -> csr_array[Any]:
        """The same as a SciPy array."""
        return arrays.sparse(self._shares(), self._shape, np.int64)

    @property
    def open(self) -> Array:
        """True for each facility that is open."""
        return np.asarray(self._table(1, 2)[0] != 0)

    @property
    def loads(self) -> Array:
        """The demand that each facility serves."""
        return arrays.plain(self._table(1, 2)[1])


class Report:
    """A result that prints as the program's table. Each key of the program's JSON is an attribute."""

    def __init__(self, forms: Forms, page: str | None = None) -> None:
        self._text, self._json, self._csv = forms
        self._page = page
        vars(self).update(self.to_dict())

    def __repr__(self) -> str:
        return self._text.rstrip()

    def to_dict(self) -> dict[str, Any]:
        """What the program prints with `--format json`."""
        return dict(json.loads(self._json))

    def to_pandas(self) -> pd.DataFrame:
        """What the program prints with `--format csv`."""
        return data_frame(self._csv)

    def save(self, path: Path) -> None:
        """Write the form that the path's ending names: .json, .csv, .txt, or .html where there is a page."""
        forms = {".json": self._json, ".csv": self._csv, ".txt": self._text, ".html": self._page}
        form = forms.get(os.path.splitext(path)[1].lower())
        if form is None:
            endings = ", ".join(ending for ending, text in forms.items() if text is not None)
            raise ValueError(f"{os.fspath(path)}: end the name in one of {endings}")
        _core.write(os.fspath(path), form)


class Verification(Report):
    """What `verify` found."""

    #: It breaks no constraint.
    feasible: bool
    #: Its objective, if it can be scored.
    cost: float | None
    #: A sentence for each broken constraint.
    violations: list[str]
    #: The bound on the least cost that its certificate proves, if it has one.
    certified_lower_bound: float | None = None
    #: The certificate proves that no solution is better.
    optimal: bool


class Comparison(Report):
    """What `compare` found."""

    #: Of a caching instance: the "status", "cost" and "lower_bound" of the best that any method has.
    optimum: dict[str, Any]
    #: The exact models' results.
    exact: dict[str, Any]
    #: A row for each method, with keys such as "method", "cost" and "gap".
    methods: list[dict[str, Any]]
    #: A row for each claim, with its "claim", "method", "verdict" and "detail".
    claims: list[dict[str, Any]]


class Evaluation(Report):
    """A placement on other demand, beside that demand's optimum."""

    #: It overfills no cache.
    feasible: bool
    #: A sentence for each cache that it overfills.
    violations: list[str]
    #: With the best routing for this demand.
    cost: float | None
    #: The least cost for this demand, if it is proven.
    optimum: float | None
    #: No solution costs less.
    lower_bound: float | None
    #: Cost minus optimum, if both are proven. It lies between `least_regret` and `most_regret`.
    regret: float | None
    least_regret: float | None
    most_regret: float | None
    new_files: int
    vanished_files: int
    new_users: int
    vanished_users: int


class Explanation(Report):
    """Why requests go to the MBS, and where more capacity helps."""

    cost: float
    mbs_load: float
    #: The requests by cause, such as "uncovered", "not_cached" and "no_bandwidth". They add up to the load.
    causes: dict[str, float]
    #: Each station's use of its storage and resources.
    stations: list[dict[str, Any]]
    #: The upgrades that help or may help, with the largest checked gain first.
    upgrades: list[dict[str, Any]]
    #: The instance with the best upgrade, and a solution that shows its gain: the arguments of `verify`.
    best_upgrade: tuple[Instance, dict[str, Any]] | None


class Replay(Report):
    """What `replay` found. `to_pandas` has a row for each policy and period, and one for the period "all"."""

    #: For each policy and storage: "hit_ratio", "cost" and so on, and the same for its "periods".
    policies: list[dict[str, Any]]
    #: The requests that filled the caches and were not counted.
    warm_up_requests: int
    #: What was understood of the log.
    account: str


class Witness(Report):
    """What `hunt` found. It is false if it found nothing, which is evidence and not a proof."""

    found: bool
    #: The small instance on which `compare` shows the same.
    instance: Instance | None
    #: The method's ratio, in a hunt for its worst one; None also where that is infinite.
    ratio: float | None
    #: What the instance shows.
    detail: str
    #: How many instances were tried.
    tried: int

    def __bool__(self) -> bool:
        return self.found

    def save(self, path: Path) -> None:
        """Write the instance."""
        if self.instance is None:
            raise ValueError(f"there is no instance to save. {self.detail}")
        self.instance.save(path)


class Study(Report):
    """The runs of a sweep. `to_pandas` has a row for each run."""

    #: The HTML report. None if the sweep was given no `output`.
    page: str | None
    #: How many runs are still to do.
    missing: int

    def __init__(self, forms: Forms, folder: Path) -> None:
        super().__init__(forms)
        with open(os.path.join(folder, "summary.csv"), encoding="utf-8") as file:
            self._summary = file.read()

    def summary(self) -> pd.DataFrame:
        """A row for each point and method, with the means over the seeds and their 95% intervals."""
        return data_frame(self._summary)
