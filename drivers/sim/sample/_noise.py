"""The spins' noise, which is added to blocks that were solved without it.

*Slow noise* shifts the two frequencies and J, by amounts that stay the same for a whole pass.
*Fast noise* is a chance of a jump after each block.
"""

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from ._arrays import Complexes, Floats
from ._blocks import SolvedBlocks
from ._duos import Duo
from ._events import JUMPS, KRAUS, Z_BOTH, Z_FIRST, Z_SECOND
from ._wander import deviation_of

# The points, for each of its three variables, of the quadrature that averages over slow noise.
_QUADRATURE_POINTS = 7


def with_shifts(blocks: SolvedBlocks, shifts: Floats) -> Complexes:
    """Give the blocks' propagators, shape (blocks, 4, 4), with the frequencies and J shifted.

    Half of a block's extra phase is put on each side of it. Only the ZZ part of the extra exchange
    is kept, as the spins' difference in frequency averages the rest away.

    Args:
        blocks: Solved without the shifts.
        shifts: Those of the two frequencies, in Hz, and the relative one of J. The shape is (3,), or
            (blocks, 3) where each block has its own.
    """
    first_shift, second_shift, exchange_shift = shifts.T[..., None]
    turns_per_second = (first_shift * Z_FIRST + second_shift * Z_SECOND) / 2
    turns_per_exchange_period = exchange_shift * (1 - Z_BOTH) / 4

    # The extra phase of each of the four states, in each block.
    turns = blocks.seconds[:, None] * turns_per_second
    turns += blocks.exchange_periods[:, None] * turns_per_exchange_period

    half_phases = np.exp(1j * np.pi * turns)
    after, before = half_phases[:, :, None], half_phases[:, None, :]
    return blocks.unitaries * (after * before)


def jump_chances(duo: Duo, blocks: SolvedBlocks) -> Floats:
    """Give the probability of each of ``JUMPS`` after each block, shape (blocks, jumps)."""
    relaxation_rates = np.array([_rate(spin.t1) for spin in duo.spins])
    decoherence_rates = np.array([_rate(spin.t2) for spin in duo.spins])
    # A reset destroys all of a spin's coherence, so dephasing has only the rest of 1 / t2 to supply.
    dephasing_rates = decoherence_rates - relaxation_rates

    # Each of these is the exponent x of a decay by exp(−x) during a block.
    relaxation = np.outer(blocks.seconds, relaxation_rates)
    spin_dephasing = np.outer(blocks.seconds, dephasing_rates)
    quality = duo.exchange.quality if duo.exchange else None
    exchange_dephasing = blocks.exchange_periods / (quality or np.inf)
    dephasing = np.column_stack([spin_dephasing, exchange_dephasing])

    # A phase flip with probability p leaves 1 − 2p of the coherence.
    flip_chances = -np.expm1(-dephasing) / 2
    reset_chances = -np.expm1(-relaxation)
    return np.hstack([flip_chances, reset_chances])


def mean_channel(duo: Duo, blocks: SolvedBlocks) -> Complexes:
    """Give the channel of consecutive blocks, averaged over all noise.

    It has shape (16, 16), and acts on a density matrix that is flattened by rows.
    """
    shifts, weights = _slow_noise_quadrature(duo)
    # The axes are the block, the point of the quadrature, and the matrix's two.
    propagators = np.stack([with_shifts(blocks, shift) for shift in shifts], axis=1)

    channels = np.eye(16, dtype=complex)
    for unitaries, chances in zip(propagators, jump_chances(duo, blocks), strict=True):
        fast_noise = _fast_noise_channel(chances)
        channels = fast_noise @ _conjugations(unitaries) @ channels
    return np.average(channels, axis=0, weights=weights)


def _rate(lifetime: float | None) -> float:
    return 0.0 if lifetime is None else 1 / lifetime


def _slow_noise_quadrature(duo: Duo) -> tuple[Floats, Floats]:
    """Give Gauss and Hermite's grid of shifts, shape (points, variables), and the weight of each point."""
    deviations = np.array([deviation_of(part) for part in (*duo.spins, duo.exchange)])
    variables = len(deviations)
    nodes, weights = hermegauss(_QUADRATURE_POINTS)
    grid = np.indices([_QUADRATURE_POINTS] * variables).reshape(variables, -1).T
    return nodes[grid] * deviations, weights[grid].prod(axis=1)


def _conjugations(operators: Complexes) -> Complexes:
    """Give the map ρ → A ρ A† of each operator A. On a ρ that is flattened by rows, it is A ⊗ A*."""
    products = np.einsum("nab,ncd->nacbd", operators, operators.conj())
    return products.reshape(-1, 16, 16)


def _fast_noise_channel(chances: Floats) -> Complexes:
    """Give the channel in which each of ``JUMPS`` happens with its own chance, whatever the others do."""
    no_jump = np.eye(16)
    factors = []
    for event, chance in zip(JUMPS, chances, strict=True):
        # Nobody sees a jump's outcome, so its channel is a sum over its Kraus operators.
        jump = _conjugations(KRAUS[event]).sum(axis=0)
        factors.append((1 - chance) * no_jump + chance * jump)
    return np.linalg.multi_dot(factors)
