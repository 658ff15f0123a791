"""What a reference and an interleaved fidelity say about the interleaved gate."""

import math
from numbers import Real
from typing import NamedTuple

from ...core import InputError, require
from ..quantities import Estimate


class Bounds(NamedTuple):
    """The least and the greatest average fidelity that a gate can have.

    Attributes:
        low: The least.
        high: The greatest.
    """

    low: float
    high: float


def gate_bounds(reference: float, interleaved: float, qubits: int = 2) -> Bounds:
    """Bound a gate's average fidelity, whether its errors add to or cancel the layer's.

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
    if qubits not in range(1, 101):
        raise InputError(f"qubits is {qubits!r}. Give a whole number of qubits, from 1 to 100.")
    dimension = 2 ** int(qubits)
    for name, fidelity in (("reference", reference), ("interleaved", interleaved)):
        require(fidelity, Real, f"use the value of the {name} fidelity")
        if not 1 / (dimension + 1) <= fidelity <= 1:
            raise InputError(
                f"The {name} fidelity is {fidelity!r}, which no channel has. Give an average "
                f"fidelity from 1/{dimension + 1} to 1, not a percentage."
            )

    reference_angle = _angle(reference, dimension)
    interleaved_angle = _angle(interleaved, dimension)
    widest = reference_angle + interleaved_angle
    narrowest = abs(reference_angle - interleaved_angle)
    return Bounds(low=_fidelity(widest, dimension), high=_fidelity(narrowest, dimension))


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
    small, large = sorted([_angles(reference, dimension), _angles(interleaved, dimension)])

    # The sum is largest where both angles are at their upper limits.
    margin_of_sum = _add_errors(small.most - small.value, large.most - large.value, correlation)
    widest = small.value + large.value + margin_of_sum

    # The difference is smallest where the two angles come towards each other.
    margin_of_difference = _add_errors(small.most - small.value, large.value - large.least, -correlation)
    narrowest = max(large.value - small.value - margin_of_difference, 0)
    return Bounds(low=_fidelity(widest, dimension), high=_fidelity(narrowest, dimension))


class _Angles(NamedTuple):
    """The angle θ of a fidelity, and its upper and lower confidence limits, in radians."""

    value: float
    most: float
    least: float


def _angles(fidelity: Estimate, dimension: int) -> _Angles:
    return _Angles(
        value=_angle(fidelity.value, dimension),
        most=_angle(fidelity.low, dimension),
        least=_angle(fidelity.high, dimension),
    )


def _add_errors(first: float, second: float, correlation: float) -> float:
    variance = first**2 + second**2 + 2 * correlation * first * second
    return math.sqrt(max(variance, 0))


def _angle(fidelity: float, dimension: int) -> float:
    process_fidelity = ((dimension + 1) * fidelity - 1) / dimension
    # A confidence limit may lie where no channel does.
    process_fidelity = min(max(process_fidelity, 0), 1)
    return math.acos(math.sqrt(process_fidelity))


def _fidelity(angle: float, dimension: int) -> float:
    process_fidelity = math.cos(min(angle, math.pi / 2)) ** 2
    return (dimension * process_fidelity + 1) / (dimension + 1)
