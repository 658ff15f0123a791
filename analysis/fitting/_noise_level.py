"""How noisy a signal is whose shots are not known.

The level found here only weights the fit, and decides whether there is a signal at all. It is never
reported as a number of shots, and no error bar rests on it.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from ._least_squares import solve
from ._lone import observed_scatter
from ._models import EXPONENTIAL
from ._points import lay_out
from ._signal import Signal

# The scatter of this share of the sequences, the shortest, is mostly that of the readout.
_SHORT_SHARE = 1 / 3

# The variance of a bare character-weighted mean before any decay, as a share of that after it.
_NOISE_AT_START = 0.1

# Probabilities from a calculation have no noise, and the weights must stay finite.
_LEAST_LEVEL = 1e-12


def with_noise_level(signal: Signal) -> Signal:
    """Scale ``shots``, which only say how the sequences compare, to the noise that the data show."""
    if signal.is_bare and signal.lowest < 0:
        signal = _with_growing_noise(signal)
    unit_noise = signal.average(signal.shot_variance(signal.means))
    if signal.is_bare:
        level = _level_of_residuals(signal, unit_noise)
    else:
        level = _level_of_scatter(signal, unit_noise)
    return replace(signal, shots=signal.shots / max(level, _LEAST_LEVEL))


def _with_growing_noise(signal: Signal) -> Signal:
    """Expect character-weighted means to get noisier as they decay.

    Their shot noise hardly depends on the length, but their scatter over sequences starts from nothing.
    Taken as equal, the quiet short lengths would make the errors too small.
    """
    highest = max(float(np.abs(signal.means).max()), _LEAST_LEVEL)
    remaining = signal.values / highest
    relative_variance = 1 - (1 - _NOISE_AT_START) * remaining**2
    return replace(signal, shots=signal.shots / relative_variance)


def _level_of_scatter(signal: Signal, unit_noise: np.ndarray) -> float:
    scatter, freedom = observed_scatter(signal, signal.means)
    if signal.stderrs is None:
        freedom = signal.sizes - 1.0  # There is no curve yet to take residuals from.
    before = np.cumsum(freedom) - freedom
    freedom = freedom * (before <= _SHORT_SHARE * freedom.sum())
    return float(freedom @ (scatter / unit_noise) / freedom.sum())


def _level_of_residuals(signal: Signal, unit_noise: np.ndarray) -> float:
    """Give the highest level that a plain decay's residuals allow, so that noise never passes for signal."""
    is_probability = signal.lowest == 0
    freedom = len(signal.lengths) - EXPONENTIAL.count_unknowns(free_asymptote=is_probability)
    if freedom < 1:
        return 1.0
    asymptote = None if is_probability else 0.0
    points = lay_out([signal], [signal.means], [1 / unit_noise], one_decay=False, asymptote=asymptote)
    misfit = solve(points, EXPONENTIAL).misfit
    return misfit / float(special.chdtri(freedom, 0.95))
