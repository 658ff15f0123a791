"""The circuits of an experiment, as arrays."""

import base64
import json
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...core import InputError, StoredFormat, validate
from ..gates import Block, NativeGate
from ._catalogue import find_protocol
from ._experiment import Experiment
from ._protocol import Protocol
from ._stages import StageKind

_FORMAT: StoredFormat[dict[str, Any]] = StoredFormat(
    refusal="The stored circuits have format {found}, and this spinrb reads format {current}. Upgrade spinrb."
)
_ARRAYS = (
    "head",
    "body",
    "tail",
    "variant",
    "probe",
    "sequence_starts",
    "sequence_keys",
    "part_starts",
    "part_blocks",
    "roles",
)


class Role(IntEnum):
    """What a block is for. They come in this order, with layers and gates in turn."""

    PREPARATION = 0
    LAYER = 1
    GATE = 2
    RECOVERY = 3
    MEASUREMENT = 4


@dataclass(frozen=True, eq=False, repr=False)
class Circuits:
    """Every circuit of an experiment, in the order of play. Iterating gives each one's blocks.

    A circuit starts in |0…0⟩, plays its head, body and tail, and is read in the Z basis. Those
    three *parts* are lists of *blocks*, and a block is a tuple of native gates. The variants of a
    sequence are adjacent and share their body. Sequences come in rounds, each of which has one
    sequence of every stage and length, so that drift cannot pose as decay.

    Attributes:
        experiment: With its seed and readout filled in.
        head: Each circuit's first part: any change of basis, and the first layer with its Pauli.
        body: Each circuit's other layers and interleaved gates.
        tail: Each circuit's recovery gate, and any change of basis that is not merged into it.
        variant: Each circuit's position in ``variant_labels``.
        probe: Each circuit's position among the protocol's probes.
        sequence_starts: The first circuit of each sequence, and then the number of circuits.
        sequence_keys: Shape (sequences, 3): stage, length and number. A stage is given by its
            ``repeats``: 0 for the reference, and 1 for the interleaved stage.
        part_starts: Where each part begins in ``part_blocks``, and then where the last one ends.
        part_blocks: The blocks of all parts.
        roles: The ``Role`` of each block.
        variant_labels: The names of the character group's elements.
        block: Gives the native gates of the block with some number.
    """

    experiment: Experiment
    head: np.ndarray
    body: np.ndarray
    tail: np.ndarray
    variant: np.ndarray
    probe: np.ndarray
    sequence_starts: np.ndarray
    sequence_keys: np.ndarray
    part_starts: np.ndarray
    part_blocks: np.ndarray
    roles: np.ndarray
    variant_labels: tuple[str, ...]
    block: Callable[[int], Block]

    def __post_init__(self) -> None:
        for name in _ARRAYS:
            getattr(self, name).flags.writeable = False

    def __len__(self) -> int:
        return len(self.head)

    def __iter__(self) -> Iterator[list[Block]]:
        return map(self.gates, range(len(self)))

    def __repr__(self) -> str:
        return f"<{len(self):,} circuits of {self.experiment.protocol}, seed {self.experiment.seed}>"

    @cached_property
    def protocol(self) -> Protocol:
        """The description that the analysis needs."""
        return find_protocol(self.experiment)

    @property
    def shots(self) -> int:
        """The shots of each circuit."""
        return 1 if self.experiment.paulis == "per-shot" else self.experiment.shots

    @property
    def block_count(self) -> int:
        """The number of blocks."""
        return len(self.roles)

    @property
    def gate_block(self) -> Block | None:
        """The native gates of the interleaved gate."""
        numbers = np.flatnonzero(self.roles == Role.GATE).tolist()
        return self.block(numbers[0]) if numbers else None

    @property
    def gate_unitary(self) -> np.ndarray | None:
        """The matrix of the interleaved gate, with the first qubit as the highest bit."""
        gate = self.protocol.gate
        return gate.unitary if gate else None

    def part(self, part: int) -> np.ndarray:
        """The numbers of the blocks of one part.

        Args:
            part: An entry of ``head``, ``body`` or ``tail``.
        """
        start = self.part_starts[part]
        stop = self.part_starts[part + 1]
        return self.part_blocks[start:stop]

    def block_numbers(self, circuit: int) -> list[int]:
        """The numbers of the blocks of one circuit, in order of time.

        Args:
            circuit: Its position in the order of play.
        """
        numbers = []
        for parts in (self.head, self.body, self.tail):
            numbers += self.part(parts[circuit]).tolist()
        return numbers

    def gates(self, circuit: int) -> list[Block]:
        """The blocks of one circuit, each a tuple of native gates, in order of time.

        Args:
            circuit: Its position in the order of play.
        """
        return [self.block(number) for number in self.block_numbers(circuit)]

    def keys(self) -> dict[str, np.ndarray]:
        """The key columns of the counts table, with an entry for each circuit."""
        circuits_per_sequence = np.diff(self.sequence_starts)
        stages, lengths, sequences = self.sequence_keys.repeat(circuits_per_sequence, axis=0).T
        stage_names = [StageKind(repeats).name for repeats in range(stages.max() + 1)]
        columns = {
            "stage": np.array(stage_names)[stages],
            "length": lengths,
            "sequence": sequences,
        }

        variant_labels = np.array(self.variant_labels)
        probe_labels = np.array([probe.label for probe in self.protocol.probes])
        labels = (variant_labels[self.variant], probe_labels[self.probe])
        # A protocol has columns for both of these, for the variant alone, or for neither.
        columns.update(zip(self.protocol.columns, labels, strict=False))
        return columns

    def dumps(self) -> str:
        """JSON that holds every native gate, and so depends on no random stream or table of ours."""
        gate_numbers: dict[NativeGate, int] = {}
        block_sizes = []
        block_gates = []
        for number in range(self.block_count):
            block = self.block(number)
            block_sizes.append(len(block))
            for gate in block:
                block_gates.append(gate_numbers.setdefault(gate, len(gate_numbers)))

        stored = {
            "format": _FORMAT.current,
            "experiment": self.experiment.model_dump(mode="json"),
            "native_gates": list(gate_numbers),
            "variant_labels": self.variant_labels,
        }
        for name in _ARRAYS:
            stored[name] = _pack(getattr(self, name))
        stored["block_sizes"] = _pack(np.array(block_sizes))
        stored["block_gates"] = _pack(np.array(block_gates))
        return json.dumps(stored, separators=(",", ":"))

    @classmethod
    def loads(cls, text: str) -> Self:
        """Read stored circuits.

        Args:
            text: What ``dumps`` wrote, in this or in an earlier spinrb.

        Raises:
            InputError: The text is damaged, or from a newer spinrb.
        """
        try:
            stored = json.loads(text)
            stored = _FORMAT.upgrade(stored, stored["format"])
            blocks = _read_blocks(stored)
            arrays = {name: _unpack(stored[name]) for name in _ARRAYS}
            arrays["sequence_keys"] = arrays["sequence_keys"].reshape(-1, 3)
            experiment = validate(Experiment, stored["experiment"], "The stored experiment")
            labels = tuple(stored["variant_labels"])
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, zlib.error) as error:
            raise InputError(f"The stored circuits are damaged ({error}). Use a copy of the run.") from None
        return cls(experiment, variant_labels=labels, block=blocks.__getitem__, **arrays)


def _read_blocks(stored: dict[str, Any]) -> list[Block]:
    """The native gates of each stored block."""
    distinct = []
    for name, qubits, angle in stored["native_gates"]:
        distinct.append(NativeGate(name, tuple(qubits), angle))
    gates = [distinct[number] for number in _unpack(stored["block_gates"]).tolist()]

    blocks = []
    start = 0
    for size in _unpack(stored["block_sizes"]).tolist():
        blocks.append(tuple(gates[start : start + size]))
        start += size
    return blocks


def _pack(array: np.ndarray) -> str:
    """An array as text: little-endian 32-bit integers, deflated, in base 64."""
    raw = array.astype("<i4").tobytes()
    deflated = zlib.compress(raw, level=1)
    return base64.b64encode(deflated).decode("ascii")


def _unpack(text: str) -> np.ndarray:
    """The flat array that ``_pack`` was given."""
    raw = zlib.decompress(base64.b64decode(text))
    return np.frombuffer(raw, "<i4").astype(np.intp)
