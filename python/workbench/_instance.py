"""The caching instance."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, Self, TypeVar

import numpy as np

from . import _arrays as arrays
from . import _core
from ._arrays import Array, Axis, Data, Entries
from ._call import Call, Path, keywords

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Native = TypeVar("Native", _core.Caching, _core.Facility)


class Problem(Generic[Native]):
    """What both kinds of instance do. The library holds the numbers, and every array is a copy of them."""

    _native: Native
    #: The arrays are kept, so a write to one would mislead later readers. A method gets a copy of the
    #: instance for one call, and there it may write.
    _is_scratch = False

    @classmethod
    def _of(cls, native: Native, *, is_scratch: bool = False) -> Self:
        instance = cls.__new__(cls)
        vars(instance).update(_native=native, _is_scratch=is_scratch)
        return instance

    def _kept(self, array: Array) -> Array:
        array.flags.writeable = self._is_scratch
        return array

    def __setattr__(self, name: str, value: object) -> None:
        if not self._is_scratch:
            raise AttributeError(f"an instance never changes; build another with the {name} that you want")
        super().__setattr__(name, value)

    def __getstate__(self) -> bytes:
        return _core.serialize(self._native)

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(_native=_core.read(("a pickled instance", state), Call()))

    @property
    def name(self) -> str:
        """The name that reports show."""
        return self._native.name()

    def save(self, path: Path) -> None:
        """Write the JSON file that `read` and the program take."""
        _core.save(self._native, os.fspath(path))


class Instance(Problem[_core.Caching]):
    """Stations, users and their requests for files. An instance never changes.

    Each argument may be a list, a NumPy or SciPy array, or a pandas table, whose labels become the ids.
    A scalar stands for every station, user or file. A float is read as the decimal that `repr` prints.

    Args:
        demand: Users × files: counts of requests, or expected rates.
        coverage: Users × stations: true where the station reaches the user. It may be left out if
            `station_positions`, `user_positions` and `ranges` are given.
        storage: The size of each station's cache. `None` and `np.inf` hold every file.
        bandwidth: What each station can send, in the unit of sizes. `None` and `np.inf` are unlimited.
        sizes: Of each file; 1 by default.
        weights: A factor on the cost of each file's requests; 1 by default.
        costs: Users × stations: the cost of a request there; 0 by default. `np.inf` is out of range.
        mbs_cost: The cost of each user's request at the macro station (MBS).
        uses: What a request for each file takes of further resources: `{"cpu": [2, 0, 1]}`, or a matrix
            of files × resources.
        resources: What each station has of them: `{"cpu": [5, None]}`, or stations × resources.
        objective: "bytes" multiplies each file's weight by its size.
        step: Requests are routed in whole multiples of this, and rates are rounded to it. By default it
            is a power of ten that is fine enough for the rates.
        users: Their ids; k1, k2 and so on by default.
        stations: Their ids; n1, n2 and so on by default.
        files: Their ids; 1, 2 and so on by default.
        station_positions: Stations × 2: x and y in metres.
        user_positions: Users × 2: the same.
        ranges: How many metres each station reaches.
        name: The name that reports show.

    Some heuristics send a request to the nearest station. That is the cheapest one, then the closest if
    there are positions, then the first column.
    """

    #: What `import_tables` understood of its inputs.
    account: str = ""

    def __init__(
        self,
        demand: Data,
        coverage: Data = None,
        *,
        storage: Data,
        bandwidth: Data = None,
        sizes: Data = None,
        weights: Data = None,
        costs: Data = None,
        mbs_cost: Data = 1,
        uses: Data = None,
        resources: Data = None,
        objective: Literal["requests", "bytes"] = "requests",
        step: float | None = None,
        users: Iterable[object] | None = None,
        stations: Iterable[object] | None = None,
        files: Iterable[object] | None = None,
        station_positions: Data = None,
        user_positions: Data = None,
        ranges: Data = None,
        name: str = "instance",
    ) -> None:
        by_user, by_file = arrays.axes_of("demand", demand, "users", "files")
        if coverage is not None:
            by_station = arrays.axes_of("coverage", coverage, "users", "stations")[1]
        elif costs is None and all(it is not None for it in (station_positions, user_positions, ranges)):
            by_station = arrays.axes_of("station_positions", station_positions, "stations", "2")[0]
        else:
            raise ValueError("give coverage; or station_positions, user_positions and ranges, and no costs")
        by_user = by_user.with_ids(
            users, (demand, 0), (coverage, 0), (costs, 0), (mbs_cost, 0), (user_positions, 0)
        )
        by_file = by_file.with_ids(files, (demand, 1), (sizes, 0), (weights, 0), (uses, 0))
        of_stations = [(it, 0) for it in (station_positions, storage, bandwidth, resources, ranges)]
        by_station = by_station.with_ids(stations, (coverage, 1), (costs, 1), *of_stations)
        file_sizes = None if sizes is None else arrays.vector("sizes", sizes, by_file)
        given = {
            "name": name,
            "file_count": by_file.size,
            "files": by_file.listed(),
            "stations": by_station.numbered("n"),
            "users": by_user.listed(),
            "demand": arrays.compressed(
                "demand", arrays.nonzero("demand", demand, by_user, by_file), by_user
            ),
            "links": None if coverage is None else _links(coverage, costs, by_user, by_station),
            "storage": _storage(
                storage, by_station, np.ones(by_file.size) if file_sizes is None else file_sizes
            ),
            "bandwidth": arrays.vector("bandwidth", bandwidth, by_station, unlimited=True),
            "mbs_cost": arrays.vector("mbs_cost", mbs_cost, by_user),
            "sizes": file_sizes,
            "weights": None if weights is None else arrays.vector("weights", weights, by_file),
            "resources": _resources(uses, resources, by_file, by_station),
            "station_positions": _positions("station_positions", station_positions, by_station),
            "user_positions": _positions("user_positions", user_positions, by_user),
            "ranges": None if ranges is None else arrays.vector("ranges", ranges, by_station).astype(float),
        }
        vars(self).update(_native=_core.Caching(given, Call(keywords(objective=objective, step=step))))

    def __repr__(self) -> str:
        users, stations, files = self._native.counts()
        counts = f"{stations} stations, {users} users, {files} files, {self.total_requests:,} requests"
        return f"<Instance {self.name!r}: {counts}>"

    @cached_property
    def _axes(self) -> tuple[Axis, Axis, Axis]:
        users, stations, files = self._native.counts()
        origin = f"the instance has {users} users, {stations} stations and {files} files"
        return (
            Axis("users", users, origin, self._native.users),
            Axis("stations", stations, origin, self._native.stations),
            Axis("files", files, origin, self._native.files),
        )

    @cached_property
    def users(self) -> tuple[str, ...]:
        """The users' ids, in the order of the arrays."""
        return tuple(self._native.users())

    @cached_property
    def stations(self) -> tuple[str, ...]:
        """The stations' ids."""
        return tuple(self._native.stations())

    @cached_property
    def files(self) -> tuple[str, ...]:
        """The files' ids."""
        return tuple(self._native.files())

    @property
    def objective(self) -> str:
        """What the cost counts: "requests" or "bytes"."""
        return self._native.objective()

    @property
    def step(self) -> float:
        """Requests are routed in whole multiples of this."""
        return self._native.step()

    @property
    def total_requests(self) -> float:
        """The sum of the demand."""
        total = self._native.total_requests()
        return int(total) if total.is_integer() else total

    def _demand(self) -> tuple[Entries, tuple[int, int], type]:
        users, _, files = self._native.counts()
        return (
            arrays.read_entries(self._native.demand()),
            (users, files),
            np.int64 if self.step % 1 == 0 else float,
        )

    @cached_property
    def demand(self) -> Array:
        """Users × files: the requests."""
        return self._kept(arrays.dense("demand", *self._demand()))

    @property
    def sparse_demand(self) -> csr_array[Any]:
        """The same as a new SciPy array."""
        return arrays.sparse(*self._demand())

    def _costs(self) -> tuple[Entries, tuple[int, int]]:
        return arrays.read_entries(self._native.links()), self._native.counts()[:2]

    def _coverage(self) -> tuple[Entries, tuple[int, int], type]:
        links, shape = self._costs()
        return links._replace(values=np.ones(len(links.values), bool)), shape, bool

    @cached_property
    def coverage(self) -> Array:
        """Users × stations: true where the station reaches the user."""
        return self._kept(arrays.dense("coverage", *self._coverage()))

    @property
    def sparse_coverage(self) -> csr_array[Any]:
        """The same as a new SciPy array."""
        return arrays.sparse(*self._coverage())

    @cached_property
    def costs(self) -> Array:
        """Users × stations: the cost of a request there, and `np.inf` out of range."""
        return self._kept(arrays.dense("costs", *self._costs(), float, np.inf))

    @property
    def sparse_costs(self) -> csr_array[Any]:
        """The same as a new SciPy array, which stores the pairs in range, even those that cost 0."""
        return arrays.sparse(*self._costs(), float)

    @cached_property
    def storage(self) -> Array:
        """The size of each station's cache."""
        return self._kept(arrays.plain(arrays.read_table(self._native.station_table(), 5)[3]))

    @cached_property
    def bandwidth(self) -> Array:
        """What each station can send, and `np.inf` where that is unlimited."""
        return self._kept(arrays.plain(arrays.read_table(self._native.station_table(), 5)[4]))

    @cached_property
    def sizes(self) -> Array:
        """Of each file."""
        return self._kept(arrays.plain(arrays.read_table(self._native.file_table(), 2)[0]))

    @cached_property
    def weights(self) -> Array:
        """The factor on the cost of each file's requests."""
        return self._kept(arrays.plain(arrays.read_table(self._native.file_table(), 2)[1]))

    @cached_property
    def mbs_cost(self) -> Array:
        """The cost of each user's request at the MBS."""
        return self._kept(arrays.plain(arrays.read_table(self._native.user_table(), 3)[2]))

    @property
    def uses(self) -> dict[str, Array]:
        """For each resource besides bandwidth: what a request for each file takes of it."""
        return {name: arrays.plain(np.frombuffer(uses)) for name, uses, _ in self._native.resources()}

    @property
    def resources(self) -> dict[str, Array]:
        """For each such resource: what each station has of it."""
        return {name: arrays.plain(np.frombuffer(has)) for name, _, has in self._native.resources()}

    def _if_known(self, values: Array) -> Array | None:
        return None if np.isnan(values).all() else self._kept(values.copy())

    @cached_property
    def station_positions(self) -> Array | None:
        """Stations × 2: x and y in metres, or longitude and latitude if `is_geographic`. None if unknown."""
        return self._if_known(arrays.read_table(self._native.station_table(), 5)[:2].T)

    @cached_property
    def user_positions(self) -> Array | None:
        """Users × 2: the same."""
        return self._if_known(arrays.read_table(self._native.user_table(), 3)[:2].T)

    @cached_property
    def ranges(self) -> Array | None:
        """How many metres each station reaches. None if unknown."""
        return self._if_known(arrays.read_table(self._native.station_table(), 5)[2])

    @property
    def is_geographic(self) -> bool:
        """Whether positions are longitudes and latitudes."""
        return self._native.is_geographic()


