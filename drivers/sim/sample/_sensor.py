"""The charge sensor's voltage during a pass."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ._model import ReadModel
from ._schedule import Reads
from ._tracks import Floats, Indices


def move_charges(read: ReadModel, visits: Reads, outcomes: Indices, rng: Generator) -> Floats:
    """Give the sensor's steps for one read's outcomes, shape (2, steps): their seconds and their volts."""
    waits = rng.exponential(size=(2, len(outcomes)))
    out = visits.starts + waits[0] * np.where(outcomes, read.tunnel_out, read.lifetime or np.inf)
    back = out + waits[1] * (read.tunnel_in or np.inf)
    times = np.minimum([visits.starts, out, back, visits.stops], visits.stops).ravel()
    return np.array([times, np.repeat([read.level, read.signal, -read.signal, -read.level], len(outcomes))])


class SensorResponse:
    """The triggers, and a voltage that moves in steps under white noise."""

    def __init__(self, noise: float, triggers: Floats, steps: Sequence[Floats], rng: Generator) -> None:
        self.triggers = triggers.astype(np.float64)
        self._noise, self._rng = noise, rng
        times, changes = np.hstack([np.zeros((2, 1)), *steps])
        order = np.argsort(times, kind="stable")
        self._times = times[order]
        self._areas = np.append(0, np.cumsum(np.cumsum(changes[order])[:-1] * np.diff(self._times)))

    def sensor(self, starts: Floats, point_duration: float, points: int) -> NDArray[np.float64]:
        """Give the volts, averaged over each point that follows each start: shape (starts, points)."""
        areas = np.interp(starts[:, None] + point_duration * np.arange(points + 1), self._times, self._areas)
        deviation = self._noise * np.sqrt(1e-6 / point_duration)
        noise = self._rng.normal(0, deviation, (len(starts), points))
        return np.diff(areas, axis=1) / point_duration + noise
