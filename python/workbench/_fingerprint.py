"""A text that changes with a function, so that a sweep never reuses the runs of its earlier self.

It hashes the function's code, its defaults, its closure and the globals that it names, and goes on in the
same way through the user's other functions, classes and modules. Installed packages count by name alone.
What cannot be pickled gives a new text each time, so the runs are done again.
"""

from __future__ import annotations

import functools
import hashlib
import os
import pickle
import site
import sys
import sysconfig
import types
import uuid
from collections.abc import Iterator
from typing import Any

_INSTALLED = (
    sysconfig.get_path("stdlib"),
    site.getusersitepackages(),
    *site.getsitepackages(),
    os.path.dirname(__file__),
)


def fingerprint(function: object) -> str:
    """The function's own attribute `version` if it has one, and otherwise the hash."""
    if hasattr(function, "version"):
        return str(function.version)
    digest = hashlib.sha256()
    try:
        _Describer(types.SimpleNamespace(write=digest.update)).dump(function)
    except Exception:  # Any object may refuse in any way.
        return uuid.uuid4().hex
    return digest.hexdigest()


def _is_installed(module: str | None) -> bool:
    found = sys.modules.get(module or "")
    if found is None or module == "__main__":
        return False
    return str(getattr(found, "__file__", None) or _INSTALLED[0]).startswith(_INSTALLED)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _members(namespace: Any) -> dict[str, object]:  # noqa: ANN401
    """What a module or a class defines, without what Python adds to it."""
    return {
        name: value
        for name, value in vars(namespace).items()
        if callable(value) or not (name.startswith("__") or name == "_abc_impl")
    }


class _Describer(pickle.Pickler):
    """Pickles code by what it says, where `pickle` would give its name. Nothing loads the result."""

    def __init__(self, file: Any) -> None:  # noqa: ANN401
        super().__init__(file, protocol=5)
        # Without the memo, equal values give equal bytes whether or not they are one object.
        self.fast = True
        self.seen: list[object] = []

    def reducer_override(self, value: Any) -> Any:  # noqa: ANN401
        description = self.describe(value)
        return NotImplemented if description is None else (list, (description,))

    def persistent_id(self, value: object) -> object:
        # The order of a set differs between processes.
        return sorted(value, key=repr) if isinstance(value, set | frozenset) else None

    def describe(self, value: Any) -> tuple[object, ...] | None:  # noqa: ANN401
        if isinstance(value, types.CodeType):
            return value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable
        if isinstance(value, staticmethod | classmethod | functools._lru_cache_wrapper):
            return (value.__wrapped__,)
        if isinstance(value, property):
            return (value.fget,)
        if not isinstance(value, types.FunctionType | types.ModuleType | type):
            return None
        module = value.__name__ if isinstance(value, types.ModuleType) else value.__module__
        if isinstance(value, type) and _is_installed(module):
            return None
        if any(value is it for it in self.seen):
            return (value.__name__,)
        self.seen.append(value)
        if isinstance(value, type):
            return value.__name__, value.__bases__, _members(value)
        if isinstance(value, types.ModuleType):
            return module, {} if _is_installed(module) else _members(value)
        given = (
            value.__defaults__,
            value.__kwdefaults__,
            [cell.cell_contents for cell in value.__closure__ or ()],
        )
        if _is_installed(value.__globals__.get("__name__")):
            return module, value.__qualname__, given if "<locals>" in value.__code__.co_qualname else ()
        named = {
            name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__
        }
        return value.__code__, given, named
