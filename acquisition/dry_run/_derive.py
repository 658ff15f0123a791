"""Simulated spins for which a lab's calibration is right."""

import itertools
import math
from typing import Any

import numpy as np

from ...core import InputError, validate
from ...drivers.sim.sample import GateModel, SampleModel, SourceModel
from ...sequencer.device import Calibration, Point, ReadSettings
from ._ideal_pulses import crosstalk_phases, cz_phases, drive_area, exchange_volts, virtual_matrix

# A calibration says nothing of noise, so these are those of a good device.
_T2_IN_PULSES = 1000
_EXCHANGE_QUALITY = 100
_PREPARATION_ERROR = 0.01
_SIGNAL_TO_NOISE = 8
# J at the peak of the pulse over J at rest, where the calibration gives no alpha.
_EXCHANGE_ON_OFF = 1000
_LARGEST_EXPONENT = 100
# The fraction of its calibrated wait that a preparation or a read needs.
_DWELL = 0.9


def derive_model(calibration: Calibration, origin: str) -> SampleModel:
    """Give the lines each imperfection that the calibration corrects, and the spins its gates and phases."""
    try:
        feels = np.linalg.inv(virtual_matrix(calibration))
    except np.linalg.LinAlgError:
        raise _cannot_derive(origin, "the virtual gates are not independent of each other") from None
    gates, digitizer = calibration.gates, calibration.digitizer
    values = {
        "trigger": {"channel": digitizer.trigger_channel, "marker": digitizer.trigger_marker},
        "sources": {
            name: source.model_dump(include=set(SourceModel.model_fields))
            for name, source in calibration.sources.items()
        },
        "gates": {
            name: gate.model_dump(include=set(GateModel.model_fields))
            | {"feels": dict(zip(gates, row.tolist(), strict=True))}
            for (name, gate), row in zip(gates.items(), feels, strict=True)
        },
        "spins": {name: _spin(calibration, name) for name in calibration.qubits},
        "exchange": _exchange(calibration, origin),
        **_zones(calibration, origin),
    }
    # A shift changes the spins' distance in frequency, and with it the phases a little.
    for _ in range(3):
        _match_phases(values, validate(SampleModel, values, origin), calibration)
    return validate(SampleModel, values, origin)


def _cannot_derive(origin: str, reason: str) -> InputError:
    return InputError(
        f"{origin}: no simulated sample can be derived from this calibration, as {reason}. "
        "Correct that, or give the device a 'model:' file."
    )


def _spin(calibration: Calibration, name: str) -> dict[str, Any]:
    qubit = calibration.qubits[name]
    return {
        "source": qubit.source,
        "frequency": qubit.frequency,
        "rabi": abs(0.25 / (qubit.amplitude * drive_area(calibration, name))),
        "stark": {calibration.exchange.gate: 0.0},
        "crosstalk": 0.0,
        "t2": _T2_IN_PULSES * qubit.duration,
    }


def _exchange(calibration: Calibration, origin: str) -> dict[str, Any]:
    pulse = calibration.exchange
    if not pulse.amplitude:
        raise _cannot_derive(origin, "exchange.amplitude is 0")
    alpha = pulse.alpha or math.log(_EXCHANGE_ON_OFF) / (2 * pulse.amplitude)
    if not 0 < (exponent := 2 * alpha * pulse.amplitude) < _LARGEST_EXPONENT:
        raise _cannot_derive(origin, f"exchange.alpha and exchange.amplitude change J by exp({exponent:.3g})")
    growth = np.exp(2 * alpha * exchange_volts(calibration))
    residual = 0.5 * calibration.awg.sample_rate / growth.sum()
    return {
        "gate": pulse.gate,
        "residual": residual,
        "alpha": alpha,
        "maximum": 3 * residual * growth.max(),
        "quality": _EXCHANGE_QUALITY,
    }


def _zones(calibration: Calibration, origin: str) -> dict[str, Any]:
    preparation, readout = calibration.preparation, calibration.readout
    radius = _radius(calibration, origin)
    # Ramps as calibrated do no harm, and ramps ten times as fast do.
    ramp = min(preparation.ramp, readout.ramp) / 15
    signal = 0.1 * (calibration.digitizer.input_range or 0.1)
    # Spins whose traces are searched for a blip get one. Otherwise the charge stays out for the whole read.
    rate = calibration.digitizer.sample_rate
    blip = calibration.readout_kind == "spins" and (readout.blip_width or (rate and 1 / rate))
    tunnelling = {"tunnel_out": readout.duration / 6, "tunnel_in": 10 * blip} if blip else {}

    def read(settings: ReadSettings) -> dict[str, Any]:
        step = signal if settings.one_reads == "high" else -signal
        level = 0.0 if settings.threshold is None else settings.threshold - step / 2
        zone = {"point": settings.point, "radius": radius, "dwell": _DWELL * readout.settle, "ramp": ramp}
        return {**zone, **tunnelling, "level": level, "signal": step}

    averaged = blip / 2 if blip else readout.duration
    return {
        "preparation": {
            "point": preparation.point,
            "radius": radius,
            "dwell": _DWELL * preparation.duration,
            "ramp": ramp,
            "state": preparation.state,
            "error": _PREPARATION_ERROR,
        },
        "reads": {name: read(settings) for name, settings in calibration.reads.items()},
        "sensor_noise": signal / _SIGNAL_TO_NOISE * math.sqrt(averaged / 1e-6),
    }


def _radius(calibration: Calibration, origin: str) -> float:
    """Keep the zones clear of each other, of the operating point, and of the exchange pulse's way."""

    def vector(point: Point) -> tuple[float, ...]:
        return tuple(point.get(gate, 0.0) for gate in calibration.gates)

    reads = {vector(read.point) for read in calibration.reads.values()}
    if len(reads - {vector({})}) < len(calibration.reads):
        raise _cannot_derive(origin, "a read's point is the operating point or that of another read")
    preparation, readout = calibration.preparation, calibration.readout
    if (
        vector(preparation.point) in reads
        and _DWELL * preparation.duration < readout.settle + readout.duration
    ):
        raise _cannot_derive(origin, "the spins are prepared where they are read, sooner than a read ends")
    points = reads | {vector(preparation.point), vector({})}
    distances = [math.dist(*pair) for pair in itertools.combinations(points, 2)]
    peak = np.array(vector({calibration.exchange.gate: calibration.exchange.amplitude}))
    for point in points - {vector({})}:
        distances.append(math.dist(point, peak * np.clip(peak @ point / (peak @ peak), 0, 1)))
    if min(distances) < 1e-9:
        raise _cannot_derive(
            origin, "the exchange pulse passes through the point of a read or the preparation"
        )
    return 0.4 * min(distances)


def _match_phases(values: dict[str, Any], model: SampleModel, calibration: Calibration) -> None:
    """Shift each spin's frequency during the pulses, towards the phases that the lab measured."""
    volt_seconds = exchange_volts(calibration).sum() / calibration.awg.sample_rate
    found = zip(cz_phases(model, calibration), crosstalk_phases(model, calibration), strict=True)
    others = reversed(calibration.qubits.values())
    for (name, qubit), other, (cz, crosstalk) in zip(calibration.qubits.items(), others, found, strict=True):
        spin = values["spins"][name]
        spin["stark"][calibration.exchange.gate] += _turns(cz - qubit.cz_phase) / volt_seconds
        energy = other.amplitude**2 * other.duration * (1 - 5 * other.taper / 8)
        spin["crosstalk"] += _turns(crosstalk - qubit.crosstalk_phase) / energy


def _turns(angle: float) -> float:
    return math.remainder(angle, math.tau) / math.tau
