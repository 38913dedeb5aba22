"""Instances from files, from a seed, and from each other."""

from __future__ import annotations

import json
import math
import warnings
from typing import Any, Literal

import numpy as np

from . import _core
from ._call import Call, Path, existing, keywords
from ._facility import FacilityInstance, wrapped
from ._instance import Instance


def read(
    path: Path,
    input_format: Literal["holmberg", "orlib", "diaz", "tbed", "hashcode"] | None = None,
    *,
    capacity: int | None = None,
) -> Any:  # noqa: ANN401
    """Read an `Instance` or a `FacilityInstance`, whichever the file holds.

    Args:
        path: A JSON file, which may be gzipped, or a benchmark file.
        input_format: The layout of a benchmark file.
        capacity: The capacity, where a benchmark file has the word `capacity` in its place.
    """
    return wrapped(_core.read(existing(path), Call(keywords(input_format=input_format, capacity=capacity))))


def scenario_value(name: str, value: object) -> object:
    """A parameter of `generate` as a JSON or TOML value. A span may be a pair or a range."""
    if isinstance(value, np.generic):
        value = float(str(value)) if isinstance(value, np.floating) else value.item()
    if isinstance(value, range) and value.step == 1:
        value = value.start, value.stop - 1
    if isinstance(value, tuple | list) and len(value) == 2:
        return "..".join(str(scenario_value(name, end)) for end in value)
    if name == "bandwidth" and value in (None, math.inf):
        return "unlimited"
    if isinstance(value, float):
        if not math.isfinite(value):
            raise ValueError(f"{name} is {value}; it must be a finite number")
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if value is not None and not isinstance(value, int | str):
        raise ValueError(f"{name} is {value!r}; it must be a number, a word, or a span such as (1, 10)")
    return value


def scenario_values(scenario: dict[str, Any]) -> dict[str, object]:
    values = {name: scenario_value(name, value) for name, value in scenario.items()}
    return {name: value for name, value in values.items() if value is not None}


def generate(*, seed: int = 1, **scenario: float | str | tuple[int, int] | range | None) -> Instance:
    """Draw an instance of the paper's scenario. A seed gives the same one as it does in the program.

    Args:
        seed: The seed.
        **scenario: The flags of `workbench generate`, with `_` for `-`. The paper's values are the
            defaults: `stations=16, users=1000, files=1000, storage=30, bandwidth=50, zipf=0.8,
            radius=350, range=80, requests=1`. A span is written `requests=(1, 10)` or `"1..10"`, and
            `bandwidth=None` is unlimited.
    """
    return Instance._of(_core.generate(json.dumps(scenario_values(scenario)), Call(keywords(seed=seed))))


def reduce(instance: Instance, *, c: float | None = None, uniform: bool = False) -> FacilityInstance:
    """The facility instance that an instance of the paper's model reduces to.

    Args:
        instance: A caching instance.
        c: The reduction's constant, 0.01 by default: an edge costs 0.5 + c.
        uniform: Split the macro station into facilities of the stations' common bandwidth.
    """
    native, is_uniform = _core.reduce(caching(instance)._native, uniform, Call(keywords(c=c)))
    if uniform and not is_uniform:
        warnings.warn("the stations' bandwidths differ, so this is the general variant", stacklevel=2)
    return FacilityInstance._of(native)


def caching(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise TypeError(f"this needs a caching Instance, not {instance!r}")
    return instance


def either(instance: object) -> Instance | FacilityInstance:
    if not isinstance(instance, Instance | FacilityInstance):
        raise TypeError(
            f"this needs an Instance or a FacilityInstance, not {instance!r}; `read` opens a file"
        )
    return instance
