"""Numbers with errors."""

from ._estimate import CONFIDENCE, Estimate, decimals
from ._quantity import Bools, Floats, Ints, Quantity, Sampling, difference, propagate

__all__ = [
    "CONFIDENCE",
    "Bools",
    "Estimate",
    "Floats",
    "Ints",
    "Quantity",
    "Sampling",
    "decimals",
    "difference",
    "propagate",
]
