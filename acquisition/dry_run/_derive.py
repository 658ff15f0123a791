"""Simulated spins for which a lab's calibration is right."""

import math
from typing import Any

import numpy as np

from ...core import InputError, validate
from ...drivers.sim.sample import GateModel, SampleModel, SourceModel
from ...sequencer.device import Calibration, PairSettings
from ._derive_zones import derive_zones
from ._ideal_pulses import IdealPulses, neighbours
from ._ideal_shapes import PERIODS_OF_EXCHANGE, drive_area, exchange_volts, virtual_matrix, window_of

# A calibration says nothing of noise, so these are those of a good device.
_T2_IN_PULSES = 1000
_EXCHANGE_QUALITY = 100
# J at the peak of the pulse over J at rest, where the calibration gives no alpha.
_EXCHANGE_ON_OFF = 1000
_LARGEST_EXPONENT = 100
# A shift changes the spins' distance in frequency, and with it the phases a little, so it is repeated.
_ROUNDS_OF_MATCHING = 3
# A CROT's pulse turns the target fully round if the control is in 0, for the right J times its duration.
# These are the least such value, and a usual one.
_LEAST_CROT_PERIODS = math.sqrt(3) / 2
_USUAL_CROT_PERIODS = math.sqrt(15) / 2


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
        pairs = {name: _pair(calibration, name) for name in calibration.couplings}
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
        "pairs": pairs,
        **zones,
    }
    for _ in range(_ROUNDS_OF_MATCHING):
        pulses = IdealPulses(validate(SampleModel, values, origin), calibration)
        for name, pair in calibration.couplings.items():
            _match_exchange(spins, pairs[name], pair, pulses, calibration)
        _match_crosstalk(spins, pulses, calibration)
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
    """A spin at the calibrated frequency. Its shifts start at 0, and are then matched to the phases."""
    qubit = calibration.qubits[name]
    # The calibrated pulse turns the spin by a quarter of a turn.
    volt_seconds = qubit.amplitude * drive_area(calibration, name, qubit)
    if not volt_seconds:
        raise InputError(f"{name}.envelope has no area")
    return {
        "source": qubit.source,
        "frequency": qubit.frequency,
        "rabi": abs(0.25 / volt_seconds),
        "stark": dict.fromkeys(calibration.gates, 0.0),
        "crosstalk": dict.fromkeys(calibration.qubits, 0.0),
        "t2": _T2_IN_PULSES * qubit.duration,
    }


def _pair(calibration: Calibration, name: str) -> dict[str, Any]:
    """Choose J = residual · exp(2 alpha V) so that the calibrated pulse makes the pair's gate."""
    pulse = calibration.couplings[name]
    path = calibration.path_of_pair(name)
    if not pulse.amplitude:
        raise InputError(f"{path}.amplitude is 0")
    typical_alpha = math.log(_EXCHANGE_ON_OFF) / (2 * pulse.amplitude)
    alpha = pulse.alpha or typical_alpha
    exponent = 2 * alpha * pulse.amplitude
    if not 0 < exponent < _LARGEST_EXPONENT:
        raise InputError(f"{path}.alpha and {path}.amplitude change J by exp({exponent:.3g})")

    rate = calibration.awg.sample_rate
    volts = exchange_volts(pulse, rate)
    if not volts.any():
        raise InputError(f"{path}.envelope has no area")
    growth = np.exp(2 * alpha * volts)
    if pulse.crot is None:
        residual = PERIODS_OF_EXCHANGE[pulse.recipe] * rate / growth.sum()
    else:
        # With the control in 1, the exchange raises the target's frequency by J / 2.
        target = calibration.qubits[pulse.qubits[1]]
        periods = 2 * (pulse.crot.frequency - target.frequency) * pulse.crot.duration
        if periods < _LEAST_CROT_PERIODS:
            periods = _USUAL_CROT_PERIODS
        residual = periods / pulse.crot.duration / growth.max()
    return {
        "spins": pulse.qubits,
        "gate": pulse.gate,
        "residual": residual,
        "alpha": alpha,
        "maximum": 3 * residual * growth.max(),
        "quality": _EXCHANGE_QUALITY,
    }


def _match_exchange(
    spins: dict[str, Any],
    law: dict[str, Any],
    pair: PairSettings,
    pulses: IdealPulses,
    calibration: Calibration,
) -> None:
    """Shift each spin's frequency during an exchange pulse, towards the phases that the lab measured.

    Args:
        spins: The values of the model's spins, which are changed in place.
        law: Those of the pair's exchange, likewise.
        pair: Has the pulse and the measured phases.
        pulses: On the model as those values are so far.
        calibration: Has the sample rate.
    """
    rate = calibration.awg.sample_rate
    volts = exchange_volts(pair, rate)
    volt_seconds = volts.sum() / rate
    excess = {name: _turns(phase - pair.cz_phase[name]) for name, phase in pulses.cz_phases(pair).items()}
    # The Stark shift is in hertz for each volt on the barrier.
    changes = {name: turns / volt_seconds for name, turns in excess.items()}

    if pair.crot is not None:
        # The target has two frequencies to match. The one with the control in 0 gives its phase, and the
        # other lies J higher.
        target = pair.qubits[1]
        peak = np.abs(volts).max() * np.sign(pair.amplitude)
        lower_by = changes[target] * peak
        upper_by = pair.crot.frequency - pulses.crot_frequency(pair)
        changes[target] = (upper_by + lower_by) / 2 / peak
        exchange = law["residual"] * math.exp(2 * law["alpha"] * peak)
        law["residual"] *= max(1 + (upper_by - lower_by) / exchange, 0.5)

    for name, change in changes.items():
        spins[name]["stark"][pair.gate] += change


def _match_crosstalk(spins: dict[str, Any], pulses: IdealPulses, calibration: Calibration) -> None:
    """Shift each spin's frequency during its neighbours' π/2 pulses, as ``_match_exchange`` does."""
    rate = calibration.awg.sample_rate
    for spectator, driven in neighbours(calibration):
        qubit = calibration.qubits[spectator]
        measured = qubit.crosstalk_phases.get(driven, qubit.crosstalk_phase)
        excess = _turns(pulses.crosstalk_phase(spectator, driven) - measured)

        # The shift goes with the integral of the pulse's square.
        pulse = calibration.qubits[driven]
        envelope = pulse.amplitude * window_of(pulse, rate)
        energy = np.sum(envelope**2) / rate
        spins[spectator]["crosstalk"][driven] += excess / energy


def _turns(angle: float) -> float:
    """Turn radians into turns, from -1/2 to 1/2."""
    return math.remainder(angle, math.tau) / math.tau
