"""What each block of native gates does on a noisy device."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

import numpy as np

from ...core import InputError, naming, origin_of, require, suggest
from ...sequencer.gates import Block, NativeGate, native_unitary, transfer_matrix
from ...sequencer.protocols import Experiment, Protocol, Role, find_protocol
from ._channels import TransferMap, error_maps
from ._noise import ENTANGLING_PLACE, PLACES, Noise

MAX_QUBITS = 5
MAX_TABULATED_QUBITS = 2
"""Up to this many qubits, the transfer matrix of every block is small enough to keep."""


class NoisyGates:
    """A noise file applied to one protocol's qubits. Each map is built once, when it is first needed.

    Args:
        protocol: Gives the number of qubits, and the matrices of gates that have no pulse.
        names: The names of the qubits, in the experiment's order.
        noise: The errors.

    Raises:
        InputError: There are too many qubits, or an error names a qubit that is not among them.
    """

    def __init__(self, protocol: Protocol, names: tuple[str, ...], noise: Noise) -> None:
        if protocol.qubits > MAX_QUBITS:
            raise InputError(
                f"The simulator plays at most {MAX_QUBITS} qubits, not {protocol.qubits}. Use fewer."
            )
        self.protocol = protocol
        self.noise = noise
        self._names = names
        self._all_qubits = tuple(range(protocol.qubits))
        self._uncalibrated = protocol.uncalibrated
        self._error_maps: dict[tuple[object, ...], list[TransferMap]] = {}
        self._native_maps: dict[NativeGate, list[TransferMap]] = {}
        self._matrices: dict[tuple[int, Block], np.ndarray] = {}
        for place in PLACES:
            for error in getattr(noise, place):
                self._check_names(error.qubits or (), place)
        self._check_slow_axes()

    @property
    def is_gate_independent(self) -> bool:
        """Whether every random layer has the same error."""
        noise = self.noise
        follows_native_gates = noise.local or noise.sx or noise.rz or noise.cz
        is_drawn_for_each = any(error.per_gate for error in noise.layer)
        return not follows_native_gates and not is_drawn_for_each

    def without_noise(self) -> "NoisyGates":
        """The same gates, played perfectly."""
        return NoisyGates(self.protocol, self._names, Noise())

    def per_qubit(self, probabilities: Mapping[str, float], field: str) -> list[float]:
        """Each qubit's probability of a preparation or readout error.

        Args:
            probabilities: By the qubit's name, or for ``all``.
            field: The key of the noise file, for a refusal to name.
        """
        self._check_names([name for name in probabilities if name != "all"], field)
        default = probabilities.get("all", 0.0)
        return [probabilities.get(name, default) for name in self._names]

    def apply(self, role: int, block: Block, states: np.ndarray, *, backwards: bool = False) -> np.ndarray:
        """Play one block, with its errors.

        Args:
            role: The block's ``Role``, which decides the errors that it gets.
            block: Its native gates.
            states: Shape (4^q, n): Pauli components in each column.
            backwards: Take the columns as observables after the block, and give them as before it.
        """
        steps = list(self._steps(role, block))
        if backwards:
            steps.reverse()
        for step in steps:
            states = step.apply(states, backwards=backwards)
        return states

    def matrix(self, role: int, block: Block) -> np.ndarray:
        """The transfer matrix of one block, with its errors.

        Args:
            role: The block's ``Role``, which decides the errors that it gets.
            block: Its native gates.

        Returns:
            Shape (4^q, 4^q). It may be shared, and must not be changed.
        """
        # A recovery gate has the errors of a layer, and so can share its entry.
        key = (Role.LAYER if role == Role.RECOVERY else role, block)
        matrix = self._matrices.get(key)
        if matrix is None:
            matrix = self.apply(role, block, np.eye(4**self.protocol.qubits))
            if self.protocol.qubits <= MAX_TABULATED_QUBITS:
                self._matrices[key] = matrix
        return matrix

    def _steps(self, role: int, block: Block) -> Iterator[TransferMap]:
        """A block's gates and errors, in order of time.

        Every block has the errors of its native gates. A preparation or a measurement has no others.
        """
        if role in (Role.LAYER, Role.RECOVERY):
            yield from self._layer_steps(block)
            return
        for gate in block:
            yield from self._native_steps(gate)
        if role == Role.GATE:
            yield from self._errors_after("gate", self._all_qubits, block)

    def _layer_steps(self, block: Block) -> Iterator[TransferMap]:
        """A layer's gates and errors. Entangling gates divide it into rounds of single-qubit gates."""
        round_start = 0
        for position, gate in enumerate(block):
            if len(gate.qubits) > 1:
                yield from self._errors_after("local", self._all_qubits, block[round_start:position])
                round_start = position + 1
            yield from self._native_steps(gate)
        yield from self._errors_after("local", self._all_qubits, block[round_start:])
        yield from self._errors_after("layer", self._all_qubits, block)

    def _native_steps(self, gate: NativeGate) -> list[TransferMap]:
        """One native gate, and then its errors."""
        if gate not in self._native_maps:
            unitary = native_unitary(gate, self._uncalibrated)
            ideal = TransferMap(transfer_matrix(unitary), gate.qubits)
            place = ENTANGLING_PLACE if len(gate.qubits) > 1 else gate.name
            # An idle gate has no key of its own. It is only ever interleaved, so `gate` gives its errors.
            errors = self._errors_after(place, gate.qubits, (gate,)) if place in PLACES else ()
            self._native_maps[gate] = [ideal, *errors]
        return self._native_maps[gate]

    def _errors_after(self, place: str, qubits: tuple[int, ...], gates: Block) -> Iterator[TransferMap]:
        """The errors that one key of the noise file lists, in its order.

        Args:
            place: The key, one of ``PLACES``.
            qubits: The positions of the qubits that the errors can strike.
            gates: What was just played. An error that is ``per_gate`` is drawn anew for each.
        """
        for number, error in enumerate(getattr(self.noise, place)):
            # The text of this key also seeds a random unitary.
            key = (self.noise.seed, place, number, qubits, gates if error.per_gate else ())
            if key not in self._error_maps:
                targets = self._targets(error.qubits, qubits)
                with naming(f"{origin_of(self.noise)}: {place}.{number}"):
                    self._error_maps[key] = error_maps(error, targets, repr(key)) if targets else []
            yield from self._error_maps[key]

    def _targets(self, names: tuple[str, ...] | None, qubits: tuple[int, ...]) -> tuple[int, ...]:
        """Those of a gate's qubits that an error names, in the error's order. By default, all of them."""
        if not names:
            return qubits
        named = [self._names.index(name) for name in names]
        return tuple(qubit for qubit in named if qubit in qubits)

    def _check_slow_axes(self) -> None:
        qubits = self.protocol.qubits
        for number, rotation in enumerate(self.noise.slow):
            field = f"{origin_of(self.noise)}: slow.{number}"
            if qubits > MAX_TABULATED_QUBITS:
                raise InputError(
                    f"{field}: slow noise is simulated on at most {MAX_TABULATED_QUBITS} qubits, not "
                    f"{qubits}. Use fewer, or a fixed rotation under layer."
                )
            if len(rotation.axis) != qubits:
                raise InputError(
                    f"{field}: the axis {rotation.axis} does not have one letter for each qubit of the "
                    f"experiment. Write one such as {'Z'.ljust(qubits, 'I')}."
                )

    def _check_names(self, names: Iterable[str], field: str) -> None:
        for name in names:
            if name in self._names:
                continue
            remedy = suggest(name, self._names)
            if field == "readout":
                remedy += " For unequal errors, write zero_as_one and one_as_zero."
            raise InputError(
                f"{origin_of(self.noise)}: {field}: {name!r} is not a qubit of the experiment. {remedy}"
            )


def noisy_gates(experiment: Experiment, noise: Noise) -> NoisyGates:
    """The gates of an experiment under some noise.

    Experiments that differ only in their draws get the same object, and so share its matrices.

    Args:
        experiment: Its protocol, qubits, gate and readout matter.
        noise: The errors.
    """
    require(experiment, Experiment, "use Experiment.from_file(path)")
    require(noise, Noise, "use Noise.from_file(path)")
    # Noise holds dictionaries, so the cache takes it as text.
    return _build(find_protocol(experiment), experiment.qubits, noise.model_dump_json(), origin_of(noise))


@lru_cache(maxsize=4)
def _build(protocol: Protocol, names: tuple[str, ...], noise_json: str, origin: str) -> NoisyGates:
    noise = Noise.model_validate_json(noise_json, context=origin)
    return NoisyGates(protocol, names, noise)
