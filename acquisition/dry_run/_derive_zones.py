"""The zones of simulated spins: the balls in gate voltage within which they are prepared or read."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from ...core import InputError
from ...sequencer.device import Calibration, Point, Read

# A calibration says nothing of noise, so these are those of a good device.
_PREPARATION_ERROR = 0.01
_SIGNAL_TO_NOISE = 8
_USUAL_INPUT_RANGE = 0.1  # volts
_USUAL_PHASE = 1.0  # radians of a reflected signal, which is then on neither axis
# The fraction of its calibrated wait that a preparation or a read needs.
_DWELL = 0.9
# A model states its sensor's noise for an average over this many seconds.
_NOISE_SECONDS = 1e-6

_Vector = tuple[float, ...]
"""Volts on each virtual gate, in the order of the calibration, counted from the operating point."""


def derive_zones(calibration: Calibration) -> dict[str, Any]:
    """Give a model's ``preparation``, ``reads``, ``sensors`` and ``sensor_noise``, to fit the calibration.

    Raises:
        InputError: Has only the reason why there can be none, as the end of a sentence.
    """
    preparation = calibration.preparation
    radius = _radius(calibration)
    ramp = _harmful_ramp(calibration)
    # The sensor's two levels are a tenth of the digitizer's range apart.
    input_range = calibration.digitizer.input_range or _USUAL_INPUT_RANGE
    signal = 0.1 * input_range

    sensors = _sensors(calibration)
    reads = {}
    seconds_averaged = []
    for name, read in calibration.full_reads.items():
        reads[name] = {
            "spins": read.qubits,
            "sensor": name if sensors else None,
            "point": read.point,
            "radius": radius,
            "dwell": _DWELL * read.settle,
            "ramp": ramp,
            **_sensor_levels(read, signal),
        }
        # Spins whose traces are searched for a blip get one. Otherwise the charge stays out for the read.
        blip = _blip_seconds(calibration, read)
        if blip:
            reads[name] |= {"tunnel_out": read.duration / 6, "tunnel_in": 10 * blip}
        seconds = blip / 2 if blip else read.duration
        # Demodulation doubles the variance.
        seconds_averaged.append(seconds / 2 if read.intermediate_frequency else seconds)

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
        "sensors": sensors,
        "sensor_noise": noise_of_reading * math.sqrt(min(seconds_averaged) / _NOISE_SECONDS),
    }


def _harmful_ramp(calibration: Calibration) -> float:
    """Give the zones' ``ramp``: ramps as calibrated do no harm, and ramps ten times as fast do.

    A calibration does not say what the points on a way are for. So with any, no way does harm.
    """
    paths = [calibration.preparation, *calibration.full_reads.values()]
    if any(path.via or path.back for path in paths):
        return 0.0
    return min(path.ramp for path in paths) / 15


def _sensors(calibration: Calibration) -> dict[str, Any]:
    """Give each read a sensor of its own, unless all are plain volts on one input."""
    reads = calibration.full_reads
    if len(calibration.inputs) == 1 and not any(read.is_complex for read in reads.values()):
        return {}
    sensors = {}
    for name, read in reads.items():
        usual_phase = _USUAL_PHASE if read.is_complex else 0.0
        sensors[name] = {
            "input": read.input,
            "q_input": read.q_input,
            "intermediate_frequency": read.intermediate_frequency or 0.0,
            "phase": usual_phase if read.angle is None else read.angle,
        }
    return sensors


def _blip_seconds(calibration: Calibration, read: Read) -> float | None:
    """The shortest blip that the lab looks for in a trace, or None if it looks for none."""
    if read.signal != "blip":
        return None
    if calibration.readout.blip_width:
        return calibration.readout.blip_width
    sample_rate = calibration.digitizer.sample_rate
    return 1 / sample_rate if sample_rate else None


def _sensor_levels(read: Read, signal: float) -> dict[str, float]:
    """Put the two levels of the sensor on either side of the read's threshold, if it has one.

    Returns:
        The ``level`` that a 0 gives, and the ``signal`` that a 1 adds to it, both in volts.
    """
    step = signal if read.one_reads == "high" else -signal
    # A fitted axis points away from the origin, so both clouds must lie on one side of that.
    usual_level = 2 * signal if read.is_complex else 0.0
    level = usual_level if read.threshold is None else read.threshold - step / 2
    return {"level": level, "signal": step}


def _radius(calibration: Calibration) -> float:
    """Give the radius in volts that all zones share.

    It keeps them clear of each other, of the operating point, of the references, and of the exchange
    pulses' ways.
    """

    def vector(point: Point) -> _Vector:
        return tuple(point.get(gate, 0.0) for gate in calibration.gates)

    operating_point = vector({})
    reads = calibration.full_reads.values()
    read_points = {vector(read.point) for read in reads}
    # Reads may share a point if they are on different inputs.
    places = {(vector(read.point), read.input) for read in reads}
    if operating_point in read_points or len(places) < len(reads):
        raise InputError("a read's point is the operating point or that of another read")

    preparation = calibration.preparation
    preparation_point = vector(preparation.point)
    for read in reads:
        read_seconds = read.settle + read.duration
        if vector(read.point) == preparation_point and _DWELL * preparation.duration < read_seconds:
            raise InputError("the spins are prepared where they are read, sooner than a read ends")

    zones = read_points | {preparation_point}
    references = {vector(read.reference) for read in reads if read.reference is not None}
    points = zones | references | {operating_point}
    distances = [math.dist(*pair) for pair in combinations(points, 2)]
    for pair in calibration.couplings.values():
        peak = vector({pair.gate: pair.amplitude})
        for point in zones - {operating_point}:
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
