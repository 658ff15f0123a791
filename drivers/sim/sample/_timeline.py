"""When the spins are prepared and read, as the potentials and the time alone tell it.

A *position* is the number of blocks that have been played. A *visit* is a stay in a zone that is long
enough to act. A *shot* runs from a preparation to the last read before the next one.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ._arrays import Flags, Floats, Indices
from ._blocks import SolvedBlocks
from ._events import SpinEvent, event_keys
from ._model import SampleModel
from ._spin_models import DestinationModel, ZoneModel
from ._wiring import gate_vector

# Spins that miss their preparation are soon in a random state. Taking it as such after this many
# reads keeps shots independent, and so quick. A sample with many reads is allowed some for each.
_MOST_READS_IN_SHOT = 8
_MOST_VISITS_TO_READ = 4


@dataclass(frozen=True, eq=False)
class ReadVisits:
    """The visits to one read's zone.

    Attributes:
        spins: The names of those whose parity the read measures.
        positions: The position at which each visit projects the spins.
        starts: The seconds from which the sensor responds.
        stops: The seconds at which it ceases to.
    """

    spins: tuple[str, ...]
    positions: Indices
    starts: Floats
    stops: Floats


@dataclass(frozen=True, eq=False)
class SpinTimeline:
    """The events that are the same in every pass of an upload.

    Attributes:
        preparations: The positions of preparations.
        restarts: The positions at which the spins are taken to be in a random state.
        reads: The visits for each of the model's reads.
        passages: The positions at which a zone is entered or left.
        scramble_chances: The probability that each passage scrambles the spins.
    """

    preparations: Indices
    restarts: Indices
    reads: list[ReadVisits]
    passages: Indices
    scramble_chances: Floats

    @property
    def spins_read(self) -> set[str]:
        """The names of the spins that are read at least once."""
        visited = [read for read in self.reads if len(read.positions)]
        return {name for read in visited for name in read.spins}

    def draw_scrambles(self, rng: Generator) -> Indices:
        """Give the keys of the passages that scramble the spins in one pass."""
        scrambled = rng.random(len(self.passages)) < self.scramble_chances
        return event_keys(self.passages[scrambled], SpinEvent.SCRAMBLE)


def find_timeline(model: SampleModel, blocks: SolvedBlocks, order: Indices) -> SpinTimeline:
    """Follow the potentials through a pass, in and out of the model's zones.

    Args:
        model: The zones of the preparation and the reads.
        blocks: The distinct blocks of the pass.
        order: The index of the block that is played at each position.
    """
    seconds_at = np.append(0, np.cumsum(blocks.seconds[order]))

    visits, passages, scramble_chances = [], [], []
    for zone, in_zone in zip(model.zones, blocks.in_zones.T, strict=True):
        zone_visits = _find_visits(in_zone[order], seconds_at, zone.dwell)
        zone_passages = zone_visits.ravel()
        speeds = _speeds_at(zone_passages, blocks, order)
        visits.append(zone_visits)
        passages.append(zone_passages)
        scramble_chances.append(_scramble_chances(model, zone, speeds))

    # The model lists its destinations first, and then the zones on their ways.
    count = len(model.destinations)
    at_destinations = visits[:count]
    on_the_way = iter(visits[count:])
    rests = np.flatnonzero(blocks.at_rest[order])
    for destination, own_visits in zip(model.destinations, at_destinations, strict=True):
        strayed = _strayed(destination, own_visits, on_the_way, rests)
        passages.append(strayed)
        scramble_chances.append(np.ones(len(strayed)))

    preparation_visits, *read_visits = at_destinations
    entries, exits = preparation_visits.T
    prepared_at = seconds_at[entries] + model.preparation.dwell
    preparations = np.minimum(np.searchsorted(seconds_at, prepared_at), exits)

    reads = []
    for (name, read), zone_visits in zip(model.reads.items(), read_visits, strict=True):
        entries, exits = zone_visits.T
        starts = seconds_at[entries] + read.dwell
        stops = seconds_at[exits]
        # Spins that are prepared during a read show their new state from then on. Such a preparation,
        # which comes after more starts than stops, ends one visit and begins another.
        during_read = np.searchsorted(starts, prepared_at) > np.searchsorted(stops, prepared_at)
        reads.append(
            ReadVisits(
                spins=model.spins_read_by(name),
                positions=np.sort(np.append(entries, preparations[during_read])),
                starts=np.sort(np.append(starts, prepared_at[during_read])),
                stops=np.sort(np.append(stops, prepared_at[during_read])),
            )
        )

    return SpinTimeline(
        preparations=preparations,
        restarts=_find_restarts(preparations, reads),
        reads=reads,
        passages=np.concatenate(passages),
        scramble_chances=np.concatenate(scramble_chances),
    )


def _find_visits(in_zone: Flags, seconds_at: Floats, dwell: float) -> Indices:
    """Give the positions of entry and exit, shape (visits, 2), of each stay of at least ``dwell`` seconds."""
    crosses_border = np.diff(in_zone, prepend=False, append=False)
    stays = np.flatnonzero(crosses_border).reshape(-1, 2)
    entered_at, left_at = seconds_at[stays].T
    return stays[left_at - entered_at >= dwell]


def _speeds_at(positions: Indices, blocks: SolvedBlocks, order: Indices) -> Floats:
    """Give the higher of the speeds of the two blocks that meet at each position."""
    before = order[np.maximum(positions - 1, 0)]
    after = order[np.minimum(positions, len(order) - 1)]
    return np.maximum(blocks.speeds[before], blocks.speeds[after])


def _scramble_chances(model: SampleModel, zone: ZoneModel, speeds: Floats) -> Floats:
    """Apply Landau and Zener's law, whose constant the model gives as the time of a ramp."""
    distance = np.linalg.norm(gate_vector(model, zone.point))
    if not zone.ramp or distance <= zone.radius:
        return np.zeros_like(speeds)
    with np.errstate(divide="ignore"):
        return np.exp(-distance / (speeds * zone.ramp))


