"""How many shots one sequence's mean needs."""

import math

from ...core import InputError


def hoeffding_shots(precision: float, confidence: float = 0.95, value_range: float = 2.0) -> int:
    """The draws after which a mean is within ``precision`` of its expectation, by Hoeffding's inequality.

    The count is for one sequence's mean, not for a decay. With ``paulis: per-shot`` it holds for any
    number of qubits.

    Args:
        precision: The largest deviation allowed.
        confidence: The probability of staying within it.
        value_range: The largest value less the smallest: 2 for a Pauli character, 1 for survival.

    >>> hoeffding_shots(0.02, confidence=0.99)
    26492
    """
    is_probability = 0 < confidence < 1
    is_range = 0 < value_range < math.inf
    is_reachable = precision >= 1e-9 * value_range
    if not (is_probability and is_range and is_reachable):
        raise InputError(
            f"No count of shots gives a precision of {precision} in a range of {value_range} with a "
            f"confidence of {confidence}. Give positive numbers, and a confidence below 1."
        )
    risk = 1 - confidence
    shots = (value_range / precision) ** 2 * math.log(2 / risk) / 2
    return max(math.ceil(shots), 1)
