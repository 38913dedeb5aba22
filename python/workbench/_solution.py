"""A solution as a user states it, made ready for the library's checker."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from . import _arrays as arrays
from . import _core
from ._arrays import Array, Axis, Data
from ._call import existing
from ._facility import FacilityInstance
from ._instance import Instance
from ._results import ROUTE, Outcome


class Solution(NamedTuple):
    """A placement with its optional extras. A plain tuple of the same will do."""

    #: Stations × files: true where the station caches the file.
    placement: Data
    #: Rows of user, file, station and requests, as in `Result.routing`; or an array of users × files ×
    #: stations. Without it, the placement gets its best routing.
    routing: Data = None
    #: The method's own bound on the least cost. It is reported, and never makes an answer optimal.
    lower_bound: float | None = None


def has_ids(solution: object) -> bool:
    """Whether it names its stations and files, so that it can be read on another instance."""
    return isinstance(solution, Outcome | Mapping | str | os.PathLike) and not arrays.is_sparse(solution)


def document(solution: Data) -> _core.Source:
    """A solution that `has_ids`, as a solution file."""
    if isinstance(solution, Outcome):
        if solution.cost is None:
            raise ValueError(f"the result holds no solution: {solution.note or solution.status}")
        return f"the result of {solution.method}", solution._document.encode()
    if isinstance(solution, Mapping):
        return "the solution", json.dumps(dict(solution), default=lambda array: array.tolist()).encode()
    return existing(solution)


def stated(instance: Instance | FacilityInstance, solution: Data) -> _core.Stated:
    if has_ids(solution):
        return document(solution)
    if solution is None:
        raise TypeError("a solution must be an array, not None")
    if isinstance(instance, FacilityInstance):
        return {"chosen": _shares(instance, solution), "routing": None, "lower_bound": None}
    is_parts = (
        isinstance(solution, tuple) and solution and len(arrays.shape_of("placement", solution[0])) == 2
    )
    placement, routing, bound = Solution(*solution) if is_parts else Solution(solution)
    users, stations, files = instance._axes
    cached = arrays.marked("placement", placement, stations, files)
    return {
        "chosen": _rows(*cached.place),
        "routing": None if routing is None else _routes(routing, users, files, stations),
        "lower_bound": None if bound is None else arrays.native("lower_bound", _one("lower_bound", bound)),
    }


def _one(name: str, value: Data) -> Array:
    array = arrays.numeric(name, value)
    if array.size != 1:
        raise ValueError(f"{name} has shape {array.shape}; it must be one number")
    return array.reshape(1)


def _rows(*columns: Array) -> Array:
    return np.column_stack([column.astype(np.uint64) for column in columns]).ravel()


def _indices(name: str, values: Array, axis: Axis) -> Array:
    indices = arrays.whole(name, values)
    arrays.refuse(name, indices >= axis.size, indices, f"the index of one of the {axis.size} {axis.noun}")
    return indices


def _routes(routing: Data, *axes: Axis) -> tuple[Array, Array]:
    names = list(ROUTE.names or ())
    if arrays.is_labelled(routing) or getattr(getattr(routing, "dtype", None), "names", None):
        columns = [arrays.numeric("routing", routing[name]) for name in names]
    elif len(arrays.shape_of("routing", routing)) == 3:
        cube = arrays.native("routing", arrays.numeric("routing", arrays.shaped("routing", routing, *axes)))
        columns = [*np.nonzero(cube), cube[np.nonzero(cube)]]
    else:
        table = arrays.numeric("routing", routing)
        if table.size and table.shape[1:] != (4,):
            raise ValueError(f"routing has shape {table.shape}; it must be rows of {', '.join(names)}")
        columns = list(table.reshape(-1, 4).T)
    indices = (
        _indices(f"routing's {name}", values, axis)
        for name, values, axis in zip(names, columns, axes, strict=False)
    )
    return _rows(*indices), arrays.native("routing's requests", columns[3])


def _shares(instance: FacilityInstance, assignment: Data) -> Array:
    clients, facilities = instance._axes
    if len(arrays.shape_of("assignment", assignment)) == 1:
        chosen = _indices("assignment", arrays.vector("assignment", assignment, clients), facilities)
        counts = arrays.read_table(instance._native.client_table(), 2)[1]
        return _rows(np.arange(clients.size), chosen, counts)
    entries = arrays.nonzero("assignment", assignment, clients, facilities)
    return _rows(*entries.place, arrays.whole("assignment", entries.values, entries.place))
