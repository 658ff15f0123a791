"""When the spins are prepared and read, as the potentials and the time alone tell it.

A *position* counts the blocks that have been played. A *shot* runs from a preparation to the last
read before the next one.
"""

from dataclasses import dataclass

import numpy as np

from ._blocks import Blocks
from ._lines import gate_vector
from ._model import PARITY, SampleModel, ZoneModel
from ._noise import Event
from ._tracks import Floats, Indices

# Spins that miss their preparation are soon in a random state. Taking it as such after this many
# reads keeps shots independent, and so quick.
_MOST_READS_IN_SHOT = 8


@dataclass(frozen=True, eq=False)
class Reads:
    """The visits to one read's zone: each one's position, and the seconds at which it acts and ends."""

    event: Event
    positions: Indices
    starts: Floats
    stops: Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """All that is the same in every pass.

    Attributes:
        preparations: The positions of preparations.
        restarts: The positions at which the spins are taken to be in a random state.
        reads: For each of the model's reads.
        passages: The positions at which a zone is entered or left.
        passage_chances: The probability that each passage scrambles the spins.
    """

    preparations: Indices
    restarts: Indices
    reads: list[Reads]
    passages: Indices
    passage_chances: Floats


def find_schedule(model: SampleModel, blocks: Blocks, order: Indices) -> Schedule:
    """Follow the potentials through the blocks in their ``order`` of play."""
    times = np.append(0, np.cumsum(blocks.seconds[order]))
    visits, passages, chances = [], [], []
    for zone, inside in zip(model.zones, blocks.zones.T, strict=True):
        crossings = np.flatnonzero(np.diff(inside[order], prepend=False, append=False)).reshape(-1, 2)
        crossings = crossings[np.diff(times[crossings])[:, 0] >= zone.dwell]
        visits.append(crossings.T)
        passages.append(crossings.ravel())
        beside = np.clip(crossings.reshape(-1, 1) + np.array([-1, 0]), 0, len(order) - 1)
        chances.append(_scramble_chances(model, zone, blocks.speeds[order[beside]].max(axis=1)))

    prepared_at = times[visits[0][0]] + model.preparation.dwell
    preparations = np.minimum(np.searchsorted(times, prepared_at), visits[0][1])
    events = dict(
        zip([*model.spins, PARITY], (Event.READ_FIRST, Event.READ_SECOND, Event.READ_PARITY), strict=True)
    )
    reads = []
    for (name, read), (entries, exits) in zip(model.reads.items(), visits[1:], strict=True):
        starts, stops = times[entries] + read.dwell, times[exits]
        # Spins that are prepared where they are read show their new state from then on.
        again = np.searchsorted(starts, prepared_at) > np.searchsorted(stops, prepared_at)
        reads.append(
            Reads(
                events[name],
                np.sort(np.append(entries, preparations[again])),
                np.sort(np.append(starts, prepared_at[again])),
                np.sort(np.append(stops, prepared_at[again])),
            )
        )
    restarts = _restarts(preparations, np.sort(np.concatenate([read.positions for read in reads])))
    return Schedule(preparations, restarts, reads, np.concatenate(passages), np.concatenate(chances))


def _scramble_chances(model: SampleModel, zone: ZoneModel, speeds: Floats) -> Floats:
    """Landau and Zener's law, with its constant given as the time of a ramp."""
    distance = np.linalg.norm(gate_vector(model, zone.point))
    if not zone.ramp or distance <= zone.radius:
        return np.zeros_like(speeds)
    with np.errstate(divide="ignore"):
        return np.exp(-distance / (speeds * zone.ramp))


def _restarts(preparations: Indices, reads: Indices) -> Indices:
    shots = np.searchsorted(preparations, reads, side="right")
    ranks = np.arange(len(reads)) - np.searchsorted(shots, shots)
    return np.append(0, reads[(ranks > 0) & (ranks % _MOST_READS_IN_SHOT == 0)])
