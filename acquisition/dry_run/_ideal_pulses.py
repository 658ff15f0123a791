"""What a calibration's pulses do to a model's spins, over perfect lines.

Two-spin states are ordered 00, 01, 10, 11, with a pair's first qubit on the left. A Z rotation by θ is
exp(-iθZ/2), so θ is the phase that state 1 gains on state 0.
"""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from ...drivers.sim.cables import Tone
from ...drivers.sim.sample import SampleModel, capacitance_matrix, propagate
from ...sequencer.device import Calibration, PairSettings
from ._ideal_shapes import carrier_of, exchange_volts, virtual_matrix, window_of

_CROT = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, -1j], [0, 0, -1j, 0]])


class IdealPulses:
    """A calibration's pulses, each played by itself on a model that has the same names for its spins."""

    def __init__(self, model: SampleModel, calibration: Calibration) -> None:
        self._model = model
        self._calibration = calibration
        self._rate = calibration.awg.sample_rate
        self._tones = {}
        for name, spin in model.spins.items():
            # The source is on, with both of its modulations.
            self._tones[spin.source] = Tone(carrier_of(calibration, name), 0.0, True, True, True)

    def cz_phases(self, pair: PairSettings) -> dict[str, float]:
        """Give the Z rotation that each spin picks up in one exchange pulse, with the other spin in 0."""
        both_zero, second_is_one, first_is_one, _ = self.left_over(pair)
        angles = np.angle([first_is_one / both_zero, second_is_one / both_zero])
        return dict(zip(pair.qubits, angles.tolist(), strict=True))

    def left_over(self, pair: PairSettings) -> NDArray:
        """Give the amplitude with which one exchange pulse takes each of the four states where it should."""
        potentials = self._exchange_potentials(pair)
        if pair.crot is None:
            return self._propagator(pair.qubits, potentials, drives={}).diagonal()

        target = pair.qubits[1]
        burst = self._drive(
            target, pair.crot.frequency, pair.crot.amplitude * window_of(pair.crot, self._rate)
        )
        spare = potentials.shape[1] - len(burst)
        start = spare // 2
        # The phase is counted from that of a π/2 pulse, which has been turning since the exchange began.
        angle = pair.crot.phase + math.tau * self._sideband(target) * start / self._rate
        drive = np.pad(burst * np.exp(1j * angle), (start, spare - start))
        unitary = self._propagator(pair.qubits, potentials, drives={target: drive})
        return (unitary @ _CROT.conj().T).diagonal()

    def crot_frequency(self, pair: PairSettings) -> float:
        """Give the second qubit's frequency at the peak of the exchange pulse, with the first in 1."""
        potentials = self._exchange_potentials(pair)
        peak = np.argmax(np.linalg.norm(potentials, axis=0))
        one_sample = self._in_carrier_frames(pair.qubits, potentials[:, [peak]], drives={})
        phases, states = np.linalg.eig(one_sample)
        # Each eigenstate is named after the state that it is most like.
        _, _, target_in_zero, target_in_one = phases[np.abs(states).argmax(axis=1)]
        turns_per_sample = np.angle(target_in_zero / target_in_one) / math.tau
        return carrier_of(self._calibration, pair.qubits[1]) + float(turns_per_sample) * self._rate

    def crosstalk_phase(self, spectator: str, driven: str) -> float:
        """Give the Z rotation that one spin picks up in one π/2 pulse on another."""
        pulse = self._calibration.qubits[driven]
        drive = self._drive(driven, pulse.frequency, pulse.amplitude * window_of(pulse, self._rate))
        at_rest = np.zeros((len(self._model.gates), len(drive)))
        unitary = self._propagator((spectator, driven), at_rest, drives={driven: drive})

        stays_in_zero = unitary[:2, :2]
        stays_in_one = unitary[2:, 2:]
        overlap = np.vdot(stays_in_zero, stays_in_one)
        return float(np.angle(overlap))

    def power_gain(self, qubit: str) -> float:
        """Give the factor by which a qubit's drive is stronger than at the power that the model states."""
        calibrated_source = self._calibration.sources[self._calibration.qubits[qubit].source]
        modelled_source = self._model.sources[self._model.spins[qubit].source]
        decibels = calibrated_source.power - modelled_source.power
        return 10 ** (decibels / 20)

    def _exchange_potentials(self, pair: PairSettings) -> NDArray:
        """Give the potentials during one exchange pulse, shape (gates, samples)."""
        barrier = list(self._calibration.gates).index(pair.gate)
        gate_volts = virtual_matrix(self._calibration)[:, barrier]
        potentials_per_volt = capacitance_matrix(self._model) @ gate_volts
        return np.outer(potentials_per_volt, exchange_volts(pair, self._rate))

    def _drive(self, qubit: str, frequency: float, envelope: NDArray) -> NDArray:
        """Give I + iQ of a pulse from a qubit's source, at the power that the model states."""
        # The phase of a sample is that at its middle.
        times = (np.arange(len(envelope)) + 0.5) / self._rate
        sideband = frequency - carrier_of(self._calibration, qubit)
        return self.power_gain(qubit) * envelope * np.exp(2j * np.pi * sideband * times)

    def _propagator(self, qubits: Sequence[str], potentials: NDArray, drives: dict[str, NDArray]) -> NDArray:
        """Give the propagator of two spins, shape (4, 4), in the frames of the calibrated frequencies.

        Args:
            qubits: Their names.
            potentials: Volts, shape (gates, samples).
            drives: I + iQ in volts at each sample, by the name of the qubit whose source plays it.
        """
        seconds = potentials.shape[1] / self._rate
        angles = [math.tau * self._sideband(name) * seconds for name in qubits]
        return z_rotations(angles)[:, None] * self._in_carrier_frames(qubits, potentials, drives)

    def _in_carrier_frames(
        self, qubits: Sequence[str], potentials: NDArray, drives: dict[str, NDArray]
    ) -> NDArray:
        by_source = dict.fromkeys(self._model.sources, np.zeros(potentials.shape[1], complex))
        for qubit, drive in drives.items():
            by_source[self._model.spins[qubit].source] = drive
        return propagate(self._model, qubits, self._tones, potentials, by_source, 1 / self._rate)

    def _sideband(self, qubit: str) -> float:
        """Give the hertz by which a qubit lies above its source's carrier."""
        return self._calibration.qubits[qubit].frequency - carrier_of(self._calibration, qubit)


def neighbours(calibration: Calibration) -> list[tuple[str, ...]]:
    """Give each two qubits between which crosstalk is simulated, in both orders."""
    couples = [pair.qubits for pair in calibration.couplings.values()]
    if len(calibration.qubits) == 2:
        couples = [tuple(calibration.qubits)]
    return [ordered for couple in couples for ordered in permutations(couple)]


def z_rotations(angles: Sequence[float]) -> NDArray:
    """Give the diagonal of a Z rotation of each of two qubits, by these angles in radians."""
    first, second = (np.exp([-0.5j * angle, 0.5j * angle]) for angle in angles)
    return np.kron(first, second)
