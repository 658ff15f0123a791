"""The gates that users write, placed among an experiment's qubits and compiled to native gates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core import InputError, suggest
from ..gates import (
    CROT,
    CZ,
    ENTANGLER_NAMES,
    IDLE,
    Block,
    NamedGate,
    NativeGate,
    apply_on,
    compile_rotation,
    count_qubits,
    identify_gate,
    place,
    split_off,
)
from ._clifford import PLAIN_CZ, cliffords
from ._dihedral import CnotDihedral
from ._group import Group
from ._own_gates import OwnGates, entangler_of, find_own_gate, with_own_gates, write_own_gate

# These two names stand for a way of playing a gate, and so are never compiled from other gates.
_PLAYED_AS_NAMED = {name: native for native, name in ENTANGLER_NAMES.items() if native != CZ.name}


@dataclass(frozen=True, eq=False)
class CompiledGate:
    """A gate on all of an experiment's q qubits, with the native gates that play it.

    Attributes:
        name: For people to read.
        unitary: Shape (2^q, 2^q), with the first qubit as the highest bit.
        block: The native gates, in order of time.
        uncalibrated: The matrix of each of those for which there is no pulse, by name.
    """

    name: str
    unitary: np.ndarray
    block: Block
    uncalibrated: dict[str, np.ndarray] = field(default_factory=dict)

    def then(self, other: "CompiledGate") -> "CompiledGate":
        """This gate followed by another, with nothing merged between them."""
        return CompiledGate(
            name=f"{self.name}, {other.name}",
            unitary=other.unitary @ self.unitary,
            block=self.block + other.block,
            uncalibrated=self.uncalibrated | other.uncalibrated,
        )


def read_gates(written: Any, qubits: Sequence[str], own_gates: OwnGates = ()) -> list[CompiledGate]:
    """Read one gate, and compile it in every place that it stands for.

    Args:
        written: A matrix, or a name with or without its qubits, such as ``CNOT q2 q1``.
        qubits: The names of the experiment's qubits.
        own_gates: The two-qubit gates to compile to.

    Returns:
        The gate on the qubits that it names. If it names none, the gate on each run of neighbours.
        An idle gate that names none is on all qubits at once.

    >>> [gate.name for gate in read_gates("h", ["left", "right"])]
    ['H left', 'H right']
    """
    gate = identify_gate(written)
    _check_qubits(written, gate, qubits)
    if gate.seconds is not None:
        return [_idle(gate, gate.seconds, qubits)]

    identity = np.eye(2 ** len(qubits), dtype=complex)
    compiled = []
    for names in _placements(gate, qubits):
        targets = [qubits.index(name) for name in names]
        if gate.name in _PLAYED_AS_NAMED:
            own = _own_gate(gate, targets, qubits, own_gates)
            if own.name == CROT.name:
                targets = list(own.qubits)
            block, uncalibrated = (own,), {}
        else:
            unplaced, uncalibrated = _compile(gate.name, gate.matrix, entangler_of(own_gates, targets))
            block = with_own_gates(place(unplaced, targets), own_gates)

        name = _full_name(gate, [qubits[target] for target in targets], qubits)
        unitary = apply_on(gate.matrix, targets, identity)
        compiled.append(CompiledGate(name, unitary, block, uncalibrated))
    return compiled


def read_generators(
    written: Iterable[Any], qubits: Sequence[str], own_gates: OwnGates = ()
) -> list[CompiledGate]:
    """Read the generators of a group, each in every place that it stands for.

    Args:
        written: Gates as ``read_gates`` takes them, or the word ``Paulis``.
        qubits: The names of the experiment's qubits.
        own_gates: The two-qubit gates to compile to.
    """
    generators = []
    for item in list_generators(written):
        generators += read_gates(item, qubits, own_gates)
    return generators


def list_generators(written: Iterable[Any]) -> list[Any]:
    """One or more generators as a list, with X and Z in place of the word ``Paulis``."""
    if isinstance(written, str):
        written = [written]
    items = []
    for item in written:
        if isinstance(item, str) and item.strip().casefold() in ("pauli", "paulis"):
            items += ["X", "Z"]
        else:
            items.append(item)
    if not items:
        raise InputError("there are no generators. Give at least one, such as H.")
    return items


def _check_qubits(written: Any, gate: NamedGate, qubits: Sequence[str]) -> None:
    """Refuse a gate that names the wrong qubits, or needs more than there are."""
    for name in gate.qubits:
        if name not in qubits:
            raise InputError(f"the gate {written!r} names an unknown qubit. {suggest(name, qubits)}")

    size = count_qubits(gate.matrix)
    if gate.seconds is not None:
        size = len(set(gate.qubits))
    names_each_once = len(gate.qubits) == len(set(gate.qubits)) == size
    if size > len(qubits) or (gate.qubits and not names_each_once):
        given = ", ".join(gate.qubits or qubits)
        raise InputError(
            f"the gate {gate.name} acts on {size} different qubit(s), but it is given {given}. "
            "Change the gate or its qubits."
        )


def _placements(gate: NamedGate, qubits: Sequence[str]) -> list[list[str]]:
    """The qubits that a gate names, or else each run of neighbours that it fits."""
    if gate.qubits:
        return [gate.qubits]
    size = count_qubits(gate.matrix)
    firsts = range(len(qubits) - size + 1)
    return [list(qubits[first : first + size]) for first in firsts]


def _idle(gate: NamedGate, seconds: float, qubits: Sequence[str]) -> CompiledGate:
    """A wait on the qubits that are named, or else on all."""
    waiting = gate.qubits or qubits
    block = tuple(IDLE.on(qubits.index(name), angle=seconds) for name in waiting)
    identity = np.eye(2 ** len(qubits), dtype=complex)
    return CompiledGate(" ".join([gate.name, *gate.qubits]), identity, block)


def _own_gate(gate: NamedGate, targets: list[int], qubits: Sequence[str], own_gates: OwnGates) -> NativeGate:
    """A decoupled CZ or a CROT on two qubits. If it names none, it runs the way round that the pair's does.

    Raises:
        InputError: The pair has another gate.
    """
    asked = NativeGate(_PLAYED_AS_NAMED[gate.name], tuple(targets))
    own = find_own_gate(own_gates, targets) or asked
    may_turn_round = asked.name != CROT.name or not gate.qubits
    if own == asked or (own.name == asked.name and may_turn_round):
        return own

    asked_name = " ".join([gate.name, *gate.qubits])
    raise InputError(
        f"the gate {asked_name} is not the pair's own, which is {write_own_gate(own, qubits)}. "
        "Name that, or leave the gate out to get the device's own."
    )


def _full_name(gate: NamedGate, names: list[str], qubits: Sequence[str]) -> str:
    """A gate's name, with its qubits unless they go without saying."""
    # A CROT without qubits runs whichever way the device's does, so one that names them keeps them.
    fixes_direction = gate.qubits and gate.name == ENTANGLER_NAMES[CROT.name]
    if names == list(qubits) and not fixes_direction:
        return gate.name
    return " ".join([gate.name, *names])


