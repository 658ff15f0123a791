"""The errors of a noise file, as Pauli transfer matrices."""

import zlib
from typing import NamedTuple

import numpy as np

from ...core import InputError
from ...sequencer.gates import apply_on, pauli_matrix, transfer_matrix
from ...sequencer.groups import read_matrix
from ._noise import Error


class Channel(NamedTuple):
    """A Pauli transfer matrix on some of the qubits."""

    matrix: np.ndarray
    targets: tuple[int, ...]

    def apply(self, states: np.ndarray, *, backwards: bool = False) -> np.ndarray:
        """Act on columns of Pauli components or, ``backwards``, on observables."""
        return apply_on(self.matrix.T if backwards else self.matrix, self.targets, states, levels=4)


def error_channels(error: Error, targets: tuple[int, ...], seed: str) -> list[Channel]:
    """An error on these qubits: on them together if it has their size, and on each if it has one qubit's."""
    if error.leakage is not None:
        return [Channel((1 - error.leakage) * np.eye(4), targets[:1])]
    matrix = _matrix(error, 2 ** len(targets), seed)
    if len(matrix) == 4 ** len(targets):
        return [Channel(matrix, targets)]
    if len(matrix) == 4:
        return [Channel(matrix, (target,)) for target in targets]
    raise InputError(
        f"the error acts on {len(matrix).bit_length() // 2} qubits, but is put on {len(targets)}. "
        "Change its size, or name its qubits."
    )


def random_unitary(dimension: int, fidelity: float, rng: np.random.Generator) -> np.ndarray:
    """exp(−iHt) for a random H, at the first time at which it has this average gate fidelity."""
    goal = np.sqrt(((dimension + 1) * fidelity - 1) / dimension)
    while True:
        gaussian = rng.normal(size=(dimension, dimension, 2)) @ [1, 1j]
        energies, vectors = np.linalg.eigh(gaussian + gaussian.conj().T)
        start, stop = 0.0, np.pi / energies.std()
        for _ in range(8):
            times = np.linspace(start, stop, 65)
            below = np.abs(np.exp(-1j * np.outer(times[1:], energies)).mean(axis=1)) <= goal
            if not below.any():
                break
            start, stop = times[below.argmax() : below.argmax() + 2]
        else:
            return vectors * np.exp(-1j * stop * energies) @ vectors.conj().T


def _matrix(error: Error, dimension: int, seed: str) -> np.ndarray:
    if error.depolarizing is not None:
        return np.diag([1] + [1 - error.depolarizing] * (dimension**2 - 1))
    if error.dephasing is not None:
        return np.diag([1, 1 - error.dephasing, 1 - error.dephasing, 1])
    if error.relaxation is not None:
        return transfer_matrix(
            [np.diag([1, (1 - error.relaxation) ** 0.5]), [[0, error.relaxation**0.5], [0, 0]]]
        )
    if error.rotation is not None:
        pauli, half = pauli_matrix(error.rotation.axis), error.rotation.angle / 2
        return transfer_matrix(np.cos(half) * np.eye(len(pauli)) - 1j * np.sin(half) * pauli)
    if error.random_unitary is not None:
        rng = np.random.default_rng(zlib.crc32(seed.encode()))
        return transfer_matrix(random_unitary(dimension, error.random_unitary, rng))
    return transfer_matrix([read_matrix(matrix) for matrix in error.kraus])
