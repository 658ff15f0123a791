"""Any unitary as CZs and rotations, by the quantum Shannon decomposition.

The result is exact and far from short. It defines a gate for a reader that lacks it, and is never played.
"""

import numpy as np
from scipy.linalg import cossin, schur

from ._blocks import compile_rotation, merge_rotations
from ._native import Block
from ._paulis import pauli_matrix
from ._phase_circuit import cnot


def decompose(unitary: np.ndarray, first: int = 0) -> Block:
    """Write a unitary on the qubits from ``first`` on, up to a global phase."""
    half = len(unitary) // 2
    if half == 1:
        return compile_rotation(unitary, first)
    after, angles, before = cossin(unitary, p=half, q=half, separate=True)
    first_gates, last_gates = (_either(*np.asarray(pair), first=first) for pair in (before, after))
    middle = _rotations("Y", 2 * np.asarray(angles), first, first + 1)
    return merge_rotations(first_gates + middle + last_gates)


def _either(if_zero: np.ndarray, if_one: np.ndarray, *, first: int) -> Block:
    """One of two unitaries on the later qubits, as the qubit ``first`` decides."""
    diagonal, after = schur(if_zero @ if_one.conj().T, output="complex")[:2]
    phases = np.angle(np.diag(diagonal))
    before = np.exp(0.5j * phases)[:, None] * after.conj().T @ if_one
    return (
        decompose(before, first + 1)
        + _rotations("Z", -phases, first, first + 1)
        + decompose(after, first + 1)
    )


def _rotations(axis: str, angles: np.ndarray, target: int, control: int) -> Block:
    """Rotate ``target`` by one of the angles, as the qubits from ``control`` on decide."""
    if len(angles) == 1:
        half = angles[0] / 2
        return compile_rotation(np.cos(half) * np.eye(2) - 1j * np.sin(half) * pauli_matrix(axis), target)
    if_zero, if_one = np.split(angles, 2)
    mean, difference = (_rotations(axis, (if_zero + s * if_one) / 2, target, control + 1) for s in (1, -1))
    return mean + cnot(control, target) + difference + cnot(control, target)
