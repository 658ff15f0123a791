"""Gates, below any group or protocol.

A circuit is made of blocks of ``NativeGate``, and ``NATIVE_GATES`` says what each of those does and how it
is played. This package goes from blocks to unitaries and back, reads the gates that users write by name
or as matrices, writes blocks as OpenQASM, and has the Pauli algebra that all of these rest on.
"""

from ._blocks import (
    block_unitary,
    compile_rotation,
    count_gates,
    merge_rotations,
    native_unitary,
    place,
)
from ._gate_set import (
    CROT,
    CZ,
    DECOUPLED_CZ,
    ENTANGLERS,
    IDLE,
    NATIVE_GATES,
    RZ,
    SX,
    ExchangeStep,
    FrameStep,
    GateDefinition,
    MicrowaveStep,
    WaitStep,
)
from ._named import ENTANGLER_NAMES, NAMED, NamedGate, identify_gate, read_matrix
from ._native import Block, NativeGate
from ._paulis import (
    count_qubits,
    letters_commute,
    pauli_character,
    pauli_index,
    pauli_labels,
    pauli_matrices,
    pauli_matrix,
    pauli_rotation,
    paulis_from,
    transfer_matrix,
)
from ._phase_circuit import cnot, phase_circuit
from ._qasm import qasm_definition, qasm_statements
from ._shannon import decompose
from ._unitaries import TOLERANCE, apply_on, same_gate, split_off

__all__ = [
    "CROT",
    "CZ",
    "DECOUPLED_CZ",
    "ENTANGLERS",
    "ENTANGLER_NAMES",
    "IDLE",
    "NAMED",
    "NATIVE_GATES",
    "RZ",
    "SX",
    "TOLERANCE",
    "Block",
    "ExchangeStep",
    "FrameStep",
    "GateDefinition",
    "MicrowaveStep",
    "NamedGate",
    "NativeGate",
    "WaitStep",
    "apply_on",
    "block_unitary",
    "cnot",
    "compile_rotation",
    "count_gates",
    "count_qubits",
    "decompose",
    "identify_gate",
    "letters_commute",
    "merge_rotations",
    "native_unitary",
    "pauli_character",
    "pauli_index",
    "pauli_labels",
    "pauli_matrices",
    "pauli_matrix",
    "pauli_rotation",
    "paulis_from",
    "phase_circuit",
    "place",
    "qasm_definition",
    "qasm_statements",
    "read_matrix",
    "same_gate",
    "split_off",
    "transfer_matrix",
]
