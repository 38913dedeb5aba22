"""Whatever users hold as checked flat arrays, and the native tables as NumPy's and SciPy's arrays."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Array: TypeAlias = NDArray[Any]
#: A number, nested lists, a NumPy or SciPy array, or a pandas table.
Data: TypeAlias = Any

#: A dense array past this size is refused, since a few copies of it would fill a common machine.
DENSE_BYTES = 4 << 30


def is_sparse(value: object) -> bool:
    # Nobody holds a SciPy or pandas object without having imported the package, so we need not.
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def is_labelled(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def labels(value: Data, axis: int) -> tuple[list[str], bool] | None:
    """A pandas table's labels along an axis, and whether they merely count from 0."""
    if not is_labelled(value) or axis >= value.ndim:
        return None
    index = value.axes[axis]
    counts = isinstance(index, sys.modules["pandas"].RangeIndex) and (index.start, index.step) == (0, 1)
    return [str(label) for label in index], counts


class Axis(NamedTuple):
    """The users, the stations or the files: how many, which argument says so, and how to get their ids."""

    noun: str
    size: int
    origin: str
    ids: Callable[[], Iterable[str]] | None = None

    def with_ids(self, given: Iterable[object] | None, *tables: tuple[Data, int]) -> Axis:
        """With the given ids, or else the labels of the first pandas table that has its own."""
        if given is None:
            found = [it for it in (labels(*table) for table in tables) if it and len(it[0]) == self.size]
            if not found:
                return self
            ids = min(found, key=lambda it: it[1])[0]
        else:
            if isinstance(given, str) or not isinstance(given, Iterable):
                raise TypeError(f"{self.noun} must be a list of ids, not {given!r}")
            ids = [str(label) for label in given]
            if len(ids) != self.size:
                raise ValueError(f"{self.noun} has {len(ids)} ids, but {self.origin}")
        return self._replace(ids=lambda: ids)

    def listed(self) -> list[str] | None:
        return list(self.ids()) if self.ids else None

    def numbered(self, prefix: str) -> list[str]:
        """The ids, or else n1, n2 and so on."""
        return self.listed() or [f"{prefix}{at + 1}" for at in range(self.size)]


def _aligned(name: str, table: Data, axes: tuple[Axis, ...]) -> Data:
    """A pandas table of the right shape, with its rows and columns in the order of the ids."""
    for at, axis in enumerate(axes):
        ids, found = axis.listed(), labels(table, at)
        if ids is None or found is None or found[0] == ids:
            continue
        places = {label: place for place, label in enumerate(found[0])}
        missing = next((label for label in ids if label not in places), None)
        if missing is None:
            table = table.take([places[label] for label in ids], axis=at)
        elif not found[1]:
            raise ValueError(f"{name} has no label {missing!r}, which is one of the {axis.noun}")
    return table


def _cell(name: str, index: Iterable[object]) -> str:
    place = ", ".join(str(at) for at in index)
    return f"{name}[{place}]" if place else name


def _from_objects(name: str, array: Array, unlimited: bool) -> Array:
    values: list[object] = []
    for index, value in np.ndenumerate(array):
        if value is None and unlimited:
            values.append(np.inf)
        elif isinstance(value, numbers.Integral | np.bool_) and abs(int(value)) < 2**63:
            values.append(int(value))
        elif isinstance(value, np.floating):
            values.append(float(str(value)))
        elif isinstance(value, numbers.Real | Decimal):
            values.append(float(value))
        else:
            raise ValueError(f"{_cell(name, index)} is {value!r}, which is not a number")
    return np.array(values).reshape(array.shape)


def as_array(name: str, value: Data) -> Array:
    if is_sparse(value):
        return np.asarray(value.toarray())
    if np.ma.isMaskedArray(value) and np.ma.is_masked(value):
        raise ValueError(f"{_cell(name, np.argwhere(np.ma.getmaskarray(value))[0])} is masked")
    try:
        return np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None


def numeric(name: str, value: Data, *, unlimited: bool = False) -> Array:
    """A dense array of booleans, integers or floats, whose values are not yet checked."""
    array = as_array(name, value)
    if array.dtype.kind in "OUS":
        return _from_objects(name, array.astype(object), unlimited)
    if array.dtype.kind not in "buif":
        raise ValueError(f"{name} holds {array.dtype} values, and must hold real numbers")
    return array


def refuse(name: str, wrong: Array, values: Array, rule: str, place: tuple[Array, ...] | None = None) -> None:
    """Raises for the first wrong value. `place` has the indices of values that come from a matrix."""
    if wrong.any():
        first = np.unravel_index(wrong.argmax(), wrong.shape)
        index = first if place is None else [along[first] for along in place]
        raise ValueError(f"{_cell(name, index)} is {values[first]}; it must be {rule}")


def native(
    name: str, values: Array, place: tuple[Array, ...] | None = None, *, unlimited: bool = False
) -> Array:
    """Checked numbers in one of the three types that the library reads."""
    refuse(name, ~(values >= 0), values, "a number, 0 or more", place)
    if values.dtype.kind != "f":
        return values.astype(np.uint64, order="C")
    if not unlimited:
        refuse(name, np.isinf(values), values, "finite", place)
    if values.itemsize == 2:
        distinct, inverse = np.unique(values, return_inverse=True)
        return np.asarray(distinct.astype(str).astype(np.float64)[inverse].reshape(values.shape))
    return values.astype(np.float32 if values.itemsize == 4 else np.float64, order="C")


