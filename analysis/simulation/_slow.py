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
    diagonal = np.real(np.diagonal(paulis, axis1=1, axis2=2))
    # An entry above the diagonal also stands for its mirror image below.
    above = 2**0.5 * paulis[:, rows, columns]
    real_and_imaginary = np.ascontiguousarray(above, complex).view(float)
    by_pauli = np.hstack([diagonal, real_and_imaginary])
    return by_pauli.T / d**0.5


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
        signs = np.real(np.diagonal(pauli_matrix(rotation.axis)))
        angle = getattr(rotation, place)
        of_state = -angle * signs / 2
        # The pairs of the diagonal come first, and do not turn.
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
    angles = draws @ entry_phases(noise, place, qubits)
    factors = np.exp(1j * angles)
    # Each row is one Pauli, in entry coordinates.
    paulis = np.ascontiguousarray(basis.T).view(complex)
    turned = (factors[:, None, :] * paulis).view(float)
    return (turned @ basis).mT


def draw_slow_noise(noise: Noise, circuits: int, shots: int, rng: np.random.Generator) -> np.ndarray:
    """Draw the Gaussian number of each rotation in each shot, shape (circuits, shots, rotations).

    Time runs as on a rack: a pass plays one shot of every circuit, and then the next pass begins.

    Args:
        noise: Lists the slow rotations, and how often each is drawn.
        circuits: How many there are.
        shots: Those of each circuit, and so the number of passes.
        rng: The stream to draw from.
    """
    in_time = [_draw_in_time(rotation, circuits, shots, rng) for rotation in noise.slow]
    return np.array(in_time, np.float32).T


def _draw_in_time(rotation: SlowRotation, circuits: int, passes: int, rng: np.random.Generator) -> np.ndarray:
    """Draw one rotation's numbers, shape (passes, circuits)."""
    if rotation.drawn == "shot":
        return rng.normal(size=(passes, circuits))
    if rotation.drawn == "pass":
        of_passes = rng.normal(size=(passes, 1))
        return of_passes.repeat(circuits, axis=1)
    series = _one_over_f(passes * circuits, rng)
    return series.reshape(passes, circuits)


def _one_over_f(size: int, rng: np.random.Generator) -> np.ndarray:
    """Draw a series of variance 1, with equal power in each octave from twice its length to one step."""
    frequencies = np.arange(1, size + 1)
    power = 1 / frequencies
    shares = power / power.sum()
    gaussians = rng.normal(size=(size, 2)) @ [1, 1j]
    amplitudes = gaussians * np.sqrt(shares)

    # Half of a periodic series is kept, so that its end is not tied to its beginning.
    spectrum = np.concatenate([[0], amplitudes])
    periodic = np.fft.fft(spectrum, n=2 * size).real
    return periodic[:size]
