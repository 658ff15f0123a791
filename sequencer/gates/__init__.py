"""Native gates, and the ways between them and unitaries."""

from ._blocks import (
    TOLERANCE,
    apply_on,
    block_unitary,
    compile_rotation,
    count_gates,
    merge_rotations,
    native_unitary,
    place,
    same_gate,
    split_off,
)
from ._native import Block, NativeGate
from ._paulis import (
    LETTERS,
    pauli_character,
    pauli_index,
    pauli_labels,
    pauli_matrices,
    pauli_matrix,
    paulis_from,
    transfer_matrix,
)
from ._phase_circuit import cnot, phase_circuit
from ._shannon import decompose

__all__ = [
    "LETTERS",
    "TOLERANCE",
    "Block",
    "NativeGate",
    "apply_on",
    "block_unitary",
    "cnot",
    "compile_rotation",
    "count_gates",
    "decompose",
    "merge_rotations",
    "native_unitary",
    "pauli_character",
    "pauli_index",
    "pauli_labels",
    "pauli_matrices",
    "pauli_matrix",
    "paulis_from",
    "phase_circuit",
    "place",
    "same_gate",
    "split_off",
    "transfer_matrix",
]
