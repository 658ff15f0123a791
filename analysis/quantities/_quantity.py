"""Fitted numbers that remember which sequences they owe their errors to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ._estimate import CONFIDENCE, Estimate

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Quantity:
    """A fitted number, to first order in the noise.

    Sequences are independent, and all else is not: the sectors of one sequence, its Pauli
    variants, its repeats. Keeping each sequence's share of the error carries every such
    correlation into whatever is computed from the number.

    Attributes:
        value: The estimate.
        influence: Shape (sequences,). Each sequence's share of the error, scaled so that the
            squares add up to the variance.
        bias: The least and the most by which the truth may exceed the value for reasons that
            more data would not cure.
    """

    value: float
    influence: Floats
    bias: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def stderr(self) -> float:
        return math.sqrt(self.influence @ self.influence)

    def correlation(self, other: Self) -> float:
        """Give the correlation coefficient of two statistical errors."""
        scale = self.stderr * other.stderr
        return float(self.influence @ other.influence) / scale if scale else 0.0

    def allowing(self, least: float, most: float) -> Self:
        """Add to the range of the bias."""
        return replace(self, bias=(self.bias[0] + least, self.bias[1] + most))


def propagate(value: float, slopes: Iterable[tuple[float, Quantity]]) -> Quantity:
    """Give a function's ``value`` its error, from its slope with respect to each argument."""
    terms = list(slopes)
    ranges = [sorted(slope * end for end in argument.bias) for slope, argument in terms]
    least, most = np.sum(ranges, axis=0)
    influence = np.sum([slope * argument.influence for slope, argument in terms], axis=0)
    return Quantity(float(value), influence, (float(least), float(most)))


def difference(first: Quantity, second: Quantity) -> Quantity:
    """Subtract the second quantity from the first."""
    return propagate(first.value - second.value, [(1, first), (-1, second)])


@dataclass(frozen=True, eq=False)
class Sampling:
    """How the sequences were drawn, which turns influences into intervals.

    Attributes:
        starts: The first sequence of each stage and length, whose sequences are adjacent.
            ``None`` takes every variance as exactly known, as the plain fit does.
    """

    starts: Ints | None

    def estimate(self, quantity: Quantity, lowest: float = -math.inf, highest: float = math.inf) -> Estimate:
        """Give the confidence interval of a quantity whose truth lies in ``lowest`` … ``highest``."""
        error = quantity.stderr
        t = float(special.stdtrit(self._freedom(quantity), (1 + CONFIDENCE) / 2))
        # Under coherent errors a few sequences are much worse than the rest. A sample that misses
        # them has both a high mean and a small scatter, which Johnson's shift makes up for.
        shift = error * self._skewness(quantity) * (2 * t**2 + 1) / 6
        least, most = quantity.bias
        half = t * error + _room_for_bias((most - least) / 2, error)
        value = min(max(quantity.value, lowest), highest)
        middle = value + shift + (least + most) / 2
        low, high = min(middle - half, value), max(middle + half, value)
        return Estimate(value, error, max(low, lowest), min(high, highest))

    def chance(self, quantity: Quantity) -> float:
        """Give the two-sided probability of so large a value, if the truth is zero."""
        least, most = quantity.bias
        distance = max(quantity.value + least, -quantity.value - most, 0)
        if quantity.stderr == 0:
            return 1.0
        return 2 * float(special.stdtr(self._freedom(quantity), -distance / quantity.stderr))

    def _freedom(self, quantity: Quantity) -> float:
        """Count Satterthwaite's degrees of freedom of the variance."""
        if self.starts is None or quantity.stderr == 0:
            return math.inf
        shares = np.add.reduceat(quantity.influence**2, self.starts) / quantity.stderr**2
        sizes = np.diff(self.starts, append=len(quantity.influence))
        return float(1 / np.sum(shares**2 / np.maximum(sizes - 1, 1)))

    def _skewness(self, quantity: Quantity) -> float:
        if self.starts is None or quantity.stderr == 0:
            return 0.0
        # The shift is the first term of a series, which one wild sequence would carry too far.
        return float(np.clip(quantity.influence**2 @ quantity.influence / quantity.stderr**3, -0.5, 0.5))


def _room_for_bias(bias: float, error: float) -> float:
    """Find the least widening that keeps the confidence under any bias of up to ± ``bias``."""
    if bias == 0:
        return 0.0
    two_sided = special.ndtri((1 + CONFIDENCE) / 2)
    if bias >= 3 * error:  # the far tail no longer counts
        return float(bias + (special.ndtri(CONFIDENCE) - two_sided) * error)
    return float((np.sqrt(special.chndtrix(CONFIDENCE, 1, (bias / error) ** 2)) - two_sided) * error)
