"""What happens to the spins between blocks: slow noise, the jumps of fast noise, and measurements."""

from enum import IntEnum

import numpy as np

from ._blocks import Blocks
from ._lines import Complexes
from ._model import SampleModel
from ._tracks import Floats


class Event(IntEnum):
    """Events between the same two blocks happen in this order."""

    FORGET = 0
    PREPARE = 1
    SCRAMBLE = 2
    DEPHASE_FIRST = 3
    DEPHASE_SECOND = 4
    DEPHASE_BOTH = 5
    RELAX_FIRST = 6
    RELAX_SECOND = 7
    READ_FIRST = 8
    READ_SECOND = 9
    READ_PARITY = 10
    NOTHING = 11


JUMPS = np.arange(Event.DEPHASE_FIRST, Event.READ_FIRST)

_Z1, _Z2 = np.array([1, 1, -1, -1]), np.array([1, -1, 1, -1])


def _kraus_operators() -> Complexes:
    operators = np.zeros((len(Event), 2, 4, 4), complex)
    for index, signs in enumerate((_Z1, _Z2, _Z1 * _Z2)):
        operators[Event.DEPHASE_FIRST + index, 0] = np.diag(signs)
        operators[Event.READ_FIRST + index] = np.diag(signs > 0), np.diag(signs < 0)
    # Relaxation resets a spin at a rate that does not depend on its state, so jumps can be drawn ahead.
    reset = np.array([[[1, 0], [0, 0]], [[0, 1], [0, 0]]])
    operators[Event.RELAX_FIRST] = np.kron(reset, np.eye(2))
    operators[Event.RELAX_SECOND] = np.kron(np.eye(2), reset)
    return operators


KRAUS = _kraus_operators()
"""The operators of outcomes 0 and 1 of each jump and read, shape (events, 2, 4, 4)."""


def jump_chances(model: SampleModel, blocks: Blocks) -> Floats:
    """Give the probability of each of ``JUMPS`` after each block, shape (blocks, jumps)."""
    relaxation = [1 / (spin.t1 or np.inf) for spin in model.spins.values()]
    coherence = [1 / (spin.t2 or np.inf) for spin in model.spins.values()]
    dephasing = np.column_stack(
        [
            np.outer(blocks.seconds, np.subtract(coherence, relaxation)),
            blocks.exchange_periods / (model.exchange.quality or np.inf),
        ]
    )
    return np.hstack([-np.expm1(-dephasing) / 2, -np.expm1(-np.outer(blocks.seconds, relaxation))])


def slow_deviations(model: SampleModel) -> Floats:
    """Give the standard deviations of the two frequencies, in Hz, and the relative one of J."""
    return np.array([*(spin.slow_noise for spin in model.spins.values()), model.exchange.slow_noise])


def with_slow_noise(blocks: Blocks, offsets: Floats) -> Complexes:
    """Give the propagators under one draw of what ``slow_deviations`` describes.

    Half of a block's extra phase is put on each side of it. Only the ZZ part of the extra exchange
    is kept, as the spins' difference in frequency averages the rest away.
    """
    frequencies = (offsets[0] * _Z1 + offsets[1] * _Z2) / 2
    exchange = offsets[2] * (1 - _Z1 * _Z2) / 4
    turns = np.outer(blocks.seconds, frequencies) + np.outer(blocks.exchange_periods, exchange)
    half = np.exp(1j * np.pi * turns)
    return blocks.unitaries * (half[:, :, None] * half[:, None, :])


def mean_channel(model: SampleModel, blocks: Blocks) -> Complexes:
    """Give the channel of consecutive blocks, averaged over all noise. It acts on ``rho.ravel()``."""
    jumps = np.einsum("joab,jocd->jacbd", KRAUS[JUMPS], KRAUS[JUMPS].conj()).reshape(-1, 16, 16)
    nodes, weights = np.polynomial.hermite_e.hermegauss(7)
    grid = np.indices((len(nodes),) * 3).reshape(3, -1).T
    draws = np.stack([with_slow_noise(blocks, nodes[at] * slow_deviations(model)) for at in grid], axis=1)
    channels = np.eye(16, dtype=complex)
    for unitaries, chances in zip(draws, jump_chances(model, blocks), strict=True):
        fast = np.linalg.multi_dot(
            [(1 - p) * np.eye(16) + p * j for p, j in zip(chances, jumps, strict=True)]
        )
        coherent = np.einsum("nab,ncd->nacbd", unitaries, unitaries.conj()).reshape(-1, 16, 16)
        channels = fast @ coherent @ channels
    return np.average(channels, axis=0, weights=weights[grid].prod(axis=1))
