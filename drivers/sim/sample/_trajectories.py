"""Each shot of a pass as a quantum trajectory, all of them side by side.

Let P[k] be the product of the propagators of the first k distinct blocks. Playing blocks j to k − 1 in
the order of their indices takes a state ψ to P[k] P[j]† ψ. So a shot is carried as its *frozen* state
P[j]† ψ, which such a run of blocks does not change. It then costs work only at its events: where it
leaves that order, jumps or is read. Blocks are numbered as they first appear, so the runs are long.

An event's *key* is one integer for its position and its kind. Sorted keys are in the order of time.
"""

import numpy as np
from numpy.random import Generator

from ._arrays import Complexes, Indices
from ._blocks import SolvedBlocks
from ._events import JUMPS, KRAUS, SpinEvent
from ._model import PreparationModel, SampleModel
from ._noise import draw_slow_noise, jump_chances, with_slow_noise
from ._timeline import SpinTimeline

# A jump that is all but certain is drawn with this hazard, which misses it once in 20,000 times.
_LARGEST_HAZARD = 10.0

_KINDS = len(SpinEvent)
_BASIS_STATES = np.eye(4)
# What a flip of the first spin, and of the second, changes in the index of a basis state.
_SPIN_BITS = np.array([0b10, 0b01])


class Trajectories:
    """The shots of one pass, ready to be played with new noise each time.

    Args:
        model: The spins.
        blocks: The distinct blocks of the pass.
        order: The index of the block that is played at each position.
        timeline: When the spins are prepared and read.
    """

    def __init__(
        self, model: SampleModel, blocks: SolvedBlocks, order: Indices, timeline: SpinTimeline
    ) -> None:
        self._model = model
        self._blocks = blocks
        self._timeline = timeline
        # An event at the very end of the pass needs a block to follow it, and any will do.
        self._order = np.append(order, 0)

        self._read_keys = [_keys(read.positions, read.event) for read in timeline.reads]
        reads = np.concatenate(self._read_keys)
        restarts = _keys(timeline.restarts, SpinEvent.FORGET)
        preparations = _keys(timeline.preparations, SpinEvent.PREPARE)
        shot_starts = np.sort(np.append(restarts, preparations))
        in_shot = _in_shot(shot_starts, reads, len(order))

        ends_run = self._order[1:] != order + 1
        run_starts = _keys(np.flatnonzero(ends_run & in_shot) + 1, SpinEvent.NOTHING)
        self._fixed_keys = np.concatenate([shot_starts, reads, run_starts])

        # A jump with probability p is a Poisson process that has the mean −log(1 − p), its *hazard*.
        with np.errstate(divide="ignore"):
            hazards = -np.log1p(-jump_chances(model, blocks))
        self._hazards_up_to_kind = np.cumsum(np.minimum(hazards, _LARGEST_HAZARD), axis=1)
        block_hazards = self._hazards_up_to_kind[:, -1]
        self._hazard_up_to_position = np.cumsum(block_hazards[order] * in_shot)

    def play(self, rng: Generator) -> list[Indices]:
        """Play one pass. Give, for each of the timeline's reads, the outcome of each visit: 0 or 1."""
        shifts = draw_slow_noise(self._model, rng)
        propagators = with_slow_noise(self._blocks, shifts)
        scrambles = self._draw_scrambles(rng)
        jumps = self._draw_jumps(rng)

        keys = np.sort(np.concatenate([self._fixed_keys, scrambles, jumps]))
        outcomes = self._evolve(propagators, keys, rng)
        return [outcomes[np.searchsorted(keys, of_read)] for of_read in self._read_keys]

    def _draw_scrambles(self, rng: Generator) -> Indices:
        """Give the keys of the passages that scramble the spins in this pass."""
        passages = self._timeline.passages
        scrambled = rng.random(len(passages)) < self._timeline.scramble_chances
        return _keys(passages[scrambled], SpinEvent.SCRAMBLE)

    def _draw_jumps(self, rng: Generator) -> Indices:
        """Give the keys of this pass's jumps. They are rare, so their number is drawn first."""
        total_hazard = self._hazard_up_to_position[-1]
        count = rng.poisson(total_hazard)
        points = np.sort(rng.random(count)) * total_hazard
        positions = np.searchsorted(self._hazard_up_to_position, points, side="right")

        # Each kind of jump gets its share of the hazard of the block that was hit.
        hazards = self._hazards_up_to_kind[self._order[positions]]
        points_in_block = rng.random((count, 1)) * hazards[:, -1:]
        kinds = (hazards < points_in_block).sum(axis=1)

        # A jump follows its block, and happens once even if it was drawn twice.
        return np.unique(_keys(positions + 1, JUMPS[kinds]))

    def _evolve(self, propagators: Complexes, keys: Indices, rng: Generator) -> Indices:
        """Take every shot through its events, and give the outcome of each. Overwrites ``propagators``."""
        products = np.concatenate([np.eye(4)[None], _running_products(propagators)])
        positions, events = np.divmod(keys, _KINDS)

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
            outcomes[now] = self._apply_events(events[now], states, rng)
            frozen[shots] = _inverse_times(products[freeze_with[now]], states)
        return outcomes

    def _apply_events(self, events: Indices, states: Complexes, rng: Generator) -> Indices:
        """Apply one event to each state, in place, and give the outcomes."""
        replaced = np.flatnonzero(events <= SpinEvent.SCRAMBLE)
        if len(replaced):
            states[replaced] = _fresh_states(self._model.preparation, events[replaced], rng)

        outcomes = np.zeros(len(events), np.int64)
        acted_on = np.flatnonzero((events > SpinEvent.SCRAMBLE) & (events < SpinEvent.NOTHING))
        if len(acted_on):
            outcomes[acted_on], states[acted_on] = _collapse(events[acted_on], states[acted_on], rng)
        return outcomes


