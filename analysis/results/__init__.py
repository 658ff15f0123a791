"""What an analysis found: the ``Result``, its parts, the codes of its warnings, and the bounds.

Nothing here fits anything. A result shows itself as text, as HTML and as the content of result.json.
"""

from ._bounds import Bounds, bounds_with_statistics, gate_bounds
from ._budget import Budget, GateBudget, QubitBudget, Suspect, SuspectCode
from ._parts import Curve, Gate, RepeatedGate, Stage
from ._result import Result, true_gate_fidelity
from ._summary import gate_title
from ._table import results_table
from ._warnings import CodedWarning, WarningCode

__all__ = [
    "Bounds",
    "Budget",
    "CodedWarning",
    "Curve",
    "Gate",
    "GateBudget",
    "QubitBudget",
    "RepeatedGate",
    "Result",
    "Stage",
    "Suspect",
    "SuspectCode",
    "WarningCode",
    "bounds_with_statistics",
    "gate_bounds",
    "gate_title",
    "results_table",
    "true_gate_fidelity",
]