def _compile(
    name: str, matrix: np.ndarray, entangler: NativeGate = PLAIN_CZ
) -> tuple[Block, dict[str, np.ndarray]]:
    """Native gates for a matrix, and the matrices of those among them that have no pulse.

    Calibrated gates are used where one of our groups has the gate. Any other gate is left whole.
    A Clifford of two qubits is made of ``entangler``, and all else of plain CZs.
    """
    size = count_qubits(matrix)
    if size == 1:
        return compile_rotation(matrix), {}

    for qubit in range(size):
        factors = split_off(matrix, qubit)
        if factors is not None:
            on_qubit, on_others = factors
            others = [other for other in range(size) if other != qubit]
            rest, uncalibrated = _compile(name, on_others)
            return compile_rotation(on_qubit, qubit) + place(rest, others), uncalibrated

    groups: list[Group] = [CnotDihedral(size)]
    if size == 2:
        # The Cliffords come first, as they are compiled with the fewest gates.
        groups.insert(0, cliffords(2, entangler))
    for group in groups:
        element = group.find(matrix)
        if element is not None:
            return group.compile(element), {}

    # This name is safe in QASM: it is one of ours or a digest, never what a user typed.
    native_name = name.lower().replace("-", "_")
    whole = NativeGate(native_name, tuple(range(size)))
    return (whole,), {native_name: matrix}
