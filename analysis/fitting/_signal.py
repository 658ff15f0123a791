"""What one sector shows in one stage: a number for each random sequence."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..quantities import Floats, Ints

# No readout is perfect, and a length at which every shot happened to agree must not get all the weight.
_LEAST_SHOT_VARIANCE = 0.002


@dataclass(frozen=True, eq=False)
class Signal:
    """The means of some sequences, which follow A f^m + B on average.

    Attributes:
        lengths: Shape (lengths,), ascending.
        point: Shape (n,). Where each sequence's length is in ``lengths``.
        sequence: Shape (n,). Each sequence's number among all those of the counts.
        values: Shape (n,). Each sequence's mean.
        shots: Shape (n,). How many equally weighted shots would give as precise a mean.
        lowest: The lower score of a shot: −1 for an observable, 0 for a probability. The other is 1.
        total: The number of sequences in the counts.
    """

    lengths: Ints
    point: Ints
    sequence: Ints
    values: Floats
    shots: Floats
    lowest: float
    total: int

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
        squares = self.add_up((self.values - self.means[self.point]) ** 2)
        return squares / np.maximum(self.sizes - 1, 1)

    @cached_property
    def variances(self) -> Floats:
        """A cautious variance of each plain mean, which needs no fit."""
        return np.maximum(self.scatter, self.average(self.shot_variance(self.means))) / self.sizes

    def add_up(self, values: Floats) -> Floats:
        """Sum a number for each sequence into one for each length."""
        return np.bincount(self.point, values).astype(float)

    def average(self, values: Floats) -> Floats:
        """Average a number for each sequence into one for each length."""
        return self.add_up(values) / self.sizes

    def shot_variance(self, expected: Floats) -> Floats:
        """Give each sequence's variance from shots alone, from the expected value at each length."""
        least = _LEAST_SHOT_VARIANCE * (1 - self.lowest) ** 2
        return np.maximum((1 - expected) * (expected - self.lowest), least)[self.point] / self.shots
