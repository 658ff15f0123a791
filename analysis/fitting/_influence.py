"""How the errors of the data become those of a fit."""

from collections.abc import Sequence

import numpy as np

from ..quantities import Floats
from ._least_squares import Solution, leverage, sensitivity
from ._points import Points
from ._weights import WeightedSignal


def influence_of_sequences(data: Sequence[WeightedSignal], points: Points, solution: Solution) -> Floats:
    """Give each sequence's share of the error of each fitted number: shape (fitted numbers, sequences)."""
    slopes = sensitivity(points, solution)
    leverages = leverage(points, solution)
    influence = np.zeros((len(slopes), data[0].signal.total))
    for number, weighted in enumerate(data):
        own = points.curve == number
        signal = weighted.signal
        on_mean = weighted.influence(solution.values[own], leverages[own])
        own_slopes = slopes[:, own]
        # A sequence that shows in several signals adds its shares, which keeps their correlation.
        influence[:, signal.sequence] += own_slopes[:, signal.point] * on_mean
        if signal.shared is not None:
            stretches = signal.shared.shape[1]
            influence[:, -stretches:] += own_slopes @ signal.shared
    return influence
