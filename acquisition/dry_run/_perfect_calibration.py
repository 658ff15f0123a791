"""The calibration that a perfect tune-up of simulated spins would find. It is read off their model."""

from typing import Any

import numpy as np

from ...core import InputError
from ...drivers.sim.sample import SampleModel, capacitance_matrix
from ...sequencer.device import Calibration
from ._ideal_pulses import IdealPulses, neighbours
from ._ideal_shapes import drive_area, power_gain
from ._perfect_pairs import perfect_pair

_KEYS_OF_LINE = {"attenuation", "delay", "bias_tee", "tails"}
_KEYS_OF_MODULATOR = {"delay", "marker_setup", "marker_hold", "iq_gain", "iq_phase", "i_offset", "q_offset"}

_Values = dict[str, Any]
"""A calibration as plain data. Each step below changes its own part in place."""


def perfect_calibration(model: SampleModel, calibration: Calibration) -> Calibration:
    """Replace all that a lab measures by what the model gives.

    Args:
        model: It must name its gates, spins and reads as the calibration does, and in the same order.
        calibration: What a lab chooses is kept from it: the wiring, limits, carriers, powers,
            durations, shapes, waypoints, the burst, and the height of a CROT's exchange pulse.

    Returns:
        A new calibration, with the line corrections, virtual gates, points, frequencies, amplitudes
        and phases that are right for the model.

    Raises:
        InputError: The names differ, or an exchange pulse is too short or too long for its gate.
    """
    calibrated = [*calibration.gates, *calibration.qubits, *calibration.reads]
    modelled = [*model.gates, *model.spins, *model.reads]
    if calibrated != modelled:
        raise InputError(
            f"The model has {modelled}, but the calibration has {calibrated}. Give both the same."
        )
    values = calibration.model_dump()
    volts_per_potential = _set_gates(values, model)
    _set_points(values, model, volts_per_potential)
    _set_drives(values, model)
    _set_pairs(values, model, volts_per_potential)

    # The Z rotations that the pulses cause depend on all the other values, so they come last.
    _set_cz_phases(values, model)
    _set_crosstalk_phases(values, model)
    return Calibration(**values)


def _set_gates(values: _Values, model: SampleModel) -> dict[str, float]:
    """Set each line's corrections, and virtual gates that each move one potential alone.

    A model speaks of the potentials that the spins feel, and a calibration of volts on virtual gates.

    Returns:
        For each gate, the volts on its virtual gate that raise its potential by one volt.
    """
    names = list(model.gates)
    inverse = np.linalg.inv(capacitance_matrix(model))
    volts_per_potential = inverse.diagonal()
    # Each column of the inverse is scaled to have 1 on its own gate.
    virtual_gates = (inverse / volts_per_potential).T.tolist()
    for name, weights in zip(names, virtual_gates, strict=True):
        gate = values["gates"][name]
        gate |= model.gates[name].model_dump(include=_KEYS_OF_LINE)
        gate["virtual"] = {}
        for other, weight in zip(names, weights, strict=True):
            if other != name and weight:
                gate["virtual"][other] = weight
    return dict(zip(names, volts_per_potential.tolist(), strict=True))


def _set_points(values: _Values, model: SampleModel, volts_per_potential: dict[str, float]) -> None:
    """Prepare and read at the centre of each zone."""
    preparation = values["preparation"]
    preparation["state"] = "".join(str(bit) for bit in model.prepared_bits.values())
    reads = values["reads"].values()
    for settings, zone in zip([preparation, *reads], model.destinations, strict=True):
        settings["point"] = {}
        for gate, potential in zone.point.items():
            settings["point"][gate] = potential * volts_per_potential[gate]


def _set_drives(values: _Values, model: SampleModel) -> None:
    """Set each qubit's frequency and its source's corrections, and then the amplitude of its π/2 pulse."""
    qubits = values["qubits"]
    for name, spin in model.spins.items():
        qubit = qubits[name]
        qubit["frequency"] = spin.warm_frequency
        modulator = model.sources[spin.source]
        source = values["sources"][qubit["source"]]
        source |= modulator.model_dump(include=_KEYS_OF_MODULATOR)
    on_resonance = Calibration(**values)
    for name, spin in model.spins.items():
        rabi = spin.rabi * power_gain(model, on_resonance, name)
        turns_per_volt = rabi * drive_area(on_resonance, name, on_resonance.qubits[name])
        # A π/2 pulse is a quarter of a turn.
        qubits[name]["amplitude"] = 0.25 / turns_per_volt


def _set_pairs(values: _Values, model: SampleModel, volts_per_potential: dict[str, float]) -> None:
    """Set the pulses of each pair, whichever way the device is written."""
    so_far = Calibration(**values)
    for name in so_far.couplings:
        pulse = values["exchange"] or values["pairs"][name]
        pulse |= perfect_pair(model, so_far, name, volts_per_potential)


def _set_cz_phases(values: _Values, model: SampleModel) -> None:
    """Set each pair's Z rotations. A device that is written with ``exchange`` has them under its qubits."""
    tuned = Calibration(**values)
    pulses = IdealPulses(model, tuned)
    for name, pair in tuned.couplings.items():
        phases = pulses.cz_phases(pair)
        if tuned.exchange is None:
            values["pairs"][name]["cz_phase"] = phases
            continue
        for qubit, settings in values["qubits"].items():
            settings["cz_phase"] = phases[qubit]


def _set_crosstalk_phases(values: _Values, model: SampleModel) -> None:
    """Set each qubit's Z rotation in the pulses on its neighbours. With only one, that needs no name."""
    tuned = Calibration(**values)
    pulses = IdealPulses(model, tuned)
    qubits = values["qubits"]
    for settings in qubits.values():
        settings["crosstalk_phases"] = {}

    for spectator, driven in neighbours(tuned):
        settings = qubits[spectator]
        phase = pulses.crosstalk_phase(spectator, driven)
        if len(qubits) == 2:
            settings["crosstalk_phase"] = phase
        else:
            settings["crosstalk_phases"][driven] = phase
