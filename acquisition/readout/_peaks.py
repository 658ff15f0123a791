"""The two peaks of a sensor's histogram, and the threshold between them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Peaks:
    """Two Gaussians fitted to a histogram, the lower one first.

    Attributes:
        means: Their centres, in the unit of the readings.
        widths: Their standard deviations, in the same unit.
        weights: The fraction of the readings in each.
    """

    means: tuple[float, float]
    widths: tuple[float, float]
    weights: tuple[float, float]

    @property
    def threshold(self) -> float:
        """The value at which both states are misread equally often, however often each occurs."""
        low, high = self.means
        low_width, high_width = self.widths
        return low + (high - low) * low_width / (low_width + high_width)

    def visibility(self, threshold: float | None = None) -> float:
        """One less the sensor's two error rates.

        A spin that flips first, or whose blip is missed, lands in the other peak, and is not counted here.

        Args:
            threshold: In the unit of the readings. The default is the fitted one.
        """
        if threshold is None:
            threshold = self.threshold
        erfs = []
        for mean, width in zip(self.means, self.widths, strict=True):
            distance = (threshold - mean) / (width * math.sqrt(2))
            erfs.append(math.erf(distance))
        low, high = erfs
        return (low - high) / 2

    def density(self, signal: ArrayLike) -> NDArray[np.float64]:
        """Give each peak's share of the probability density.

        Args:
            signal: Where to evaluate it, in the unit of the readings, shape (points,).

        Returns:
            Shape (2, points).
        """
        columns = np.array([self.means, self.widths, self.weights])
        means, widths, weights = columns[..., np.newaxis]
        distances = (np.asarray(signal) - means) / widths
        bells = np.exp(-0.5 * distances**2)
        return weights * bells / (widths * math.tau**0.5)
