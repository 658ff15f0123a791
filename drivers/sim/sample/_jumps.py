"""Draws the jumps of fast noise for a whole pass at once.

Jumps are rare, so a draw for each block would be wasted. A jump that has the probability p after a block
is instead taken as at least one count of a Poisson process with the mean −log(1 − p), its *hazard*.
Hazards add. So the number of all jumps is drawn first, and they are then spread over the sum.
"""

import numpy as np
from numpy.random import Generator

from ._arrays import Indices
from ._blocks import SolvedBlocks
from ._duos import Duo
from ._events import JUMPS, event_keys
from ._noise import jump_chances

# A jump that is all but certain is drawn with this hazard, which misses it once in 20,000 times.
_LARGEST_HAZARD = 10.0


class FastNoiseJumps:
    """The hazards of the jumps during a pass.

    Args:
        duo: The spins.
        blocks: The distinct blocks of the pass.
        order: The index of the block that is played at each position.
        in_shot: For each position 1, or else 0 if no read depends on it and so no jump is needed.
    """

    def __init__(self, duo: Duo, blocks: SolvedBlocks, order: Indices, in_shot: Indices) -> None:
        self._order = order

        chances = jump_chances(duo, blocks)
        with np.errstate(divide="ignore"):
            hazards = -np.log1p(-chances)
        hazards = np.minimum(hazards, _LARGEST_HAZARD)

        # Running sums: over the kinds of jump in each distinct block, and over the blocks as they play.
        self._hazards_up_to_kind = np.cumsum(hazards, axis=1)
        block_hazards = self._hazards_up_to_kind[:, -1]
        self._hazard_up_to_position = np.cumsum(block_hazards[order] * in_shot)

    def draw(self, rng: Generator) -> Indices:
        """Give the keys of one pass's jumps."""
        total_hazard = self._hazard_up_to_position[-1]
        count = rng.poisson(total_hazard)
        points = np.sort(rng.random(count)) * total_hazard
        positions = np.searchsorted(self._hazard_up_to_position, points, side="right")

        # Each kind of jump gets its share of the hazard of the block that was hit.
        blocks_hit = self._order[positions]
        hazards = self._hazards_up_to_kind[blocks_hit]
        points_in_block = rng.random((count, 1)) * hazards[:, -1:]
        kinds = (hazards < points_in_block).sum(axis=1)

        # A jump follows its block, and happens once even if it was drawn twice.
        keys = event_keys(positions + 1, JUMPS[kinds])
        return np.unique(keys)
