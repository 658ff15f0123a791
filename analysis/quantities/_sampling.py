"""Confidence intervals and tests that hold with few random sequences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

# scipy.stats offers the same distributions, but importing it would slow the start of every command.
from scipy import special

from ._arrays import Bools, Floats, Ints
from ._estimate import CONFIDENCE, Estimate
from ._quantity import Quantity

_UPPER_QUANTILE = (1 + CONFIDENCE) / 2

# The shift for skewness is the first term of a series, which one wild sequence would carry too far.
_MOST_SKEWNESS = 0.5

FREEDOM_OF_STATED_ERROR = 9
"""An error that a table states is trusted as much as one from the scatter of ten sequences."""

# A stage's residuals lose a degree of freedom to each of these: a decay, an amplitude and an asymptote.
_FITTED_NUMBERS = 3


@dataclass(frozen=True, eq=False)
class Sampling:
    """How many sequences were drawn at each length, which says how well their scatter is known.

    Attributes:
        starts: The number of the first sequence of each stage and length, whose sequences are
            numbered in a row. ``None`` takes every variance as exactly known, as the plain fit does.
        stages: The stage of each of ``starts``. The sequences of a stage that are alone at their lengths
            take their errors from the same residuals.
        has_stated_errors: Whether those take their errors from the table instead.
    """

    starts: Ints | None
    stages: Ints | None = None
    has_stated_errors: bool = False

    def with_further_units(self, sequences: int, sizes: Sequence[int]) -> "Sampling":
        """Copy the sampling, with sets of other independent units after the sequences.

        Args:
            sequences: How many there are in all.
            sizes: The number of units in each set, such as the passes of a run. Each is at least 2.
        """
        assert self.starts is not None
        assert self.stages is not None
        starts = np.cumsum([sequences, *sizes[:-1]])
        stages = np.zeros_like(starts)
        return replace(self, starts=np.append(self.starts, starts), stages=np.append(self.stages, stages))

    def estimate(self, quantity: Quantity, lowest: float = -math.inf, highest: float = math.inf) -> Estimate:
        """Give a quantity its confidence interval, allowing for its bias.

        Args:
            quantity: A fitted number.
            lowest: The least that the truth can be. The value and the interval stop there.
            highest: The most that it can be.
        """
        value = min(max(quantity.value, lowest), highest)
        low, high = self._interval(quantity, value)
        if quantity.lower is not None:
            slow_low, _ = self._interval(quantity.lower, quantity.lower.value)
            low = min(low, slow_low)
        if quantity.higher is not None:
            _, slow_high = self._interval(quantity.higher, quantity.higher.value)
            high = max(high, slow_high)

        # However far the interval was shifted, it holds the value.
        low = min(low, value)
        high = max(high, value)
        return Estimate(value, quantity.stderr, max(low, lowest), min(high, highest))

    def p_value(self, quantity: Quantity) -> float:
        """Give the two-sided probability of a value so far from zero, if the truth is zero."""
        towards_zero = quantity.lower if quantity.value > 0 else quantity.higher
        if towards_zero is None:
            return self._p_value(quantity)
        if towards_zero.value * quantity.value <= 0:
            return 1.0
        return max(self._p_value(quantity), self._p_value(towards_zero))

    def _interval(self, quantity: Quantity, value: float) -> tuple[float, float]:
        """Give the limits around a value."""
        error = quantity.stderr
        freedom = self._degrees_of_freedom(quantity)
        student_t = float(special.stdtrit(freedom, _UPPER_QUANTILE))

        # Under coherent errors a few sequences are much worse than the rest. A sample that misses
        # them has both a high mean and a small scatter, which Johnson's shift makes up for.
        shift = error * self._skewness(quantity) * (2 * student_t**2 + 1) / 6

        least, most = quantity.bias
        middle = value + shift + (least + most) / 2
        half_width = student_t * error + _room_for_bias((most - least) / 2, error)
        return middle - half_width, middle + half_width

    def _p_value(self, quantity: Quantity) -> float:
        if quantity.stderr == 0:
            return 1.0
        least, most = quantity.bias
        beyond_bias = max(quantity.value + least, -quantity.value - most, 0)
        freedom = self._degrees_of_freedom(quantity)
        one_tail = special.stdtr(freedom, -beyond_bias / quantity.stderr)
        return 2 * float(one_tail)

    def _degrees_of_freedom(self, quantity: Quantity) -> float:
        """Count those of the variance by Satterthwaite's formula, with a term for each stage and length."""
        if self.starts is None or quantity.stderr == 0:
            return math.inf
        variances = np.add.reduceat(quantity.influence**2, self.starts)
        shares = variances / quantity.stderr**2
        sequences = np.diff(self.starts, append=len(quantity.influence))
        is_alone = sequences == 1
        with_scatter = np.sum(shares[~is_alone] ** 2 / (sequences[~is_alone] - 1))
        return float(1 / (with_scatter + self._lone_terms(shares, is_alone)))

    def _lone_terms(self, shares: Floats, is_alone: Bools) -> float:
        """Sum Satterthwaite's terms for the lengths that have one sequence."""
        lone_shares = shares[is_alone]
        if self.has_stated_errors:
            return float(lone_shares @ lone_shares / FREEDOM_OF_STATED_ERROR)
        if self.stages is None:
            return float(lone_shares @ lone_shares)
        stages = self.stages[is_alone]
        freedoms = np.maximum(np.bincount(stages) - _FITTED_NUMBERS, 1)
        return float(np.sum(np.bincount(stages, lone_shares) ** 2 / freedoms))

    def _skewness(self, quantity: Quantity) -> float:
        if self.starts is None or quantity.stderr == 0:
            return 0.0
        # The share of a sequence that is alone at its length has a pooled size, and shows no skew.
        sequences = np.diff(self.starts, append=len(quantity.influence))
        influence = quantity.influence * np.repeat(sequences > 1, sequences)
        third_moment = influence**2 @ influence
        skewness = third_moment / quantity.stderr**3
        return float(np.clip(skewness, -_MOST_SKEWNESS, _MOST_SKEWNESS))


def _room_for_bias(bias: float, error: float) -> float:
    """Find the least widening of an interval that keeps its confidence under any bias up to ± ``bias``."""
    if bias == 0:
        return 0.0
    two_sided = special.ndtri(_UPPER_QUANTILE)
    if bias >= 3 * error:
        # With so large a bias the truth can only be missed on one side.
        one_sided = special.ndtri(CONFIDENCE)
        return float(bias + (one_sided - two_sided) * error)
    # The square of a biased Gaussian error follows a noncentral χ² with one degree of freedom.
    squared_limit = special.chndtrix(CONFIDENCE, 1, (bias / error) ** 2)
    return float((np.sqrt(squared_limit) - two_sided) * error)
