"""Numbers with errors.

A fit gives a ``Quantity``, which remembers each random sequence's share of its error.
``propagate`` carries those shares through a formula, and ``Sampling`` turns them into an
``Estimate``: a value with a confidence interval, as it is published.
"""

from ._arrays import Bools, Floats, Ints
from ._estimate import CONFIDENCE, Estimate, decimals
from ._quantity import Quantity, add_up, difference, propagate
from ._sampling import FREEDOM_OF_STATED_ERROR, Sampling

__all__ = [
    "CONFIDENCE",
    "FREEDOM_OF_STATED_ERROR",
    "Bools",
    "Estimate",
    "Floats",
    "Ints",
    "Quantity",
    "Sampling",
    "add_up",
    "decimals",
    "difference",
    "propagate",
]