def _fresh_states(preparation: PreparationModel, events: Indices, rng: Generator) -> Complexes:
    """Give the state that each event leaves, shape (events, 4).

    A random state is the prepared one with each spin flipped half of the time.
    """
    flip_chances = np.where(events == SpinEvent.PREPARE, preparation.error, 0.5)
    flipped = rng.random((len(events), 2)) < flip_chances[:, None]
    intended = int(preparation.state, base=2)
    return _BASIS_STATES[intended ^ (flipped @ _SPIN_BITS)]


def _collapse(events: Indices, states: Complexes, rng: Generator) -> tuple[Indices, Complexes]:
    """Draw each event's outcome by Born's rule. Give the outcomes, and the states that they leave."""
    branches = np.einsum("noab,nb->noa", KRAUS[events], states)
    weights = (np.abs(branches) ** 2).sum(axis=2)
    is_one = rng.random(len(events)) * weights.sum(axis=1) < weights[:, 1]
    outcomes = is_one.astype(np.int64)

    taken = np.arange(len(events)), outcomes
    norms = np.sqrt(weights[taken])
    return outcomes, branches[taken] / norms[:, None]


def _times(unitaries: Complexes, states: Complexes) -> Complexes:
    """Give U ψ for each pair of a unitary and a state."""
    return np.einsum("nab,nb->na", unitaries, states)


def _inverse_times(unitaries: Complexes, states: Complexes) -> Complexes:
    """Give U† ψ for each pair, as (Uᵀ ψ*)*, which conjugates vectors and no matrix."""
    return np.einsum("nba,nb->na", unitaries, states.conj()).conj()


def _keys(positions: Indices, events: Indices | SpinEvent) -> Indices:
    return positions * _KINDS + events


def _indices_by_value(values: Indices) -> list[Indices]:
    """Give the indices at which the values are 0, those at which they are 1, and so on."""
    group_ends = np.cumsum(np.bincount(values))
    return np.split(np.argsort(values, kind="stable"), group_ends[:-1])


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

    started = np.bincount(shot_starts // _KINDS, minlength=block_count + 1)
    ended = np.bincount(shot_ends // _KINDS, minlength=block_count + 1)
    return np.cumsum(started - ended)[:block_count]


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
