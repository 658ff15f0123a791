"""How far the decay that sectors share can be from their mean decay, which is what a fidelity needs.

The gate carries an error from one sector to another, so successive steps are not independent.
The two agree to first order in the infidelity, and exactly for depolarizing noise.

A loss here is 1 − decay.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...sequencer.gates import pauli_character, pauli_labels, transfer_matrix
from ...sequencer.protocols import Protocol, StageKind, mixing_matrix
from ..fitting import Fit
from ..quantities import Floats

# The strength of a Pauli error is twice its probability.
_CERTAIN = 2


class _PauliErrors(NamedTuple):
    """Every error along one Pauli, or equally along two, as it shows in sectors that share a decay.

    Attributes:
        ideal: Shape (sectors, sectors). The mixing matrix without any error.
        matrix_losses: Shape (errors, sectors, sectors). What each takes from it, at strength 1.
        mean_losses: Shape (errors,). What each takes from the sectors' mean decay, at strength 1.
    """

    ideal: Floats
    matrix_losses: Floats
    mean_losses: Floats

    def gaps(self, mean_loss: float) -> Floats:
        """Scale each error to a mean loss, and give by how much the mean decay exceeds the shared one."""
        strengths = np.minimum(mean_loss / self.mean_losses, _CERTAIN)
        noisy = self.ideal - strengths[:, None, None] * self.matrix_losses
        shared_decays = np.linalg.eigvals(noisy).real.max(axis=1)
        mean_decays = 1 - strengths * self.mean_losses
        return mean_decays - shared_decays


def second_order_range(
    protocol: Protocol, stage: StageKind, block: tuple[int, ...], decay: float
) -> tuple[float, float]:
    """Give the least and the most by which the sectors' mean decay can exceed their shared one.

    The extremes are sought among errors of the given size along one or two Paulis. With CZ they
    are −0.38 and +0.08 times (1 − decay)².

    Args:
        protocol: What was measured.
        stage: One whose gates mix the sectors.
        block: The positions in the protocol of the sectors that share the decay.
        decay: The shared decay, as fitted.
    """
    if decay >= 1:
        return 0.0, 0.0
    errors = _pauli_errors(protocol, stage, block)

    # The true mean loss is not known, but the largest that could have given this decay is.
    seen_loss = 1 - decay
    largest_loss = seen_loss - min(errors.gaps(seen_loss).min(), 0)
    gaps = errors.gaps(largest_loss)
    least = min(float(gaps.min()), 0.0)
    most = max(float(gaps.max()), 0.0)
    return least, most


def unevenness(fit: Fit) -> float:
    """Tell from 0 to 1 how far the noise is from depolarizing, by how much the sequences differ.

    Noise that hits some Paulis harder than others causes the second-order term, and also makes
    sequences differ: by a relative variance of about (1 − decay)² a step for a single Pauli error.
    """
    shares = []
    for curve in fit.curves:
        loss = 1 - curve.decay.value
        # The scatter shows best where the curve has fallen to about 1/e.
        point = np.argmin(np.abs(curve.lengths * loss - 1))
        length = curve.lengths[point]
        of_one_pauli = length * (loss * curve.function(length)) ** 2
        shares.append(curve.data.excess[point] / max(of_one_pauli, 1e-200))
    return min(float(np.mean(shares)), 1.0)


@lru_cache(maxsize=8)
def _pauli_errors(protocol: Protocol, stage: StageKind, block: tuple[int, ...]) -> _PauliErrors:
    assert protocol.gate is not None
    sectors = [protocol.sectors[position] for position in block]
    ideal = protocol.mixing_in(stage).matrix[np.ix_(block, block)]
    played = transfer_matrix(np.linalg.matrix_power(protocol.gate.unitary, stage.repeats))

    # An error along a Pauli damps the Paulis that anticommute with it.
    along_one = []
    for pauli in pauli_labels(protocol.qubits)[1:]:
        is_damped = pauli_character(pauli) < 0
        along_one.append(mixing_matrix(sectors, played, played * is_damped))
    singles = np.array(along_one)
    first, second = np.triu_indices(len(singles))
    matrix_losses = (singles[first] + singles[second]) / 2

    dimensions = [sector.dimension for sector in sectors]
    mean_losses = np.average(matrix_losses.sum(axis=2), axis=1, weights=dimensions)
    shows = mean_losses > 1e-9
    return _PauliErrors(ideal, matrix_losses[shows], mean_losses[shows])
