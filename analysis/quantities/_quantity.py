"""Fitted numbers that remember which sequences they owe their errors to."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ._arrays import Floats


@dataclass(frozen=True, eq=False)
class Quantity:
    """A fitted number, to first order in the noise.

    Different random sequences are independent. The sectors, Pauli variants and shots of one
    sequence are not. Keeping each sequence's share of the error carries every such correlation
    into whatever is computed from the number.

    Attributes:
        value: The estimate.
        influence: Shape (sequences,). Each sequence's share of the error, scaled so that the
            squares add up to the variance.
        bias: The least and the most by which the truth may exceed the value for reasons that
            more data would not cure.
        lower: The same number, fitted with all the slow noise that could lower it, or ``None`` if none
            could. It is less precise, and so sets only the lower end of the interval.
        higher: Likewise for the upper end.
    """

    value: float
    influence: Floats
    bias: tuple[float, float] = (0.0, 0.0)
    lower: "Quantity | None" = None
    higher: "Quantity | None" = None

    @cached_property
    def stderr(self) -> float:
        """The statistical standard error."""
        return math.sqrt(self.influence @ self.influence)

    def correlation(self, other: Self) -> float:
        """Give the correlation coefficient of two statistical errors, or 0 if either is zero."""
        scale = self.stderr * other.stderr
        if scale == 0:
            return 0.0
        covariance = float(self.influence @ other.influence)
        return covariance / scale

    def with_more_bias(self, least: float, most: float) -> Self:
        """Copy the quantity, adding to each end of the range of its bias."""
        own_least, own_most = self.bias
        lower = self.lower and self.lower.with_more_bias(least, most)
        higher = self.higher and self.higher.with_more_bias(least, most)
        return replace(self, bias=(own_least + least, own_most + most), lower=lower, higher=higher)


def propagate(value: float, slopes: Iterable[tuple[float, Quantity]]) -> Quantity:
    """Give a function of some quantities its error and its bias, to first order.

    Args:
        value: The value of the function.
        slopes: For each argument of the function, the partial derivative and the argument.
    """
    slopes = list(slopes)
    lower = _pushed(value, slopes, direction=-1)
    higher = _pushed(value, slopes, direction=1)
    return replace(_linear(value, slopes), lower=lower, higher=higher)


def _pushed(value: float, slopes: Sequence[tuple[float, Quantity]], direction: int) -> Quantity | None:
    """Give the function with all the slow noise that could move it down (−1) or up (+1), if any could."""
    pushed = []
    is_moved = False
    for slope, argument in slopes:
        replacement = argument.higher if slope * direction > 0 else argument.lower
        if replacement is None:
            pushed.append((slope, argument))
            continue
        is_moved = True
        value += slope * (replacement.value - argument.value)
        pushed.append((slope, replacement))
    return _linear(value, pushed) if is_moved else None


def _linear(value: float, slopes: Sequence[tuple[float, Quantity]]) -> Quantity:
    influences = []
    biases = []
    for slope, argument in slopes:
        influences.append(slope * argument.influence)
        # A negative slope swaps the ends of the range.
        biases.append(sorted(slope * end for end in argument.bias))
    influence = np.sum(influences, axis=0)
    least, most = np.sum(biases, axis=0).tolist()
    return Quantity(float(value), influence, (least, most))


def add_up(quantities: Sequence[Quantity]) -> Quantity:
    """Give the sum of some quantities."""
    total = sum(quantity.value for quantity in quantities)
    return propagate(total, [(1, quantity) for quantity in quantities])


def difference(first: Quantity, second: Quantity) -> Quantity:
    """Subtract the second quantity from the first."""
    return propagate(first.value - second.value, [(1, first), (-1, second)])
