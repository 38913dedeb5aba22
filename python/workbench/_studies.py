"""Calls on many instances."""

from __future__ import annotations

import csv
import io
import json
import numbers
import os
import re
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from typing import Any, Literal, Unpack

from . import _core
from ._call import Call, Path, Progress, call, existing
from ._files import scenario_value, scenario_values
from ._instance import Instance
from ._methods import Method, Methods, choose
from ._results import Study, Witness
from ._solving import Measure, Options, known


def hunt(
    method: Method | None = None,
    *,
    ratio: float | None = None,
    measure: Measure = "load",
    claim: str | None = None,
    time_limit: float = 10,
    tries: int | None = None,
    stations: int = 3,
    files: int = 4,
    users: int = 4,
    requests: int = 9,
    with_: str | list[str] | None = None,
    progress: Progress = None,
    **options: Unpack[Options],
) -> Witness:
    """Search small instances for a counterexample or a worst case, and shrink what is found.

    Without `ratio` and `claim` it looks for the method's worst ratio. An exception of your function
    comes out as it was raised.

    Args:
        method: A name or a function. With `claim`, it is "facility-1" by default.
        ratio: A ratio that you believe: cost ≤ ratio × the optimum.
        measure: With "served", the ratio is a share of what the optimum saves.
        claim: One of the paper's claims to refute, such as "theorem-2".
        time_limit: In seconds.
        tries: Stop after this many instances, which makes a hunt repeatable.
        stations: The most stations in an instance.
        files: The most files.
        users: The most users.
        requests: The most requests of one user for one file.
        with_: What the instances have beyond the paper's model, such as `["sizes", "costs"]`.
        progress: As in `solve`.
        **options: See `Options`.
    """
    if method is None and claim is None:
        raise ValueError("say what to hunt: a method, with or without a ratio, or a claim")
    names, functions = choose(["facility-1" if method is None else method])
    target = {"ratio": ratio, "measure": measure, "claim": claim, "tries": tries, "with_": with_}
    sizes = {"stations": stations, "files": files, "users": users, "requests": requests}
    with call(progress, functions, time_limit=time_limit, **target, **sizes, **known(options)) as it:
        forms, native = _core.hunt(names[0], it)
    witness = Witness(forms)
    witness.instance = None if native is None else Instance._of(native)
    return witness


def sweep(
    study: Path | None = None,
    *,
    methods: Methods | None = None,
    scenario: Mapping[str, Any] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    instances: Iterable[Path] | None = None,
    seeds: int | Iterable[int] | None = None,
    output: Path | None = None,
    time_limit: float | None = None,
    solver: Literal["highs", "scip", "both"] | None = None,
    threads: int | None = None,
    retry_failed: bool = False,
    progress: Progress = None,
    **keys: Any,  # noqa: ANN401
) -> Study:
    """Run methods on many instances, on all cores, and write the report.

    Each finished run is stored in `output` at once, so the same call goes on where it stopped. A function
    is run again once its code, or a value that it refers to, has changed; give it an attribute `version`
    to decide that yourself. Its exception is that run's failure.

    Args:
        study: A TOML file, "paper", or one of its figures, such as "fig6a". Without it, the next
            arguments describe the study.
        methods: Names and functions, or a dict from names to functions.
        scenario: The keywords of `generate` that stay fixed.
        vary: Those that change, each with its values. The first is the x axis.
        instances: Paths of instance files, in place of `scenario` and `vary`.
        seeds: A count n, for the seeds 1 to n, or a list of them; 10 by default.
        output: The folder for the runs and the report. Without it, nothing is kept on disk.
        time_limit: The seconds for each run; 60 by default.
        solver: The MILP solver.
        threads: The most threads; all cores by default.
        retry_failed: Run again what is stored as failed.
        progress: As in `solve`.
        **keys: Any other key of a study file, such as `name` or `gap`.
    """
    count = seeds if isinstance(seeds, numbers.Real) else None
    if isinstance(seeds, Iterable):
        keys["seeds"] = [scenario_value("seeds", seed) for seed in seeds]
    if scenario is not None:
        keys["scenario"] = scenario_values(dict(scenario))
    if vary is not None:
        keys["vary"] = {name: _values(name, values) for name, values in vary.items()}
    if instances is not None:
        keys["instances"] = [existing(path) for path in instances]
    if study is not None and keys:
        raise ValueError(f"{next(iter(keys))} cannot be changed in a study that comes from a file")
    text = "".join(f"{_toml(key)} = {_toml(value)}\n" for key, value in ({"format": 1} | keys).items())
    source = ("study", text.encode()) if study is None else os.fspath(study)
    names, functions = (None, []) if methods is None else choose(methods, in_sweep=True)
    options = {"seeds": count, "time_limit": time_limit, "solver": solver, "threads": threads}
    stated = {"study": study and os.fspath(study), "methods": names, **options, **keys}
    arguments = ", ".join(f"{key}={value!r}" for key, value in stated.items() if value is not None)
    with (
        tempfile.TemporaryDirectory() if output is None else nullcontext(os.fspath(output)) as folder,
        call(
            progress, functions, retry_failed=retry_failed, command=f"workbench.sweep({arguments})", **options
        ) as it,
    ):
        try:
            result = Study(_core.sweep(source, names, folder, it), folder)
        except ValueError as error:
            # The user never saw the text that we wrote, so a place in it would only puzzle.
            raise ValueError(re.sub(r"^study: (line \d+, column \d+: )?", "", str(error))) from None
    if output is None:
        result.page, result._text = None, result._text.rpartition("Report: ")[0]
    failed = [run for run in csv.DictReader(io.StringIO(result._csv)) if run["error"]]
    if failed:
        first = f"{failed[0]['method']}: {failed[0]['error']}"
        warnings.warn(f"{len(failed)} of the runs failed, the first with {first}", stacklevel=2)
    return result


def report(folder: Path) -> Study:
    """Open the folder of a sweep, made here or by the program, and write its report again."""
    return Study(_core.report(existing(folder), Call()), folder)


def _values(name: str, values: Iterable[Any]) -> list[object]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"vary[{name!r}] is {values!r}; it must be a list of values")
    return [scenario_value(name, value) for value in values]


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(it)}" for key, it in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())
