"""Heating by the microwaves, which makes a block's effect depend on all that was played before it.

Blocks are solved for a sample that is fully warm. One that is played while the sample is colder becomes
a block of its own, with the phases that the missing shifts leave.
"""

from dataclasses import replace

import numpy as np

from ._arrays import Floats, Indices, label_rows
from ._blocks import SolvedBlocks
from ._duos import Duo
from ._noise import with_shifts
from ._spin_models import HeatingModel

# The shift is rounded to this many steps, so that most blocks are still shared.
_STEPS_OF_WARMTH = 100


def with_heating(
    heating: HeatingModel | None, duo: Duo, blocks: SolvedBlocks, order: Indices
) -> tuple[SolvedBlocks, Indices]:
    """Give the distinct blocks and their order of play, for a sample that is cold as the pass begins.

    Args:
        heating: How the microwaves warm the sample. With None they do not.
        duo: The spins, each with its full shift.
        blocks: The distinct blocks of the pass, solved with those shifts.
        order: The index of the block that is played at each position.
    """
    if heating is None:
        return blocks, order

    heat = _heat_during(heating, blocks.seconds[order], blocks.energies[order])
    coldness = np.exp(-heat / heating.energy)
    steps = np.round(coldness * _STEPS_OF_WARMTH)
    new_order, first_plays = label_rows(order, steps)

    new_blocks = blocks.take(order[first_plays])
    full_shifts = [spin.heating for spin in duo.spins]
    missing_shifts = np.outer(steps[first_plays] / _STEPS_OF_WARMTH, [*full_shifts, 0])
    unitaries = with_shifts(new_blocks, -missing_shifts)
    return replace(new_blocks, unitaries=unitaries), new_order


def _heat_during(heating: HeatingModel, seconds: Floats, energies: Floats) -> Floats:
    """Give the heat in the middle of each played block, from each one's duration and energy."""
    decays = seconds / heating.cooling
    # A block's energy comes at a steady rate, and has begun to decay by the block's end.
    after = energies * -np.expm1(-decays) / decays

    # Every round doubles the number of earlier blocks that are summed.
    fractions_left = np.exp(-decays)
    for reach in 2 ** np.arange(len(after).bit_length()):
        after[reach:] += fractions_left[reach:] * after[:-reach]
        fractions_left[reach:] = fractions_left[reach:] * fractions_left[:-reach]

    before = np.append(0, after[:-1])
    return (before + after) / 2