def _links(coverage: Data, costs: Data, users: Axis, stations: Axis) -> arrays.Rows:
    links = arrays.marked("coverage", coverage, users, stations)
    if arrays.shape_of("costs", costs) == ():
        cost = arrays.native("costs", arrays.numeric("costs", 0 if costs is None else costs))
        values = np.full(len(links.rows), cost)
    elif arrays.is_sparse(costs):
        stated = arrays.nonzero("costs", costs, users, stations)
        checked = arrays.native("costs", stated.values, stated.place, unlimited=True)
        linked, priced = (it.rows * stations.size + it.columns for it in (links, stated))
        _, in_links, in_stated = np.intersect1d(linked, priced, assume_unique=True, return_indices=True)
        values = np.zeros(len(links.rows), checked.dtype)
        values[in_links] = checked[in_stated]
    else:
        matrix = arrays.numeric("costs", arrays.shaped("costs", costs, users, stations), unlimited=True)
        values = arrays.native("costs", matrix, unlimited=True)[links.place]
    return arrays.compressed("costs", links._replace(values=values).where(np.isfinite(values)), users)


def _storage(storage: Data, stations: Axis, sizes: Array) -> Array:
    given = arrays.vector("storage", storage, stations, unlimited=True)
    if np.isinf(given).any():
        # Sizes are rounded up so that no error of the sum leaves a file out.
        return np.where(np.isinf(given), np.ceil(sizes.astype(float)).sum(), given.astype(str).astype(float))
    return given


