"""How far the decay that sectors share can be from their mean, which is what a fidelity needs.

The gate carries an error from one sector to another, so successive steps are not independent.
The two agree to first order in the infidelity, and exactly for depolarizing noise.
"""

from functools import lru_cache

import numpy as np

from ...sequencer.gates import pauli_character, pauli_labels, transfer_matrix
from ...sequencer.protocols import Protocol, mixing_matrix
from ..fitting import Fit
from ..quantities import Floats


def second_order(protocol: Protocol, block: tuple[int, ...], decay: float) -> tuple[float, float]:
    """Give the least and the most by which the sectors' mean decay can exceed their shared one.

    The extremes are sought among errors of the given size along one or two Paulis. With CZ they
    are −0.38 and +0.08 times (1 − decay)².
    """
    if len(block) == 1 or decay >= 1:
        return 0.0, 0.0
    mixing = protocol.mixing[np.ix_(block, block)]
    losses, sizes = _losses(protocol, block)

    def excess(loss: float) -> Floats:
        strength = np.minimum(loss / sizes, 2)  # at 2 the error is certain
        shared = np.linalg.eigvals(mixing - strength[:, None, None] * losses).real.max(axis=1)
        return 1 - strength * sizes - shared

    # The true loss is not known, but the largest that could have given this decay is.
    gaps = excess(1 - decay - min(excess(1 - decay).min(), 0))
    return min(float(gaps.min()), 0.0), max(float(gaps.max()), 0.0)


def unevenness(fit: Fit) -> float:
    """Tell from 0 to 1 how far the noise is from depolarizing, by how much the sequences differ.

    Noise that hits some Paulis harder than others causes the second-order term, and also makes
    sequences differ: by a relative variance of about (1 − decay)² a step for a single Pauli error.
    """
    shares = []
    for curve in fit.curves:
        lengths, loss = curve.data.signal.lengths, 1 - curve.decay.value
        point = np.argmin(np.abs(lengths * loss - 1))
        extreme = lengths[point] * (loss * curve.model(lengths[point])) ** 2
        shares.append(curve.data.excess[point] / max(extreme, 1e-200))
    return min(float(np.mean(shares)), 1.0)


@lru_cache(maxsize=8)
def _losses(protocol: Protocol, block: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Give what each kind of error takes from the mixing matrix, and from the mean decay."""
    assert protocol.gate is not None
    sectors, gate = [protocol.sectors[k] for k in block], transfer_matrix(protocol.gate.unitary)
    flipped = [pauli_character(label) < 0 for label in pauli_labels(protocol.qubits)[1:]]
    single = np.array([mixing_matrix(sectors, gate, gate * paulis) for paulis in flipped])
    first, second = np.triu_indices(len(single))
    losses = (single[first] + single[second]) / 2
    sizes = np.average(losses.sum(axis=2), axis=1, weights=[sector.dimension for sector in sectors])
    return losses[sizes > 1e-9], sizes[sizes > 1e-9]
