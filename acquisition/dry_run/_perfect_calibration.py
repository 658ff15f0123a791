"""The calibration that a perfect tune-up of simulated spins would find. It is read off their model."""

from typing import Any

import numpy as np

from ...core import InputError
from ...drivers.sim.sample import SampleModel, capacitance_matrix
from ...sequencer.device import Calibration
from ._ideal_pulses import crosstalk_phases, cz_phases, drive_area, exchange_volts, power_gain

_KEYS_OF_LINE = {"attenuation", "delay", "bias_tee"}
_KEYS_OF_MODULATOR = {"delay", "marker_setup", "marker_hold", "iq_gain", "iq_phase", "i_offset", "q_offset"}

_Values = dict[str, Any]
"""A calibration as plain data. Each step below changes its own part in place."""


def perfect_calibration(model: SampleModel, calibration: Calibration) -> Calibration:
    """Replace all that a lab measures by what the model gives.

    Args:
        model: It must name its gates, spins and reads as the calibration does, and in the same order.
        calibration: What a lab chooses is kept from it: the wiring, limits, carriers, powers,
            durations and tapers.

    Returns:
        A new calibration, with the line corrections, virtual gates, points, frequencies, amplitudes
        and phases that are right for the model.

    Raises:
        InputError: The names differ, or the exchange pulse is too short or too long for any CZ.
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
    _set_exchange(values, model, volts_per_potential)
    _set_phases(values, model)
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
    preparation["state"] = model.preparation.state or "00"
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
        qubit["frequency"] = spin.frequency
        modulator = model.sources[spin.source]
        source = values["sources"][qubit["source"]]
        source |= modulator.model_dump(include=_KEYS_OF_MODULATOR)
    on_resonance = Calibration(**values)
    for name, spin in model.spins.items():
        rabi = spin.rabi * power_gain(model, on_resonance, name)
        turns_per_volt = rabi * drive_area(on_resonance, name)
        # A π/2 pulse is a quarter of a turn.
        qubits[name]["amplitude"] = 0.25 / turns_per_volt


def _set_exchange(values: _Values, model: SampleModel, volts_per_potential: dict[str, float]) -> None:
    """Find the amplitude at which J adds up to half a period, which makes a CZ."""
    from scipy.optimize import brentq  # It is slow to import, and no run needs it.

    law = model.exchange
    alpha = law.alpha / volts_per_potential[law.gate]
    pulse = values["exchange"]
    pulse["gate"] = law.gate
    # A lab that gives no alpha has chosen to shape the voltage and not J, and that choice is kept.
    if pulse["alpha"]:
        pulse["alpha"] = alpha

    def excess_periods(amplitude: float) -> float:
        """By how many periods of J a pulse of these volts overshoots a CZ."""
        pulse["amplitude"] = amplitude
        trial = Calibration(**values)
        growth = np.exp(2 * alpha * exchange_volts(trial))
        periods = law.residual * growth.sum() / trial.awg.sample_rate
        return periods - 0.5

    # Beyond these volts the model's J stops growing.
    largest = np.log(law.maximum / law.residual) / (2 * alpha)
    if not excess_periods(0) < 0 < excess_periods(largest):
        raise InputError(f"No amplitude gives a CZ in {pulse['duration']:g} s. Change exchange.duration.")
    pulse["amplitude"] = brentq(excess_periods, 0, largest, xtol=1e-14)


def _set_phases(values: _Values, model: SampleModel) -> None:
    """Set the Z rotations that the pulses cause. These depend on all the other values, so they come last."""
    tuned = Calibration(**values)
    in_cz = cz_phases(model, tuned)
    from_crosstalk = crosstalk_phases(model, tuned)
    for index, qubit in enumerate(values["qubits"].values()):
        qubit["cz_phase"] = in_cz[index]
        qubit["crosstalk_phase"] = from_crosstalk[index]
