"""A calibration's pulses on a model's spins, over perfect lines.

The shapes follow the calibration's definitions and share no code with the compiler, so that a
mistake of the compiler's is not calibrated away.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...drivers.sim.cables import Tone
from ...drivers.sim.sample import SampleModel, capacitance_matrix, propagate
from ...sequencer.device import Calibration

_POINTS_IN_SAMPLE = 16


def virtual_matrix(calibration: Calibration) -> NDArray[np.float64]:
    """Give the volts on each gate, in rows, for one volt on each virtual gate, in columns."""
    gates = calibration.gates
    return np.array([[{**gates[v].virtual, v: 1.0}.get(real, 0.0) for v in gates] for real in gates])


def exchange_volts(calibration: Calibration) -> NDArray[np.float64]:
    """Give each sample of the exchange pulse, in volts on its virtual gate."""
    pulse = calibration.exchange
    window = _tukey(pulse.duration, pulse.taper, calibration.awg.sample_rate)
    if not pulse.alpha:
        return pulse.amplitude * window
    return np.log1p(window * math.expm1(2 * pulse.alpha * pulse.amplitude)) / (2 * pulse.alpha)


def drive_area(calibration: Calibration, qubit: str) -> float:
    """Give the seconds for which a π/2 pulse's amplitude acts, less what holding each sample costs."""
    pulse = calibration.qubits[qubit]
    hold = float(np.sinc(_sideband(calibration, qubit) / calibration.awg.sample_rate))
    return pulse.duration * (1 - pulse.taper / 2) * hold


def cz_phases(model: SampleModel, calibration: Calibration) -> list[float]:
    """Give the angle of the Z rotation that each spin picks up in one exchange pulse."""
    column = virtual_matrix(calibration)[:, list(calibration.gates).index(calibration.exchange.gate)]
    potentials = np.outer(capacitance_matrix(model) @ column, exchange_volts(calibration))
    phases = _play(model, calibration, potentials, {}).diagonal() * [1, 1, 1, -1]
    return [float(np.angle(np.vdot(*pair))) for pair in (phases.reshape(2, 2), phases.reshape(2, 2).T)]


def crosstalk_phases(model: SampleModel, calibration: Calibration) -> list[float]:
    """Give the angle of the Z rotation that each spin picks up in one π/2 pulse on the other."""
    rate = calibration.awg.sample_rate
    angles = []
    for spectator, (name, pulse) in enumerate(reversed(calibration.qubits.items())):
        envelope = pulse.amplitude * _tukey(pulse.duration, pulse.taper, rate)
        envelope *= power_gain(model, calibration, name)
        times = (np.arange(len(envelope)) + 0.5) / rate
        drive = {
            model.spins[name].source: envelope * np.exp(2j * np.pi * _sideband(calibration, name) * times)
        }
        unitary = _play(model, calibration, np.zeros((len(model.gates), len(times))), drive).reshape(
            2, 2, 2, 2
        )
        unitary = unitary.transpose(1, 0, 3, 2) if spectator else unitary
        angles.append(float(np.angle(np.vdot(unitary[0, :, 0], unitary[1, :, 1]))))
    return angles


def power_gain(model: SampleModel, calibration: Calibration, qubit: str) -> float:
    """Give the factor by which a qubit's drive is stronger than at the power that the model states."""
    power = calibration.sources[calibration.qubits[qubit].source].power
    return 10 ** ((power - model.sources[model.spins[qubit].source].power) / 20)


def _play(
    model: SampleModel, calibration: Calibration, potentials: NDArray, drives: dict[str, NDArray]
) -> NDArray:
    """Give the propagator in the frames of the calibrated frequencies."""
    rate, samples = calibration.awg.sample_rate, potentials.shape[1]
    tones = {
        model.spins[name].source: Tone(calibration.sources[qubit.source].frequency, 0.0, True, True, True)
        for name, qubit in calibration.qubits.items()
    }
    silence = dict.fromkeys(model.sources, np.zeros(samples, complex))
    turns = [_sideband(calibration, name) * samples / rate for name in calibration.qubits]
    frame = np.kron(*(np.exp([-1j * np.pi * turn, 1j * np.pi * turn]) for turn in turns))
    return frame[:, None] * propagate(model, tones, potentials, silence | drives, 1 / rate)


def _sideband(calibration: Calibration, qubit: str) -> float:
    settings = calibration.qubits[qubit]
    return settings.frequency - calibration.sources[settings.source].frequency


def _tukey(duration: float, taper: float, rate: float) -> NDArray[np.float64]:
    samples = math.ceil(round(duration * rate, 6))
    progress = (np.arange(samples * _POINTS_IN_SAMPLE) + 0.5) / (_POINTS_IN_SAMPLE * duration * rate)
    rise = np.clip(np.minimum(progress, 1 - progress) / max(taper / 2, 1e-12), 0, 1)
    return (np.sin(np.pi / 2 * rise) ** 2).reshape(samples, -1).mean(axis=1)


def z_rotations(angles: Sequence[float]) -> NDArray[np.complex128]:
    """Give the diagonal of a Z rotation of each of two qubits, by these angles in radians."""
    first, second = (np.exp([-0.5j * angle, 0.5j * angle]) for angle in angles)
    return np.kron(first, second)
