"""Python functions as methods."""

from __future__ import annotations

import inspect
import itertools
import traceback
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from . import _core
from ._call import Written
from ._facility import wrapped
from ._fingerprint import fingerprint
from ._solution import stated

#: The name of a built-in method, or a function that takes an instance and returns a solution.
Method: TypeAlias = str | Callable[..., Any]
#: One method, several, or a dict from the names that reports should show to functions.
Methods: TypeAlias = Method | Iterable[Method] | Mapping[str, Method]


def methods() -> dict[str, str]:
    """The name of each built-in method, with what it does."""
    return dict(_core.methods())


class Failed(NamedTuple):
    failure: str


class Chosen(NamedTuple):
    """The names of the methods in order, and those among them that are functions."""

    names: list[str]
    functions: list[Written]


def choose(given: Methods, *, in_sweep: bool = False) -> Chosen:
    labelled: Iterable[tuple[str | None, Method]]
    if isinstance(given, Mapping):
        labelled = given.items()
    else:
        labelled = [(None, it) for it in ([given] if isinstance(given, str) or callable(given) else given)]
    chosen = Chosen([], [])
    for label, method in labelled:
        if isinstance(method, str):
            if label not in (None, method):
                raise ValueError(
                    f"the built-in method {method!r} keeps its name, and cannot be called {label!r}"
                )
            chosen.names.append(method)
        elif callable(method):
            name = _name(method, chosen.names) if label is None else str(label)
            version = fingerprint(method) if in_sweep else ""
            chosen.names.append(name.strip())
            chosen.functions.append(Written(name.strip(), version, _answer(name, method, in_sweep)))
        else:
            raise TypeError(f"a method is a name or a function, not {method!r}")
    return chosen


def _name(function: Callable[..., Any], taken: list[str]) -> str:
    """The function's own name, changed only where a built-in method or an earlier function has it."""
    named = getattr(function, "func", function)
    stem = str(getattr(named, "__name__", type(named).__name__)).strip("<>")
    if stem in ("all", "facility", *methods()):
        stem = f"my-{stem}"
    numbered = (f"{stem}-{number}" for number in itertools.count(2))
    return next(name for name in itertools.chain([stem], numbered) if name not in taken)


def _required(function: Callable[..., Any]) -> set[str]:
    """The parameters after the first that have no default."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:  # A compiled function may have no signature.
        return set()
    return {it.name for it in parameters[1:] if it.default is it.empty}


def _answer(
    name: str, function: Callable[..., Any], in_sweep: bool
) -> Callable[[Any, int, float | None], object]:
    required = _required(function)

    def answer(native: _core.Caching | _core.Facility, seed: int, time_limit: float | None) -> object:
        instance = wrapped(native, is_scratch=True)
        offered = {"seed": seed, "time_limit": time_limit}
        solution = function(instance, **{key: value for key, value in offered.items() if key in required})
        try:
            return stated(instance, solution)
        except (TypeError, ValueError) as error:
            raise type(error)(f"the answer of {name}: {error}") from None

    def answer_or_fail(native: _core.Caching | _core.Facility, seed: int, time_limit: float | None) -> object:
        try:
            return answer(native, seed, time_limit)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = "" if frame.filename == __file__ else f" (in {frame.name}, line {frame.lineno})"
            return Failed(f"{type(error).__name__}: {error}{place}")

    return answer_or_fail if in_sweep else answer
