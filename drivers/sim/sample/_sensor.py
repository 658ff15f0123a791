"""The charge sensors' voltages during a pass."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ._arrays import Complexes, Floats, Indices
from ._cable_models import SensorModel
from ._model import SampleModel
from ._spin_models import ReadModel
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
    """What the digitizer's cables carry: the triggers, and voltages that move in steps under white noise.

    Args:
        model: The sensors, and the reads that each of them sees.
        triggers: The seconds of each trigger.
        steps: What ``move_charges`` gives, by each read's name.
        shifts: The volts by which each sensor has wandered, by its name.
        rng: Draws the white noise.
    """

    def __init__(
        self,
        model: SampleModel,
        triggers: Floats,
        steps: Mapping[str, Floats],
        shifts: Mapping[str, float],
        rng: Generator,
    ) -> None:
        self.triggers = triggers.astype(np.float64)
        self._model = model
        self._steps = steps
        self._shifts = shifts
        self._rng = rng

    def sensor(
        self, starts: Floats, point_duration: float, points: int, input_number: int = 1
    ) -> NDArray[np.float64]:
        """Give the volts on one input, averaged over each point: shape (records, points).

        Args:
            starts: Seconds from the start of the pass to each record.
            point_duration: The seconds of a point.
            points: How many points follow each other in a record.
            input_number: The digitizer's input, counted from 1. One that no sensor feeds has only noise.
        """
        deviation = self._model.sensor_noise * np.sqrt(_NOISE_REFERENCE_TIME / point_duration)
        volts = self._rng.normal(0, deviation, (len(starts), points))

        sensors = self._model.sensors or {"": SensorModel(input=input_number)}
        for name, sensor in sensors.items():
            if input_number not in (sensor.input, sensor.q_input):
                continue
            seen = [steps for read, steps in self._steps.items() if self._sees(name, read)]
            levels = _mean_levels(seen, starts, point_duration, points)
            levels += self._shifts.get(name, 0.0)

            # The imaginary part of a number is the real part of −i times it.
            quadrature = 1 if input_number == sensor.input else -1j
            carrier = quadrature * _mean_carrier(sensor.intermediate_frequency, point_duration, points)

            axis = np.exp(1j * sensor.phase)
            offset = complex(sensor.i_offset, sensor.q_offset)
            volts += levels * (carrier * axis).real
            volts += (carrier * offset).real
        return volts

    def _sees(self, sensor: str, read: str) -> bool:
        """A read that names no sensor is seen by the only one."""
        return self._model.reads[read].sensor in (sensor, None)


def _mean_levels(steps: Sequence[Floats], starts: Floats, point_duration: float, points: int) -> Floats:
    """Average a voltage that moves in these steps over each point after each start.

    Args:
        steps: What ``move_charges`` gives, for each read that one sensor sees.
        starts: Seconds from the start of the pass to each record.
        point_duration: The seconds of a point.
        points: How many points follow each other in a record.
    """
    start_of_pass = np.zeros((2, 1))
    seconds, changes = np.hstack([start_of_pass, *steps])
    in_time = np.argsort(seconds, kind="stable")
    seconds = seconds[in_time]

    # The voltage's integral is linear between steps, and gives the mean over any interval exactly.
    levels = np.cumsum(changes[in_time])
    areas = levels[:-1] * np.diff(seconds)
    integral = np.append(0, np.cumsum(areas))

    borders = starts[:, None] + point_duration * np.arange(points + 1)
    integrals = np.interp(borders, seconds, integral)
    return np.diff(integrals, axis=1) / point_duration


def _mean_carrier(frequency: float, point_duration: float, points: int) -> Complexes:
    """Average exp(2πi f t) over each point of a record."""
    turns_per_point = frequency * point_duration
    turns = turns_per_point * (np.arange(points) + 0.5)
    carrier = np.exp(2j * np.pi * turns)
    return np.multiply(carrier, np.sinc(turns_per_point), dtype=complex)
