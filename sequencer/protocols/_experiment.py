"""The experiment file."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from ...core import InputError, StrPath, Versioned, match, origin_of, read_yaml, validate
from ..groups import read_generators
from . import _fields
from ._families import PROTOCOLS
from ._gates import read_interleaved, read_own_gates
from ._stages import INTERLEAVED, STAGE_NAMES, StageKind, list_stages, repeated_lengths

MAX_SEQUENCES = 100_000
MAX_SHOTS = 1_000_000

_GROUP_KEYS = ("generators", "subgroup")
_CHARACTER_KEYS = ("paulis", "start")

OPEN_KEYS = ("protocol", "qubits", "gate")
"""The keys whose values a device chooses, if an experiment leaves them out."""

_Count = Annotated[int, BeforeValidator(_fields.whole_number)]
# Type checkers cannot follow a Literal that is built from a table.
if TYPE_CHECKING:
    _ProtocolName = str
else:
    _ProtocolName = Literal[tuple(PROTOCOLS)]


@dataclass(frozen=True)
class _Written:
    """The values of ``OPEN_KEYS`` as they were given. They are not compared."""

    values: dict[str, Any] = field(default_factory=dict, compare=False)


class Experiment(Versioned):
    """What to measure. Every key has a default, and the defaults are 2-for-1 benchmarking of a CZ.

    Attributes:
        format: The version of the file.
        protocol: The benchmarking group and how it is read.
        qubits: Names on the device, in the order in which labels list them. A number, or nothing, means
            q1, q2, …, and on a device its first qubits.
        gate: The interleaved gate: a name, a list of names in order of time, or a matrix. For
            ``two-for-one`` it is CZ, and on a device the pair's own. Without one, the other protocols
            have only a reference stage.
        repeats: For each further stage, how often the gate is played after each layer.
        lengths: Numbers of random layers, or such a list for each stage. A further stage without a
            list of its own gets shorter ones than the interleaved stage, as it decays faster.
        sequences: Random sequences at each length.
        paulis: The variants of each sequence: a list, ``all``, a number to draw, or ``per-shot``.
            By default, the fewest that suffice.
        shots: For each circuit. With ``per-shot``, the draws for each sequence and readout setting.
        readout: ``parity`` or ``spins``. By default the station's own, or else parity.
        seed: Drawn when missing.
        start: A mixed start state, as the probability of each string of bits.
        generators: For ``custom``, the gates that generate the benchmarking group.
        subgroup: For ``custom``, gates that generate the character group.
        native_gates: The two-qubit gate of each pair that plays no plain CZ, such as ``CROT q1 q2``. A
            station gives its own.
        parity_of: The qubits that a parity readout sees, if not all. A station gives its own.

    >>> Experiment(protocol="standard", qubits=1, lengths=[1, 10, 100]).stages
    {'reference': (1, 10, 100)}
    """

    protocol: _ProtocolName = "two-for-one"
    qubits: Annotated[tuple[str, ...], BeforeValidator(_fields.qubit_names)] = ("q1", "q2")
    gate: Any = Field(None, validate_default=True)
    repeats: Annotated[tuple[int, ...] | None, BeforeValidator(_fields.repeats)] = None
    lengths: Annotated[Any, BeforeValidator(_fields.lengths)] = (1, 2, 4, 8, 16, 32, 64)
    sequences: _Count = Field(30, ge=1, le=MAX_SEQUENCES)
    paulis: Annotated[Any, BeforeValidator(_fields.paulis)] = None
    shots: _Count = Field(20, ge=1, le=MAX_SHOTS)
    readout: Literal["parity", "spins"] | None = None
    seed: _Count | None = Field(None, ge=0, lt=2**128)
    start: Any = None
    generators: Any = None
    subgroup: Any = None
    native_gates: Any = None
    parity_of: Any = None
    _written: _Written = _Written()

    # Tells type checkers that a value may come in any of the forms that a file allows.
    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)

    __init__.__pydantic_base_init__ = True  # pyright: ignore[reportFunctionMemberAccess]

    @staticmethod
    def _read(path: StrPath) -> dict[str, Any]:
        values = read_yaml(path, counts=("repeats", "lengths", "sequences", "paulis", "shots", "seed"))
        if any(_is_word(key, "instruments") for key in values):
            raise InputError(f"{path}: this is a Station file, not an experiment. Write --station {path}.")
        return values

    @property
    def stage_kinds(self) -> tuple[StageKind, ...]:
        """The reference stage, and then those with the gate."""
        return list_stages(has_gate=self.gate is not None, repeats=self.repeats or ())

    @property
    def stages(self) -> dict[str, tuple[int, ...]]:
        """The lengths of each stage, by its name."""
        given = self._given_lengths
        stages = {}
        for stage in self.stage_kinds:
            if stage.name in given:
                stages[stage.name] = given[stage.name]
            else:
                stages[stage.name] = repeated_lengths(given[INTERLEAVED.name], stage)
        return stages

    @property
    def _given_lengths(self) -> Mapping[str, tuple[int, ...]]:
        """The lengths that were written, by stage. A plain list serves the reference and the interleaved."""
        if isinstance(self.lengths, Mapping):
            return self.lengths
        stages = list_stages(has_gate=self.gate is not None)
        return {stage.name: self.lengths for stage in stages}

    def replace(self, **changes: Any) -> Self:
        """A copy with some keys changed, checked like a new experiment.

        Args:
            changes: Keys with their new values, in any form that a file allows.
        """
        values = self.model_dump() | changes
        changed = type(self)(**values)
        kept = {key: value for key, value in self._written.values.items() if key not in changes}
        given = {key: changes[key] for key in OPEN_KEYS if key in changes}
        changed._written = _Written(kept | given)
        # A run fills in these two. After any other change, a mistake need not be the file's.
        if changes.keys() <= {"seed", "readout"}:
            changed._origin = self._origin
        return changed

    def to_yaml(self) -> str:
        """The text of a file that gives this experiment."""
        lines = []
        for key, value in self.model_dump(mode="json", exclude_none=True).items():
            # JSON is valid YAML, and keeps a list on one line.
            text = json.dumps(value, ensure_ascii=False)
            lines.append(f"{key}: {text}\n")
        return "".join(lines)

    @model_validator(mode="wrap")
    @classmethod
    def _remember_written(cls, values: Any, check: Callable[[Any], Self]) -> Self:
        experiment = check(values)
        if isinstance(values, Mapping):
            by_key = {match(key, OPEN_KEYS): value for key, value in values.items()}
            experiment._written = _Written({key: by_key.get(key) for key in OPEN_KEYS})
        return experiment

    # In the validators below, a key that was refused is missing from info.data. Its own error is enough.

    @field_validator("protocol", mode="before")
    @classmethod
    def _other_spelling(cls, name: Any) -> Any:
        return "two-for-one" if _is_word(str(name), "2-for-1") else name

    @field_validator("gate")
    @classmethod
    def _known_gate(cls, written: Any, info: ValidationInfo) -> Any:
        protocol = info.data.get("protocol")
        default = PROTOCOLS[protocol].default_gate if protocol else None
        if written is None:
            return default
        if isinstance(written, str) and _is_word(written, "none"):
            if default is not None:
                raise ValueError(f"{protocol} needs a gate. Without one, use protocol: simultaneous.")
            return None

        gate = _fields.gate(written)
        if "qubits" not in info.data:
            return gate
        compiled = read_interleaved(gate, info.data["qubits"])
        # A single name is kept in our own spelling.
        return compiled.name if isinstance(gate, str) else gate

    @field_validator(*_GROUP_KEYS)
    @classmethod
    def _known_generators(cls, written: Any, info: ValidationInfo) -> Any:
        if written is None:
            return None
        gates = _fields.gate_list(written)
        if "qubits" in info.data:
            read_generators(gates, info.data["qubits"])
        return gates

    @field_validator("native_gates")
    @classmethod
    def _known_native_gates(cls, written: Any, info: ValidationInfo) -> Any:
        if written is None or "qubits" not in info.data:
            return None
        gates = _fields.gate_list(written)
        read_own_gates(gates, info.data["qubits"])
        return gates

    @field_validator("parity_of")
    @classmethod
    def _known_qubits(cls, written: Any, info: ValidationInfo) -> Any:
        if written is None or "qubits" not in info.data:
            return None
        if info.data.get("readout") == "spins":
            raise ValueError("it has no meaning with readout: spins. Remove one of them.")
        return _fields.some_qubits(written, info.data["qubits"])

    @field_validator("start")
    @classmethod
    def _known_states(cls, written: Any, info: ValidationInfo) -> Any:
        if written is None or "qubits" not in info.data:
            return None
        return _fields.mixture(written, len(info.data["qubits"]))

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        self._check_qubit_count()
        self._check_keys_of_protocol()
        self._check_stages()
        self._check_pauli_sizes()
        return self

    def _check_qubit_count(self) -> None:
        entry = PROTOCOLS[self.protocol]
        fewest = entry.fewest_qubits
        most = entry.most_qubits
        count = len(self.qubits)
        if not fewest <= count <= most:
            allowed = f"{fewest} to {most}" if fewest < most else most
            raise ValueError(
                f"qubits: {self.protocol} works on {allowed} qubits, not on {count}. "
                "Change the qubits or the protocol."
            )

    def _check_keys_of_protocol(self) -> None:
        entry = PROTOCOLS[self.protocol]
        unused = [key for key in _GROUP_KEYS if key not in entry.group_keys]
        if not entry.has_characters:
            unused += _CHARACTER_KEYS
        for key in unused:
            if getattr(self, key) is not None:
                raise ValueError(f"{key} has no meaning for the protocol {self.protocol}. Remove it.")
        if "generators" in entry.group_keys and self.generators is None:
            raise ValueError(
                f"a {self.protocol} protocol needs generators, such as [sqrt-SWAP, Paulis]. Add them."
            )

    def _check_stages(self) -> None:
        if self.repeats and self.gate is None:
            raise ValueError("repeats: there is no gate to repeat. Name one under gate, or remove repeats.")

        given = list(self._given_lengths)
        needed = [stage.name for stage in list_stages(has_gate=self.gate is not None)]
        if [name for name in given if name in STAGE_NAMES] != needed:
            raise ValueError(
                f"lengths has the stages {', '.join(given)}, but the gate is {self.gate or 'missing'}. "
                "Give reference lengths, and interleaved ones exactly when there is a gate."
            )
        played = [stage.name for stage in self.stage_kinds]
        for name in given:
            if name not in played:
                raise ValueError(
                    f"lengths has the stage {name}, but repeats is {list(self.repeats or ())}. "
                    "Add its number to repeats, or remove those lengths."
                )

    def _check_pauli_sizes(self) -> None:
        if not isinstance(self.paulis, tuple):
            return
        for label in self.paulis:
            if len(label) != len(self.qubits):
                raise ValueError(f"paulis: {label} should have one letter for each of {list(self.qubits)}.")


def as_written(experiment: Experiment, key: str) -> Any:
    """What the user gave as ``protocol``, ``qubits`` or ``gate``. None leaves the choice to a device."""
    return experiment._written.values.get(key)


def fill_in(experiment: Experiment, **choices: Any) -> Experiment:
    """A copy of an experiment with a device's choices. Any mistake is still that of its file."""
    return validate(type(experiment), experiment.model_dump() | choices, origin_of(experiment))


def _is_word(written: Any, word: str) -> bool:
    """Whether this is the word, in any of the spellings that files allow."""
    return match(written, [word]) == word