def _strayed(
    destination: DestinationModel, visits: Indices, on_the_way: Iterator[Indices], rests: Indices
) -> Indices:
    """Give the positions at which a destination is entered or left by another way than its own.

    Args:
        destination: Has the zones on its two ways.
        visits: The visits to it.
        on_the_way: Gives the visits to each of those zones, first on the way there and then back.
        rests: The positions of the blocks that are played at the operating point.
    """
    there = [next(on_the_way) for _ in destination.via]
    back = [next(on_the_way) for _ in destination.back]
    entries, exits = visits.T

    # A way that is followed backwards in time is one on which all positions change their sign.
    reversed_there = [-stays[::-1, ::-1] for stays in reversed(there)]
    ends_of_rests = rests + 1
    came_right = _follows(reversed_there, -entries, -ends_of_rests[::-1])

    left_right = _follows(back, exits, rests)
    return np.append(entries[~came_right], exits[~left_right])


def _follows(way: list[Indices], starts: Indices, rests: Indices) -> Flags:
    """Say whether, from each start on, the zones of a way are visited in turn before the next rest.

    Args:
        way: For each zone in its order, the positions of entry and exit of its visits.
        starts: The positions from which the way is to be taken.
        rests: The positions at the operating point, in rising order.
    """
    never = np.iinfo(np.int64).max
    rests = np.append(rests, never)
    next_rests = rests[np.searchsorted(rests, starts)]

    reached = starts
    for visits in way:
        entries = np.append(visits[:, 0], never)
        reached = entries[np.searchsorted(entries, reached)]
    return (reached <= next_rests) & (reached < never)


def _find_restarts(preparations: Indices, reads: list[ReadVisits]) -> Indices:
    """Give the start of the pass, and the position of each read that would be one too many for its shot."""
    positions = np.sort(np.concatenate([read.positions for read in reads]))
    shot_of_read = np.searchsorted(preparations, positions, side="right")
    first_read_of_shot = np.searchsorted(shot_of_read, shot_of_read)
    reads_before = np.arange(len(positions)) - first_read_of_shot

    most_reads = max(_MOST_READS_IN_SHOT, _MOST_VISITS_TO_READ * len(reads))
    too_many = (reads_before > 0) & (reads_before % most_reads == 0)
    return np.append(0, positions[too_many])
