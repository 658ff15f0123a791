"""The noise between gates, which is what benchmarking measures when each gate has its own error.

For each sector λ, the mean over the group of G̃ ⊗ φ_λ(G) has a largest eigenvalue f_λ. Its right
and left eigenvectors, side by side for all sectors, are two maps R and L, and in a long sequence
the noisy gates act as R G L. Noise that is the same for every gate is R, with L the identity.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...sequencer.gates import Block, block_unitary, transfer_matrix
from ...sequencer.protocols import Role
from ..simulation import NoisyGates

_MAX_LISTED = 50_000
_DRAWS = 2000


@dataclass(frozen=True, eq=False)
class Between:
    """The maps R and L, as transfer matrices.

    Attributes:
        right: R.
        left: L.
        means: For each sector, the trivial one first, the mean of G̃ ⊗ φ(G), if it was needed.
        exact: False for an estimate from random elements, to first order in the infidelity.
    """

    right: np.ndarray
    left: np.ndarray
    means: list[np.ndarray] | None = None
    exact: bool = True


def noise_between(gates: NoisyGates, bases: list[np.ndarray]) -> Between:
    """Find R and L, given orthonormal columns for each sector, the trivial one first."""
    protocol, identity = gates.protocol, np.eye(len(bases[0]))
    if gates.is_gate_independent:
        return Between(gates.matrix(Role.LAYER, ()), identity)
    if protocol.layers is None and protocol.group.order > _MAX_LISTED:
        return Between(_mean_error(gates, bases), identity, exact=False)
    means = _means(gates, bases)
    right, left = np.zeros_like(identity), np.zeros_like(identity)
    for basis, mean in zip(bases, means, strict=True):
        column, row = (_leading_vector(matrix, basis.ravel()) for matrix in (mean, mean.T))
        row *= basis.shape[1] / (row @ basis.ravel())
        column *= basis.shape[1] * (row @ mean @ column) / (row @ column) ** 2
        right += column.reshape(basis.shape) @ basis.T
        left += basis @ row.reshape(basis.shape).T
    return Between(right, left, means)


def _layers(gates: NoisyGates) -> Iterator[Block]:
    group, layers = gates.protocol.group, gates.protocol.layers
    if layers is None:
        layers = group.span(np.array([group.find(gate.unitary) for gate in gates.protocol.generators]))
    return map(group.compile, layers)


def _ideal(gates: NoisyGates, block: Block) -> np.ndarray:
    return block_unitary(block, gates.protocol.qubits, gates.protocol.uncalibrated)


def _means(gates: NoisyGates, bases: list[np.ndarray]) -> list[np.ndarray]:
    size, blocks = len(bases[0]), list(_layers(gates))
    sums = [np.zeros((size**2, basis.shape[1] ** 2)) for basis in bases]
    for first in range(0, len(blocks), 512):
        chunk = blocks[first : first + 512]
        noisy = np.array([gates.matrix(Role.LAYER, block).ravel() for block in chunk])
        ideal = np.array([transfer_matrix(_ideal(gates, block)) for block in chunk])
        for total, basis in zip(sums, bases, strict=True):
            total += noisy.T @ (basis.T @ ideal @ basis).reshape(len(chunk), -1)
    return [
        total.reshape(size, size, n, n).transpose(0, 2, 1, 3).reshape(size * n, size * n) / len(blocks)
        for total, n in zip(sums, (basis.shape[1] for basis in bases), strict=True)
    ]


def _leading_vector(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """Power iteration from the noiseless answer. The next eigenvalue is as small as the noise's variation."""
    vector = vector / np.linalg.norm(vector)
    for _ in range(2000):
        image = matrix @ vector
        if (norm := np.linalg.norm(image)) < 1e-12:
            break
        vector, last = image / np.copysign(norm, image @ vector), vector
        if np.abs(vector - last).max() < 1e-14:
            break
    return vector


def _mean_error(gates: NoisyGates, bases: list[np.ndarray]) -> np.ndarray:
    """Twirl the gates' own errors, from one random vector of each sector for each random element."""
    group, rng = gates.protocol.group, np.random.default_rng(0)
    perfect = gates.without_noise()
    overlaps = []
    for element in group.sample(rng, (_DRAWS >> (group.qubits - 3),)):
        block = group.compile(element)
        vectors = np.column_stack([basis @ rng.normal(size=basis.shape[1]) for basis in bases])
        ideal, noisy = (device.apply(Role.LAYER, block, vectors) for device in (perfect, gates))
        overlaps.append((ideal * noisy).sum(axis=0) / (vectors**2).sum(axis=0))
    decays = np.mean(overlaps, axis=0)
    return np.sum([decay * basis @ basis.T for decay, basis in zip(decays, bases, strict=True)], axis=0)
