"""The exchange of simulated spins for which a lab's two-qubit gates are right."""

import math
from typing import Any

import numpy as np

from ...core import InputError
from ...sequencer.device import Calibration, CrotSettings, PairSettings, QubitSettings
from ._ideal_pulses import IdealPulses
from ._ideal_shapes import PERIODS_OF_EXCHANGE, exchange_volts

# A calibration says nothing of noise, so this is that of a good device.
_EXCHANGE_QUALITY = 100
# J at the peak of the pulse over J at rest, where the calibration gives no alpha.
_EXCHANGE_ON_OFF = 1000
_LARGEST_EXPONENT = 100
# With the control in 0, a CROT's pulse turns the target fully round if J times its duration is right.
# These are the least such value, and a usual one.
_LEAST_CROT_PERIODS = math.sqrt(3) / 2
_USUAL_CROT_PERIODS = math.sqrt(15) / 2
# One round of matching keeps at least this fraction of J, which must stay positive.
_LEAST_KEPT = 0.5


def derive_pair(calibration: Calibration, name: str) -> dict[str, Any]:
    """Choose J = residual · exp(2 alpha V) so that the calibrated pulse makes the pair's gate.

    Args:
        calibration: The lab's.
        name: The pair's, among its ``couplings``.

    Returns:
        The values of the model's pair.

    Raises:
        InputError: Has only the reason why there can be none, as the end of a sentence.
    """
    pulse = calibration.couplings[name]
    path = calibration.path_of_pair(name)
    alpha = _alpha(pulse, path)

    rate = calibration.awg.sample_rate
    volts = exchange_volts(pulse, rate)
    if not volts.any():
        raise InputError(f"{path}.envelope has no area")
    growth = np.exp(2 * alpha * volts)

    if pulse.crot is None:
        residual = PERIODS_OF_EXCHANGE[pulse.recipe] * rate / growth.sum()
    else:
        _, target = pulse.qubits
        residual = _crot_exchange(pulse.crot, calibration.qubits[target]) / growth.max()
    return {
        "spins": pulse.qubits,
        "gate": pulse.gate,
        "residual": residual,
        "alpha": alpha,
        "maximum": 3 * residual * growth.max(),
        "quality": _EXCHANGE_QUALITY,
    }


def match_exchange(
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

    # The changes of the Stark shifts, in hertz for each volt on the barrier.
    changes = {}
    for name, phase in pulses.cz_phases(pair).items():
        excess = to_turns(phase - pair.cz_phase[name])
        changes[name] = excess / volt_seconds

    if pair.crot is not None:
        # The target has two frequencies to match. The one with the control in 0 gives its phase, and the
        # other lies J higher. The Stark shift moves both, and J moves them apart.
        _, target = pair.qubits
        peak = max(volts, key=abs)
        raise_lower = changes[target] * peak
        raise_upper = pair.crot.frequency - pulses.crot_frequency(pair)
        mean_rise = (raise_upper + raise_lower) / 2
        changes[target] = mean_rise / peak

        exchange = law["residual"] * math.exp(2 * law["alpha"] * peak)
        wanted = exchange + raise_upper - raise_lower
        law["residual"] *= max(wanted / exchange, _LEAST_KEPT)

    for name, change in changes.items():
        spins[name]["stark"][pair.gate] += change


def to_turns(angle: float) -> float:
    """Turn radians into turns, from -1/2 to 1/2.

    >>> to_turns(1.5 * math.pi)
    -0.25
    """
    return math.remainder(angle, math.tau) / math.tau


def _alpha(pulse: PairSettings, path: str) -> float:
    """Give the pulse's own alpha, or else a typical one. ``path`` names the pair in messages."""
    if not pulse.amplitude:
        raise InputError(f"{path}.amplitude is 0")
    typical_alpha = math.log(_EXCHANGE_ON_OFF) / (2 * pulse.amplitude)
    alpha = pulse.alpha or typical_alpha
    exponent = 2 * alpha * pulse.amplitude
    if not 0 < exponent < _LARGEST_EXPONENT:
        raise InputError(f"{path}.alpha and {path}.amplitude change J by exp({exponent:.3g})")
    return alpha


def _crot_exchange(crot: CrotSettings, target: QubitSettings) -> float:
    """Guess J during a CROT, in hertz.

    With the control in 1, the exchange raises the target's frequency by J / 2. Where that gives too
    little for any CROT, a Stark shift must be hiding it.
    """
    exchange = 2 * (crot.frequency - target.frequency)
    if exchange * crot.duration < _LEAST_CROT_PERIODS:
        return _USUAL_CROT_PERIODS / crot.duration
    return exchange
