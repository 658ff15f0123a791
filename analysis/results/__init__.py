"""What an analysis found, and its summary in words."""

from ._bounds import Bounds, bounds_with_statistics, gate_bounds
from ._result import Curve, Gate, Result, Stage

__all__ = ["Bounds", "Curve", "Gate", "Result", "Stage", "bounds_with_statistics", "gate_bounds"]
