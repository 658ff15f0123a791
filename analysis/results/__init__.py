"""What an analysis found, and its summary in words."""

from ._bounds import Bounds, bounds_with_statistics, gate_bounds
from ._result import Curve, Gate, Result, Stage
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
