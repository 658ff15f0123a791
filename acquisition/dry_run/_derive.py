"""Simulated spins for which a lab's calibration is right."""

import math
from typing import Any

import numpy as np

from ...core import InputError, validate
from ...drivers.sim.sample import GateModel, SampleModel, SourceModel
from ...sequencer.device import Calibration
from ._derive_zones import derive_zones
from ._ideal_pulses import crosstalk_phases, cz_phases, drive_area, exchange_volts, virtual_matrix

# A calibration says nothing of noise, so these are those of a good device.
_T2_IN_PULSES = 1000
_EXCHANGE_QUALITY = 100
# J at the peak of the pulse over J at rest, where the calibration gives no alpha.
_EXCHANGE_ON_OFF = 1000
_LARGEST_EXPONENT = 100
# A shift changes the spins' distance in frequency, and with it the phases a little, so it is repeated.
_ROUNDS_OF_MATCHING = 3


def derive_model(calibration: Calibration, origin: str) -> SampleModel:
    """Give the lines each imperfection that the calibration corrects, and the spins its gates and phases.

    Args:
        calibration: The lab's.
        origin: Where it comes from, for messages.

    Raises:
        InputError: No spins could have this calibration.
    """
    try:
        # Each of these steps raises only its reason, which is made into a whole message below.
        gates = _gates(calibration)
        spins = {name: _spin(calibration, name) for name in calibration.qubits}
        exchange = _exchange(calibration)
        zones = derive_zones(calibration)
    except InputError as reason:
        raise InputError(
            f"{origin}: no simulated sample can be derived from this calibration, as {reason}. "
            "Correct that, or give the device a 'model:' file."
        ) from None
    digitizer = calibration.digitizer
    values = {
        "trigger": {"channel": digitizer.trigger_channel, "marker": digitizer.trigger_marker},
        "sources": _sources(calibration),
        "gates": gates,
        "spins": spins,
        "exchange": exchange,
        **zones,
    }
    for _ in range(_ROUNDS_OF_MATCHING):
        model = validate(SampleModel, values, origin)
        _match_phases(spins, model, calibration)
    return validate(SampleModel, values, origin)


def _sources(calibration: Calibration) -> dict[str, Any]:
    """Each source has the wiring, the delay and the mixer's faults that the calibration corrects."""
    shared_keys = set(SourceModel.model_fields)
    return {name: source.model_dump(include=shared_keys) for name, source in calibration.sources.items()}


def _gates(calibration: Calibration) -> dict[str, Any]:
    """Each gate feels its neighbours in just the way that the virtual gates undo."""
    try:
        capacitances = np.linalg.inv(virtual_matrix(calibration))
    except np.linalg.LinAlgError:
        raise InputError("the virtual gates are not independent of each other") from None
    shared_keys = set(GateModel.model_fields)
    names = list(calibration.gates)
    gates = {}
    for name, row in zip(names, capacitances.tolist(), strict=True):
        gate = calibration.gates[name].model_dump(include=shared_keys)
        gate["feels"] = dict(zip(names, row, strict=True))
        gates[name] = gate
    return gates


def _spin(calibration: Calibration, name: str) -> dict[str, Any]:
    """A spin at the calibrated frequency. Its two shifts start at 0, and ``_match_phases`` sets them."""
    qubit = calibration.qubits[name]
    # The calibrated pulse turns the spin by a quarter of a turn.
    volt_seconds = qubit.amplitude * drive_area(calibration, name)
    return {
        "source": qubit.source,
        "frequency": qubit.frequency,
        "rabi": abs(0.25 / volt_seconds),
        "stark": {calibration.exchange.gate: 0.0},
        "crosstalk": 0.0,
        "t2": _T2_IN_PULSES * qubit.duration,
    }


def _exchange(calibration: Calibration) -> dict[str, Any]:
    """Choose J = residual · exp(2 alpha V) so that the calibrated pulse makes a CZ."""
    pulse = calibration.exchange
    if not pulse.amplitude:
        raise InputError("exchange.amplitude is 0")
    typical_alpha = math.log(_EXCHANGE_ON_OFF) / (2 * pulse.amplitude)
    alpha = pulse.alpha or typical_alpha
    exponent = 2 * alpha * pulse.amplitude
    if not 0 < exponent < _LARGEST_EXPONENT:
        raise InputError(f"exchange.alpha and exchange.amplitude change J by exp({exponent:.3g})")
    growth = np.exp(2 * alpha * exchange_volts(calibration))
    # In a CZ, J adds up to half a period.
    residual = 0.5 * calibration.awg.sample_rate / growth.sum()
    return {
        "gate": pulse.gate,
        "residual": residual,
        "alpha": alpha,
        "maximum": 3 * residual * growth.max(),
        "quality": _EXCHANGE_QUALITY,
    }


def _match_phases(spins: dict[str, Any], model: SampleModel, calibration: Calibration) -> None:
    """Shift each spin's frequency during the pulses, towards the phases that the lab measured.

    Args:
        spins: The values of the model's spins, which are changed in place.
        model: As those values are so far.
        calibration: Has the measured phases.
    """
    barrier = calibration.exchange.gate
    volt_seconds = exchange_volts(calibration).sum() / calibration.awg.sample_rate
    in_cz = cz_phases(model, calibration)
    from_crosstalk = crosstalk_phases(model, calibration)
    qubits = list(calibration.qubits.values())
    for index, name in enumerate(calibration.qubits):
        qubit = qubits[index]
        spin = spins[name]

        # The Stark shift is in hertz for each volt on the barrier.
        excess_in_cz = _turns(in_cz[index] - qubit.cz_phase)
        spin["stark"][barrier] += excess_in_cz / volt_seconds

        # The shift from driving the other spin goes with the integral of that pulse's square.
        other = qubits[1 - index]
        mean_square_of_window = 1 - 5 * other.taper / 8
        energy = other.amplitude**2 * other.duration * mean_square_of_window
        excess_from_crosstalk = _turns(from_crosstalk[index] - qubit.crosstalk_phase)
        spin["crosstalk"] += excess_from_crosstalk / energy


def _turns(angle: float) -> float:
    """Turn radians into turns, from -1/2 to 1/2."""
    return math.remainder(angle, math.tau) / math.tau
