"""Noise that holds still for a shot: what it does to a state, and how it is drawn.

It turns the qubits about Z axes, so it only changes the phase of each entry of the density matrix. In
*entry coordinates*, a state's 4^q real numbers pair up into complex ones: first the diagonal, two entries
at a time, and then each entry above it. A shot's own noise is then one product for each pair, where a
transfer matrix of its own would be sixteen times the work.
"""

from functools import lru_cache

import numpy as np

from ...sequencer.gates import pauli_matrices, pauli_matrix
from ._noise import Noise, SlowRotation


@lru_cache(maxsize=2)
def entry_basis(qubits: int) -> np.ndarray:
    """The orthogonal matrix that takes Pauli components to entry coordinates, shape (4^q, 4^q)."""
    d = 2**qubits
    paulis = pauli_matrices(qubits).reshape(d * d, d, d)
    rows, columns = np.triu_indices(d, k=1)
    diagonal = np.diagonal(paulis, axis1=1, axis2=2).real
    above = np.ascontiguousarray(2**0.5 * paulis[:, rows, columns], complex)
    return np.hstack([diagonal, above.view(float)]).T / d**0.5


def entry_phases(noise: Noise, place: str, qubits: int) -> np.ndarray:
    """The phase that each pair of entry coordinates gains if one of the Gaussian numbers is 1.

    Args:
        noise: Lists the slow rotations.
        place: ``"layer"`` or ``"gate"``.
        qubits: How many there are.

    Returns:
        Shape (rotations, 4^q / 2), in radians.
    """
    d = 2**qubits
    rows, columns = np.triu_indices(d, k=1)
    phases = np.zeros((len(noise.slow), d * d // 2))
    for number, rotation in enumerate(noise.slow):
        signs = np.diagonal(pauli_matrix(rotation.axis)).real
        of_state = -getattr(rotation, place) * signs / 2
        phases[number, d // 2 :] = of_state[rows] - of_state[columns]
    return phases


def slow_matrices(noise: Noise, place: str, qubits: int, draws: np.ndarray) -> np.ndarray:
    """The transfer matrix of the slow rotations, for each of some draws.

    Args:
        noise: Lists the slow rotations.
        place: ``"layer"`` or ``"gate"``.
        qubits: How many there are.
        draws: Shape (draws, rotations). The Gaussian numbers.

    Returns:
        Shape (draws, 4^q, 4^q).
    """
    basis = entry_basis(qubits)
    factors = np.exp(1j * (draws @ entry_phases(noise, place, qubits)))
    # Each row is one Pauli, in entry coordinates.
    paulis = np.ascontiguousarray(basis.T).view(complex)
    turned = (factors[:, None, :] * paulis).view(float)
    return (turned @ basis).mT


def draw_slow_noise(noise: Noise, circuits: int, shots: int, rng: np.random.Generator) -> np.ndarray:
    """Draw the Gaussian number of each rotation in each shot, shape (circuits, shots, rotations).

    Time runs as on a rack: a pass plays one shot of every circuit, and then the next pass begins.
    """
    in_time = [_draw_in_time(rotation, circuits, shots, rng) for rotation in noise.slow]
    return np.array(in_time, np.float32).T


def _draw_in_time(rotation: SlowRotation, circuits: int, passes: int, rng: np.random.Generator) -> np.ndarray:
    """Draw one rotation's numbers, shape (passes, circuits)."""
    if rotation.drawn == "shot":
        return rng.normal(size=(passes, circuits))
    if rotation.drawn == "pass":
        return rng.normal(size=(passes, 1)).repeat(circuits, axis=1)
    return _one_over_f(passes * circuits, rng).reshape(passes, circuits)


def _one_over_f(size: int, rng: np.random.Generator) -> np.ndarray:
    """Draw a series of variance 1, with equal power in each octave from twice its length to one step."""
    # Half of a periodic series is kept, so that its end is not tied to its beginning.
    power = 1 / np.arange(1, size + 1)
    amplitudes = rng.normal(size=(size, 2)) @ [1, 1j] * np.sqrt(power / power.sum())
    spectrum = np.concatenate([[0], amplitudes])
    return np.fft.fft(spectrum, n=2 * size).real[:size]
