"""Matrices on several qubits. The first qubit is the highest bit, and global phases are ignored."""

import math
from collections.abc import Sequence

import numpy as np

TOLERANCE = 1e-8
"""Matrix entries and angles that are closer than this count as equal."""


def apply_on(matrix: np.ndarray, targets: Sequence[int], states: np.ndarray, levels: int = 2) -> np.ndarray:
    """Multiply states by a matrix that acts on some of their q qubits.

    Args:
        matrix: Has levels^k rows, for k targets.
        targets: The positions of the qubits on which it acts, in its own order.
        states: Shape (levels^q, n): one state in each column.
        levels: 2 for amplitudes, and 4 for Pauli components.

    Returns:
        The new states, in the same shape.
    """
    first = targets[0]
    count = len(targets)
    are_neighbours = tuple(targets) == tuple(range(first, first + count))
    if are_neighbours:
        stacked = states.reshape(levels**first, len(matrix), -1)
        return (matrix @ stacked).reshape(states.shape)

    # Give each qubit up to the last target an axis, and bring the targets' axes to the front.
    qubit_axes = [levels] * (max(targets) + 1)
    front = range(count)
    tensor = np.moveaxis(states.reshape(*qubit_axes, -1), targets, front)
    changed = matrix @ tensor.reshape(len(matrix), -1)
    tensor = np.moveaxis(changed.reshape(tensor.shape), front, targets)
    return tensor.reshape(states.shape)


def same_gate(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two unitaries differ only by a phase."""
    phase = np.vdot(first, second) / len(first)
    distance = np.abs(first * phase - second).max()
    return bool(distance < TOLERANCE)


def split_off(unitary: np.ndarray, qubit: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Factor a unitary into one on a single qubit and one on the others.

    Args:
        unitary: Shape (2^q, 2^q).
        qubit: The position of the single qubit.

    Returns:
        The qubit's factor and the others', or None if the unitary entangles the qubit.
    """
    rest = len(unitary) // 2
    before = 2**qubit
    after = rest // before
    tensor = unitary.reshape(before, 2, after, before, 2, after)
    # With a row for each of the qubit's four entries, a product is a matrix of rank 1.
    by_entry = tensor.transpose(1, 4, 0, 2, 3, 5).reshape(4, -1)
    left, singular_values, right = np.linalg.svd(by_entry, full_matrices=False)
    if singular_values[1:].sum() > TOLERANCE:
        return None

    on_qubit = left[:, 0].reshape(2, 2) * math.sqrt(2)
    on_others = right[0].reshape(rest, rest) * math.sqrt(rest)
    return on_qubit, on_others
