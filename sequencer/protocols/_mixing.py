"""How an interleaved gate mixes the sectors of the benchmarking group."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..groups import Sector

_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Mixing:
    """How the ideal gates of one stage move the signal between sectors.

    Attributes:
        matrix: Shape (sectors, sectors), as from ``mixing_matrix``. It is the identity in the reference
            stage, and for a gate of the benchmarking group.
    """

    matrix: np.ndarray

    @cached_property
    def shared(self) -> tuple[tuple[int, ...], ...]:
        """The sets of sectors that the gate connects, by position. Each set has one leading decay."""
        count = len(self.matrix)
        linked = (self.matrix > _TOLERANCE) | np.eye(count, dtype=bool)
        # Each squaring doubles the length of the paths that count as a link. SciPy's
        # connected_components would do, but importing it slows the start of every command.
        for _ in range(count.bit_length()):
            linked = linked @ linked
        reached = [tuple(np.flatnonzero(row).tolist()) for row in linked]
        return tuple(dict.fromkeys(reached))

    @cached_property
    def transient(self) -> float:
        """The factor by which a curve's distance from its leading decay shrinks with each layer.

        It is the largest modulus of an eigenvalue after the leading one of each shared set. It is 1 if
        the gate moves the sectors round in a cycle.
        """
        moduli = np.abs(np.linalg.eigvals(self.matrix))
        falling = np.sort(moduli)[::-1]
        after_leading = falling[len(self.shared) :]
        return round(float(after_leading.max(initial=0)), 7)


def mixing_matrix(
    sectors: Sequence[Sector], ideal: np.ndarray, noisy: np.ndarray | None = None
) -> np.ndarray:
    """M[λ, μ] = tr(P_λ Cᵀ P_μ C̃) / tr(P_λ), where P projects on a sector.

    A sequence of length m has the signal Mᵐ (1, …, 1) in the sectors.

    Args:
        sectors: Those of the benchmarking group.
        ideal: C, the Pauli transfer matrix of what is played between two random layers.
        noisy: C̃, the same with its errors. By default it has none.

    Returns:
        Shape (sectors, sectors).
    """
    if noisy is None:
        noisy = ideal
    bases = [sector.basis for sector in sectors]
    matrix = np.empty((len(bases), len(bases)))
    for row, source in enumerate(bases):
        for column, target in enumerate(bases):
            overlap = np.vdot(target.T @ ideal @ source, target.T @ noisy @ source)
            matrix[row, column] = overlap / source.shape[1]
    return matrix
