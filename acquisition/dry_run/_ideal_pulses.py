"""What a calibration's pulses do to a model's spins, over perfect lines.

Two-spin states are ordered 00, 01, 10, 11, with a pair's first qubit on the left. A Z rotation by θ is
exp(-iθZ/2), so θ is the phase that state 1 gains on state 0.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...drivers.sim.cables import Tone
from ...drivers.sim.sample import SampleModel, capacitance_matrix, propagate
from ...sequencer.device import Calibration, CrotSettings, PairSettings, QubitSettings
from ._ideal_shapes import carrier_of, exchange_volts, power_gain, virtual_matrix, window_of


class _Microwaves(NamedTuple):
    """A pulse that is meant for one qubit.

    Attributes:
        qubit: Its name. The pulse comes from its source.
        volts: I + iQ at each sample, at the power that the model states.
    """

    qubit: str
    volts: NDArray


class IdealPulses:
    """A calibration's pulses, each played by itself.

    Args:
        model: The spins, which have the names of the calibration's qubits.
        calibration: Has the pulses, and the frequencies in whose frames all phases are counted.
    """

    def __init__(self, model: SampleModel, calibration: Calibration) -> None:
        self._model = model
        self._calibration = calibration
        self._rate = calibration.awg.sample_rate

        self._carriers = {}
        self._sidebands = {}
        self._tones = {}
        for name, qubit in calibration.qubits.items():
            carrier = carrier_of(calibration, name)
            self._carriers[name] = carrier
            self._sidebands[name] = qubit.frequency - carrier
            source = model.spins[name].source
            self._tones[source] = Tone(carrier, power=0.0, on=True, iq_modulated=True, pulse_modulated=True)

    def cz_phases(self, pair: PairSettings) -> dict[str, float]:
        """Give the Z rotation that each spin picks up in one exchange pulse, with the other spin in 0.

        Returns:
            Radians by each qubit's name, as the pair's ``cz_phase`` should have them.
        """
        first, second = pair.qubits
        both_zero, second_is_one, first_is_one, _ = self.amplitudes(pair)
        return {
            first: cmath.phase(first_is_one / both_zero),
            second: cmath.phase(second_is_one / both_zero),
        }

    def amplitudes(self, pair: PairSettings) -> NDArray:
        """Give the amplitude with which one exchange pulse ends in each of the four states.

        Each begins as the state from which it should come. That is the state itself, except that a CROT
        exchanges 10 and 11. The factor −i that an ideal CROT gives those two is taken out.
        """
        potentials = self._exchange_potentials(pair)
        if pair.crot is None:
            unitary = self._propagator(pair.qubits, potentials)
            return unitary.diagonal()

        _, target = pair.qubits
        _, samples = potentials.shape
        volts = self._volts(target, pair.crot)
        spare = samples - len(volts)
        before = spare // 2
        after = spare - before

        # The phase is counted from that of a π/2 pulse, which has been turning since the exchange began.
        angle = pair.crot.phase + self._angle_turned(target, before)
        volts *= cmath.exp(1j * angle)
        centred = _Microwaves(target, np.pad(volts, (before, after)))

        unitary = self._propagator(pair.qubits, potentials, centred)
        kept = unitary.diagonal()[:2]
        flipped = np.array([unitary[0b10, 0b11], unitary[0b11, 0b10]])
        return np.append(kept, 1j * flipped)

    def crot_frequency(self, pair: PairSettings) -> float:
        """Give the second qubit's frequency at the peak of the exchange pulse, with the first in 1."""
        _, target = pair.qubits
        potentials = self._exchange_potentials(pair)
        peak = np.linalg.norm(potentials, axis=0).argmax()
        one_sample = self._in_carrier_frames(pair.qubits, potentials[:, [peak]])

        # Each eigenstate is named after the state that it is most like.
        phases, states = np.linalg.eig(one_sample)
        most_like = np.abs(states).argmax(axis=1)
        *_, target_in_zero, target_in_one = phases[most_like]

        turns_per_sample = cmath.phase(target_in_zero / target_in_one) / math.tau
        return self._carriers[target] + turns_per_sample * self._rate

    def crosstalk_phase(self, spectator: str, driven: str) -> float:
        """Give the radians of Z rotation that one spin picks up in one π/2 pulse on another.

        Args:
            spectator: The name of the first.
            driven: That of the second.
        """
        volts = self._volts(driven, self._calibration.qubits[driven])
        at_rest = np.zeros((len(self._model.gates), len(volts)))
        unitary = self._propagator((spectator, driven), at_rest, _Microwaves(driven, volts))

        stays_in_zero = unitary[:2, :2]
        stays_in_one = unitary[2:, 2:]
        overlap = np.vdot(stays_in_zero, stays_in_one)
        return cmath.phase(overlap)

    def _exchange_potentials(self, pair: PairSettings) -> NDArray:
        """Give the potentials during one exchange pulse, shape (gates, samples)."""
        barrier = list(self._calibration.gates).index(pair.gate)
        gate_volts = virtual_matrix(self._calibration)[:, barrier]
        potentials_per_volt = capacitance_matrix(self._model) @ gate_volts
        return np.outer(potentials_per_volt, exchange_volts(pair, self._rate))

    def _volts(self, qubit: str, pulse: QubitSettings | CrotSettings) -> NDArray:
        """Give I + iQ of a pulse from a qubit's source, at the power that the model states."""
        gain = power_gain(self._model, self._calibration, qubit)
        envelope = gain * pulse.amplitude * window_of(pulse, self._rate)

        # The phase of a sample is that at its middle.
        middles = np.arange(len(envelope)) + 0.5
        sideband = pulse.frequency - self._carriers[qubit]
        turns = sideband * middles / self._rate
        return envelope * np.exp(1j * math.tau * turns)

    def _propagator(
        self, qubits: Sequence[str], potentials: NDArray, microwaves: _Microwaves | None = None
    ) -> NDArray:
        """Give the propagator of two spins, shape (4, 4), in the frames of the calibrated frequencies.

        Args:
            qubits: Their names.
            potentials: Volts, shape (gates, samples).
            microwaves: What plays during those samples, if anything does.
        """
        _, samples = potentials.shape
        angles = [self._angle_turned(name, samples) for name in qubits]
        unitary = self._in_carrier_frames(qubits, potentials, microwaves)
        return z_rotations(angles)[:, None] * unitary

    def _in_carrier_frames(
        self, qubits: Sequence[str], potentials: NDArray, microwaves: _Microwaves | None = None
    ) -> NDArray:
        """Give the same as ``_propagator``, in the frames of the carriers."""
        _, samples = potentials.shape
        silence = np.zeros(samples, complex)
        drives = dict.fromkeys(self._model.sources, silence)
        if microwaves is not None:
            spin = self._model.spins[microwaves.qubit]
            drives[spin.source] = microwaves.volts
        return propagate(self._model, qubits, self._tones, potentials, drives, 1 / self._rate)

    def _angle_turned(self, qubit: str, samples: int) -> float:
        """Give the radians that a qubit's frame gains on its carrier's in some samples."""
        return math.tau * self._sidebands[qubit] * samples / self._rate


def neighbours(calibration: Calibration) -> list[tuple[str, ...]]:
    """Give each two qubits between which crosstalk is simulated, in both orders.

    Those are the qubits of each pair. The only two of a device count even if nothing couples them.
    """
    if len(calibration.qubits) == 2:
        return list(permutations(calibration.qubits))
    ordered = []
    for pair in calibration.couplings.values():
        ordered += permutations(pair.qubits)
    return ordered


def z_rotations(angles: Sequence[float]) -> NDArray:
    """Give the diagonal of a Z rotation of each of two qubits, by these angles in radians."""
    first, second = (np.exp([-0.5j * angle, 0.5j * angle]) for angle in angles)
    return np.kron(first, second)
