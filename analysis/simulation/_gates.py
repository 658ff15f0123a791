"""What each block of native gates does on a noisy device."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

import numpy as np

from ...core import InputError, naming, origin_of, require, suggest
from ...sequencer.gates import Block, NativeGate, native_unitary, transfer_matrix
from ...sequencer.protocols import Experiment, Protocol, Role, find_protocol
from ._channels import Channel, error_channels
from ._noise import PLACES, Noise

MAX_QUBITS = 5


class NoisyGates:
    """A noise file applied to one protocol's qubits. Channels are built once, when first needed."""

    def __init__(self, protocol: Protocol, names: tuple[str, ...], noise: Noise) -> None:
        if protocol.qubits > MAX_QUBITS:
            raise InputError(
                f"The simulator plays at most {MAX_QUBITS} qubits, not {protocol.qubits}. Use fewer."
            )
        self.protocol, self.noise, self._names = protocol, noise, names
        self._all = tuple(range(protocol.qubits))
        self._uncalibrated = protocol.uncalibrated
        self._errors: dict[tuple[object, ...], list[Channel]] = {}
        self._natives: dict[NativeGate, list[Channel]] = {}
        self._matrices: dict[tuple[int, Block], np.ndarray] = {}
        for place in PLACES:
            for error in getattr(noise, place):
                self._positions(error.qubits or (), place)

    @property
    def is_gate_independent(self) -> bool:
        """Whether every random layer has the same error."""
        noise = self.noise
        return not (noise.local or noise.sx or noise.rz or noise.cz or any(e.per_gate for e in noise.layer))

    def without_noise(self) -> "NoisyGates":
        """The same gates, played perfectly."""
        return NoisyGates(self.protocol, self._names, Noise())

    def per_qubit(self, probabilities: Mapping[str, float], field: str) -> list[float]:
        """Each qubit's entry of the preparation or readout errors."""
        self._positions([name for name in probabilities if name != "all"], field)
        return [probabilities.get(name, probabilities.get("all", 0.0)) for name in self._names]

    def channels(self, role: int, block: Block) -> Iterator[Channel]:
        """A block's gates and errors, in order of time."""
        is_element, start = role in (Role.LAYER, Role.RECOVERY), 0
        for position, gate in enumerate(block):
            if is_element and len(gate.qubits) > 1:
                yield from self._after("local", self._all, block[start:position])
                start = position + 1
            yield from self._native(gate)
        if is_element:
            yield from self._after("local", self._all, block[start:])
            yield from self._after("layer", self._all, block)
        elif role == Role.GATE:
            yield from self._after("gate", self._all, block)

    def apply(self, role: int, block: Block, states: np.ndarray, *, backwards: bool = False) -> np.ndarray:
        """Act on columns of Pauli components or, ``backwards``, on observables."""
        for channel in list(self.channels(role, block))[:: -1 if backwards else 1]:
            states = channel.apply(states, backwards=backwards)
        return states

    def matrix(self, role: int, block: Block) -> np.ndarray:
        """A block's transfer matrix. Those of one and two qubits are small enough to keep."""
        key = (Role.LAYER if role == Role.RECOVERY else role, block)
        if (matrix := self._matrices.get(key)) is None:
            matrix = self.apply(role, block, np.eye(4**self.protocol.qubits))
            if self.protocol.qubits <= 2:
                self._matrices[key] = matrix
        return matrix

    def _native(self, gate: NativeGate) -> list[Channel]:
        if gate not in self._natives:
            ideal = Channel(transfer_matrix(native_unitary(gate, self._uncalibrated)), gate.qubits)
            errors = self._after("cz" if len(gate.qubits) > 1 else gate.name, gate.qubits, (gate,))
            self._natives[gate] = [ideal, *errors]
        return self._natives[gate]

    def _after(self, place: str, on: tuple[int, ...], gates: Block) -> Iterator[Channel]:
        for number, error in enumerate(getattr(self.noise, place)):
            key = (self.noise.seed, place, number, on, gates if error.per_gate else ())
            if key not in self._errors:
                named = self._positions(error.qubits, place) if error.qubits else on
                targets = tuple(qubit for qubit in named if qubit in on)
                with naming(f"{origin_of(self.noise)}: {place}.{number}"):
                    self._errors[key] = error_channels(error, targets, repr(key)) if targets else []
            yield from self._errors[key]

    def _positions(self, names: Iterable[str], field: str) -> tuple[int, ...]:
        for name in names:
            if name not in self._names:
                raise InputError(
                    f"{origin_of(self.noise)}: {field}: {name!r} is not a qubit of the experiment. "
                    f"{suggest(name, self._names)}"
                    + " For unequal errors, write zero_as_one and one_as_zero."
                    * field.startswith("readout")
                )
        return tuple(map(self._names.index, names))


def noisy_gates(experiment: Experiment, noise: Noise) -> NoisyGates:
    """The gates of an experiment under some noise, shared by experiments that differ only in their draws."""
    require(experiment, Experiment, "use Experiment.from_file(path)")
    require(noise, Noise, "use Noise.from_file(path)")
    return _build(find_protocol(experiment), experiment.qubits, noise.model_dump_json(), origin_of(noise))


@lru_cache(maxsize=4)
def _build(protocol: Protocol, names: tuple[str, ...], noise: str, origin: str) -> NoisyGates:
    return NoisyGates(protocol, names, Noise.model_validate_json(noise, context=origin))
