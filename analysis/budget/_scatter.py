"""How much of one qubit's error is coherent, told from how much the random sequences differ.

A coherent error makes the state walk at random over the Bloch sphere, and each sequence ends somewhere
else. A stochastic error shortens the state's vector by nearly the same in every sequence.
"""

import math

import numpy as np

from ..fitting import FittedCurve

# The scatter must exceed what shots and stochastic errors give by this many of its standard errors.
# Variances are skewed, so it takes more than the usual three.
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
    longest = _MOST_LOSS / loss_per_layer
    is_telling = signal.sizes > 2
    is_telling &= signal.lengths >= _SHORTEST
    is_telling &= signal.lengths <= longest
    if not is_telling.any():
        return None

    # From here on an array has an entry for each telling length.
    lengths = signal.lengths[is_telling]
    losses = lengths * loss_per_layer
    heights = curve.function(lengths) - curve.function.asymptote
    of_each_sequence = signal.shot_variance(signal.means)
    from_shots = signal.average(of_each_sequence)[is_telling]
    # Layers differ in their pulses, and dephasing spares a state along Z. Each step adds about its loss².
    from_stochastic = heights**2 * losses * loss_per_layer
    without_coherence = from_shots + from_stochastic
    excess = signal.scatter[is_telling] - without_coherence
    freedom = signal.sizes[is_telling] - 1

    # The test weighs each length by how clearly it would show a walk.
    if_all_coherent = heights**2 * _relative_variance(losses)
    null_variances = 2 * without_coherence**2 / freedom
    keenness = if_all_coherent / null_variances
    evidence = keenness @ excess
    by_chance = math.sqrt(keenness**2 @ null_variances)
    if evidence <= _SIGNIFICANT * by_chance:
        return None

    # The share is the one whose walk gives as much scatter, with the walk's own scatter in the weights.
    typical_scatter = without_coherence + if_all_coherent / 2
    weights = freedom * if_all_coherent / typical_scatter**2
    coherent_losses = np.outer(_SHARES, losses)  # shape (shares, lengths)
    expected = heights**2 * _relative_variance(coherent_losses)
    share = np.interp(weights @ excess, expected @ weights, _SHARES)
    return float(share)


def _relative_variance(losses: np.ndarray) -> np.ndarray:
    """The variance of z over its squared mean, after a walk on the sphere whose mean z is exp(−loss)."""
    mean_square = 1 / 3 + 2 / 3 * np.exp(-3 * losses)
    return mean_square * np.exp(2 * losses) - 1
