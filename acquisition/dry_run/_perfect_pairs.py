"""The exchange pulses and CROTs that a perfect tune-up of simulated spins would find."""

import cmath
import math
from typing import Any

import numpy as np

from ...core import InputError
from ...drivers.sim.sample import PairModel, SampleModel
from ...sequencer.device import Calibration, CrotSettings, PairSettings
from ._ideal_pulses import IdealPulses
from ._ideal_shapes import PERIODS_OF_EXCHANGE, drive_area, exchange_volts, power_gain


def perfect_pair(
    model: SampleModel, calibration: Calibration, name: str, volts_per_potential: dict[str, float]
) -> dict[str, Any]:
    """Give the values of a pair's pulses that make its gate, but for the Z rotations that they cause.

    Args:
        model: The spins.
        calibration: Has the lab's choices for the pair. Its lines and π/2 pulses are right already.
        name: The pair's, among the calibration's ``couplings``.
        volts_per_potential: For each gate, the volts on its virtual gate that raise its potential by one.

    Returns:
        The keys of the pair that a lab measures, as plain data.

    Raises:
        InputError: The model lacks the pair, or the pulse is too short or too long for its gate.
    """
    pair = calibration.couplings[name]
    path = calibration.path_of_pair(name)
    law = _find_law(model, pair, path)
    alpha = law.alpha / volts_per_potential[law.gate]

    # A lab that gives no alpha has chosen to shape the voltage and not J, and that choice is kept.
    measured: dict[str, Any] = {
        "gate": law.gate,
        "alpha": alpha if pair.alpha else pair.alpha,
    }
    pair = pair.model_copy(update=measured)
    if pair.crot is not None:
        measured["crot"] = _crot(model, calibration, pair)
        return measured

    amplitude = _exchange_amplitude(pair, law, alpha, calibration.awg.sample_rate)
    if amplitude is None:
        raise InputError(f"No amplitude gives a CZ in {pair.duration:g} s. Change {path}.duration.")
    measured["amplitude"] = amplitude
    return measured


def _find_law(model: SampleModel, pair: PairSettings, path: str) -> PairModel:
    """Find the model's exchange between a pair's qubits, in whichever order it names them."""
    for law in model.couplings.values():
        if set(law.spins) == set(pair.qubits):
            return law
    first, second = pair.qubits
    raise InputError(f"{path}: the model does not couple {first} and {second}. Add that pair.")


def _exchange_amplitude(pair: PairSettings, law: PairModel, alpha: float, rate: float) -> float | None:
    """Find the volts at which J adds up to what the recipe needs, or None if no volts do.

    Args:
        pair: Has the pulse's shape and the recipe.
        law: How J grows with the barrier's potential.
        alpha: Its ``alpha``, for volts on the virtual gate.
        rate: Samples a second.
    """
    from scipy.optimize import brentq  # It is slow to import, and no run needs it.

    def excess_periods(amplitude: float) -> float:
        """By how many periods of J a pulse of these volts overshoots."""
        trial = pair.model_copy(update={"amplitude": amplitude})
        growth = np.exp(2 * alpha * exchange_volts(trial, rate))
        periods = law.residual * growth.sum() / rate
        return periods - PERIODS_OF_EXCHANGE[pair.recipe]

    # Beyond these volts the model's J stops growing.
    largest = math.log(law.maximum / law.residual) / (2 * alpha)
    if not excess_periods(0) < 0 < excess_periods(largest):
        return None
    amplitude, _ = brentq(excess_periods, 0, largest, xtol=1e-14, full_output=True)
    return amplitude


def _crot(model: SampleModel, calibration: Calibration, pair: PairSettings) -> dict[str, Any]:
    """Find the frequency, the amplitude and the phase of a CROT's microwaves, in turn.

    Returns:
        All keys of the pair's ``crot``. Its duration and its shape are the lab's.
    """
    assert pair.crot is not None
    _, target = pair.qubits
    pulses = IdealPulses(model, calibration)

    def amplitudes_with(crot: CrotSettings) -> np.ndarray:
        trial = pair.model_copy(update={"crot": crot})
        return pulses.amplitudes(trial)

    frequency = pulses.crot_frequency(pair)
    crot = pair.crot.model_copy(update={"frequency": frequency, "phase": 0.0})

    # The exchange mixes in the control, which changes the Rabi frequency. A trial that is meant to flip
    # the target half of the time measures that.
    rabi = model.spins[target].rabi * power_gain(model, calibration, target)
    half_way = 0.25 / (rabi * drive_area(calibration, target, crot))
    *_, flipped = amplitudes_with(crot.model_copy(update={"amplitude": half_way}))
    angle = 2 * math.asin(abs(flipped))
    crot = crot.model_copy(update={"amplitude": half_way * math.pi / angle})

    # The drive's phase turns the two flips in opposite senses, and so sets the conditional phase.
    both_zero, target_is_one, control_is_one, both_one = amplitudes_with(crot)
    conditional = both_zero * both_one / (target_is_one * control_is_one)
    return crot.model_dump() | {"phase": cmath.phase(conditional) / 2}
