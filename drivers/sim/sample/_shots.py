"""Each shot of a pass as a quantum trajectory, all of them side by side.

With P[k] the product of the propagators of the first k distinct blocks, P[k]† ψ stays the same
while blocks are played in the order of their numbers. A shot therefore costs work only where it
leaves that order, jumps or is read, however long it is.
"""

import numpy as np
from numpy.random import Generator

from ._blocks import Blocks
from ._lines import Complexes
from ._model import SampleModel
from ._noise import JUMPS, KRAUS, Event, jump_chances, slow_deviations, with_slow_noise
from ._schedule import Schedule
from ._tracks import Indices

# A jump that is all but certain is drawn with this hazard, which misses it once in 20,000 times.
_LARGEST_HAZARD = 10.0


class Shots:
    """The shots of one pass, ready to be played with new noise each time."""

    def __init__(self, model: SampleModel, blocks: Blocks, order: Indices, schedule: Schedule) -> None:
        self._model, self._blocks, self._schedule = model, blocks, schedule
        self._order = np.append(order, 0)
        self._reads = [_keys(read.positions, read.event) for read in schedule.reads]
        starts = np.append(
            _keys(schedule.restarts, Event.FORGET), _keys(schedule.preparations, Event.PREPARE)
        )
        observed = _observed(np.sort(starts), np.concatenate(self._reads), len(order))
        departures = np.flatnonzero((self._order[1:] != order + 1) & observed) + 1
        self._fixed = np.concatenate([starts, *self._reads, _keys(departures, Event.NOTHING)])

        with np.errstate(divide="ignore"):
            hazards = np.minimum(-np.log1p(-jump_chances(model, blocks)), _LARGEST_HAZARD)
        self._hazards = np.cumsum(hazards, axis=1)
        self._exposure = np.cumsum(self._hazards[order, -1] * observed)

    def play(self, rng: Generator) -> list[Indices]:
        """Give the outcome, 0 or 1, of each of the schedule's reads."""
        offsets = rng.standard_normal(3) * slow_deviations(self._model)
        products = _running_products(with_slow_noise(self._blocks, offsets))
        products = np.concatenate([np.eye(4)[None], products])
        scrambled = rng.random(len(self._schedule.passages)) < self._schedule.passage_chances
        scrambles = _keys(self._schedule.passages[scrambled], Event.SCRAMBLE)
        keys = np.sort(np.concatenate([self._fixed, scrambles, np.unique(self._draw_jumps(rng))]))
        positions, events = np.divmod(keys, len(Event))
        entered = self._order[positions]
        left = np.where(np.diff(positions, prepend=0) > 0, self._order[positions - 1] + 1, entered)

        begins = events <= Event.PREPARE
        shots = np.cumsum(begins) - 1
        ranks = np.arange(len(keys)) - np.flatnonzero(begins)[shots]
        frozen = np.zeros((shots[-1] + 1, 4), complex)
        outcomes = np.zeros(len(keys), np.int64)
        for now in np.split(np.argsort(ranks, kind="stable"), np.cumsum(np.bincount(ranks))[:-1]):
            states = np.einsum("nab,nb->na", products[left[now]], frozen[shots[now]])
            outcomes[now] = self._act(events[now], states, rng)
            frozen[shots[now]] = np.einsum("nba,nb->na", products[entered[now]], states.conj()).conj()
        return [outcomes[np.searchsorted(keys, reads)] for reads in self._reads]

    def _draw_jumps(self, rng: Generator) -> Indices:
        total = self._exposure[-1]
        at = np.searchsorted(self._exposure, np.sort(rng.random(rng.poisson(total))) * total, side="right")
        hazards = self._hazards[self._order[at]]
        kinds = (hazards < rng.random((len(at), 1)) * hazards[:, -1:]).sum(axis=1)
        return _keys(at + 1, JUMPS[kinds])

    def _act(self, events: Indices, states: Complexes, rng: Generator) -> Indices:
        """Apply one event to each state, in place, and give the outcomes."""
        outcomes = np.zeros(len(events), np.int64)
        if len(fresh := np.flatnonzero(events <= Event.SCRAMBLE)):
            preparation = self._model.preparation
            errors = np.where(events[fresh] == Event.PREPARE, preparation.error, 0.5)
            flips = rng.random((len(fresh), 2)) < errors[:, None]
            states[fresh] = np.eye(4)[int(preparation.state, 2) ^ (flips @ [2, 1])]
        if len(hit := np.flatnonzero((events > Event.SCRAMBLE) & (events < Event.NOTHING))):
            branches = np.einsum("noab,nb->noa", KRAUS[events[hit]], states[hit])
            weights = (np.abs(branches) ** 2).sum(axis=2)
            outcomes[hit] = rng.random(len(hit)) * weights.sum(axis=1) < weights[:, 1]
            taken = np.arange(len(hit)), outcomes[hit]
            states[hit] = branches[taken] / np.sqrt(weights[taken])[:, None]
        return outcomes


def _keys(positions: Indices, events: Indices | Event) -> Indices:
    """Give integers that sort events into the order in which they happen."""
    return positions * len(Event) + events


def _observed(starts: Indices, reads: Indices, count: int) -> Indices:
    """Give 1 for each block that lies within a shot, and 0 for those that no read depends on."""
    ends = starts.copy()
    np.maximum.at(ends, np.searchsorted(starts, reads) - 1, reads)
    opened, closed = (np.bincount(keys // len(Event), minlength=count + 1) for keys in (starts, ends))
    return np.cumsum(opened - closed)[:count]


def _running_products(unitaries: Complexes) -> Complexes:
    """Replace each unitary by its product with all before it, in about two multiplications each."""
    if len(unitaries) > 1:
        unitaries[1::2] = _running_products(unitaries[1::2] @ unitaries[:-1:2])
        unitaries[2::2] = unitaries[2::2] @ unitaries[1:-1:2]
    return unitaries
