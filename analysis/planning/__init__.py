"""The precision that a design will give, and the design that gives the most.

A *design* is an experiment's lengths, sequences and shots. ``expected_precision`` simulates one and
puts it through the real analysis. ``propose`` ranks many with a quick model of the variance, and
then sizes the best. Neither knows an instrument: what a design costs is the caller's function.
"""

from ._design import propose
from ._precision import Precision, expected_precision
from ._repeats import propose_repeats
from ._rough import rough_devices
from ._size import count_circuits, count_shots

__all__ = [
    "Precision",
    "count_circuits",
    "count_shots",
    "expected_precision",
    "propose",
    "propose_repeats",
    "rough_devices",
]
