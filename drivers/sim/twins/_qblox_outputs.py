"""Adds the sequencers' paths up to what each connector carries. Times are in nanoseconds.

A pass is cut wherever all sequencers begin a phrase together. Equal stretches are drawn once, and a
long time in which nothing changes is one repeated sample.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cables import Output, Playback
from ._qblox_processor import Phrase, SequencerFault
from ._qblox_sequencer import DAC_STEPS, NANOSECOND, TwinSequencer, connector_number

_SHORTEST_HOLD = 1000
_QCM_VOLTS = 2.5


class _Row(NamedTuple):
    """A step of the pass: the volts and the markers by channel, and how often they are repeated."""

    volts: dict[int, NDArray[np.float32]]
    markers: dict[int, NDArray[np.uint8]]
    repeats: int


@dataclass(frozen=True)
class _Events:
    """What one sequencer does in a stretch: its levels from each time on, and its waveforms."""

    times: NDArray[np.int64]
    offsets: NDArray[np.float64]
    markers: NDArray[np.uint8]
    bursts: list[tuple[int, NDArray[np.complex128]]]


class ClusterOutputs:
    """The outputs of some QCMs.

    Args:
        players: The sequencers that run, each after its slot.
        modules: The settings of the modules, by slot.
    """

    def __init__(
        self, players: Sequence[tuple[int, TwinSequencer]], modules: Mapping[int, Mapping[str, Any]]
    ) -> None:
        self._players = players
        self._modules = modules
        self._kinds = {slot: sequencer.kind for slot, sequencer in players}

    def playback(self) -> Playback:
        """Draw the first pass."""
        rows: list[_Row] = []
        known: dict[tuple[tuple[Phrase, ...], ...], range] = {}
        order: list[int] = []
        for stretch in self._stretches():
            if stretch not in known:
                first = len(rows)
                rows += self._draw(stretch)
                known[stretch] = range(first, len(rows))
            order += known[stretch]

        steps = np.array(order, np.intp)
        outputs = {}
        for channel in rows[0].volts:
            volts = tuple(row.volts[channel] for row in rows)
            markers = tuple(row.markers[channel] for row in rows)
            outputs[channel] = Output(volts, markers, steps)
        repeats = np.array([row.repeats for row in rows], np.int64)
        return Playback(round(1 / NANOSECOND), outputs, repeats[steps])

    def _stretches(self) -> Iterator[tuple[tuple[Phrase, ...], ...]]:
        """Give each stretch as the phrases of every sequencer."""
        phrases = [sequencer.performance.phrases for _, sequencer in self._players]
        edges = [np.cumsum([0, *(phrase.duration for phrase in own)]) for own in phrases]
        if len({own[-1] for own in edges}) > 1:
            raise SequencerFault("NOT_SIMULATED_SEQUENCERS_OUT_OF_STEP")
        shared = reduce(np.intersect1d, edges)
        cut = []
        for own, own_edges in zip(phrases, edges, strict=True):
            places = np.searchsorted(own_edges, shared).tolist()
            cut.append([tuple(own[start:stop]) for start, stop in pairwise(places)])
        return zip(*cut, strict=True)

    def _draw(self, stretch: tuple[tuple[Phrase, ...], ...]) -> Iterator[_Row]:
        duration = sum(phrase.duration for phrase in stretch[0])
        events = []
        for (_, sequencer), phrases in zip(self._players, stretch, strict=True):
            events.append(_events_of(sequencer, phrases))

        # A level that changes counts as a waveform of no length.
        busy = [(duration, duration)]
        for own in events:
            busy += [(time, time) for time in own.times.tolist()]
            busy += [(time, time + len(shape)) for time, shape in own.bursts]
        drawn_until = quiet_from = 0
        for start, stop in sorted(busy):
            if start - quiet_from >= _SHORTEST_HOLD:
                if quiet_from > drawn_until:
                    yield self._row(events, drawn_until, quiet_from, repeats=1)
                yield self._row(events, quiet_from, quiet_from + 1, repeats=start - quiet_from)
                drawn_until = start
            quiet_from = max(quiet_from, stop)
        if duration > drawn_until:
            yield self._row(events, drawn_until, duration, repeats=1)

    def _row(self, events: list[_Events], start: int, stop: int, repeats: int) -> _Row:
        samples = stop - start
        codes = {slot: np.zeros((4, samples)) for slot in self._kinds}
        markers = {slot: np.zeros(samples, np.uint8) for slot in self._kinds}
        for (slot, sequencer), own in zip(self._players, events, strict=True):
            lengths = np.diff(own.times.clip(start, stop), append=stop)
            markers[slot] |= own.markers.repeat(lengths)
            paths = own.offsets.repeat(lengths).astype(complex)
            for time, shape in own.bursts:
                if start <= time < stop:
                    paths[time - start : time - start + len(shape)] += shape
            for path, output in sequencer.routes:
                codes[slot][output] += np.imag(paths) if path else np.real(paths)

        row = _Row(volts={}, markers={}, repeats=repeats)
        for slot, by_output in codes.items():
            if np.abs(by_output).max() > DAC_STEPS:
                raise SequencerFault("OUTPUT_OVERFLOW")
            for output, own_codes in enumerate(by_output.round()):
                own_volts = self._volts(slot, output, own_codes / DAC_STEPS, markers[slot])
                channel = connector_number(slot, output)
                row.volts[channel] = own_volts.astype(np.float32)
                row.markers[channel] = markers[slot]
        return row

    def _volts(
        self, slot: int, output: int, fractions: NDArray[np.float64], markers: NDArray[np.uint8]
    ) -> NDArray[np.float64]:
        settings = self._modules[slot]
        if self._kinds[slot] == "QCM":
            return _QCM_VOLTS * fractions + settings[f"out{output}_offset"]
        # The switch of a QCM-RF follows a marker. Its mixer's offsets are in millivolts.
        connector, path = divmod(output, 2)
        is_open = (markers >> connector) & 1
        return is_open * fractions + settings[f"out{connector}_offset_path{path}"] / 1e3


def _events_of(sequencer: TwinSequencer, phrases: Sequence[Phrase]) -> _Events:
    times, offsets, markers, bursts = [], [], [], []
    start = 0
    for phrase in phrases:
        levels = None
        for update in phrase.updates:
            if update.levels != levels:
                levels = update.levels
                times.append(start + update.time)
                offsets.append(complex(*levels.offsets))
                markers.append(sequencer.markers_for(levels))
        bursts += [(start + time, shape) for time, shape in sequencer.bursts(phrase)]
        start += phrase.duration
    return _Events(np.array(times), np.array(offsets), np.array(markers, np.uint8), bursts)
