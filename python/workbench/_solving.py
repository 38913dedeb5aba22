"""Calls on one instance."""

from __future__ import annotations

import warnings
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, overload

from . import _core
from ._arrays import Data
from ._call import Path, Progress, call
from ._facility import FacilityInstance
from ._files import caching, either
from ._instance import Instance
from ._methods import Method, Methods, choose
from ._results import Comparison, Evaluation, FacilityResult, Result, Verification
from ._solution import Solution, has_ids, stated

Measure: TypeAlias = Literal["load", "served"]


class Options(TypedDict, total=False):
    """The keywords that every call which may run a solver takes."""

    #: The MILP solver; "highs" by default. "both" raises SolverError where the two disagree.
    solver: Literal["highs", "scip", "both"]
    #: The most threads; all cores by default.
    threads: int | None
    #: The seed of every random choice; 1 by default.
    seed: int
    #: The reduction's constant; 0.01 by default.
    c: float
    #: How a `facility-*` method maps back to caching; "repaired" by default.
    mapping: Literal["repaired", "literal"]
    #: With "certificate", the method "optimal" goes on until `verify` can check its bound with no solver.
    proof: Literal["any", "certificate"]


def known(options: Options) -> Options:
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {name!r}")
    return options


def _result(instance: Instance | FacilityInstance, outcome: _core.Outcome) -> Result | FacilityResult:
    if isinstance(instance, Instance):
        return Result(outcome, instance._native.counts()[1:])
    return FacilityResult(outcome, instance._native.counts())


@overload
def solve(
    instance: Instance,
    method: Method = ...,
    *,
    time_limit: float | None = ...,
    gap: float = ...,
    start: Data = ...,
    progress: Progress = ...,
    **options: Unpack[Options],
) -> Result: ...
@overload
def solve(
    instance: FacilityInstance,
    method: Method = ...,
    *,
    time_limit: float | None = ...,
    gap: float = ...,
    start: Data = ...,
    progress: Progress = ...,
    **options: Unpack[Options],
) -> FacilityResult: ...
def solve(
    instance: Instance | FacilityInstance,
    method: Method = "optimal",
    *,
    time_limit: float | None = None,
    gap: float = 0,
    start: Data = None,
    progress: Progress = None,
    **options: Unpack[Options],
) -> Result | FacilityResult:
    """Run one method, and check its answer.

    Args:
        instance: A caching or a facility instance.
        method: A name from `methods()`, or a function that takes the instance and returns a placement.
        time_limit: After so many seconds, return the best solution and bound so far.
        gap: Let "optimal" stop once (cost − bound) / cost is this small.
        start: A feasible solution to improve on, in any form that `verify` takes.
        progress: None shows it in a terminal or a notebook, and False never. A function gets each line.
        **options: `solver`, `threads`, `seed`, `proof`, `c` and `mapping`; see `Options`.
    """
    native, (names, functions) = either(instance)._native, choose([method])
    if options.get("proof") == "certificate" and (method != "optimal" or not isinstance(instance, Instance)):
        raise ValueError('proof="certificate" is for the method "optimal" on a caching instance')
    first = None if start is None else stated(instance, start)
    with call(progress, functions, time_limit=time_limit, gap=gap, **known(options)) as it:
        return _result(instance, _core.solve(native, names[0], first, it))


