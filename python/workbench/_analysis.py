"""What comes after the optimum."""

from __future__ import annotations

import json
from typing import Unpack

from . import _core
from ._arrays import Data
from ._call import Progress, call
from ._files import caching
from ._instance import Instance
from ._results import Explanation
from ._solution import stated
from ._solving import Options, known


def explain(
    instance: Instance,
    solution: Data = None,
    *,
    more: float | None = None,
    upgrades: int | None = None,
    time_limit: float | None = 8,
    progress: Progress = None,
    **options: Unpack[Options],
) -> Explanation:
    """Say why requests go to the MBS, and where more storage or bandwidth helps most.

    Args:
        instance: A caching instance.
        solution: The one to explain, in any form that `verify` takes; by default the best that is found.
        more: The share that an upgrade adds. It adds at least one file or one request.
        upgrades: How many upgrades to solve; the rest are only estimated.
        time_limit: The seconds for the whole call.
        progress: As in `solve`.
        **options: See `Options`.
    """
    native = caching(instance)._native
    given = None if solution is None else stated(instance, solution)
    with call(progress, more=more, upgrades=upgrades, time_limit=time_limit, **known(options)) as it:
        forms, page, best = _core.explain(native, given, it)
    explanation = Explanation(forms, page)
    explanation.best_upgrade = None if best is None else (Instance._of(best[0]), json.loads(best[1]))
    return explanation
