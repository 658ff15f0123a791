"""The noise between gates, which is what benchmarking measures when each gate has its own error.

Let G̃ be the transfer matrix of a noisy layer, and φ_λ(G) that of the ideal layer within the sector λ.
The mean over the group of G̃ ⊗ φ_λ(G) has a largest eigenvalue f_λ. Its right and left eigenvectors, side
by side for all sectors, are two maps R and L, and in a long sequence the noisy layers act as R G L.
Noise that is the same for every layer is R, with L the identity.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...sequencer.gates import Block, block_unitary, transfer_matrix
from ...sequencer.protocols import Protocol, Role
from ..simulation import NoisyGates

_MAX_LISTED = 50_000
_LAYERS_AT_ONCE = 512
_DRAWS_ON_THREE_QUBITS = 2000
_MAX_ITERATIONS = 2000


@dataclass(frozen=True, eq=False)
class NoiseBetween:
    """The maps R and L, as transfer matrices.

    Attributes:
        bases: Orthonormal columns for each sector, the trivial one first.
        right: R.
        left: L.
        means: For each of those sectors, the mean of G̃ ⊗ φ(G), if it was needed.
        exact: False for an estimate from random elements, to first order in the infidelity.
    """

    bases: list[np.ndarray]
    right: np.ndarray
    left: np.ndarray
    means: list[np.ndarray] | None = None
    exact: bool = True

    def around(self, gate: np.ndarray) -> np.ndarray:
        """All that happens between two ideal layers, if a gate with this transfer matrix is played there."""
        return self.left @ gate @ self.right


@lru_cache(maxsize=4)
def noise_between(gates: NoisyGates) -> NoiseBetween:
    """Find R and L for the random layers of a noisy device.

    If all layers have the same error, that is R. Otherwise the mean is taken over the whole group or, if
    that is too large to list, estimated from random elements.
    """
    protocol = gates.protocol
    identity = np.eye(4**protocol.qubits)
    trivial = np.eye(len(identity), 1)
    bases = [trivial] + [sector.basis for sector in protocol.sectors]

    if gates.is_gate_independent:
        error_alone = gates.matrix(Role.LAYER, ())
        return NoiseBetween(bases, right=error_alone, left=identity)
    if protocol.layers is None and protocol.group.order > _MAX_LISTED:
        return NoiseBetween(bases, right=_sampled_mean_error(gates, bases), left=identity, exact=False)

    means = _means_over_group(gates, bases)
    right = np.zeros_like(identity)
    left = np.zeros_like(identity)
    for basis, mean in zip(bases, means, strict=True):
        right_vector, left_vector = _leading_pair(mean, basis)
        right += right_vector @ basis.T
        left += basis @ left_vector.T
    return NoiseBetween(bases, right, left, means)


def _ideal_matrix(protocol: Protocol, block: Block) -> np.ndarray:
    """The transfer matrix of a block without errors."""
    return transfer_matrix(block_unitary(block, protocol.qubits, protocol.uncalibrated))


def _means_over_group(gates: NoisyGates, bases: list[np.ndarray]) -> list[np.ndarray]:
    """The mean of G̃ ⊗ φ(G) over all layers.

    Args:
        gates: Give G̃.
        bases: For each sector, orthonormal columns in the shape (4^q, dimension).

    Returns:
        For each sector, a square matrix that acts on a flattened array of its basis's shape.
    """
    protocol = gates.protocol
    layers = [protocol.compile(element) for element in protocol.list_layers()]
    size = len(bases[0])
    dimensions = [basis.shape[1] for basis in bases]

    # Each sum has a row for every entry of G̃, and a column for every entry of φ(G).
    sums = [np.zeros((size**2, dimension**2)) for dimension in dimensions]
    for first in range(0, len(layers), _LAYERS_AT_ONCE):
        batch = layers[first : first + _LAYERS_AT_ONCE]
        noisy = np.array([gates.matrix(Role.LAYER, block).ravel() for block in batch])
        ideal = np.array([_ideal_matrix(protocol, block) for block in batch])
        for total, basis in zip(sums, bases, strict=True):
            within_sector = basis.T @ ideal @ basis
            total += noisy.T @ within_sector.reshape(len(batch), -1)

    # A Kronecker product has the rows of both factors first, and then their columns.
    means = []
    for total, dimension in zip(sums, dimensions, strict=True):
        by_index = total.reshape(size, size, dimension, dimension)
        kronecker = by_index.swapaxes(1, 2).reshape(size * dimension, -1)
        means.append(kronecker / len(layers))
    return means


def _leading_pair(mean: np.ndarray, basis: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One sector's share of R and of L.

    Args:
        mean: The sector's mean of G̃ ⊗ φ(G).
        basis: Its orthonormal columns, which are also both eigenvectors if there is no noise.

    Returns:
        The leading right and left eigenvectors of the mean, each in the shape of the basis.
    """
    noiseless = basis.ravel()
    dimension = basis.shape[1]
    right = _leading_vector(mean, noiseless)
    left = _leading_vector(mean.T, noiseless)

    # Within the sector, scale L to a mean diagonal of 1, and then R so that L R has the decay there.
    left *= dimension / (left @ noiseless)
    overlap = left @ right
    right *= dimension * (left @ mean @ right) / overlap**2
    return right.reshape(basis.shape), left.reshape(basis.shape)


def _leading_vector(matrix: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """The leading eigenvector, by power iteration.

    That is quick, since the next eigenvalue is as small as the noise's variation between layers.
    """
    vector = guess / np.linalg.norm(guess)
    for _ in range(_MAX_ITERATIONS):
        image = matrix @ vector
        norm = np.linalg.norm(image)
        if norm < 1e-12:
            break
        # Under a negative eigenvalue, the vector would change its sign with every step.
        previous = vector
        vector = image / np.copysign(norm, image @ previous)
        if np.abs(vector - previous).max() < 1e-14:
            break
    return vector


def _sampled_mean_error(gates: NoisyGates, bases: list[np.ndarray]) -> np.ndarray:
    """The twirled mean of the layers' own errors, for a group that is too large to list.

    Each random layer is played on one random vector of each sector, with its errors and without.
    """
    group = gates.protocol.group
    perfect = gates.without_noise()
    rng = np.random.default_rng(0)
    # Each further qubit makes a draw dearer, and its vectors average over more Paulis.
    draws = _DRAWS_ON_THREE_QUBITS // 2 ** (group.qubits - 3)

    overlaps = []
    for element in group.sample(rng, (draws,)):
        block = gates.protocol.compile(element)
        vectors = np.column_stack([basis @ rng.normal(size=basis.shape[1]) for basis in bases])
        ideal = perfect.apply(Role.LAYER, block, vectors)
        noisy = gates.apply(Role.LAYER, block, vectors)
        squared_lengths = (vectors**2).sum(axis=0)
        overlaps.append((ideal * noisy).sum(axis=0) / squared_lengths)

    decays = np.mean(overlaps, axis=0)
    by_sector = [decay * basis @ basis.T for decay, basis in zip(decays, bases, strict=True)]
    return np.sum(by_sector, axis=0)
