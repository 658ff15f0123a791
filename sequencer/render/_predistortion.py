"""Undoing the slow tails of a line, whose step response is 1 + Σ a exp(−t/τ).

The inverse of such a line has the same form. For the gate to see y, the AWG sends y + Σ c (m − y), where
each m follows y through a low-pass filter, dm/dt = λ (y − m). The m are the line's *memory*. Times are
in samples, and y is constant within each.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..device import TailSettings

Memory = tuple[complex, ...]
"""Volts in each low-pass filter. They are complex where tails of both signs make the inverse ring."""

# These three are fractions of the line's limit.
_STAIR = 0.005  # how far the correction may move while a waveform is repeated
_SETTLED = 2e-4  # a correction that the next shot need not know of
_MEMORY_STEP = 2**-14  # fine enough for any DAC, and coarse enough that shots come to share segments


class Predistortion:
    """The inverse of one line's tails.

    Args:
        tails: As they were measured. There is at least one.
        sample_rate: Samples a second.
        limit: The gate's limit in volts, which sets the scale of what may be neglected.

    Attributes:
        at_rest: The memory of a line that has long been at the operating point.
    """

    def __init__(self, tails: Sequence[TailSettings], sample_rate: float, limit: float) -> None:
        amplitudes = np.array([tail.amplitude for tail in tails])
        line_rates = 1 / (sample_rate * np.array([tail.time for tail in tails]))

        # With u for the line's own low-pass filters, x = (y + a·u) / (1 + Σa) must be sent, and
        # du/dt = (x − u) / τ. Together these are one linear system, whose modes are the memory.
        first_response = 1 + amplitudes.sum()
        feedback = amplitudes / first_response
        system = np.diag(line_rates) - np.outer(line_rates, feedback)
        self._rates, modes = np.linalg.eig(system)
        drives = np.linalg.solve(modes, line_rates / first_response)
        self._weights = (feedback @ modes) * drives / self._rates

        self._limit = limit
        self._within_a_sample = float(np.abs(amplitudes) @ np.minimum(line_rates, 1))
        self.at_rest: Memory = (0.0,) * len(tails)

    def follow(self, volts: NDArray[np.floating], memory: Memory) -> tuple[NDArray[np.float64], Memory]:
        """Correct some samples one by one.

        Args:
            volts: What the gate is to see, shape (samples,).
            memory: That before the first of them.

        Returns:
            The volts to add to each, and the memory after the last.
        """
        from scipy.signal import lfilter  # It takes a second to import, and few lines have tails.

        correction = np.zeros(len(volts))
        after = []
        for rate, weight, start in zip(self._rates, self._weights, memory, strict=True):
            kept = np.exp(-rate)
            # This gives the memory at the start of each sample, and then that after the last.
            at_starts, at_end = lfilter([0, 1 - kept], [1, -kept], volts, zi=[start])
            lag = at_starts - volts
            correction += (weight * _mean_decay(rate) * lag).real
            after.append(at_end[0])
        return correction, self._rounded(np.array(after))

    def hold(self, level: float, samples: int, memory: Memory) -> tuple[float, Memory]:
        """Correct a constant level by one constant, which keeps the area right.

        Args:
            level: The volts that the gate is to see.
            samples: For how long.
            memory: That at the start.

        Returns:
            The mean of the volts that ``follow`` would add, and the memory at the end.
        """
        lags = np.array(memory) - level
        decays = self._rates * samples
        correction = np.sum(self._weights * _mean_decay(decays) * lags)
        after = level + lags * np.exp(-decays)
        return float(correction.real), self._rounded(after)

    def is_steady(self, level: float, samples: int, memory: Memory) -> bool:
        """Whether the mean correction will do for the whole time that a level is held."""
        lags = np.array(memory) - level
        change = np.minimum(np.abs(self._rates) * samples, 2)
        drift = np.abs(self._weights * lags) @ change
        return bool(drift <= _STAIR * self._limit)

    def settling_samples(self, memory: Memory) -> int:
        """How long the gate must stay at the operating point before the correction may stop."""
        negligible = _SETTLED * self._limit / len(memory)
        excess = np.abs(self._weights * memory) / negligible
        samples = np.log(np.maximum(excess, 1)) / np.real(self._rates)
        return math.ceil(samples.max())

    def area(self, memory: Memory) -> float:
        """The volts times samples that the correction has added so far, which a bias tee integrates too."""
        areas = self._weights * memory / self._rates
        return -float(areas.sum().real)

    def most_at_gate(self, intended: NDArray[np.float64]) -> NDArray[np.float64]:
        """Bound the volts that arrive for some intended peaks, since the correction is made in steps.

        The gate sees the error of a stair at once, and at most as much again through the tails.
        """
        return intended * (1 + self._within_a_sample) + 2 * _STAIR * self._limit

    def _rounded(self, memory: NDArray[np.inexact]) -> Memory:
        step = _MEMORY_STEP * self._limit
        return tuple((np.round(memory / step) * step).tolist())


def _mean_decay(exponent: NDArray[np.inexact]) -> NDArray[np.inexact]:
    """The mean of exp(−x) from 0 to ``exponent``."""
    return -np.expm1(-exponent) / exponent
