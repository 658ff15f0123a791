"""The two-qubit gate that each pair of a device plays, and circuits rewritten to use it."""

from collections.abc import Sequence
from functools import cache

from ..gates import CROT, CZ, ENTANGLER_NAMES, Block, NativeGate, merge_rotations, place
from ._clifford import PLAIN_CZ, cliffords

OwnGates = tuple[NativeGate, ...]
"""The two-qubit gate of each pair, on the experiment's qubits. A pair that is not listed plays a plain CZ."""


def find_own_gate(own_gates: OwnGates, pair: Sequence[int]) -> NativeGate | None:
    """The gate that is listed for two qubits, which may be given in either order."""
    for gate in own_gates:
        if set(gate.qubits) == set(pair):
            return gate
    return None


def entangler_of(own_gates: OwnGates, pair: Sequence[int]) -> NativeGate:
    """The gate of two qubits, with the first of them counted as qubit 0 and the second as qubit 1."""
    gate = find_own_gate(own_gates, pair)
    if gate is None:
        return PLAIN_CZ
    # Only a CROT tells its two qubits apart.
    is_reversed = gate.name == CROT.name and gate.qubits != tuple(pair)
    return NativeGate(gate.name, (1, 0) if is_reversed else (0, 1))


def write_own_gate(gate: NativeGate, qubits: Sequence[str]) -> str:
    """A pair's gate as an experiment names it, such as ``CROT q2 q1``."""
    names = [qubits[position] for position in gate.qubits]
    return " ".join([ENTANGLER_NAMES[gate.name], *names])


def with_own_gates(block: Block, own_gates: OwnGates) -> Block:
    """Replace each plain CZ by one gate of its pair's own, between single-qubit gates."""
    if not own_gates:
        return block
    rewritten: list[NativeGate] = []
    for gate in block:
        if gate.name == CZ.name:
            entangler = entangler_of(own_gates, gate.qubits)
            rewritten += place(_cz_from(entangler), gate.qubits)
        else:
            rewritten.append(gate)
    if tuple(rewritten) == block:
        return block
    return merge_rotations(rewritten)


@cache
def _cz_from(entangler: NativeGate) -> Block:
    group = cliffords(2, entangler)
    return group.compile(group.find(CZ.unitary()))
