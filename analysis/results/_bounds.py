"""What a reference and an interleaved fidelity say about the interleaved gate."""

import math
from numbers import Real
from typing import NamedTuple

from ...core import InputError, require
from ..quantities import Estimate


class Bounds(NamedTuple):
    """The least and the greatest average fidelity that a gate can have."""

    low: float
    high: float


def gate_bounds(reference: float, interleaved: float, qubits: int = 2) -> Bounds:
    """Bound a gate's average fidelity, whatever the kind of its errors.

    Each fidelity F is an angle θ = arccos √(((d + 1)F − 1)/d), and the gate's angle lies between
    the difference and the sum of the two. Aligned coherent errors reach both ends.

    Args:
        reference: Average fidelity of a layer, from 0 to 1.
        interleaved: Average fidelity of a layer followed by the gate.
        qubits: Number of qubits that the layers act on.

    >>> low, high = gate_bounds(0.98, 0.87, qubits=2)
    >>> print(f"{low:.4f} to {high:.4f}")
    0.7643 to 0.9487
    """
    if qubits != int(qubits) or not 1 <= qubits <= 100:
        raise InputError(f"qubits is {qubits!r}. Give a whole number of qubits, from 1 to 100.")
    dimension = 2 ** int(qubits)
    for name, fidelity in (("reference", reference), ("interleaved", interleaved)):
        require(fidelity, Real, f"use the value of the {name} fidelity")
        if not 1 / (dimension + 1) <= fidelity <= 1:
            raise InputError(
                f"The {name} fidelity is {fidelity!r}, which no channel has. Give an average "
                f"fidelity from 1/{dimension + 1} to 1, not a percentage."
            )
    first, second = _angle(reference, dimension), _angle(interleaved, dimension)
    return Bounds(_fidelity(first + second, dimension), _fidelity(abs(first - second), dimension))


def bounds_with_statistics(
    reference: Estimate, interleaved: Estimate, correlation: float, qubits: int
) -> Bounds:
    """Give the lower confidence limit of the lower bound, and the upper limit of the upper one.

    The distances to each stage's own limits add as errors do (Zou and Donner's "variance
    recovery"). That keeps lopsided intervals, and needs no slope of θ, which is infinite at F = 1.

    Args:
        reference: The reference fidelity.
        interleaved: The interleaved fidelity.
        correlation: Correlation coefficient of their statistical errors.
        qubits: Number of qubits that the layers act on.
    """
    dimension = 2**qubits
    angles = [[_angle(f, dimension) for f in (e.value, e.low, e.high)] for e in (reference, interleaved)]
    (small, small_most, _), (large, large_most, large_least) = sorted(angles)

    def margin(first: float, second: float, sign: int) -> float:
        return math.sqrt(max(first**2 + second**2 + 2 * sign * correlation * first * second, 0))

    widest = small + large + margin(small_most - small, large_most - large, +1)
    narrowest = large - small - margin(small_most - small, large - large_least, -1)
    return Bounds(_fidelity(widest, dimension), _fidelity(max(narrowest, 0), dimension))


def _angle(fidelity: float, dimension: int) -> float:
    # A confidence limit may lie where no channel does.
    return math.acos(math.sqrt(min(max(((dimension + 1) * fidelity - 1) / dimension, 0), 1)))


def _fidelity(angle: float, dimension: int) -> float:
    return (dimension * math.cos(min(angle, math.pi / 2)) ** 2 + 1) / (dimension + 1)
