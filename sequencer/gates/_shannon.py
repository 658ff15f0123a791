"""Any unitary as CZs and rotations, by the quantum Shannon decomposition.

The result is exact and far from short. It defines a gate for a reader that lacks it, and is never played.
"""

import numpy as np

from ._blocks import compile_rotation, merge_rotations
from ._native import Block
from ._paulis import pauli_rotation
from ._phase_circuit import cnot


def decompose(unitary: np.ndarray, first: int = 0) -> Block:
    """Write a unitary as native gates, up to a global phase.

    Args:
        unitary: Shape (2^q, 2^q), with the first qubit as the highest bit.
        first: The position of its first qubit. The others follow it.
    """
    # SciPy is slow to import, and most commands never come here.
    from scipy.linalg import cossin

    half = len(unitary) // 2
    if half == 1:
        return compile_rotation(unitary, first)

    # The first qubit chooses a unitary on the others, is rotated as they decide, and chooses again.
    later_pair, angles, earlier_pair = cossin(unitary, p=half, q=half, separate=True)
    earlier = _chosen_unitary(np.asarray(earlier_pair), first)
    middle = _chosen_rotation("Y", 2 * np.asarray(angles), first, first + 1)
    later = _chosen_unitary(np.asarray(later_pair), first)
    return merge_rotations(earlier + middle + later)


def _chosen_unitary(pair: np.ndarray, control: int) -> Block:
    """One of two unitaries on the qubits after ``control``, as that qubit is 0 or 1."""
    from scipy.linalg import schur

    if_zero, if_one = pair
    following = control + 1
    diagonal, later = schur(if_zero @ if_one.conj().T, output="complex")[:2]
    phases = np.angle(np.diag(diagonal))
    half_phases = np.exp(0.5j * phases)
    earlier = half_phases[:, None] * later.conj().T @ if_one
    return (
        decompose(earlier, following)
        + _chosen_rotation("Z", -phases, control, following)
        + decompose(later, following)
    )


def _chosen_rotation(axis: str, angles: np.ndarray, target: int, control: int) -> Block:
    """Rotate ``target`` by one of the angles, as the qubits from ``control`` on decide."""
    if len(angles) == 1:
        return compile_rotation(pauli_rotation(axis, angles[0]), target)

    # Between two CNOTs a rotation changes its sign if the control is 1.
    if_zero, if_one = np.split(angles, 2)
    mean = _chosen_rotation(axis, (if_zero + if_one) / 2, target, control + 1)
    difference = _chosen_rotation(axis, (if_zero - if_one) / 2, target, control + 1)
    flip = cnot(control, target)
    return mean + flip + difference + flip
