"""Pauli operators as integers, and channels as Pauli transfer matrices.

A Pauli is a number in base 4 with the digits I, X, Y, Z, the first qubit being the highest digit.
"""

from collections.abc import Iterable
from functools import cache, reduce
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

LETTERS = "IXYZ"
_MATRICES = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


@cache
def pauli_labels(qubits: int) -> tuple[str, ...]:
    """Every Pauli's label, in numerical order."""
    return tuple("".join(letters) for letters in product(LETTERS, repeat=qubits))


def pauli_index(label: str) -> int:
    """The number of a Pauli.

    >>> pauli_index("XZ")
    7
    """
    return reduce(lambda number, letter: 4 * number + LETTERS.index(letter), label, 0)


def pauli_matrix(label: str) -> np.ndarray:
    """The matrix of a Pauli such as ``"XZ"``."""
    return reduce(np.kron, (_MATRICES[LETTERS.index(letter)] for letter in label))


@cache
def pauli_matrices(qubits: int) -> np.ndarray:
    """Every Pauli's matrix, shape (4^q, 2^q, 2^q)."""
    return np.array([pauli_matrix(label) for label in pauli_labels(qubits)])


def pauli_character(label: str) -> np.ndarray:
    """+1 for each Pauli that commutes with this one, and −1 for the others.

    >>> pauli_character("Z").tolist()
    [1, -1, -1, 1]
    """
    signs = ([1 if "I" in (a, b) or a == b else -1 for b in LETTERS] for a in label)
    return reduce(np.kron, signs, np.ones(1, int))


def paulis_from(letters: Iterable[str]) -> list[str]:
    """The Paulis that have, on each qubit, either I or the given letter.

    >>> paulis_from("XZ")
    ['II', 'IZ', 'XI', 'XZ']
    """
    return ["".join(choice) for choice in product(*(("I", letter) for letter in letters))]


def transfer_matrix(operators: ArrayLike, weights: ArrayLike = 1.0) -> np.ndarray:
    """The Pauli transfer matrix of ρ → Σ weight K ρ K†, for one operator K or a stack of them."""
    stack = np.asarray(operators, complex)
    d = stack.shape[-1]
    flat = stack.reshape(-1, d * d)
    choi = (flat.T * np.asarray(weights)) @ flat.conj()
    superoperator = choi.reshape(d, d, d, d).transpose(0, 2, 1, 3).reshape(d * d, d * d)
    paulis = pauli_matrices(d.bit_length() - 1).reshape(d * d, d * d)
    return np.real(paulis.conj() @ superoperator @ paulis.T) / d
