"""What every native call is given: its options as text, a display of progress, and the user's functions."""

from __future__ import annotations

import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Path: TypeAlias = str | os.PathLike[str]
#: None shows progress in a terminal or a notebook, True anywhere, False nowhere. A function gets each line.
Progress: TypeAlias = bool | Callable[[str], object] | None

#: A call that ends sooner shows no progress.
QUIET_SECONDS = 0.5


class Written(NamedTuple):
    """A user's function, ready for the library."""

    name: str
    version: str
    answer: Callable[[Any, int, float | None], object]


class Call(NamedTuple):
    keywords: Mapping[str, str] = {}
    progress: Callable[[str], object] | None = None
    functions: Sequence[Written] = ()


def spelt(value: object) -> str:
    """A value as one would type it after a flag. A count may be given as 3.0."""
    if isinstance(value, list | tuple):
        return ",".join(map(spelt, value))
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)


def keywords(**options: object) -> dict[str, str]:
    return {name: spelt(value) for name, value in options.items() if value is not None}


def existing(path: Path) -> str:
    """The path of an input, or the OSError that Python's own functions would raise."""
    os.stat(os.fspath(path))
    return os.fspath(path)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _Display:
    """One line that is rewritten in place, and erased at the end."""

    def __init__(self, in_notebook: bool) -> None:
        self.in_notebook = in_notebook
        self.began = self.updated = time.monotonic()
        self.shown = ""
        self.handle: Any = None

    def __call__(self, line: str) -> None:
        now = time.monotonic()
        if line and now - self.began >= QUIET_SECONDS and now - self.updated >= 0.2:
            self.updated = now
            self.show(f"{now - self.began:.0f} s  {line}")

    def show(self, line: str) -> None:
        if line == self.shown:
            return
        if not self.in_notebook:
            line = line[: shutil.get_terminal_size().columns - 1]
            print("\r" + line.ljust(len(self.shown)), end="" if line else "\r", file=sys.stderr, flush=True)
        elif self.handle is None:
            self.handle = sys.modules["IPython.display"].display(
                {"text/plain": line}, raw=True, display_id=True
            )
        else:
            self.handle.update({"text/plain": line}, raw=True)
        self.shown = line


@contextmanager
def call(progress: Progress, functions: Sequence[Written] = (), /, **options: object) -> Iterator[Call]:
    in_notebook = _in_notebook()
    if progress is None:
        progress = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
    if callable(progress) or not progress:
        yield Call(keywords(**options), progress or None, functions)
        return
    display = _Display(in_notebook)
    try:
        yield Call(keywords(**options), display, functions)
    finally:
        display.show("")
