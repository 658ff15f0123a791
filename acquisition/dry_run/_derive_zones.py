"""The zones of simulated spins: the balls in gate voltage within which they are prepared or read."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from ...core import InputError
from ...sequencer.device import Calibration, Point, ReadSettings

# A calibration says nothing of noise, so these are those of a good device.
_PREPARATION_ERROR = 0.01
_SIGNAL_TO_NOISE = 8
_USUAL_INPUT_RANGE = 0.1  # volts
# The fraction of its calibrated wait that a preparation or a read needs.
_DWELL = 0.9
# A model states its sensor's noise for an average over this many seconds.
_NOISE_SECONDS = 1e-6

_Vector = tuple[float, ...]
"""Volts on each virtual gate, in the order of the calibration, counted from the operating point."""


def derive_zones(calibration: Calibration) -> dict[str, Any]:
    """Give a model's ``preparation``, ``reads`` and ``sensor_noise``, for which the calibration is right.

    Raises:
        InputError: Has only the reason why there can be none, as the end of a sentence.
    """
    preparation = calibration.preparation
    readout = calibration.readout
    radius = _radius(calibration)
    # Ramps as calibrated do no harm, and ramps ten times as fast do.
    ramp = min(preparation.ramp, readout.ramp) / 15
    # The sensor's two levels are a tenth of the digitizer's range apart.
    input_range = calibration.digitizer.input_range or _USUAL_INPUT_RANGE
    signal = 0.1 * input_range

    every_read = {"radius": radius, "dwell": _DWELL * readout.settle, "ramp": ramp}
    seconds_averaged = readout.duration
    # Spins whose traces are searched for a blip get one. Otherwise the charge stays out for the whole read.
    blip = _blip_seconds(calibration)
    if blip:
        every_read["tunnel_out"] = readout.duration / 6
        every_read["tunnel_in"] = 10 * blip
        seconds_averaged = blip / 2
    reads = {}
    for name, read in calibration.reads.items():
        reads[name] = {"point": read.point, **every_read, **_sensor_levels(read, signal)}
    noise_of_reading = signal / _SIGNAL_TO_NOISE
    return {
        "preparation": {
            "point": preparation.point,
            "radius": radius,
            "dwell": _DWELL * preparation.duration,
            "ramp": ramp,
            "state": preparation.state,
            "error": _PREPARATION_ERROR,
        },
        "reads": reads,
        "sensor_noise": noise_of_reading * math.sqrt(seconds_averaged / _NOISE_SECONDS),
    }


def _blip_seconds(calibration: Calibration) -> float | None:
    """The shortest blip that the lab looks for in a trace, or None if it looks for none."""
    if calibration.readout_kind != "spins":
        return None
    if calibration.readout.blip_width:
        return calibration.readout.blip_width
    sample_rate = calibration.digitizer.sample_rate
    return 1 / sample_rate if sample_rate else None


def _sensor_levels(read: ReadSettings, signal: float) -> dict[str, float]:
    """Put the two levels of the sensor on either side of the read's threshold, if it has one.

    Returns:
        The ``level`` that a 0 gives, and the ``signal`` that a 1 adds to it, both in volts.
    """
    step = signal if read.one_reads == "high" else -signal
    level = 0.0 if read.threshold is None else read.threshold - step / 2
    return {"level": level, "signal": step}


def _radius(calibration: Calibration) -> float:
    """Give the radius in volts that all zones share.

    It keeps them clear of each other, of the operating point, and of the exchange pulse's way.
    """

    def vector(point: Point) -> _Vector:
        return tuple(point.get(gate, 0.0) for gate in calibration.gates)

    operating_point = vector({})
    read_points = {vector(read.point) for read in calibration.reads.values()}
    if operating_point in read_points or len(read_points) < len(calibration.reads):
        raise InputError("a read's point is the operating point or that of another read")

    preparation = calibration.preparation
    preparation_point = vector(preparation.point)
    read_seconds = calibration.readout.settle + calibration.readout.duration
    if preparation_point in read_points and _DWELL * preparation.duration < read_seconds:
        raise InputError("the spins are prepared where they are read, sooner than a read ends")

    points = read_points | {preparation_point, operating_point}
    distances = [math.dist(*pair) for pair in combinations(points, 2)]
    exchange = calibration.exchange
    peak = vector({exchange.gate: exchange.amplitude})
    for point in points - {operating_point}:
        distances.append(_distance_from_pulse(point, peak))
    if min(distances) < 1e-9:
        raise InputError("the exchange pulse passes through the point of a read or the preparation")
    # Less than half, so that two zones do not touch.
    return 0.4 * min(distances)


def _distance_from_pulse(point: _Vector, peak: _Vector) -> float:
    """The distance in volts from a point to the straight way between the operating point and a peak."""
    way = np.array(peak)
    fraction_of_way = np.clip(way @ point / (way @ way), 0, 1)
    return math.dist(point, way * fraction_of_way)
