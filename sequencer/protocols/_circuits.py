"""The circuits of an experiment, as arrays."""

import base64
import json
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Self

import numpy as np

from ...core import InputError, validate
from ..gates import Block, NativeGate
from ._catalogue import find_protocol
from ._experiment import STAGES, Experiment
from ._protocol import Protocol

_FORMAT = 1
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
        sequence_keys: Shape (sequences, 3): stage (0 or 1), length and number.
        part_starts: Where each part begins in ``part_blocks``, and then where the last one ends.
        part_blocks: The blocks of all parts.
        roles: The ``Role`` of each block.
        variant_labels: The names of the character group's elements.
        block: Gives the native gates of a block.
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
        ids = np.flatnonzero(self.roles == Role.GATE)
        return self.block(int(ids[0])) if ids.size else None

    @property
    def gate_unitary(self) -> np.ndarray | None:
        """The matrix of the interleaved gate, with the first qubit as the highest bit."""
        return self.protocol.gate.unitary if self.protocol.gate else None

    def part(self, part: int) -> np.ndarray:
        """The blocks of a head, a body or a tail."""
        return self.part_blocks[self.part_starts[part] : self.part_starts[part + 1]]

    def gates(self, circuit: int) -> list[Block]:
        """The blocks of one circuit, each a tuple of native gates in order of time."""
        parts = (self.head[circuit], self.body[circuit], self.tail[circuit])
        return [self.block(block) for part in parts for block in self.part(part).tolist()]

    def keys(self) -> dict[str, np.ndarray]:
        """The key columns of the counts table, with an entry for each circuit."""
        stage, length, sequence = np.repeat(self.sequence_keys, np.diff(self.sequence_starts), axis=0).T
        probes = np.array([probe.label for probe in self.protocol.probes])
        labels = (np.array(self.variant_labels)[self.variant], probes[self.probe])
        own = dict(zip(self.protocol.columns, labels, strict=False))
        return {"stage": np.array(STAGES)[stage], "length": length, "sequence": sequence, **own}

    def dumps(self) -> str:
        """JSON that holds every native gate, and so depends on no random stream or table of ours."""
        natives: dict[NativeGate, int] = {}
        blocks = [
            [natives.setdefault(gate, len(natives)) for gate in self.block(block)]
            for block in range(self.block_count)
        ]
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        arrays["block_sizes"] = np.array([len(block) for block in blocks])
        arrays["block_gates"] = np.array([gate for block in blocks for gate in block])
        stored = {
            "format": _FORMAT,
            "experiment": self.experiment.model_dump(mode="json"),
            "native_gates": list(natives),
            "variant_labels": self.variant_labels,
            **{name: _pack(array) for name, array in arrays.items()},
        }
        return json.dumps(stored, separators=(",", ":"))

    @classmethod
    def loads(cls, text: str) -> Self:
        """Read what ``dumps`` wrote."""
        try:
            stored = json.loads(text)
            if stored["format"] != _FORMAT:
                raise InputError(
                    f"The stored circuits have format {stored['format']}, and this spinrb reads format "
                    f"{_FORMAT}. Upgrade spinrb."
                )
            natives = [NativeGate(name, tuple(on), angle) for name, on, angle in stored["native_gates"]]
            played = [natives[gate] for gate in _unpack(stored["block_gates"]).tolist()]
            ends = np.cumsum(_unpack(stored["block_sizes"])).tolist()
            blocks = [tuple(played[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
            arrays = {name: _unpack(stored[name]) for name in _ARRAYS}
            arrays["sequence_keys"] = arrays["sequence_keys"].reshape(-1, 3)
            experiment = validate(Experiment, stored["experiment"], "The stored experiment")
            labels = tuple(stored["variant_labels"])
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, zlib.error) as error:
            raise InputError(f"The stored circuits are damaged ({error}). Use a copy of the run.") from None
        return cls(experiment, variant_labels=labels, block=blocks.__getitem__, **arrays)


def _pack(array: np.ndarray) -> str:
    """Little-endian 32-bit integers, deflated, in base 64."""
    return base64.b64encode(zlib.compress(array.astype("<i4").tobytes(), 1)).decode("ascii")


def _unpack(text: str) -> np.ndarray:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i4").astype(np.intp)
