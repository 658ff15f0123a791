"""Slow noise in time: the shifts of the frequencies, the exchanges and the sensors in each pass.

1/f noise is a sum of Ornstein-Uhlenbeck processes, whose rates are spread evenly on a log scale. Each
can be advanced exactly by any time, so passes may differ in length.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ._arrays import Floats
from ._cable_models import Wandering
from ._duos import Duo
from ._model import SampleModel

# The spectrum is 1/f from 0.1 mHz to 10 kHz, with two processes for each decade.
_CORNER_FREQUENCIES = 10 ** np.arange(-3.75, 4, 0.5)
# A² / f adds up to A² ln(f₂ / f₁) between two frequencies.
_VARIANCE_OF_PROCESS = np.log(10) / 2


class SlowShifts(NamedTuple):
    """The shifts during one pass.

    Attributes:
        frequencies: Hertz, by each spin's name.
        exchanges: Fractions of J, by the names of each pair's spins.
        sensors: Volts, by each sensor's name.
    """

    frequencies: dict[str, float]
    exchanges: dict[tuple[str, str], float]
    sensors: dict[str, float]

    def of_duo(self, duo: Duo) -> Floats:
        """Give the shifts of a duo's two frequencies and of its J."""
        of_spins = [self.frequencies.get(name, 0.0) for name in duo.names]
        of_exchange = self.exchanges[duo.exchange.spins] if duo.exchange else 0.0
        return np.array([*of_spins, of_exchange])


class Wander:
    """The slow noise of a whole sample, from one pass to the next. Time passes only while it plays.

    Args:
        model: Its spins, its pairs and its sensors each wander on their own.
    """

    def __init__(self, model: SampleModel) -> None:
        self._model = model
        self._pairs = list(model.couplings.values())
        parts: Sequence[Wandering] = [*model.spins.values(), *self._pairs, *model.sensors.values()]
        self._deviations = np.array([part.slow_noise for part in parts])
        self._pink_amplitudes = np.array([part.pink_noise for part in parts])
        self._drifts = np.array([part.drift for part in parts])

        self._seconds = 0.0
        self._processes = np.zeros((len(parts), len(_CORNER_FREQUENCIES)))
        # The noise has been going on for ever when the first pass begins.
        self._since_last_draw = np.inf

    def next_pass(self, duration: float, rng: Generator) -> SlowShifts:
        """Give the shifts at the start of a pass, and let its time go by.

        Args:
            duration: Of the pass, in seconds.
            rng: Draws the noise.
        """
        shifts = rng.standard_normal(len(self._deviations)) * self._deviations
        shifts += self._drifts * self._seconds
        if self._pink_amplitudes.any():
            shifts += self._pink_amplitudes * self._advance_processes(rng)
        self._seconds += duration
        self._since_last_draw = duration

        values = iter(shifts.tolist())
        return SlowShifts(
            frequencies={name: next(values) for name in self._model.spins},
            exchanges={pair.spins: next(values) for pair in self._pairs},
            sensors={name: next(values) for name in self._model.sensors},
        )

    def _advance_processes(self, rng: Generator) -> Floats:
        """Give 1/f noise of amplitude 1 for each part of the sample."""
        kept = np.exp(-2 * np.pi * _CORNER_FREQUENCIES * self._since_last_draw)
        fresh = np.sqrt(_VARIANCE_OF_PROCESS * (1 - kept**2))
        self._processes *= kept
        self._processes += fresh * rng.standard_normal(self._processes.shape)
        return self._processes.sum(axis=1)


def deviation_of(part: Wandering | None) -> float:
    """Give the standard deviation of a part's shift over very many passes, without its drift."""
    if part is None:
        return 0.0
    pink_variance = part.pink_noise**2 * _VARIANCE_OF_PROCESS * len(_CORNER_FREQUENCIES)
    return float(np.sqrt(part.slow_noise**2 + pink_variance))
