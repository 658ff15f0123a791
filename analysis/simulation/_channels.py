"""The errors of a noise file, as Pauli transfer matrices."""

import zlib
from typing import NamedTuple

import numpy as np

from ...core import InputError
from ...sequencer.gates import apply_on, count_qubits, pauli_rotation, read_matrix, transfer_matrix
from ._noise import ErrorChannel

# The search for a random unitary's time divides an interval into this many, this often.
_DIVISIONS = 64
_REFINEMENTS = 8


class TransferMap(NamedTuple):
    """A Pauli transfer matrix on some of the qubits.

    Attributes:
        matrix: Shape (4^k, 4^k), for k targets.
        targets: The positions of those qubits.
    """

    matrix: np.ndarray
    targets: tuple[int, ...]

    def apply(self, states: np.ndarray, *, backwards: bool = False) -> np.ndarray:
        """Act on columns of Pauli components or, ``backwards``, on observables."""
        matrix = self.matrix.T if backwards else self.matrix
        return apply_on(matrix, self.targets, states, levels=4)


def error_maps(error: ErrorChannel, targets: tuple[int, ...], seed: str) -> list[TransferMap]:
    """Put an error on some qubits: on them together if it has their size, and on each if it has one qubit's.

    Args:
        error: One entry of a noise file.
        targets: The positions of the qubits.
        seed: Text that decides a random unitary.

    Raises:
        InputError: The error has neither size.
    """
    if error.leakage is not None:
        # A shot leaks once, however many qubits there are: all its Pauli components shrink alike.
        kept = (1 - error.leakage) * np.eye(4)
        return [TransferMap(kept, targets[:1])]

    matrix = _error_matrix(error, 2 ** len(targets), seed)
    # A transfer matrix has as many rows as a unitary on twice the qubits.
    size = count_qubits(matrix) // 2
    if size == len(targets):
        return [TransferMap(matrix, targets)]
    if size == 1:
        return [TransferMap(matrix, (target,)) for target in targets]
    raise InputError(
        f"the error acts on {size} qubits, but is put on {len(targets)}. Change its size, or name its qubits."
    )


def random_unitary(dimension: int, fidelity: float, rng: np.random.Generator) -> np.ndarray:
    """exp(−iHt) for a random H, at the first time t at which it has a given fidelity.

    Args:
        dimension: The number of rows, d.
        fidelity: The average gate fidelity with the identity.
        rng: Draws H from the Gaussian unitary ensemble, and again if it never falls to that fidelity.
    """
    # The average gate fidelity fixes |tr U| / d.
    goal = np.sqrt(((dimension + 1) * fidelity - 1) / dimension)
    while True:
        gaussian = rng.normal(size=(dimension, dimension, 2)) @ [1, 1j]
        energies, vectors = np.linalg.eigh(gaussian + gaussian.conj().T)
        time = _first_time_below(goal, energies)
        if time is not None:
            phases = np.exp(-1j * time * energies)
            return (vectors * phases) @ vectors.conj().T


def _first_time_below(goal: float, energies: np.ndarray) -> float | None:
    """When |tr exp(−iHt)| / d first falls to the goal, or None if it does not within about one period.

    The curve oscillates, so a root finder could land on a later crossing. Ever finer grids do not.
    """
    start = 0.0
    stop = np.pi / energies.std()
    for _ in range(_REFINEMENTS):
        times = np.linspace(start, stop, _DIVISIONS + 1)
        phases = np.exp(-1j * np.outer(times[1:], energies))
        is_below = np.abs(phases.mean(axis=1)) <= goal
        if not is_below.any():
            return None
        first = is_below.argmax()
        start = times[first]
        stop = times[first + 1]
    return stop


def _error_matrix(error: ErrorChannel, dimension: int, seed: str) -> np.ndarray:
    """An error's transfer matrix. Only depolarizing and a random unitary take their size from the qubits."""
    if error.depolarizing is not None:
        kept = np.full(dimension**2, 1 - error.depolarizing)
        kept[0] = 1
        return np.diag(kept)
    if error.dephasing is not None:
        coherence = 1 - error.dephasing
        return np.diag([1, coherence, coherence, 1])
    if error.relaxation is not None:
        stays = np.diag([1, (1 - error.relaxation) ** 0.5])
        falls = [[0, error.relaxation**0.5], [0, 0]]
        return transfer_matrix([stays, falls])
    if error.rotation is not None:
        return transfer_matrix(pauli_rotation(error.rotation.axis, error.rotation.angle))
    if error.random_unitary is not None:
        rng = np.random.default_rng(zlib.crc32(seed.encode()))
        return transfer_matrix(random_unitary(dimension, error.random_unitary, rng))
    return transfer_matrix([read_matrix(matrix) for matrix in error.kraus])
