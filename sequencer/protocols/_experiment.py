"""The experiment file."""

import json
from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from ...core import InputError, StrPath, Versioned, match, read_yaml
from ..groups import Gate, read_gates, read_generators
from . import _fields
from ._stages import StageKind, list_stages

STAGES = ("reference", "interleaved")
MAX_SEQUENCES = 100_000
MAX_SHOTS = 1_000_000

_QUBIT_COUNTS = {
    "two-for-one": (2, 2),
    "simultaneous": (1, 3),
    "standard": (1, 2),
    "cnot-dihedral": (1, 6),
    "custom": (1, 3),
}
_Count = Annotated[int, BeforeValidator(_fields.whole_number)]


class Experiment(Versioned):
    """What to measure. Every key has a default, and the defaults are 2-for-1 benchmarking of a CZ.

    Attributes:
        format: The version of the file.
        protocol: The benchmarking group and how it is read.
        qubits: Names on the device, or how many of q1, q2, …. Labels list them in this order.
        gate: The interleaved gate: a name, a list of names in order of time, or a matrix. It is CZ
            for ``two-for-one``. Without one, the other protocols have only a reference stage.
        lengths: Numbers of random layers, or such a list for each stage.
        sequences: Random sequences at each length.
        paulis: The variants of each sequence: a list, ``all``, a number to draw, or ``per-shot``.
            By default, the fewest that suffice.
        shots: For each circuit. With ``per-shot``, the draws for each sequence and readout setting.
        readout: ``parity`` or ``spins``. By default the station's own, or else parity.
        seed: Drawn when missing.
        start: A mixed start state, as the probability of each string of bits.
        generators: For ``custom``, the gates that generate the benchmarking group.
        subgroup: For ``custom``, gates that generate the character group.

    >>> Experiment(protocol="standard", qubits=1, lengths=[1, 10, 100]).stages
    {'reference': (1, 10, 100)}
    """

    protocol: Literal["two-for-one", "simultaneous", "standard", "cnot-dihedral", "custom"] = "two-for-one"
    qubits: Annotated[tuple[str, ...], BeforeValidator(_fields.qubit_names)] = ("q1", "q2")
    gate: Any = Field(None, validate_default=True)
    lengths: Annotated[Any, BeforeValidator(_fields.lengths)] = (1, 2, 4, 8, 16, 32, 64)
    sequences: _Count = Field(30, ge=1, le=MAX_SEQUENCES)
    paulis: Annotated[Any, BeforeValidator(_fields.paulis)] = None
    shots: _Count = Field(20, ge=1, le=MAX_SHOTS)
    readout: Literal["parity", "spins"] | None = None
    seed: _Count | None = Field(None, ge=0, lt=2**128)
    start: Any = None
    generators: Any = None
    subgroup: Any = None

    # Tells type checkers that a value may come in any of the forms that a file allows.
    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)

    __init__.__pydantic_base_init__ = True  # pyright: ignore[reportFunctionMemberAccess]

    @staticmethod
    def _read(path: StrPath) -> dict[str, Any]:
        values = read_yaml(path, counts=("lengths", "sequences", "paulis", "shots", "seed"))
        if any(match(key, ["instruments"]) == "instruments" for key in values):
            raise InputError(f"{path}: this is a Station file, not an experiment. Write --station {path}.")
        return values

    @property
    def stage_kinds(self) -> tuple[StageKind, ...]:
        """The reference stage, and then those with the gate."""
        return list_stages(has_gate=self.gate is not None)

    @property
    def stages(self) -> dict[str, tuple[int, ...]]:
        """The lengths of the reference stage and, if there is a gate, of the interleaved one."""
        if isinstance(self.lengths, Mapping):
            return dict(self.lengths)
        return dict.fromkeys(STAGES[: 1 if self.gate is None else 2], self.lengths)

    def replace(self, **changes: Any) -> Self:
        """A copy with some keys changed, checked like a new experiment."""
        changed = type(self)(**(self.model_dump() | changes))
        # A run fills in these two. After any other change, a mistake need not be the file's.
        if changes.keys() <= {"seed", "readout"}:
            changed._origin = self._origin
        return changed

    def to_yaml(self) -> str:
        """The text of a file that gives this experiment."""
        keys = self.model_dump(mode="json", exclude_none=True)
        return "".join(f"{key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys.items())

    @field_validator("protocol", mode="before")
    @classmethod
    def _other_spelling(cls, name: Any) -> Any:
        return "two-for-one" if match(str(name), ["2-for-1"]) == "2-for-1" else name

    @field_validator("gate")
    @classmethod
    def _known_gate(cls, written: Any, info: ValidationInfo) -> Any:
        is_needed = info.data.get("protocol") == "two-for-one"
        if written is None:
            return "CZ" if is_needed else None
        if isinstance(written, str) and match(written, ["none"]) == "none":
            if is_needed:
                raise ValueError("two-for-one needs a gate. Without one, use protocol: simultaneous.")
            return None
        gate = _fields.gate(written)
        if "qubits" not in info.data:
            return gate
        name = read_interleaved(gate, info.data["qubits"]).name
        return name if isinstance(gate, str) else gate

    @field_validator("generators", "subgroup")
    @classmethod
    def _known_generators(cls, written: Any, info: ValidationInfo) -> Any:
        if written is None:
            return None
        gates = _fields.generators(written)
        if "qubits" in info.data:
            read_generators(gates, info.data["qubits"])
        return gates

    @field_validator("start")
    @classmethod
    def _known_states(cls, written: Any, info: ValidationInfo) -> Any:
        if written is None or "qubits" not in info.data:
            return None
        return _fields.mixture(written, len(info.data["qubits"]))

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        fewest, most = _QUBIT_COUNTS[self.protocol]
        if not fewest <= len(self.qubits) <= most:
            allowed = f"{fewest} to {most}" if fewest < most else most
            raise ValueError(
                f"qubits: {self.protocol} works on {allowed} qubits, not on {len(self.qubits)}. "
                "Change the qubits or the protocol."
            )
        unused = ["generators", "subgroup"] * (self.protocol != "custom")
        for key in unused + ["paulis", "start"] * (self.protocol == "standard"):
            if getattr(self, key) is not None:
                raise ValueError(f"{key} has no meaning for the protocol {self.protocol}. Remove it.")
        if self.protocol == "custom" and self.generators is None:
            raise ValueError("a custom protocol needs generators, such as [sqrt-SWAP, Paulis]. Add them.")
        if tuple(self.stages) != STAGES[: 1 if self.gate is None else 2]:
            raise ValueError(
                f"lengths has the stages {', '.join(self.stages)}, but the gate is {self.gate or 'missing'}. "
                "Give reference lengths, and interleaved ones exactly when there is a gate."
            )
        for label in self.paulis if isinstance(self.paulis, tuple) else ():
            if len(label) != len(self.qubits):
                raise ValueError(f"paulis: {label} should have one letter for each of {list(self.qubits)}.")
        return self


@lru_cache(maxsize=32)
def read_interleaved(gate: Any, qubits: tuple[str, ...]) -> Gate:
    """The gate of an experiment. One whose qubits are not named acts on the first that it fits."""
    parts = [gate] if isinstance(gate, str) or _fields.is_matrix(gate) else gate
    return reduce(Gate.then, (read_gates(part, qubits)[0] for part in parts))
