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

# What is left is a bias that more lengths do not average out, so its square counts this often.
_BIAS_AVERSION = 2.0


def with_short_lengths(data: MixtureData, expected_stray: Floats, start: Floats) -> MixtureFit:
    """Fit a mixture with the expected straying taken off, and with what may be left of it in the weights.

    Args:
        data: What the exponential was fitted to. None of its lengths is lost.
        expected_stray: Shape (points,). How far each mean is likely to lie above its curve.
        start: The decays to search from.
    """
    points = data.points
    stray = _UNEXPECTED * data.stray
    variances = 1 / np.concatenate([weighted.weights for weighted in data.signals])
    # The curves stray together, so averaging over them does not help.
    variances += _BIAS_AVERSION * len(data.signals) * stray**2
    is_used = (points.weights > 0) | (points.lengths >= _SHORTEST)

    corrected = replace(points, means=points.means - expected_stray, weights=is_used / variances)
    without_spread = MixtureFit(MixtureData(data.signals, corrected, stray), np.zeros(len(start)), start)
    return search(without_spread)
