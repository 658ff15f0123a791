"""A noisy layer and a noisy CZ as plain matrices, with no code of spinrb's, for testing the repeated bound.

A map is a 16 × 16 matrix that acts on a density matrix whose rows are laid end to end.
"""

from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

_LETTERS = [np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])]
_PAULIS = np.array([reduce(np.kron, pair) for pair in product(_LETTERS, repeat=2)])
_DIAGONAL = [3, 12, 15]  # IZ, ZI and ZZ
_CZ = np.diag([1, 1, 1, -1])

# Averaging a map over changes of frame keeps only the entries that a turn of either frame leaves alone.
_BITS = np.array(list(product((0, 1), repeat=2)))
_WINDINGS = (_BITS[:, None] - _BITS[None, :]).reshape(16, 2)
_KEPT_BY_FRAMES = (_WINDINGS[:, None] == _WINDINGS[None, :]).all(axis=2)

JUMPS = 2
"""How many stochastic processes the layer and the gate each have."""


class Draws(NamedTuple):
    """The values that the slow noise takes, with a variance of 1, and their probabilities."""

    values: np.ndarray
    weights: np.ndarray


def _gaussian(nodes: int) -> Draws:
    values, weights = np.polynomial.hermite_e.hermegauss(nodes)
    return Draws(values, weights / weights.sum())


STILL = _gaussian(1)
GAUSSIAN = _gaussian(9)
RARE_JUMPS = Draws(np.array([0.0, 5.0]), np.array([0.96, 0.04]))


def error_maps(amplitudes: np.ndarray, draws: Draws) -> np.ndarray:
    """Give an error's map for each draw of the slow noise, shape (draws, 16, 16).

    Args:
        amplitudes: Shape (2 + 2 JUMPS, 16), by Pauli. The rows are the generator of a rotation, what one
            unit of slow noise adds to it, and the real and imaginary parts of each jump operator.
        draws: Of the slow noise.
    """
    steady, slow, *parts = np.tensordot(amplitudes, _PAULIS, axes=1)
    energies, states = np.linalg.eigh(steady + draws.values[:, None, None] * slow)
    rotations = states * np.exp(-1j * energies)[:, None, :] @ states.conj().swapaxes(1, 2)

    kraus = np.array([np.eye(4), *(np.array(parts[::2]) + 1j * np.array(parts[1::2]))])
    total = np.einsum("kba,kbc->ac", kraus.conj(), kraus)
    sizes, axes = np.linalg.eigh(total)
    kraus = kraus @ (axes / np.sqrt(sizes) @ axes.conj().T)
    return _as_maps(rotations) @ _as_maps(kraus).sum(axis=0)


def fidelities(device: np.ndarray, repeats: list[int], draws: Draws) -> tuple[float, dict[int, float]]:
    """Give the gate's average fidelity, and that of a layer followed by each even or single number of gates.

    Args:
        device: Shape (2, 2 + 2 JUMPS, 16): the amplitudes of the layer's error, and of the gate's.
        repeats: The numbers of gates.
        draws: Of the slow noise. Layer and gate share each.
    """
    layer = error_maps(device[0], draws) * _KEPT_BY_FRAMES
    gate = error_maps(device[1], draws)
    ideal = np.kron(_CZ, _CZ)
    stages = {}
    for number in repeats:
        played = np.linalg.matrix_power(gate @ ideal, number) @ layer
        undone = ideal @ played if number % 2 else played
        stages[number] = _average_fidelity(undone, draws)
    return _average_fidelity(gate, draws), stages


def random_device(rng: np.random.Generator) -> np.ndarray:
    """Draw a device for ``fidelities``, with errors from 1e-4 to 3e-2 of a few kinds each.

    The axes are often few and shared by layer and gate, as that is where errors interfere the most.
    """
    axes = rng.random(16) < rng.choice([0.1, 0.3, 1])
    axes[rng.choice(_DIAGONAL)] = True
    axes[0] = False
    device = rng.normal(size=(2, 2 + 2 * JUMPS, 16)) * axes
    for error in device:
        error *= 10 ** rng.uniform(-1.5, 0, (len(error), 1))
        size = 10 ** rng.uniform(-4, np.log10(3e-2))
        error *= np.sqrt(size / np.sum(error**2))
    return device


def _as_maps(operators: np.ndarray) -> np.ndarray:
    return np.einsum("kab,kcd->kacbd", operators, operators.conj()).reshape(-1, 16, 16)


def _average_fidelity(maps: np.ndarray, draws: Draws) -> float:
    process_fidelity = draws.weights @ np.trace(maps, axis1=1, axis2=2).real / 16
    return min(float(4 * process_fidelity + 1) / 5, 1.0)
