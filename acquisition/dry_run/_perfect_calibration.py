"""The calibration that a perfect tune-up of simulated spins would find. It is read off their model."""

import math
from typing import Any

import numpy as np

from ...core import InputError
from ...drivers.sim.sample import SampleModel, capacitance_matrix
from ...sequencer.device import Calibration
from ._ideal_pulses import IdealPulses, neighbours
from ._ideal_shapes import PERIODS_OF_EXCHANGE, drive_area, exchange_volts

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
    for name, pair in calibration.couplings.items():
        _set_exchange(values, name, model, volts_per_potential)
        if pair.crot is not None:
            _set_crot(values, name, model)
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
    pulses = IdealPulses(model, on_resonance)
    for name, spin in model.spins.items():
        rabi = spin.rabi * pulses.power_gain(name)
        turns_per_volt = rabi * drive_area(on_resonance, name, on_resonance.qubits[name])
        # A π/2 pulse is a quarter of a turn.
        qubits[name]["amplitude"] = 0.25 / turns_per_volt


def _pulse_of(values: _Values, name: str) -> _Values:
    """Give the values of a pair's exchange pulse, whichever way the device is written."""
    return values["exchange"] or values["pairs"][name]


def _set_exchange(
    values: _Values, name: str, model: SampleModel, volts_per_potential: dict[str, float]
) -> None:
    """Find the amplitude at which J adds up to what the recipe needs."""
    from scipy.optimize import brentq  # It is slow to import, and no run needs it.

    calibration = Calibration(**values)
    pair = calibration.couplings[name]
    path = calibration.path_of_pair(name)
    laws = [law for law in model.couplings.values() if set(law.spins) == set(pair.qubits)]
    if not laws:
        raise InputError(f"{path}: the model does not couple {' and '.join(pair.qubits)}. Add that pair.")
    law = laws[0]
    alpha = law.alpha / volts_per_potential[law.gate]
    pulse = _pulse_of(values, name)
    pulse["gate"] = law.gate
    # A lab that gives no alpha has chosen to shape the voltage and not J, and that choice is kept.
    if pulse["alpha"]:
        pulse["alpha"] = alpha
    if pair.crot is not None:
        return

    def excess_periods(amplitude: float) -> float:
        """By how many periods of J a pulse of these volts overshoots."""
        rate = calibration.awg.sample_rate
        trial = pair.model_copy(update={"amplitude": amplitude, "alpha": pulse["alpha"]})
        growth = np.exp(2 * alpha * exchange_volts(trial, rate))
        periods = law.residual * growth.sum() / rate
        return periods - PERIODS_OF_EXCHANGE[pair.recipe]

    # Beyond these volts the model's J stops growing.
    largest = np.log(law.maximum / law.residual) / (2 * alpha)
    if not excess_periods(0) < 0 < excess_periods(largest):
        raise InputError(f"No amplitude gives a CZ in {pair.duration:g} s. Change {path}.duration.")
    pulse["amplitude"] = brentq(excess_periods, 0, largest, xtol=1e-14)


def _set_crot(values: _Values, name: str, model: SampleModel) -> None:
    """Set the frequency, the amplitude and the phase of a CROT's microwaves, in turn."""
    crot = _pulse_of(values, name)["crot"]

    def left_over() -> np.ndarray:
        trial = Calibration(**values)
        return IdealPulses(model, trial).left_over(trial.couplings[name])

    calibration = Calibration(**values)
    pair = calibration.couplings[name]
    assert pair.crot is not None
    pulses = IdealPulses(model, calibration)
    crot["frequency"] = pulses.crot_frequency(pair)

    # The exchange mixes in the control, which changes the Rabi frequency. A trial that is meant to flip
    # the target half of the time measures that.
    target = pair.qubits[1]
    on_resonance = pair.crot.model_copy(update={"frequency": crot["frequency"]})
    rabi = model.spins[target].rabi * pulses.power_gain(target)
    crot["amplitude"] = 0.25 / (rabi * drive_area(calibration, target, on_resonance))
    flipped = abs(left_over()[-1])
    crot["amplitude"] *= math.pi / (2 * math.asin(flipped))

    # The drive's phase turns the two flips in opposite senses, and so sets the conditional phase.
    crot["phase"] = 0.0
    both_zero, target_is_one, control_is_one, both_one = left_over()
    conditional = both_zero * both_one / (target_is_one * control_is_one)
    crot["phase"] = float(np.angle(conditional)) / 2


def _set_phases(values: _Values, model: SampleModel) -> None:
    """Set the Z rotations that the pulses cause. These depend on all the other values, so they come last."""
    tuned = Calibration(**values)
    pulses = IdealPulses(model, tuned)
    qubits = values["qubits"]
    for name, pair in tuned.couplings.items():
        for qubit, phase in pulses.cz_phases(pair).items():
            if tuned.exchange is None:
                values["pairs"][name]["cz_phase"][qubit] = phase
            else:
                qubits[qubit]["cz_phase"] = phase

    for qubit in qubits.values():
        qubit["crosstalk_phases"] = {}
    for spectator, driven in neighbours(tuned):
        phase = pulses.crosstalk_phase(spectator, driven)
        if len(qubits) == 2:
            qubits[spectator]["crosstalk_phase"] = phase
        else:
            qubits[spectator]["crosstalk_phases"][driven] = phase
