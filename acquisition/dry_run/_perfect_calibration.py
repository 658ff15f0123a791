"""The calibration that a perfect tune-up of simulated spins would find."""

from typing import Any

import numpy as np

from ...core import InputError
from ...drivers.sim.sample import SampleModel, capacitance_matrix
from ...sequencer.device import Calibration
from ._ideal_pulses import crosstalk_phases, cz_phases, drive_area, exchange_volts, power_gain

_LINE = {"attenuation", "delay", "bias_tee"}
_MODULATOR = {"delay", "marker_setup", "marker_hold", "iq_gain", "iq_phase", "i_offset", "q_offset"}


def perfect_calibration(model: SampleModel, calibration: Calibration) -> Calibration:
    """Replace all that a lab measures by what the model gives.

    What a lab chooses is kept: the wiring, limits, carriers, powers, durations and tapers. The model
    must name its gates, spins and reads as the calibration does, and in the same order.
    """
    from scipy.optimize import brentq  # Slow to import, and no run needs it.

    ours, theirs = (
        [*calibration.gates, *calibration.qubits, *calibration.reads],
        [*model.gates, *model.spins, *model.reads],
    )
    if ours != theirs:
        raise InputError(f"The model has {theirs}, but the calibration has {ours}. Give both the same.")
    values = calibration.model_dump()
    gates = list(model.gates)
    inverse = np.linalg.inv(capacitance_matrix(model))
    scales = dict(zip(gates, inverse.diagonal().tolist(), strict=True))

    for (name, gate), column in zip(model.gates.items(), (inverse / inverse.diagonal()).T, strict=True):
        virtual = {other: v for other, v in zip(gates, column.tolist(), strict=True) if other != name and v}
        values["gates"][name] |= gate.model_dump(include=_LINE) | {"virtual": virtual}
    for settings, zone in zip((values["preparation"], *values["reads"].values()), model.zones, strict=True):
        settings["point"] = {gate: potential * scales[gate] for gate, potential in zone.point.items()}
    values["preparation"]["state"] = model.preparation.state
    for name, spin in model.spins.items():
        qubit = values["qubits"][name]
        qubit["frequency"] = spin.frequency
        values["sources"][qubit["source"]] |= model.sources[spin.source].model_dump(include=_MODULATOR)
    for name, spin in model.spins.items():
        rabi = spin.rabi * power_gain(model, calibration, name)
        values["qubits"][name]["amplitude"] = 0.25 / (rabi * drive_area(Calibration(**values), name))

    exchange: dict[str, Any] = values["exchange"]
    law = model.exchange
    alpha = law.alpha / scales[law.gate]
    exchange |= {"gate": law.gate, "alpha": exchange["alpha"] and alpha}

    def excess_periods(amplitude: float) -> float:
        exchange["amplitude"] = amplitude
        growth = np.exp(2 * alpha * exchange_volts(Calibration(**values)))
        return law.residual * growth.sum() / calibration.awg.sample_rate - 0.5

    largest = np.log(law.maximum / law.residual) / (2 * alpha)
    if not excess_periods(0) < 0 < excess_periods(largest):
        raise InputError(f"No amplitude gives a CZ in {exchange['duration']:g} s. Change exchange.duration.")
    exchange["amplitude"] = brentq(excess_periods, 0, largest, xtol=1e-14)

    tuned = Calibration(**values)
    phases = zip(
        values["qubits"].values(), cz_phases(model, tuned), crosstalk_phases(model, tuned), strict=True
    )
    for qubit, cz, crosstalk in phases:
        qubit |= {"cz_phase": cz, "crosstalk_phase": crosstalk}
    return Calibration(**values)
