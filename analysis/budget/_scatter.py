"""How much of one qubit's error is coherent, told from how much the random sequences differ.

A coherent error makes the state walk at random over the Bloch sphere, and each sequence ends somewhere
else. A stochastic error shortens the state's vector by nearly the same in every sequence.
"""

import math

import numpy as np

from ..fitting import FittedCurve
from ..quantities import Floats

# The scatter must exceed what shots and stochastic errors give by this many of its standard errors.
# Variances are skewed, so this is passed by chance about once in a thousand experiments.
_SIGNIFICANT = 5.0

# A walk takes some steps to spread. Beyond the last loss it has covered the sphere, whatever its pace.
_SHORTEST = 4
_MOST_LOSS = 4.0

_SHARES = np.linspace(0, 1, 101)


def coherent_share(curve: FittedCurve) -> float | None:
    """Give the coherent share of a single qubit's error, from 0 to 1. It is rough, and has no interval.

    Slow noise is coherent within each shot, and counts too.

    Args:
        curve: The qubit's own sector in the reference stage.

    Returns:
        ``None`` if the sequences differ no more than they might without any coherent error.
    """
    signal = curve.data.signal
    if not signal.has_shots or not 0 < curve.decay.value < 1:
        return None
    loss_per_layer = -math.log(curve.decay.value)
    losses = signal.lengths * loss_per_layer
    is_telling = (signal.lengths >= _SHORTEST) & (losses <= _MOST_LOSS) & (signal.sizes > 2)
    if not is_telling.any():
        return None

    # From here on an array has an entry for each telling length.
    losses = losses[is_telling]
    heights = curve.function(signal.lengths[is_telling]) - curve.function.asymptote
    from_shots = signal.average(signal.shot_variance(signal.means))[is_telling]
    # Layers differ in their pulses, and dephasing spares a state along Z. Each step adds about its loss².
    from_stochastic = heights**2 * losses * loss_per_layer
    without_coherence = from_shots + from_stochastic
    excess = signal.scatter[is_telling] - without_coherence
    freedom = signal.sizes[is_telling] - 1

    # The test weighs each length by how clearly it would show a walk.
    if_all_coherent = heights**2 * _relative_variance(losses)
    null_variances = 2 * without_coherence**2 / freedom
    keenness = if_all_coherent / null_variances
    if keenness @ excess <= _SIGNIFICANT * math.sqrt(keenness**2 @ null_variances):
        return None

    # The share is the one whose walk gives as much scatter, with the walk's own scatter in the weights.
    weights = freedom * if_all_coherent / (without_coherence + if_all_coherent / 2) ** 2
    by_share = heights**2 * _relative_variance(np.outer(_SHARES, losses))
    return float(np.interp(weights @ excess, by_share @ weights, _SHARES))


def _relative_variance(losses: Floats) -> Floats:
    """The variance of z over its squared mean, after a walk on the sphere whose mean z is exp(−loss)."""
    mean_square = 1 / 3 + 2 / 3 * np.exp(-3 * losses)
    return mean_square * np.exp(2 * losses) - 1
