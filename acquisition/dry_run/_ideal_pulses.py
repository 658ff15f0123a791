"""A calibration's pulses on a model's spins, over perfect lines.

The shapes follow the calibration's definitions and share no code with the compiler, so that a
mistake of the compiler's is not calibrated away.

Two-spin states are ordered 00, 01, 10, 11, with the calibration's first qubit on the left. A Z rotation
by θ is exp(-iθZ/2), so θ is the phase that state 1 gains on state 0.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...drivers.sim.cables import Tone
from ...drivers.sim.sample import SampleModel, capacitance_matrix, propagate
from ...sequencer.device import Calibration

_POINTS_IN_SAMPLE = 16
_CZ_DIAGONAL = [1, 1, 1, -1]


def virtual_matrix(calibration: Calibration) -> NDArray[np.float64]:
    """Give the volts on each gate, in rows, for one volt on each virtual gate, in columns.

    The shape is (gates, gates), in the order of the calibration, and the diagonal is 1.
    """
    names = list(calibration.gates)
    matrix = np.eye(len(names))
    for column, gate in enumerate(calibration.gates.values()):
        for row, name in enumerate(names):
            if row != column:
                matrix[row, column] = gate.virtual.get(name, 0.0)
    return matrix


def exchange_volts(calibration: Calibration) -> NDArray[np.float64]:
    """Give each sample of the exchange pulse, in volts on its virtual gate, shape (samples,)."""
    pulse = calibration.exchange
    window = _tukey(pulse.duration, pulse.taper, calibration.awg.sample_rate)
    if not pulse.alpha:
        return pulse.amplitude * window
    # With an alpha it is J, which grows as exp(2 alpha V), that follows the window.
    growth_at_peak = math.expm1(2 * pulse.alpha * pulse.amplitude)
    return np.log1p(window * growth_at_peak) / (2 * pulse.alpha)


def drive_area(calibration: Calibration, qubit: str) -> float:
    """Give the seconds for which a π/2 pulse's amplitude acts.

    An AWG holds each sample until the next, which weakens the sideband a little. That is included.

    Args:
        calibration: Has the pulse's duration and taper.
        qubit: The name of the qubit that it drives.
    """
    pulse = calibration.qubits[qubit]
    turns_per_sample = _sideband(calibration, qubit) / calibration.awg.sample_rate
    loss_by_holding = float(np.sinc(turns_per_sample))
    mean_of_window = 1 - pulse.taper / 2
    return pulse.duration * mean_of_window * loss_by_holding


def cz_phases(model: SampleModel, calibration: Calibration) -> list[float]:
    """Give the Z rotation that each spin picks up in one exchange pulse, with the other spin in 0.

    Args:
        model: The spins.
        calibration: Has the pulse, and the frequencies in whose frames the phases are counted.

    Returns:
        Radians for each qubit, as its ``cz_phase`` should have them.
    """
    barrier = list(calibration.gates).index(calibration.exchange.gate)
    gate_volts = virtual_matrix(calibration)[:, barrier]
    potentials_per_volt = capacitance_matrix(model) @ gate_volts
    potentials = np.outer(potentials_per_volt, exchange_volts(calibration))
    unitary = _propagator(model, calibration, potentials, drives={})
    # What is left beside the CZ, with one axis for the state of each spin.
    phases = (unitary.diagonal() * _CZ_DIAGONAL).reshape(2, 2)
    on_first = _relative_phase(*phases[:, 0])
    on_second = _relative_phase(*phases[0])
    return [on_first, on_second]


def crosstalk_phases(model: SampleModel, calibration: Calibration) -> list[float]:
    """Give the Z rotation that each spin picks up in one π/2 pulse on the other.

    Args:
        model: The spins.
        calibration: Has the pulses, and the frequencies in whose frames the phases are counted.

    Returns:
        Radians for each qubit, as its ``crosstalk_phase`` should have them.
    """
    first, second = calibration.qubits
    # The axes are the first and the second spin after the pulse, and then both before it.
    driving_second = _half_pi_pulse(model, calibration, second).reshape(2, 2, 2, 2)
    driving_first = _half_pi_pulse(model, calibration, first).reshape(2, 2, 2, 2)
    on_first = _spectator_phase(driving_second)
    on_second = _spectator_phase(driving_first.transpose(1, 0, 3, 2))
    return [on_first, on_second]


def power_gain(model: SampleModel, calibration: Calibration, qubit: str) -> float:
    """Give the factor by which a qubit's drive is stronger than at the power that the model states.

    Args:
        model: Gives each Rabi frequency for one power of the source.
        calibration: Has the power that is really set.
        qubit: Its name in both.
    """
    calibrated_source = calibration.sources[calibration.qubits[qubit].source]
    modelled_source = model.sources[model.spins[qubit].source]
    decibels = calibrated_source.power - modelled_source.power
    return 10 ** (decibels / 20)


def z_rotations(angles: Sequence[float]) -> NDArray:
    """Give the diagonal of a Z rotation of each of two qubits, by these angles in radians."""
    first, second = (np.exp([-0.5j * angle, 0.5j * angle]) for angle in angles)
    return np.kron(first, second)


def _spectator_phase(unitary: NDArray) -> float:
    """Give the Z rotation of the first spin in a propagator of shape (2, 2, 2, 2) that drives the second."""
    stays_in_zero = unitary[0, :, 0]
    stays_in_one = unitary[1, :, 1]
    return _relative_phase(stays_in_zero, stays_in_one)


def _relative_phase(spin_in_zero: NDArray, spin_in_one: NDArray) -> float:
    """Give the radians by which what happens with a spin in 1 is ahead of what happens with it in 0."""
    overlap = np.vdot(spin_in_zero, spin_in_one)
    return float(np.angle(overlap))


def _half_pi_pulse(model: SampleModel, calibration: Calibration, qubit: str) -> NDArray:
    """Give the propagator of both spins, shape (4, 4), for a π/2 pulse on one."""
    pulse = calibration.qubits[qubit]
    rate = calibration.awg.sample_rate
    envelope = pulse.amplitude * _tukey(pulse.duration, pulse.taper, rate)
    envelope *= power_gain(model, calibration, qubit)
    samples = len(envelope)
    # The phase of a sample is that at its middle.
    times = (np.arange(samples) + 0.5) / rate
    sideband = np.exp(2j * np.pi * _sideband(calibration, qubit) * times)
    source = model.spins[qubit].source
    at_rest = np.zeros((len(model.gates), samples))
    return _propagator(model, calibration, at_rest, drives={source: envelope * sideband})


def _propagator(
    model: SampleModel, calibration: Calibration, potentials: NDArray, drives: dict[str, NDArray]
) -> NDArray:
    """Give the propagator of both spins, shape (4, 4), in the frames of the calibrated frequencies.

    Args:
        model: The spins.
        calibration: Has the carriers and the frequencies.
        potentials: Volts, shape (gates, samples).
        drives: I + iQ in volts at each sample, for those of the model's sources that are not silent.
    """
    rate = calibration.awg.sample_rate
    samples = potentials.shape[1]
    tones = {}
    angles = []
    for name, qubit in calibration.qubits.items():
        carrier = calibration.sources[qubit.source].frequency
        source = model.spins[name].source
        # The source is on, with both of its modulations.
        tones[source] = Tone(carrier, 0.0, True, True, True)
        turns = _sideband(calibration, name) * samples / rate
        angles.append(math.tau * turns)
    silence = dict.fromkeys(model.sources, np.zeros(samples, complex))
    in_carrier_frames = propagate(model, list(model.spins), tones, potentials, silence | drives, 1 / rate)
    return z_rotations(angles)[:, None] * in_carrier_frames


def _sideband(calibration: Calibration, qubit: str) -> float:
    """Give the hertz by which a qubit lies above its source's carrier."""
    settings = calibration.qubits[qubit]
    return settings.frequency - calibration.sources[settings.source].frequency


def _tukey(duration: float, taper: float, rate: float) -> NDArray[np.float64]:
    """Give the mean of a Tukey window over each sample, shape (samples,).

    Args:
        duration: Of the whole window, in seconds. It need not be a whole number of samples.
        taper: The fraction of it that rises or falls, from 0 for a rectangle to 1 for a Hann window.
        rate: Samples a second.
    """
    # Rounding first keeps a float's last digit from adding a sample.
    samples = math.ceil(round(duration * rate, 6))
    points = np.arange(samples * _POINTS_IN_SAMPLE) + 0.5
    progress = points / (_POINTS_IN_SAMPLE * duration * rate)
    from_nearer_end = np.minimum(progress, 1 - progress)
    edge = max(taper / 2, 1e-12)
    rise = np.clip(from_nearer_end / edge, 0, 1)
    window = np.sin(np.pi / 2 * rise) ** 2
    return window.reshape(samples, -1).mean(axis=1)
