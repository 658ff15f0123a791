"""How much each sequence counts in a fit.

Weights taken from each length's own scatter would be noisy, and would favour the samples that
happen to lack bad sequences. They come from a smooth model of the variance instead. The errors
do not rely on that model: a poor one only costs some precision.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..quantities import Floats
from ._lone import lone_deviations, observed_scatter
from ._signal import Signal

# A guess at the variance between sequences, so that one with very many shots does not decide the first fit.
_FIRST_EXCESS = 0.01

# The fit of the variance is weighted by its own result, and settles within this many rounds.
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class WeightedSignal:
    """A signal with a variance for each of its n sequences.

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
        """The weighted mean at each length."""
        return self.signal.add_up(self.shares * self.signal.values)

    def influence(self, expected: Floats, leverage: Floats) -> Floats:
        """Give each sequence's share of the error of the mean at its length, from the data alone.

        Args:
            expected: Shape (lengths,). The fitted curve, which stands in for the mean at a length
                that has only one sequence.
            leverage: Shape (lengths,). How closely that curve follows each mean, from 0 to 1.
        """
        signal = self.signal
        point = signal.point

        # A sequence pulls the mean towards itself, and so seems closer to it than it is.
        shrinkage = np.sqrt(np.maximum(1 - self.shares, 1e-9))
        deviations = (signal.values - self.means[point]) / shrinkage

        # Where all sequences agree exactly, the next shot might not have. Let the first be one shot off.
        without_scatter = np.flatnonzero(signal.scatter < 1e-24)
        first = np.searchsorted(point, without_scatter)
        deviations[first] = (signal.lowest - 1) / signal.shots[first]

        # A sequence that is alone at its length has only the curve to be compared with.
        if signal.is_alone.any():
            deviations[signal.is_alone] = lone_deviations(signal, self.variances, expected, leverage)

        # Weights that come from the data add noise, and hide as much again (Meier's correction).
        freedom = max(observed_scatter(signal, expected)[1].sum(), 1)
        correction = np.sqrt(1 + 4 * self.estimated / freedom)
        return self.shares * deviations * correction


def weigh_by_shots(signal: Signal) -> WeightedSignal:
    """Weight the sequences by their shots and nothing else, for a first fit."""
    variances = 1 / signal.shots + _FIRST_EXCESS
    return WeightedSignal(signal, variances, excess=np.zeros(len(signal.lengths)))


def weigh_by_variance(signal: Signal, expected: Floats, decay: float) -> WeightedSignal:
    """Weight the sequences by a model of their variance, which is fitted to their scatter.

    Args:
        signal: The data.
        expected: Shape (lengths,). The curve of an earlier fit.
        decay: The decay of that curve.
    """
    from_shots = signal.shot_variance(expected)
    shot_noise = signal.average(from_shots)

    # Both terms of the model would vanish for a decay of exactly 1.
    slowest = 1 - 1e-3 / signal.lengths[-1]
    remaining = min(abs(decay), slowest) ** signal.lengths
    # Coherent errors add as amplitudes, and their scatter stays when the mean has gone.
    coherent = (1 - remaining) ** 2
    # Stochastic errors add as probabilities, and their scatter fades with the mean.
    stochastic = (1 - remaining) * remaining**2
    terms = np.stack([coherent, stochastic], axis=1)

    scatter, freedom = observed_scatter(signal, expected)
    variance = np.maximum(scatter, shot_noise)
    strengths = np.zeros(2)
    for _ in range(_ROUNDS):
        # The error of a sample variance is proportional to the variance itself.
        precision = np.sqrt(freedom) / variance
        target = (scatter - shot_noise) * precision
        strengths = _nonnegative_least_squares(terms * precision[:, None], target)
        variance = shot_noise + terms @ strengths

    excess = terms @ strengths
    estimated = int(np.count_nonzero(strengths))
    return WeightedSignal(signal, from_shots + excess[signal.point], excess, estimated)


def _nonnegative_least_squares(matrix: Floats, target: Floats) -> Floats:
    """Minimise |matrix @ x − target| over two unknowns x that may not be negative.

    ``scipy.optimize.nnls`` does the same, but importing it would slow the start of every command.
    """
    (first, cross), (_, second) = matrix.T @ matrix
    overlap = matrix.T @ target

    determinant = first * second - cross**2
    if determinant > 1e-9 * first * second:
        adjugate = np.array([[second, -cross], [-cross, first]])
        unconstrained = adjugate @ overlap / determinant
        if unconstrained.min() >= 0:
            return unconstrained

    # One unknown must be zero. Keep the one that explains more by itself.
    each_alone = np.maximum(overlap, 0) / np.maximum([first, second], 1e-200)
    better = np.argmax(each_alone * overlap)
    solution = np.zeros(2)
    solution[better] = each_alone[better]
    return solution
