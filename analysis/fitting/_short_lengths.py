"""Letting a mixture use lengths that are too short for the exponential.

A mixture's decay is its slope at length 0, so the short lengths are worth much more to it. The exponential
leaves them out if they stray from the curve. Where most of the straying is known, it can be taken off.
"""

from dataclasses import replace

import numpy as np

from ..quantities import Floats
from ._mixture_fit import MixtureData, MixtureFit, search

# A single layer strays by too much for a correction of first order.
_SHORTEST = 2

# This share of the greatest straying may be left when the expected one is taken off.
_UNEXPECTED = 0.5


def with_short_lengths(fit: MixtureFit, expected_stray: Floats) -> MixtureFit:
    """Fit again with the expected straying taken off, and with what may be left of it in the weights.

    Args:
        fit: The mixture of a single decay, on the exponential's lengths. It loses none of them.
        expected_stray: Shape (points,). How far each mean is likely to lie above its curve.
    """
    data = fit.data
    points = data.points
    stray = _UNEXPECTED * data.stray
    variances = 1 / np.concatenate([weighted.weights for weighted in data.signals])
    # The curves stray together, so averaging over them does not help.
    variances += len(data.signals) * stray**2
    is_used = (points.weights > 0) | (points.lengths >= _SHORTEST)

    corrected = replace(points, means=points.means - expected_stray, weights=is_used / variances)
    return search(MixtureFit(MixtureData(data.signals, corrected, stray), fit.spreads, fit.held.parameters))
