"""Rounding a setting down to an instrument's grid."""

import math


def whole_steps(value: float, step: float) -> int:
    """Count the whole steps that fit in a value. One that is short only by a float's error fits.

    >>> whole_steps(0.3, 0.1), whole_steps(0.29, 0.1)
    (3, 2)
    """
    return math.floor(round(value / step, 6))
