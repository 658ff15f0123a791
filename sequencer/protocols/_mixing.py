"""How an interleaved gate mixes the sectors of the benchmarking group."""

from collections.abc import Sequence

import numpy as np

from ..groups import Sector

_TOLERANCE = 1e-9


def mixing_matrix(
    sectors: Sequence[Sector], ideal: np.ndarray, noisy: np.ndarray | None = None
) -> np.ndarray:
    """M[λ, μ] = tr(P_λ Cᵀ P_μ C̃) / tr(P_λ), from the transfer matrices of the ideal and the noisy step.

    A sequence of length m has the signal Mᵐ (1, …, 1) in the sectors.
    """
    overlap = ideal if noisy is None else noisy
    bases = [sector.basis for sector in sectors]
    return np.array(
        [[np.vdot(b.T @ ideal @ a, b.T @ overlap @ a) / a.shape[1] for b in bases] for a in bases]
    )


def connected_blocks(mixing: np.ndarray) -> tuple[tuple[int, ...], ...]:
    """The sets of sectors that the gate connects, each of which has one leading decay."""
    linked = (mixing > _TOLERANCE) | np.eye(len(mixing), dtype=bool)
    for _ in range(len(mixing).bit_length()):
        linked = linked @ linked
    return tuple(dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in linked))


def largest_transient(mixing: np.ndarray) -> float:
    """The largest modulus of an eigenvalue after each block's leading one. It is 1 for a periodic block."""
    moduli = np.sort(np.abs(np.linalg.eigvals(mixing)))[::-1]
    return round(float(moduli[len(connected_blocks(mixing)) :].max(initial=0)), 7)
