"""The shape of a decay under slow noise, which gives each shot a rate of its own."""

from dataclasses import dataclass

import numpy as np

from ..quantities import Floats
from ._models import EXPONENTIAL, DecayModel
from ._points import Points

MOST_SPREAD = 2.0
"""That of one Gaussian angle alone. No sum of Gaussian and steady errors has more."""

# The formulas divide by the spread. This little of it changes no digit that matters.
_LEAST_SPREAD = 1e-6
_LEAST_DECAY = 1e-3

# The recovery gate has the noise of about this many layers, as a random one holds 1.5 CZs.
_RECOVERY = 1.5


@dataclass(frozen=True, eq=False)
class Mixture(DecayModel):
    """The mean of exponentials whose rates have a gamma distribution: (1 + m r v)^(−1/v).

    Its parameters are the mean decays f = (1 + r v)^(−1/v), by which one layer shrinks the signal.

    Attributes:
        spreads: For each decay, v: the variance of the rates over their squared mean. It is 0 for
            steady noise, and 2 if one Gaussian angle makes all of the error.
        are_free: Whether ``slopes`` has a column for each spread, after those of the decays. A search
            needs them held, and the errors of its result need them free.
    """

    spreads: Floats
    are_free: bool = False

    parameters_of_a_curve = 2

    def first_guess(self, points: Points) -> Floats:
        return self.clip(EXPONENTIAL.first_guess(points), points)

    def clip(self, parameters: Floats, points: Points) -> Floats:
        return np.clip(parameters, _LEAST_DECAY, 1)

    def shape(self, parameters: Floats, points: Points) -> Floats:
        shortest = points.lengths - points.steps
        return self._between(parameters, points.decay, shortest, points.lengths)

    def slopes(self, parameters: Floats, points: Points, amplitudes: Floats) -> Floats:
        decay = parameters[points.decay]
        spread = np.maximum(self.spreads[points.decay], _LEAST_SPREAD)
        growth = np.expm1(-spread * np.log(decay))

        # The logarithm of the shape is −ln(1 + m × growth) / v, less its value at the shortest length.
        ends = np.array([points.lengths, points.lengths - points.steps])
        with_log_decay = ends * (growth + 1) / (1 + ends * growth)
        with_spread = np.log1p(ends * growth) / spread**2 + with_log_decay * np.log(decay) / spread

        heights = amplitudes * self.shape(parameters, points)
        is_own = points.decay[:, None] == np.arange(len(parameters))
        columns = [with_log_decay / decay, with_spread] if self.are_free else [with_log_decay / decay]
        slopes = [heights * (at_length - at_shortest) for at_length, at_shortest in columns]
        return np.hstack([is_own * slope[:, None] for slope in slopes])

    def interpolate(self, parameters: Floats, decay: int, shortest: int, lengths: Floats) -> Floats:
        return self._between(parameters, decay, shortest, lengths)

    def _between(
        self, decays: Floats, which: np.ndarray | int, start: np.ndarray | int, end: np.ndarray
    ) -> Floats:
        """Give the factor by which the signal shrinks from one length to another."""
        spread = np.maximum(self.spreads[which], _LEAST_SPREAD)
        growth = np.expm1(-spread * np.log(decays[which]))
        fall = np.log1p(end * growth) - np.log1p(start * growth)
        return np.exp(-fall / spread)


def worst_shape(decays: Floats, spreads: Floats, points: Points) -> Floats:
    """Give the shape that a gamma distribution most underrates, among those with these means and spreads.

    That is one Gaussian angle beside steady noise, whose rates are the most skewed. The angle also turns
    the recovery gate, so the shots that decay fastest have lost something before the first one.
    """
    slow_share = np.sqrt(spreads[points.decay] / MOST_SPREAD)
    rate = -np.log(decays[points.decay])
    slow_growth = np.expm1(2 * slow_share * rate)
    shortest = points.lengths - points.steps
    slow_fall = (1 + (points.lengths + _RECOVERY) * slow_growth) / (1 + (shortest + _RECOVERY) * slow_growth)
    return np.exp(-(1 - slow_share) * rate * points.steps) / np.sqrt(slow_fall)
