"""How much each sequence counts in a fit.

Weights taken from each length's own scatter would be noisy, and would favour the samples that
happen to lack bad sequences. They come from a smooth model of the variance instead. The errors
do not rely on that model: a poor one only costs some precision.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..quantities import Floats
from ._signal import Signal


@dataclass(frozen=True, eq=False)
class Weighted:
    """A signal with a variance for each of its sequences.

    Attributes:
        signal: The data.
        variances: Shape (n,). Shot noise plus ``excess``.
        excess: Shape (lengths,). The variance between sequences that more shots would not remove.
        estimated: How many parameters of the variance were taken from the data.
    """

    signal: Signal
    variances: Floats
    excess: Floats
    estimated: int = 0

    @cached_property
    def weights(self) -> Floats:
        """The inverse variance of the mean at each length."""
        return self.signal.add_up(1 / self.variances)

    @cached_property
    def shares(self) -> Floats:
        """Each sequence's share of the mean at its length."""
        return 1 / (self.variances * self.weights[self.signal.point])

    @cached_property
    def means(self) -> Floats:
        return self.signal.add_up(self.shares * self.signal.values)

    def influence(self, expected: Floats) -> Floats:
        """Give each sequence's share of the error of the mean at its length, from the data alone.

        Args:
            expected: The fitted curve at each length, which stands in where there is no scatter.
        """
        signal, point = self.signal, self.signal.point
        # A sequence pulls the mean towards itself, and so seems closer to it than it is.
        deviations = (signal.values - self.means[point]) / np.sqrt(np.maximum(1 - self.shares, 1e-9))
        # Where all sequences agree exactly, the next shot might not have.
        first = np.searchsorted(point, np.flatnonzero(signal.scatter < 1e-24))
        deviations[first] = (signal.lowest - 1) / signal.shots[first]
        alone = signal.sizes[point] == 1
        residuals = (signal.values - expected[point])[alone]
        deviations[alone] = np.copysign(np.sqrt(residuals**2 + self.variances[alone]), residuals)
        # Weights that come from the data add noise, and hide as much again (Meier's correction).
        freedom = max(len(point) - len(signal.lengths), 1)
        return self.shares * deviations * np.sqrt(1 + 4 * self.estimated / freedom)


def equally(signal: Signal) -> Weighted:
    """Weight sequences by their shots and nothing else, for a first fit."""
    return Weighted(signal, 1 / signal.shots + 0.01, np.zeros(len(signal.lengths)))


def weigh(signal: Signal, expected: Floats, decay: float) -> Weighted:
    """Fit the model of the variance, given the fitted curve at each length and its decay."""
    from_shots = signal.shot_variance(expected)
    floor = signal.average(from_shots)
    left = min(abs(decay), 1 - 1e-3 / signal.lengths[-1]) ** signal.lengths
    # Coherent errors add as amplitudes, and their scatter stays when the mean has gone.
    # Stochastic ones add as probabilities, and theirs fades with the mean.
    shapes = np.stack([(1 - left) ** 2, (1 - left) * left**2], axis=1)
    variance = np.maximum(signal.scatter, floor)
    sizes = np.zeros(2)
    for _ in range(3):
        root = np.sqrt(signal.sizes - 1) / variance
        sizes = _nonnegative(shapes * root[:, None], (signal.scatter - floor) * root)
        variance = floor + shapes @ sizes
    excess = shapes @ sizes
    return Weighted(signal, from_shots + excess[signal.point], excess, int(np.count_nonzero(sizes)))


def _nonnegative(matrix: Floats, target: Floats) -> Floats:
    """Solve least squares in two unknowns that may not be negative."""
    (first, cross), (_, second) = matrix.T @ matrix
    overlap = matrix.T @ target
    determinant = first * second - cross**2
    if determinant > 1e-9 * first * second:
        both = np.array([[second, -cross], [-cross, first]]) @ overlap / determinant
        if both.min() >= 0:
            return both
    single = np.maximum(overlap, 0) / np.maximum([first, second], 1e-200)
    return single * (np.arange(2) == np.argmax(single * overlap))
