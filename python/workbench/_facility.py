"""The facility instance."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arrays as arrays
from . import _core
from ._arrays import Array, Axis, Data, Entries
from ._call import Call
from ._instance import Instance, Problem

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class FacilityInstance(Problem[_core.Facility]):
    """Facilities with hard capacities, and clients that each go whole to one of them.

    Arguments are read as those of `Instance` are.

    Args:
        unit_costs: Clients × facilities: the cost of one unit of demand. A pair is forbidden where the
            cost is `np.inf` or `None`, or where a sparse array stores nothing.
        demand: Of each client: a whole number above 0.
        capacity: Of each facility: a whole number. `None` and `np.inf` are unlimited.
        opening_cost: Of each facility.
        count: How many identical clients each row stands for.
        clients: Their ids; c1, c2 and so on by default.
        facilities: Their ids; f1, f2 and so on by default.
        name: The name that reports show.
    """

    def __init__(
        self,
        unit_costs: Data,
        *,
        demand: Data = 1,
        capacity: Data = None,
        opening_cost: Data = 0,
        count: Data = 1,
        clients: Iterable[object] | None = None,
        facilities: Iterable[object] | None = None,
        name: str = "instance",
    ) -> None:
        by_client, by_facility = arrays.axes_of("unit_costs", unit_costs, "clients", "facilities")
        by_client = by_client.with_ids(clients, (unit_costs, 0), (demand, 0), (count, 0))
        by_facility = by_facility.with_ids(facilities, (unit_costs, 1), (capacity, 0), (opening_cost, 0))
        limits = arrays.vector("capacity", capacity, by_facility, unlimited=True)
        capacities = arrays.whole("capacity", np.where(np.isinf(limits), 0, limits))
        given = {
            "name": name,
            "facilities": by_facility.numbered("f"),
            "clients": by_client.numbered("c"),
            "capacity": np.where(np.isinf(limits), np.array(None), capacities).tolist(),
            "opening_cost": arrays.vector("opening_cost", opening_cost, by_facility),
            "demand": arrays.whole("demand", arrays.vector("demand", demand, by_client)),
            "count": arrays.whole("count", arrays.vector("count", count, by_client)),
            "unit_costs": arrays.compressed(
                "unit_costs", _allowed(unit_costs, by_client, by_facility), by_client
            ),
        }
        vars(self).update(_native=_core.Facility(given, Call()))

    def __repr__(self) -> str:
        clients, facilities = self._native.counts()
        return f"<FacilityInstance {self.name!r}: {facilities} facilities, {clients} clients>"

    @cached_property
    def _axes(self) -> tuple[Axis, Axis]:
        clients, facilities = self._native.counts()
        origin = f"the instance has {clients} clients and {facilities} facilities"
        return (
            Axis("clients", clients, origin, self._native.clients),
            Axis("facilities", facilities, origin, self._native.facilities),
        )

    @cached_property
    def clients(self) -> tuple[str, ...]:
        """The clients' ids, in the order of the arrays."""
        return tuple(self._native.clients())

    @cached_property
    def facilities(self) -> tuple[str, ...]:
        """The facilities' ids."""
        return tuple(self._native.facilities())

    @cached_property
    def capacity(self) -> Array:
        """Of each facility, and `np.inf` where it is unlimited."""
        return self._kept(arrays.plain(arrays.read_table(self._native.facility_table(), 2)[0]))

    @cached_property
    def opening_cost(self) -> Array:
        """Of each facility."""
        return self._kept(arrays.plain(arrays.read_table(self._native.facility_table(), 2)[1]))

    @cached_property
    def demand(self) -> Array:
        """Of each client."""
        return self._kept(arrays.plain(arrays.read_table(self._native.client_table(), 2)[0]))

    @cached_property
    def count(self) -> Array:
        """How many identical clients each row stands for."""
        return self._kept(arrays.plain(arrays.read_table(self._native.client_table(), 2)[1]))

    def _unit_costs(self) -> tuple[Entries, tuple[int, int], type]:
        return arrays.read_entries(self._native.unit_costs(Call())), self._native.counts(), float

    @cached_property
    def unit_costs(self) -> Array:
        """Clients × facilities: the cost of one unit of demand, and `np.inf` where the pair is forbidden."""
        return self._kept(arrays.dense("unit_costs", *self._unit_costs(), np.inf))

    @property
    def sparse_unit_costs(self) -> csr_array[Any]:
        """The same as a new SciPy array, which stores the allowed pairs, even those that cost 0."""
        return arrays.sparse(*self._unit_costs())


def _allowed(unit_costs: Data, clients: Axis, facilities: Axis) -> Entries:
    if arrays.is_sparse(unit_costs):
        entries = arrays.stored("unit_costs", unit_costs)
        return entries.where(entries.values != np.inf)
    shaped = arrays.shaped("unit_costs", unit_costs, clients, facilities)
    matrix = arrays.numeric("unit_costs", shaped, unlimited=True)
    rows, columns = np.nonzero(matrix != np.inf)
    return Entries(rows, columns, matrix[rows, columns])


def wrapped(
    native: _core.Caching | _core.Facility, *, is_scratch: bool = False
) -> Instance | FacilityInstance:
    if isinstance(native, _core.Caching):
        return Instance._of(native, is_scratch=is_scratch)
    return FacilityInstance._of(native, is_scratch=is_scratch)
