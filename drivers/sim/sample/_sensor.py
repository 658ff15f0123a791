"""The charge sensor's voltage during a pass."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ._arrays import Floats, Indices
from ._model import ReadModel
from ._timeline import ReadVisits

# The model states the sensor's noise for an average over this many seconds.
_NOISE_REFERENCE_TIME = 1e-6


def move_charges(read: ReadModel, visits: ReadVisits, outcomes: Indices, rng: Generator) -> Floats:
    """Let a charge tunnel out and back during each visit to a read's zone.

    Args:
        read: The sensor's levels and the mean times of tunnelling.
        visits: When the spins are in the zone.
        outcomes: For each visit, 1 if the charge is free to move and 0 if it is blocked.
        rng: Draws the waiting times.

    Returns:
        The steps in the sensor's voltage, shape (2, steps): the seconds of each, and the volts that it adds.
    """
    mean_wait_out = np.where(outcomes, read.tunnel_out, read.lifetime or np.inf)
    mean_wait_back = read.tunnel_in or np.inf
    draws_out, draws_back = rng.exponential(size=(2, len(outcomes)))
    out = visits.starts + draws_out * mean_wait_out
    back = out + draws_back * mean_wait_back

    # What has not happened by the end of a visit happens then, so the sensor always returns to zero.
    seconds = np.minimum([visits.starts, out, back, visits.stops], visits.stops)
    volts = [read.level, read.signal, -read.signal, -read.level]
    return np.array([seconds.ravel(), np.repeat(volts, len(outcomes))])


class SensorResponse:
    """What the digitizer's cables carry: the triggers, and a voltage that moves in steps under white noise.

    Args:
        noise: The standard deviation of the volts, if they are averaged over a microsecond.
        triggers: The seconds of each trigger.
        steps: What ``move_charges`` gives for each read.
        rng: Draws the white noise.
    """

    def __init__(self, noise: float, triggers: Floats, steps: Sequence[Floats], rng: Generator) -> None:
        self.triggers = triggers.astype(np.float64)
        self._noise = noise
        self._rng = rng

        start_of_pass = np.zeros((2, 1))
        seconds, changes = np.hstack([start_of_pass, *steps])
        in_time = np.argsort(seconds, kind="stable")
        self._seconds = seconds[in_time]

        # The voltage's integral is linear between steps, and gives the mean over any interval exactly.
        levels = np.cumsum(changes[in_time])
        areas = levels[:-1] * np.diff(self._seconds)
        self._integral = np.append(0, np.cumsum(areas))

    def sensor(
        self, starts: Floats, point_duration: float, points: int, input_number: int = 1
    ) -> NDArray[np.float64]:
        """Give the volts, averaged over each point that follows each start: shape (starts, points)."""
        borders = starts[:, None] + point_duration * np.arange(points + 1)
        integrals = np.interp(borders, self._seconds, self._integral)
        volts = np.diff(integrals, axis=1) / point_duration

        deviation = self._noise * np.sqrt(_NOISE_REFERENCE_TIME / point_duration)
        volts += self._rng.normal(0, deviation, volts.shape)
        return volts
