"""Tables and timed logs."""

from __future__ import annotations

import datetime
import math
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from . import _arrays as arrays
from . import _core
from ._arrays import Data
from ._call import Call, Path, Progress, call, existing, keywords, spelt
from ._files import caching, scenario_value
from ._instance import Instance
from ._methods import Methods, choose
from ._results import Replay
from ._solving import Options


def _source(name: str, table: Data) -> _core.Source:
    """A path as it is, and a pandas table as the CSV file that it would be saved as."""
    if isinstance(table, str | os.PathLike):
        return existing(table)
    if not arrays.is_labelled(table):
        raise TypeError(f"{name} must be a path or a pandas table, not {type(table).__name__}")
    # Row numbers say nothing, but any other index holds the times or the ids.
    kind = table.index.dtype.kind
    label = table.index.name or ("time" if kind == "M" else "id")
    is_kept = table.index.nlevels > 1 or (
        label not in table and (table.index.name is not None or kind not in "iu")
    )
    return name, table.to_csv(
        index=is_kept, index_label=label if is_kept and table.index.nlevels == 1 else None
    ).encode()


def _flag(name: str, value: object) -> str:
    if isinstance(value, datetime.timedelta):
        return f"{spelt(value.total_seconds())}s"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if (name == "bandwidth" and value in (None, math.inf)) or name.endswith("delay"):
        return spelt(scenario_value(name, value))
    return spelt(value)


def _flags(options: Mapping[str, object]) -> list[tuple[str, str]]:
    """Keywords as flags. `from_` is `from`, and a column that has two names gives the flag twice."""
    flags = []
    for name, value in options.items():
        if value is not None or name == "bandwidth":
            values = value if name.endswith("_column") and isinstance(value, list | tuple) else [value]
            flags += [(name.removesuffix("_"), _flag(name, it)) for it in values]
    return flags


def _account(told: _core.Told) -> str:
    facts, doubts = told
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    return "\n".join(facts)


def import_tables(stations: Data, users: Data = None, requests: Data = None, **options: Any) -> Instance:  # noqa: ANN401
    """Make an instance from real sites, users and requests, as `workbench import` does.

    The instance's `account` says what was understood. What looks wrong is a warning.

    Args:
        stations: A path or a pandas table, with latitude and longitude or with x and y in metres.
        users: The same for the users. Without it, the clients of the log are spread over the stations' area.
        requests: A table of user, file and count, or a log. Without it, requests follow a Zipf law.
        **options: The flags of `workbench import`, with `_` for `-`, such as `range=80`, `storage="2GB"`,
            `bandwidth=None` or `file_column="url"`. `--from` is `from_`.
    """
    native, told = _core.import_tables(
        _source("stations", stations),
        None if users is None else _source("users", users),
        None if requests is None else _source("requests", requests),
        _flags(options),
        Call(),
    )
    instance = Instance._of(native)
    vars(instance).update(account=_account(told))
    return instance


def generate_log(
    instance: Instance,
    path: Path,
    *,
    requests: int | None = None,
    days: float | None = None,
    zipf: float | None = None,
    drift: float | None = None,
    seed: int = 1,
) -> None:
    """Write a timed log of the instance's users and files, as `workbench generate --log` does.

    Args:
        instance: A caching instance.
        path: The CSV file to write.
        requests: How many; 100,000 by default.
        days: How long it lasts; 7 by default.
        zipf: The shape of the files' popularity; 0.8 by default.
        drift: How often in a day a file changes its rank; 0.2 by default.
        seed: The seed.
    """
    options = keywords(requests=requests, days=days, zipf=zipf, drift=drift, seed=seed)
    _core.generate_log(caching(instance)._native, os.fspath(path), Call(options))


def replay(
    instance: Instance,
    requests: Data,
    policies: Methods | None = None,
    *,
    period: int | str | datetime.timedelta | None = None,
    warm_up: int | str | datetime.timedelta | None = None,
    storage: float | str | Iterable[float | str] | None = None,
    time_limit: float | None = 10,
    progress: Progress = None,
    **options: Any,  # noqa: ANN401
) -> Replay:
    """Run a log through the instance's network, under online policies and planned placements.

    A policy that changes its caches within a period can beat "hindsight" and "period-optimal".

    Args:
        instance: It gives the stations, the users and the sizes.
        requests: The path of a log, which is streamed, or a pandas table.
        policies: Names such as "lru", "hindsight" or "greedy", and your functions. A method plans each
            period from the demand of the period before. By default, the usual ones.
        period: A duration such as "1h", or a count of requests. By default the log is one period.
        warm_up: The beginning of the log, which fills the caches and is not counted.
        storage: Each policy runs once for each of these, with that storage at every station.
        time_limit: The seconds for each solve.
        progress: As in `solve`.
        **options: Those of `Options`, and the other flags of `workbench replay`, such as `q=0.1`.
    """
    native, log = caching(instance)._native, _source("requests", requests)
    names, functions = ([], []) if policies is None else choose(policies)
    running = {name: options.pop(name) for name in Options.__optional_keys__ if name in options}
    sizes = list(storage) if isinstance(storage, Iterable) and not isinstance(storage, str) else storage
    flags = _flags({"period": period, "warm_up": warm_up, "storage": sizes, **options})
    with call(progress, functions, time_limit=time_limit, **running) as it:
        forms, told = _core.replay(native, log, names, flags, it)
    result = Replay(forms)
    result.account = _account(told)
    return result
