"""Cuts a pass into short blocks, and finds those that are equal, so that each is integrated only once.

Equal steps of the AWG need not arrive equal, as delays and markers let a step's neighbours reach into it.
So each step is split into three *pieces*: a front, which the steps before it bear on, a core, and a back,
which the steps after it bear on. Two pieces are equal if their steps, those neighbours and the charges of
the lines' filters are. Each distinct piece is then divided into *blocks*.
"""

from dataclasses import dataclass

import numpy as np

from ._arrays import Flags, Indices, joined_ranges, label_rows, starts_of
from ._model import SampleModel
from ._steps import PlayedSteps
from ._wiring import SampleWiring

# Noise acts between blocks, so they are shorter than a gate.
_BLOCK_SECONDS = 40e-9
# A hold is one block. On a line that droops, it is cut so that the level moves by this fraction in each.
_DROOP_IN_BLOCK = 0.02
_MOST_BLOCKS_IN_HOLD = 100
# Two charges of a bias tee count as equal if their difference changes J by less than this fraction,
_EXCHANGE_RESOLUTION = 1e-3
# and is less than a hundredth of the radius of any zone. This is the ratio of the two fractions.
_EXCHANGE_TO_ZONE_RESOLUTION = 0.1

_PIECES_IN_STEP = 3
_CORE = 1
# The label of a neighbour that does not exist, or is too far away to matter.
_NO_NEIGHBOUR = -1


@dataclass(frozen=True, eq=False)
class SampleSpans:
    """Stretches of a pass, along the only axis of each attribute.

    Attributes:
        starts: The first sample.
        lengths: The number of samples.
        holds: Whether the AWG's outputs stay as they are.
    """

    starts: Indices
    lengths: Indices
    holds: Flags


def distinct_blocks(
    model: SampleModel, steps: PlayedSteps, wiring: SampleWiring
) -> tuple[SampleSpans, Indices]:
    """Give where each distinct block is first played, and the order of play as indices of those blocks."""
    pieces, piece_order = _distinct_pieces(model, steps, wiring)
    hold_sizes = _hold_block_samples(model, steps, pieces.lengths)
    sizes = np.where(pieces.holds, hold_sizes, _block_samples(steps))
    blocks, counts = _divide(pieces, sizes)

    first_blocks = starts_of(counts)
    return blocks, joined_ranges(first_blocks[piece_order], counts[piece_order])


def consecutive_blocks(steps: PlayedSteps, start: int, stop: int) -> SampleSpans:
    """Divide the time from sample ``start`` to sample ``stop`` into blocks, equal or not."""
    size = _block_samples(steps)
    starts = np.arange(start, stop, size)
    lengths = np.minimum(size, stop - starts)
    return SampleSpans(starts, lengths, holds=np.zeros(len(starts), bool))


def _distinct_pieces(
    model: SampleModel, steps: PlayedSteps, wiring: SampleWiring
) -> tuple[SampleSpans, Indices]:
    """Give where each distinct piece is first played, and the order of play as indices of those pieces."""
    # A block's speed and the crosstalk look back one sample further than the wiring does.
    memory = wiring.memory + 1
    front = np.minimum(memory, steps.lengths)
    back = np.minimum(wiring.foresight, steps.lengths - front)
    core = steps.lengths - front - back
    lengths = np.column_stack([front, core, back]).ravel()

    before = _label_neighbours(steps.kinds, steps.lengths, memory)
    after = _label_neighbours(steps.kinds[::-1], steps.lengths[::-1], wiring.foresight)[::-1]
    # In a step that is too short for a whole back, the steps that follow reach into the front as well.
    after_front = np.where(back < wiring.foresight, after, _NO_NEIGHBOUR)
    around_front, _ = label_rows(before, after_front)
    around_core = np.zeros_like(around_front)
    neighbours = np.column_stack([around_front, around_core, after]).ravel()

    rounded_charges = np.round(wiring.charges / _charge_resolution(model))
    step_labels, _ = label_rows(steps.kinds, *rounded_charges)

    not_empty = np.flatnonzero(lengths)
    step, part = np.divmod(not_empty, _PIECES_IN_STEP)
    order, first_plays = label_rows(step_labels[step], part, neighbours[not_empty])

    distinct = not_empty[first_plays]
    holds = steps.holds[step] & (part == _CORE)
    return SampleSpans(starts_of(lengths)[distinct], lengths[distinct], holds[first_plays]), order


def _label_neighbours(kinds: Indices, lengths: Indices, reach: int) -> Indices:
    """Label each step by the kinds of the steps that fill the ``reach`` samples before it.

    Here the first and the third step are of one kind, but only the third follows a step of kind 1:

    >>> _label_neighbours(np.array([0, 1, 0, 1]), np.array([9, 9, 9, 9]), reach=4).tolist()
    [0, 1, 2, 1]
    """
    labels = np.zeros_like(kinds)
    covered = np.zeros_like(lengths)
    while np.any(covered < reach):
        # Look one step further back. The silence before the pass covers any reach.
        kinds = np.append(_NO_NEIGHBOUR, kinds[:-1])
        lengths = np.append(reach, lengths[:-1])
        within_reach = np.where(covered < reach, kinds, _NO_NEIGHBOUR)
        labels, _ = label_rows(labels, within_reach)
        covered += lengths
    return labels


def _charge_resolution(model: SampleModel) -> float:
    """Give the volts, at a gate, below which the spins cannot tell two charges of a bias tee apart."""
    smallest_radius = min(zone.radius for zone in model.zones)
    exchanges_per_volt = [2 * abs(pair.alpha) for pair in model.couplings.values()]
    zones_per_volt = _EXCHANGE_TO_ZONE_RESOLUTION / smallest_radius
    return _EXCHANGE_RESOLUTION / max([zones_per_volt, *exchanges_per_volt])


def _block_samples(steps: PlayedSteps) -> int:
    """Give the length of a block in which the AWG's outputs change."""
    return max(1, steps.samples(_BLOCK_SECONDS))


def _hold_block_samples(model: SampleModel, steps: PlayedSteps, hold_lengths: Indices) -> Indices:
    """Give the length of the blocks in each hold."""
    time_constants = []
    for gate in model.gates.values():
        if gate.bias_tee:
            time_constants.append(gate.bias_tee)
        # A tail moves the level as fast as a bias tee of this time constant would.
        time_constants += [tail.time / abs(tail.amplitude) for tail in gate.tails if tail.amplitude]
    if not time_constants:
        return hold_lengths

    following_droop = steps.samples(_DROOP_IN_BLOCK * min(time_constants))
    shortest_allowed = hold_lengths // _MOST_BLOCKS_IN_HOLD + 1
    return np.maximum(following_droop, shortest_allowed)


def _divide(pieces: SampleSpans, sizes: Indices) -> tuple[SampleSpans, Indices]:
    """Divide each piece into blocks of its size, of which the last may be shorter.

    Returns:
        The blocks, and how many of them each piece has.
    """
    whole_blocks, rest = np.divmod(pieces.lengths, sizes)
    counts = whole_blocks + (rest > 0)

    piece = np.repeat(np.arange(len(counts)), counts)
    number_in_piece = joined_ranges(np.zeros_like(counts), counts)
    offsets = number_in_piece * sizes[piece]
    blocks = SampleSpans(
        starts=pieces.starts[piece] + offsets,
        lengths=np.minimum(sizes[piece], pieces.lengths[piece] - offsets),
        holds=pieces.holds[piece],
    )
    return blocks, counts
