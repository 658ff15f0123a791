"""Native gates for a phase polynomial followed by an affine map of the bits.

A set of qubits is a mask in which the first qubit is the highest bit, as in the index of a state.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from ._blocks import compile_rotation, merge_rotations
from ._native import Block, NativeGate


def phase_circuit(coefficients: Sequence[int], image: Sequence[int]) -> Block:
    """Compile |x⟩ → exp(iπ p(x) / 4) |``image[x]``⟩, given p's coefficient for each set of qubits.

    The polynomial is rewritten as a sum of parities. CNOTs bring each parity onto a wire, where it
    gets its power of T, and from wherever that leaves the wires to the linear map.
    """
    wires = _Wires(len(image).bit_length() - 1)
    turns = _parity_turns(coefficients, wires.bits)
    for a, b in combinations(range(len(wires.bits)), 2):
        # Two eighths of a turn on a ⊕ b are two on each and a CZ, which saves a CNOT or two.
        if turns[pair := wires.bits[a] | wires.bits[b]] % 2 == 0:
            turns[wires.bits[a]] += turns[pair]
            turns[wires.bits[b]] += turns[pair]
            wires.gates += [NativeGate("cz", (a, b))] * (turns[pair] % 4 == 2)
            turns[pair] = 0
    for qubit, bit in enumerate(wires.bits):
        wires.turn(qubit, turns[bit])
    # A wire collects the parities in which it is the last qubit, so those before it are still bare.
    for qubit, bit in reversed(list(enumerate(wires.bits))):
        waiting = [mask for mask in range(3 * bit, len(image), 2 * bit) if turns[mask] % 8]
        while waiting:
            held = wires.parities[qubit]
            mask = min(waiting, key=lambda mask, held=held: (mask ^ held).bit_count())
            waiting.remove(mask)
            for control in range(qubit):
                if (mask ^ held) & wires.bits[control]:
                    wires.cnot(control, qubit)
            wires.turn(qubit, turns[mask])
    wires.reach([sum(bit for bit in wires.bits if (image[bit] ^ image[0]) & out) for out in wires.bits])
    for qubit, bit in enumerate(wires.bits):
        wires.gates += [NativeGate("sx", (qubit,))] * (2 if image[0] & bit else 0)
    return merge_rotations(wires.gates)


@cache
def cnot(control: int, target: int) -> Block:
    """A CNOT as a CZ between two Hadamards."""
    hadamard = compile_rotation(np.array([[1, 1], [1, -1]]) / math.sqrt(2), target)
    return (*hadamard, NativeGate("cz", (min(control, target), max(control, target))), *hadamard)


def _parity_turns(coefficients: Sequence[int], bits: Sequence[int]) -> list[int]:
    """Use 2ab = a + b − a⊕b, and 4abc = a + b + c − a⊕b − a⊕c − b⊕c + a⊕b⊕c."""
    turns = [0] * len(coefficients)
    for mask, coefficient in enumerate(coefficients):
        members = [bit for bit in bits if bit & mask] if coefficient else []
        for size in range(1, len(members) + 1):
            for subset in combinations(members, size):
                turns[sum(subset)] += (-1) ** (size - 1) * (coefficient >> (len(members) - 1))
    return turns


class _Wires:
    """A growing circuit, and the parity of input bits that each wire holds."""

    def __init__(self, qubits: int) -> None:
        self.bits = [1 << (qubits - 1 - qubit) for qubit in range(qubits)]
        self.parities = list(self.bits)
        self.gates: list[NativeGate] = []

    def turn(self, qubit: int, eighths: int) -> None:
        self.gates.append(NativeGate("rz", (qubit,), eighths % 8 * math.pi / 4))

    def cnot(self, control: int, target: int) -> None:
        self.parities[target] ^= self.parities[control]
        self.gates += cnot(control, target)

    def reach(self, goals: Sequence[int]) -> None:
        """Add CNOTs until the wires hold ``goals``, by Gauss–Jordan elimination in the goals' basis."""
        sums = [0]
        for goal in goals:
            sums += [parity ^ goal for parity in sums]
        coordinates = {parity: index for index, parity in enumerate(sums)}

        def holds(wire: int, goal: int) -> int:
            return coordinates[self.parities[wire]] >> goal & 1

        for pivot in range(len(goals)):
            if not holds(pivot, pivot):
                self.cnot(next(w for w in range(pivot + 1, len(goals)) if holds(w, pivot)), pivot)
            for wire in range(len(goals)):
                if wire != pivot and holds(wire, pivot):
                    self.cnot(pivot, wire)
