"""Pauli operators as integers, and channels as Pauli transfer matrices.

A Pauli is a number in base 4 with the digits I, X, Y, Z, the first qubit being the highest digit.
Its label, such as ``"XZ"``, has those digits as letters. Throughout, q is the number of qubits.
"""

from collections.abc import Iterable
from functools import cache, reduce
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

LETTERS = "IXYZ"
_MATRICES = {
    "I": np.array([[1, 0], [0, 1]], complex),
    "X": np.array([[0, 1], [1, 0]], complex),
    "Y": np.array([[0, -1j], [1j, 0]], complex),
    "Z": np.array([[1, 0], [0, -1]], complex),
}


def count_qubits(matrix: np.ndarray) -> int:
    """The number of qubits on which a matrix of 2^q rows acts."""
    return len(matrix).bit_length() - 1


@cache
def pauli_labels(qubits: int) -> tuple[str, ...]:
    """Every Pauli's label, in numerical order.

    >>> pauli_labels(2)[:6]
    ('II', 'IX', 'IY', 'IZ', 'XI', 'XX')
    """
    return tuple("".join(letters) for letters in product(LETTERS, repeat=qubits))


def pauli_index(label: str) -> int:
    """The number of a Pauli.

    >>> pauli_index("XZ")
    7
    """
    number = 0
    for letter in label:
        number = 4 * number + LETTERS.index(letter)
    return number


def pauli_matrix(label: str) -> np.ndarray:
    """The matrix of a Pauli such as ``"XZ"``, shape (2^q, 2^q)."""
    factors = [_MATRICES[letter] for letter in label]
    return reduce(np.kron, factors)


@cache
def pauli_matrices(qubits: int) -> np.ndarray:
    """Every Pauli's matrix, shape (4^q, 2^q, 2^q)."""
    return np.array([pauli_matrix(label) for label in pauli_labels(qubits)])


def pauli_rotation(label: str, angle: float) -> np.ndarray:
    """The matrix exp(−i angle P / 2).

    Args:
        label: The Pauli P.
        angle: In radians.
    """
    pauli = pauli_matrix(label)
    identity = np.eye(len(pauli))
    return np.cos(angle / 2) * identity - 1j * np.sin(angle / 2) * pauli


def pauli_character(label: str) -> np.ndarray:
    """+1 for each Pauli that commutes with this one, and −1 for the others. Shape (4^q,).

    >>> pauli_character("Z").tolist()
    [1, -1, -1, 1]
    """
    character = np.ones(1, int)
    for letter in label:
        signs = [1 if letters_commute(letter, other) else -1 for other in LETTERS]
        character = np.kron(character, signs)
    return character


def letters_commute(first: str, second: str) -> bool:
    """Whether two Paulis of one qubit commute."""
    return first == second or "I" in (first, second)


def paulis_from(letters: Iterable[str]) -> list[str]:
    """The Paulis that have, on each qubit, either I or the given letter.

    >>> paulis_from("XZ")
    ['II', 'IZ', 'XI', 'XZ']
    """
    choices = [("I", letter) for letter in letters]
    return ["".join(chosen) for chosen in product(*choices)]


def transfer_matrix(operators: ArrayLike, weights: ArrayLike = 1.0) -> np.ndarray:
    """The Pauli transfer matrix of the map ρ → Σ weight K ρ K†.

    Args:
        operators: One operator K of shape (2^q, 2^q), or a stack of them.
        weights: One for all operators, or one for each.

    Returns:
        Shape (4^q, 4^q), real. Entry (i, j) is the part of Pauli i in what becomes of Pauli j.
    """
    stack = np.asarray(operators, complex)
    d = stack.shape[-1]
    flat = stack.reshape(-1, d * d)
    # The sum of K ⊗ K* over a whole stack is one product of matrices, with its indices in another order.
    choi = (flat.T * np.asarray(weights)) @ flat.conj()
    superoperator = choi.reshape(d, d, d, d).swapaxes(1, 2).reshape(choi.shape)
    qubits = d.bit_length() - 1
    paulis = pauli_matrices(qubits).reshape(choi.shape)
    return np.real(paulis.conj() @ superoperator @ paulis.T) / d
