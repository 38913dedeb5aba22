"""Check an edge-caching algorithm against the proven optimum.

>>> import workbench as wb
>>> demand = [[1, 0], [2, 0], [0, 10]]  # users × files
>>> coverage = [[1, 0], [0, 1], [1, 1]]  # users × stations
>>> instance = wb.Instance(demand, coverage, storage=1, bandwidth=[5, 10])
>>> wb.solve(instance)
<Result of optimal: optimal, cost 2, lower bound 2>
>>> wb.evaluate(instance, [[0, 1], [0, 1]]).cost  # stations × files
3
"""

import atexit as _atexit

from . import _core, plot
from ._analysis import explain
from ._core import SolverError
from ._facility import FacilityInstance
from ._files import generate, read, reduce
from ._instance import Instance
from ._logs import generate_log, import_tables, replay
from ._methods import methods
from ._results import (
    Comparison,
    Evaluation,
    Explanation,
    FacilityResult,
    Replay,
    Result,
    Study,
    Verification,
    Witness,
)
from ._solution import Solution
from ._solving import Options, compare, evaluate, solve, solvers, verify
from ._studies import hunt, report, sweep

__version__ = _core.VERSION
__all__ = [
    "Comparison",
    "Evaluation",
    "Explanation",
    "FacilityInstance",
    "FacilityResult",
    "Instance",
    "Options",
    "Replay",
    "Result",
    "Solution",
    "SolverError",
    "Study",
    "Verification",
    "Witness",
    "compare",
    "evaluate",
    "explain",
    "generate",
    "generate_log",
    "hunt",
    "import_tables",
    "methods",
    "plot",
    "read",
    "reduce",
    "replay",
    "report",
    "solve",
    "solvers",
    "sweep",
    "verify",
]

_atexit.register(_core.wait_for_solvers)