def whole(name: str, values: Array, place: tuple[Array, ...] | None = None) -> Array:
    """Checked whole numbers."""
    values = native(name, values, place)
    if values.dtype.kind == "f":
        refuse(name, (values % 1 != 0) | (values >= 2.0**63), values, "a whole number below 2**63", place)
    return values.astype(np.uint64)


def shape_of(name: str, value: Data) -> tuple[int, ...]:
    return tuple(value.shape if hasattr(value, "shape") else as_array(name, value).shape)


def axes_of(name: str, value: Data, rows: str, columns: str) -> tuple[Axis, Axis]:
    """The two axes that a matrix fixes."""
    shape = shape_of(name, value)
    if len(shape) != 2:
        raise ValueError(f"{name} has shape {shape}; it must be a matrix of {rows} × {columns}")
    origin = f"{name} has shape {shape}"
    return Axis(rows, shape[0], origin), Axis(columns, shape[1], origin)


def shaped(name: str, value: Data, *axes: Axis) -> Data:
    """The value, once its shape is that of the axes, and in their order."""
    shape, wanted = shape_of(name, value), tuple(axis.size for axis in axes)
    if shape != wanted:
        wrong = next((axis for axis, size in zip(axes, shape, strict=False) if axis.size != size), axes[0])
        nouns = " × ".join(axis.noun for axis in axes)
        raise ValueError(
            f"{name} has shape {shape}, but it must have shape {wanted} ({nouns}), as {wrong.origin}"
        )
    return _aligned(name, value, axes) if is_labelled(value) else value


def vector(name: str, value: Data, axis: Axis, *, unlimited: bool = False) -> Array:
    """A checked number for each member of the axis. A scalar stands for all."""
    is_scalar = shape_of(name, value) == ()
    array = numeric(name, value if is_scalar else shaped(name, value, axis), unlimited=unlimited)
    checked = native(name, array, unlimited=unlimited)
    return np.full(axis.size, checked) if is_scalar else checked


class Entries(NamedTuple):
    """Some cells of a matrix, by row and then column."""

    rows: Array
    columns: Array
    values: Array

    @property
    def place(self) -> tuple[Array, Array]:
        return self.rows, self.columns

    def where(self, kept: Array) -> Entries:
        return Entries(self.rows[kept], self.columns[kept], self.values[kept])


class Rows(NamedTuple):
    """A matrix in compressed sparse rows, as the library takes it."""

    starts: Array
    columns: Array
    values: Array


def compressed(name: str, entries: Entries, rows: Axis) -> Rows:
    starts = np.concatenate([[0], np.bincount(entries.rows, minlength=rows.size).cumsum()])
    values = native(name, entries.values, entries.place)
    return Rows(starts.astype(np.uint64), entries.columns.astype(np.uint64), values)


def stored(name: str, value: Data) -> Entries:
    """The cells that a SciPy array stores."""
    matrix = value.tocsr(copy=True)
    matrix.sum_duplicates()
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    return Entries(rows, matrix.indices, numeric(name, matrix.data))


def nonzero(name: str, value: Data, rows: Axis, columns: Axis) -> Entries:
    """The cells that are not 0, with their values not yet checked. A sparse matrix stays sparse."""
    value = shaped(name, value, rows, columns)
    if is_sparse(value):
        entries = stored(name, value)
        return entries.where(entries.values != 0)
    array = numeric(name, value)
    place = np.divmod(np.flatnonzero(array != 0), max(columns.size, 1))
    return Entries(*place, array[place])


def marked(name: str, value: Data, rows: Axis, columns: Axis) -> Entries:
    """The true cells of a matrix of booleans, or of 0 and 1."""
    entries = nonzero(name, value, rows, columns)
    refuse(name, entries.values != 1, entries.values, "True or False, or 0 or 1", entries.place)
    return entries


def read_table(table: bytes, width: int) -> Array:
    """The columns of a native table."""
    return np.frombuffer(table).reshape(-1, width).T


def read_entries(table: bytes) -> Entries:
    rows, columns, values = read_table(table, 3)
    return Entries(rows.astype(np.int64), columns.astype(np.int64), values)


def plain(values: Array) -> Array:
    """A copy, as integers if all are whole."""
    is_whole = bool(np.all((values == np.floor(values)) & (values < 2.0**53)))
    return values.astype(np.int64 if is_whole else np.float64)


def dense(name: str, entries: Entries, shape: tuple[int, int], dtype: DTypeLike, fill: float = 0) -> Array:
    """The matrix `name`, unless it is too large for memory."""
    size = shape[0] * shape[1] * np.dtype(dtype).itemsize
    refusal = f"{name} would take {size / 1e9:.1f} GB as a dense array of shape {shape}; use sparse_{name}"
    if size > DENSE_BYTES:
        raise MemoryError(refusal)
    try:
        matrix = np.full(shape, fill, dtype) if fill else np.zeros(shape, dtype)
    except MemoryError:
        raise MemoryError(refusal) from None
    matrix[entries.place] = entries.values
    return matrix


def sparse(entries: Entries, shape: tuple[int, int], dtype: DTypeLike) -> csr_array[Any]:
    from scipy.sparse import csr_array

    return csr_array((entries.values.astype(dtype), entries.place), shape=shape)
