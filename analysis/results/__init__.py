"""What an analysis found: the :class:`Result`, its parts, the codes of its warnings, and the bounds.

Nothing here fits anything. A result shows itself as text, as HTML and as the content of result.json.
"""

from ._bounds import Bounds, bounds_with_statistics, gate_bounds
from ._parts import Curve, Gate, Stage
from ._result import Result
from ._warnings import CodedWarning, WarningCode

__all__ = [
    "Bounds",
    "CodedWarning",
    "Curve",
    "Gate",
    "Result",
    "Stage",
    "WarningCode",
    "bounds_with_statistics",
    "gate_bounds",
]
