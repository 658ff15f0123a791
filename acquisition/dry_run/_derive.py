"""Simulated spins for which a lab's calibration is right."""

from typing import Any

import numpy as np

from ...core import InputError, validate
from ...drivers.sim.sample import GateModel, SampleModel, SourceModel
from ...sequencer.device import Calibration
from ._derive_pairs import derive_pair, match_exchange, to_turns
from ._derive_zones import derive_zones
from ._ideal_pulses import IdealPulses, neighbours
from ._ideal_shapes import drive_area, virtual_matrix, window_of

# A calibration says nothing of noise, so this is that of a good device.
_T2_IN_PULSES = 1000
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
        pairs = {name: derive_pair(calibration, name) for name in calibration.couplings}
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
            match_exchange(spins, pairs[name], pair, pulses, calibration)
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


def _match_crosstalk(spins: dict[str, Any], pulses: IdealPulses, calibration: Calibration) -> None:
    """Shift each spin's frequency during its neighbours' π/2 pulses, as ``match_exchange`` does."""
    rate = calibration.awg.sample_rate
    for spectator, driven in neighbours(calibration):
        qubit = calibration.qubits[spectator]
        measured = qubit.crosstalk_phases.get(driven, qubit.crosstalk_phase)
        excess = to_turns(pulses.crosstalk_phase(spectator, driven) - measured)

        # The shift goes with the integral of the pulse's square.
        pulse = calibration.qubits[driven]
        envelope = pulse.amplitude * window_of(pulse, rate)
        energy = np.sum(envelope**2) / rate
        spins[spectator]["crosstalk"][driven] += excess / energy
