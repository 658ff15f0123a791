"""Each shot of a pass as a quantum trajectory, all of them side by side.

Let P[k] be the product of the propagators of the first k distinct blocks. Playing blocks j to k − 1 in
the order of their indices takes a state ψ to P[k] P[j]† ψ. So a shot is carried as its *frozen* state
P[j]† ψ, which such a run of blocks does not change. It then costs work only at its events: where it
leaves that order, jumps or is read. Blocks are numbered as they first appear, so the runs are long.
"""

import numpy as np
from numpy.random import Generator

from ._arrays import Complexes, Indices
from ._blocks import SolvedBlocks
from ._duos import Duo
from ._events import SpinEvent, apply_events, event_keys, split_keys
from ._jumps import FastNoiseJumps
from ._noise import with_shifts
from ._timeline import SpinTimeline
from ._wander import SlowShifts


class Trajectories:
    """One duo's shots in one pass, ready to be played with new noise each time.

    Args:
        duo: The spins.
        preparation_error: The probability that a preparation leaves each of them flipped.
        blocks: The distinct blocks of the pass.
        order: The index of the block that is played at each position.
        timeline: When the spins are prepared and read.
    """

    def __init__(
        self, duo: Duo, preparation_error: float, blocks: SolvedBlocks, order: Indices, timeline: SpinTimeline
    ) -> None:
        self._duo = duo
        self._error = preparation_error
        self._blocks = blocks
        # An event at the very end of the pass needs a block to follow it, and any will do.
        self._order = np.append(order, 0)

        self._read_keys = []
        for read in timeline.reads:
            event = _read_event(duo, read.spins)
            self._read_keys.append(event_keys(read.positions, event))
        reads = np.concatenate(self._read_keys)
        restarts = event_keys(timeline.restarts, SpinEvent.FORGET)
        preparations = event_keys(timeline.preparations, SpinEvent.PREPARE)
        shot_starts = np.sort(np.append(restarts, preparations))
        in_shot = _in_shot(shot_starts, reads, len(order))

        # A run ends at each block that is not followed by the one with the next index.
        ends_run = self._order[1:] != order + 1
        after_runs = np.flatnonzero(ends_run & in_shot) + 1
        run_starts = event_keys(after_runs, SpinEvent.NOTHING)

        self._keys_of_every_pass = np.concatenate([shot_starts, reads, run_starts])
        self._jumps = FastNoiseJumps(duo, blocks, order, in_shot)

    def play(self, shifts: SlowShifts, scrambles: Indices, rng: Generator) -> list[Indices]:
        """Play one pass. Give, for each of the timeline's reads, the outcome of each visit: 0 or 1.

        Args:
            shifts: This pass's slow noise.
            scrambles: The keys of the passages that scramble the spins in it.
            rng: Draws the jumps and the outcomes.
        """
        propagators = with_shifts(self._blocks, shifts.of_duo(self._duo))
        jumps = self._jumps.draw(rng)

        keys = np.sort(np.concatenate([self._keys_of_every_pass, scrambles, jumps]))
        outcomes = self._evolve(propagators, keys, rng)
        return [outcomes[np.searchsorted(keys, of_read)] for of_read in self._read_keys]

    def _evolve(self, propagators: Complexes, keys: Indices, rng: Generator) -> Indices:
        """Take every shot through its events, and give the outcome of each event.

        Args:
            propagators: Of each distinct block, with this pass's slow noise. They are overwritten.
            keys: Of all of this pass's events, sorted.
            rng: Draws the outcomes.
        """
        empty_product = np.eye(4, dtype=complex)[None]
        products = np.concatenate([empty_product, _running_products(propagators)])
        positions, events = split_keys(keys)

        # The index of the product that thaws the state before each event, and that freezes it afterwards.
        # Where no block was played since the last event, thawing only undoes that event's freezing.
        freeze_with = self._order[positions]
        after_last_block = self._order[positions - 1] + 1
        block_was_played = np.diff(positions, prepend=0) > 0
        thaw_with = np.where(block_was_played, after_last_block, freeze_with)

        begins_shot = events <= SpinEvent.PREPARE
        shot_of_event = np.cumsum(begins_shot) - 1
        first_events = np.flatnonzero(begins_shot)
        number_in_shot = np.arange(len(keys)) - first_events[shot_of_event]

        frozen = np.zeros((len(first_events), 4), complex)
        outcomes = np.zeros(len(keys), np.int64)
        # The first event of every shot is handled at once, then the second of every shot, and so on.
        for now in _indices_by_value(number_in_shot):
            shots = shot_of_event[now]
            states = _times(products[thaw_with[now]], frozen[shots])
            outcomes[now] = apply_events(events[now], states, self._duo.prepared, self._error, rng)
            frozen[shots] = _inverse_times(products[freeze_with[now]], states)
        return outcomes


def _read_event(duo: Duo, spins_read: tuple[str, ...]) -> SpinEvent:
    """Give what a read of these spins does to a duo."""
    first_is_read, second_is_read = (name in spins_read for name in duo.names)
    if first_is_read:
        return SpinEvent.READ_PARITY if second_is_read else SpinEvent.READ_FIRST
    return SpinEvent.READ_SECOND if second_is_read else SpinEvent.NOTHING


def _in_shot(shot_starts: Indices, reads: Indices, block_count: int) -> Indices:
    """Give 1 for each played block that lies within a shot, and 0 for those that no read depends on.

    Args:
        shot_starts: The keys of the events that begin a shot, sorted.
        reads: The keys of all reads.
        block_count: How many blocks the pass plays.
    """
    # A shot ends at its last read, or where it starts if it has none.
    shot_of_read = np.searchsorted(shot_starts, reads) - 1
    shot_ends = shot_starts.copy()
    np.maximum.at(shot_ends, shot_of_read, reads)

    start_positions, _ = split_keys(shot_starts)
    end_positions, _ = split_keys(shot_ends)
    started = np.bincount(start_positions, minlength=block_count + 1)
    ended = np.bincount(end_positions, minlength=block_count + 1)
    return np.cumsum(started - ended)[:block_count]


def _times(unitaries: Complexes, states: Complexes) -> Complexes:
    """Give U ψ for each pair of a unitary and a state."""
    return np.einsum("nab,nb->na", unitaries, states)


def _inverse_times(unitaries: Complexes, states: Complexes) -> Complexes:
    """Give U† ψ for each pair, as (Uᵀ ψ*)*, which conjugates vectors and no matrix."""
    return np.einsum("nba,nb->na", unitaries, states.conj()).conj()


def _indices_by_value(values: Indices) -> list[Indices]:
    """Give the indices at which the values are 0, those at which they are 1, and so on."""
    group_ends = np.cumsum(np.bincount(values))
    return np.split(np.argsort(values, kind="stable"), group_ends[:-1])


def _running_products(unitaries: Complexes) -> Complexes:
    """Replace each unitary by its product with all before it, in about two multiplications each.

    The running products of neighbouring pairs are the answer at the odd indices. Each even index is one
    multiplication further.
    """
    if len(unitaries) > 1:
        pairs = unitaries[1::2] @ unitaries[:-1:2]
        unitaries[1::2] = _running_products(pairs)
        unitaries[2::2] = unitaries[2::2] @ unitaries[1:-1:2]
    return unitaries
