"""What one sector shows in one stage: a number for each random sequence."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..quantities import Bools, Floats, Ints

# No readout is perfect, and a length at which every shot happened to agree must not get all the weight.
_LEAST_SHOT_VARIANCE = 0.002


class Walk(NamedTuple):
    """Coherent errors make the state walk at random, and this says how a signal of n sequences shows it.

    Attributes:
        harmful_axes: The number of axes about which a rotation of the final state lowers the signal.
        shot_noise: Shape (n,). The variance that each value has from its shots alone, as they show it.
    """

    harmful_axes: int
    shot_noise: Floats


@dataclass(frozen=True, eq=False)
class Signal:
    """The means of n random sequences, in order of length, which follow A f^m + B on average.

    Attributes:
        lengths: Shape (lengths,), ascending.
        point: Shape (n,). Where each sequence's length is in ``lengths``.
        sequence: Shape (n,). Each sequence's number among all those of the counts.
        values: Shape (n,). Each sequence's mean.
        shots: Shape (n,). How many equally weighted shots would give as precise a mean.
        lowest: The lower score of a shot: −1 for an observable, 0 for a probability. The other is 1.
        total: The number of sequences in the counts, in all stages, and of the stretches in ``shared``.
        has_shots: Whether the table gives its shots. If not, ``shots`` is only a scale for the weights.
        stderrs: Shape (n,). The standard error of each value, if the table states it.
        shared: Shape (lengths, stretches). The share of the error of each mean that comes from each
            stretch of time, if the sequences that were played together share their noise.
        walk: What it takes to read coherent errors from the scatter, if the table tells that.
    """

    lengths: Ints
    point: Ints
    sequence: Ints
    values: Floats
    shots: Floats
    lowest: float
    total: int
    has_shots: bool = True
    stderrs: Floats | None = None
    shared: Floats | None = None
    walk: Walk | None = None

    @property
    def has_known_noise(self) -> bool:
        """Whether the table says how precise its numbers are, by their shots or their errors."""
        return self.has_shots or self.stderrs is not None

    @property
    def is_bare(self) -> bool:
        """Whether nothing but the residuals of a fit can tell the noise."""
        return not self.has_known_noise and bool(self.is_alone.all())

    @cached_property
    def is_alone(self) -> Bools:
        """Whether each sequence is the only one at its length."""
        return self.sizes[self.point] == 1

    @cached_property
    def sizes(self) -> Ints:
        """The number of sequences at each length."""
        return np.bincount(self.point)

    @cached_property
    def means(self) -> Floats:
        """The plain mean at each length."""
        return self.average(self.values)

    @cached_property
    def scatter(self) -> Floats:
        """The sample variance over the sequences at each length, or 0 where there is only one."""
        deviations = self.values - self.means[self.point]
        freedom = np.maximum(self.sizes - 1, 1)
        return self.add_up(deviations**2) / freedom

    @cached_property
    def variances(self) -> Floats:
        """A cautious variance of each plain mean, which needs no fit. It is never below the shot noise."""
        shot_noise = self.average(self.shot_variance(self.means))
        return np.maximum(self.scatter, shot_noise) / self.sizes

    def add_up(self, values: Floats) -> Floats:
        """Sum a number for each sequence into one for each length."""
        return np.bincount(self.point, values).astype(float)

    def average(self, values: Floats) -> Floats:
        """Average a number for each sequence into one for each length."""
        return self.add_up(values) / self.sizes

    def by_length(self, values: np.ndarray) -> list[np.ndarray]:
        """Split a number for each sequence into an array for each length."""
        ends = np.cumsum(self.sizes)
        return np.split(values, ends[:-1])

    def shot_variance(self, expected: Floats) -> Floats:
        """Give each sequence's variance from shots alone, from the expected value at each length."""
        binomial = (1 - expected) * (expected - self.lowest)
        least = _LEAST_SHOT_VARIANCE * (1 - self.lowest) ** 2
        of_one_shot = np.maximum(binomial, least)
        return of_one_shot[self.point] / self.shots