def _by_resource(name: str, value: Data) -> dict[str, Data]:
    if value is None or isinstance(value, Mapping) or (arrays.is_labelled(value) and value.ndim == 2):
        return {} if value is None else {str(resource): column for resource, column in value.items()}
    if len(arrays.shape_of(name, value)) < 2:
        return {"r1": value}
    return {f"r{at + 1}": column for at, column in enumerate(arrays.as_array(name, value).T)}


def _resources(uses: Data, resources: Data, files: Axis, stations: Axis) -> list[tuple[str, Array, Array]]:
    taken, held = _by_resource("uses", uses), _by_resource("resources", resources)
    unlisted = [name for name in taken if name not in held]
    if unlisted:
        raise ValueError(f"uses has the resource {unlisted[0]!r}, but resources has only {list(held)}")
    return [
        (
            name,
            arrays.vector(f"uses[{name!r}]", taken.get(name, 0), files),
            arrays.vector(f"resources[{name!r}]", capacities, stations, unlimited=True),
        )
        for name, capacities in held.items()
    ]


def _positions(name: str, value: Data, axis: Axis) -> Array | None:
    if value is None:
        return None
    points = arrays.numeric(name, arrays.shaped(name, value, axis, Axis("x and y", 2, "a point is x and y")))
    arrays.refuse(name, ~np.isfinite(points), points, "finite")
    return points.astype(float).ravel()
