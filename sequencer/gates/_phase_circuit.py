"""Native gates for a phase polynomial followed by an affine map of the bits.

A set of qubits is a *mask*, in which the first qubit is the highest bit, as in the index of a state.
A *parity* is the exclusive or of the input bits of such a set. Phases are in eighths of a turn, which
is what one T gate gives.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations

from ._blocks import compile_rotation, merge_rotations
from ._gate_set import CZ, RZ, SX
from ._named import NAMED
from ._native import Block, NativeGate


def phase_circuit(coefficients: Sequence[int], image: Sequence[int]) -> Block:
    """Compile |x⟩ → exp(iπ p(x) / 4) |``image[x]``⟩.

    The polynomial p is rewritten as a sum of parities. CNOTs bring each parity onto a wire, where it
    gets its power of T. Further CNOTs go from wherever that leaves the wires to the linear map.

    Args:
        coefficients: For each mask, the coefficient in p of the product of its bits.
        image: For each of the 2^q states, the state that it becomes. The map must be affine.
    """
    wires = _Wires(qubits=len(image).bit_length() - 1)
    eighths = _parity_phases(coefficients, wires.bits)
    _play_pairs_as_cz(wires, eighths)
    for qubit, bit in enumerate(wires.bits):
        wires.turn(qubit, eighths[bit])
    # A wire collects the parities in which it is the last qubit, so those before it are still bare.
    for qubit in reversed(range(len(wires.bits))):
        _collect_parities(wires, qubit, eighths)

    wires.reach(_output_parities(image, wires.bits))
    for qubit, bit in enumerate(wires.bits):
        if image[0] & bit:
            wires.flip(qubit)
    return merge_rotations(wires.gates)


@cache
def cnot(control: int, target: int) -> Block:
    """A CNOT between the qubits at two positions, as a CZ between two Hadamards."""
    hadamard = compile_rotation(NAMED["H"], target)
    pair = sorted([control, target])
    return (*hadamard, CZ.on(*pair), *hadamard)


class _Wires:
    """A growing circuit.

    Attributes:
        bits: The mask of each qubit alone.
        parities: The mask of the parity that each qubit's wire holds.
        gates: The circuit so far.
    """

    def __init__(self, qubits: int) -> None:
        self.bits = [2**power for power in reversed(range(qubits))]
        self.parities = list(self.bits)
        self.gates: list[NativeGate] = []

    def turn(self, qubit: int, eighths: int) -> None:
        """Give a phase to the parity that a wire holds."""
        angle = eighths % 8 * math.pi / 4
        self.gates.append(RZ.on(qubit, angle=angle))

    def flip(self, qubit: int) -> None:
        """Add an X gate."""
        pulse = SX.on(qubit)
        self.gates += [pulse, pulse]

    def cnot(self, control: int, target: int) -> None:
        """Add the control's parity to the target's."""
        self.parities[target] ^= self.parities[control]
        self.gates += cnot(control, target)

    def reach(self, goals: Sequence[int]) -> None:
        """Add CNOTs until the wires hold the parities ``goals``, by Gauss–Jordan elimination."""
        # Every parity is a sum of goals. Bit k of its position in this list says whether goal k is in it.
        sums = [0]
        for goal in goals:
            sums += [parity ^ goal for parity in sums]
        coordinates = {parity: position for position, parity in enumerate(sums)}

        def holds(wire: int, goal: int) -> int:
            return coordinates[self.parities[wire]] >> goal & 1

        wires = range(len(goals))
        for pivot in wires:
            if not holds(pivot, pivot):
                donor = next(wire for wire in wires[pivot:] if holds(wire, pivot))
                self.cnot(donor, pivot)
            for wire in wires:
                if wire != pivot and holds(wire, pivot):
                    self.cnot(pivot, wire)


def _parity_phases(coefficients: Sequence[int], bits: Sequence[int]) -> list[int]:
    """The phase of each parity, by its mask.

    Products become parities by 2ab = a + b − a⊕b, and 4abc = a + b + c − a⊕b − a⊕c − b⊕c + a⊕b⊕c.
    """
    eighths = [0] * len(coefficients)
    for mask, coefficient in enumerate(coefficients):
        if coefficient == 0 or mask == 0:
            continue
        members = [bit for bit in bits if bit & mask]
        share = coefficient // 2 ** (len(members) - 1)
        for size in range(1, len(members) + 1):
            sign = 1 if size % 2 else -1
            for subset in combinations(members, size):
                eighths[sum(subset)] += sign * share
    return eighths


def _play_pairs_as_cz(wires: _Wires, eighths: list[int]) -> None:
    """Take the even phases of two qubits' parities out of ``eighths``.

    Two eighths of a turn on a ⊕ b are two on each and a CZ, which saves a CNOT or two.
    """
    for (first, first_bit), (second, second_bit) in combinations(enumerate(wires.bits), 2):
        pair = first_bit | second_bit
        phase = eighths[pair]
        if phase % 2:
            continue
        eighths[first_bit] += phase
        eighths[second_bit] += phase
        eighths[pair] = 0
        if phase % 4 == 2:
            wires.gates.append(CZ.on(first, second))


def _collect_parities(wires: _Wires, qubit: int, eighths: Sequence[int]) -> None:
    """Give their phases to the parities of this qubit with earlier ones, always the nearest next."""
    bit = wires.bits[qubit]
    with_earlier_qubits = range(3 * bit, len(eighths), 2 * bit)
    waiting = [mask for mask in with_earlier_qubits if eighths[mask] % 8]

    def cnots_needed(mask: int) -> int:
        return (mask ^ wires.parities[qubit]).bit_count()

    while waiting:
        mask = min(waiting, key=cnots_needed)
        waiting.remove(mask)
        difference = mask ^ wires.parities[qubit]
        for control in range(qubit):
            if difference & wires.bits[control]:
                wires.cnot(control, qubit)
        wires.turn(qubit, eighths[mask])


def _output_parities(image: Sequence[int], bits: Sequence[int]) -> list[int]:
    """For each qubit, the mask of the input bits on which its output depends."""
    parities = []
    for output in bits:
        inputs = [bit for bit in bits if (image[bit] ^ image[0]) & output]
        parities.append(sum(inputs))
    return parities