@overload
def evaluate(
    instance: Instance,
    solution: Result | Path | dict[str, Any],
    *,
    made_for: Instance | None = ...,
    time_limit: float | None = ...,
    **options: Unpack[Options],
) -> Evaluation: ...
@overload
def evaluate(
    instance: Instance,
    solution: Data,
    *,
    made_for: Instance,
    time_limit: float | None = ...,
    **options: Unpack[Options],
) -> Evaluation: ...
@overload
def evaluate(
    instance: Instance,
    solution: Data,
    routing: Data = ...,
    *,
    time_limit: float | None = ...,
    **options: Unpack[Options],
) -> Result: ...
@overload
def evaluate(
    instance: FacilityInstance, solution: Data, *, time_limit: float | None = ..., **options: Unpack[Options]
) -> FacilityResult: ...
def evaluate(
    instance: Instance | FacilityInstance,
    solution: Data,
    routing: Data = None,
    *,
    made_for: Instance | None = None,
    time_limit: float | None = 30,
    **options: Unpack[Options],
) -> Result | FacilityResult | Evaluation:
    """Check and score a placement. One that breaks a constraint is a result too, with its `violations`.

    An array is only scored, which is quick. A result, a solution file, or an array with `made_for`, may
    come from other demand. Its stations and files are then matched by id, its routing is not used, and
    the `Evaluation` also has this instance's optimum and the regret.

    Args:
        instance: A caching or a facility instance.
        solution: Stations × files, true where the file is cached; or a result or a path. For a facility
            instance: the index of each client's facility, or a matrix of clients × facilities.
        routing: See `Solution`. Without it, the placement gets its best routing.
        made_for: The instance that the solution was made for, which may be this one.
        time_limit: The seconds for an NP-hard routing, and again for the optimum.
        **options: See `Options`.
    """
    with_regret = made_for is not None or (has_ids(solution) and isinstance(instance, Instance))
    if routing is not None and (with_regret or isinstance(instance, FacilityInstance)):
        raise ValueError("a routing goes only with a placement that is an array of this caching instance")
    earlier = None if made_for is None else caching(made_for)
    given = stated(earlier or either(instance), solution if routing is None else Solution(solution, routing))
    with call(None if with_regret else False, time_limit=time_limit, **known(options)) as it:
        if with_regret:
            return Evaluation(
                _core.regret(caching(instance)._native, given, earlier._native if earlier else None, it)
            )
        return _result(instance, _core.evaluate(instance._native, given, it))


def verify(
    instance: Instance | FacilityInstance,
    solution: Data,
    *,
    time_limit: float | None = 30,
    **options: Unpack[Options],
) -> Verification:
    """Check a solution and its certificate, as `workbench verify` does.

    Args:
        instance: A caching or a facility instance.
        solution: The path of a solution file, a dict of the same, a result, a placement or a `Solution`.
        time_limit: For finding the routing of a solution that has none, where that is NP-hard.
        **options: See `Options`.
    """
    given = stated(either(instance), solution)
    with call(False, time_limit=time_limit, **known(options)) as it:
        forms, misstatements = _core.verify(instance._native, given, it)
    for misstatement in misstatements:
        warnings.warn(f"the solution {misstatement}", stacklevel=2)
    return Verification(forms)


def compare(
    instance: Instance | FacilityInstance,
    methods: Methods | None = None,
    *,
    time_limit: float | None = 30,
    uhcmfl: Literal["auto", "full", "compact", "off"] = "auto",
    methods_only: bool = False,
    ties: bool = False,
    ratio: float | None = None,
    measure: Measure = "load",
    progress: Progress = None,
    **options: Unpack[Options],
) -> Comparison:
    """Solve the exact models, run the methods beside them, and judge the paper's claims.

    An exception of one of your functions comes out as it was raised.

    Args:
        instance: A caching or a facility instance.
        methods: Names and functions, a dict from names to functions, or "all". By default, the usual ones.
        time_limit: The seconds for each model and each method. A function is not cut short.
        uhcmfl: Which facility MILP to solve.
        methods_only: Solve neither exact model.
        ties: Compare ways to break ties on a large instance too.
        ratio: A ratio that you believe, to be judged as a claim: cost ≤ ratio × the optimum.
        measure: With "served", the ratio is a share of what the optimum saves.
        progress: As in `solve`.
        **options: See `Options`.
    """
    native = either(instance)._native
    names, functions = (None, []) if methods is None else choose(methods)
    own = {"time_limit": time_limit, "uhcmfl": uhcmfl, "ratio": ratio, "measure": measure}
    with call(progress, functions, methods_only=methods_only, ties=ties, **own, **known(options)) as it:
        return Comparison(*_core.compare(native, names, it))


def solvers() -> list[str]:
    """The values of `solver` that this build has."""
    return _core.solvers()
