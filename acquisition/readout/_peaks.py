"""The two peaks of a sensor's histogram, and the threshold between them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

# The record is divided into this many parts, and a state that relaxes does so in the middle of one.
_PARTS = 32
_THRESHOLDS_TRIED = 1001

_Floats = NDArray[np.float64]


def project(readings: ArrayLike, angle: float) -> NDArray[Any]:
    """Give the part of each I + iQ along the axis that is ``angle`` radians from I, towards Q."""
    readings = np.asarray(readings)
    return np.real(readings) * math.cos(angle) + np.imag(readings) * math.sin(angle)


@dataclass(frozen=True)
class Peaks:
    """The two states of a sensor, fitted to a histogram. Each pair has the lower one first.

    Each state gives a Gaussian. A state that relaxes to the other during the record gives a reading
    between the two, so that a bridge joins the peaks.

    Attributes:
        means: Their centres, in the unit of the readings.
        widths: Their standard deviations, in the same unit.
        weights: The fraction of the records that began in each.
        relaxation: The record's duration over each state's lifetime. At most one is not zero.
        angle: For complex readings, the axis that they were projected on, in radians from I towards Q.
    """

    means: tuple[float, float]
    widths: tuple[float, float]
    weights: tuple[float, float]
    relaxation: tuple[float, float] = (0.0, 0.0)
    angle: float = 0.0

    @property
    def threshold(self) -> float:
        """The value that divides the states, which does not depend on how often each occurs.

        Without relaxation, both are misread equally often there. With it, the visibility is greatest there.
        """
        low, high = self.means
        if any(self.relaxation):
            tried = np.linspace(low, high, _THRESHOLDS_TRIED)
            return float(tried[self._visibilities(tried).argmax()])
        low_width, high_width = self.widths
        return low + (high - low) * low_width / (low_width + high_width)

    def visibility(self, threshold: float | None = None) -> float:
        """One less the two error rates, from the sensor's noise and from relaxation during the record.

        A spin that flips before the record, or whose blip is missed, lands in the other peak, and is
        not counted here.

        Args:
            threshold: In the unit of the readings. The default is the fitted one.
        """
        if threshold is None:
            threshold = self.threshold
        [visibility] = self._visibilities(np.array([threshold]))
        return float(visibility)

    def project(self, readings: ArrayLike) -> NDArray[Any]:
        """Turn complex readings into the real ones that ``means`` and ``threshold`` are for."""
        return project(readings, self.angle)

    def density(self, signal: ArrayLike) -> NDArray[np.float64]:
        """Give each state's share of the probability density.

        Args:
            signal: Where to evaluate it, in the unit of the readings, shape (points,).

        Returns:
            Shape (2, points).
        """
        densities = []
        for state, weight in enumerate(self.weights):
            chances, means, widths = self._gaussians(state)
            distances = (np.asarray(signal) - means) / widths
            bells = np.exp(-0.5 * distances**2) / (widths * math.tau**0.5)
            densities.append(weight * chances @ bells)
        return np.array(densities)

    def _visibilities(self, thresholds: _Floats) -> _Floats:
        below = []
        for state in (0, 1):
            chances, means, widths = self._gaussians(state)
            below.append(chances @ special.ndtr((thresholds - means) / widths))
        return below[0] - below[1]

    def _gaussians(self, state: int) -> tuple[_Floats, _Floats, _Floats]:
        """Give the readings of a state as a sum of n Gaussians, one for each time at which it may relax.

        Returns:
            Their chances, shape (n,), and their means and widths, shape (n, 1).
        """
        rate = self.relaxation[state]
        if not rate:
            return np.ones(1), np.array([[self.means[state]]]), np.array([[self.widths[state]]])

        edges = np.linspace(0, 1, _PARTS + 1)
        survival = np.exp(-rate * edges)
        chances = np.append(-np.diff(survival), survival[-1])
        # The fraction of the record that is spent in the state. The last Gaussian is of those that stay.
        spent = np.append(edges[:-1] + 0.5 / _PARTS, 1)[:, np.newaxis]

        other = 1 - state
        step = self.means[state] - self.means[other]
        means = self.means[other] + step * spent
        variances = spent * self.widths[state] ** 2 + (1 - spent) * self.widths[other] ** 2
        # The bridge is smooth, however quiet the sensor is.
        variances[:-1] = variances[:-1].clip((step / _PARTS / 2) ** 2)
        return chances, means, np.sqrt(variances)
