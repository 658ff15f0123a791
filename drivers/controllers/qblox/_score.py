"""A pulse table as the tracks of a Cluster's sequencers, and its division into uploads."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ....core import InputError, refuse
from ....sequencer.render import Lines, PulseTable, Segment
from ._drive_track import drive_tracks
from ._gate_track import GateTrack
from ._modules import BINS, SEQUENCERS, WAVEFORM_SAMPLES, Port
from ._program import ProgramLinker, SequencerProgram
from ._read_track import ReadTrack
from ._routine import Routine
from ._track import Track


@dataclass(frozen=True, eq=False)
class ClusterUpload:
    """The programs for some circuits.

    Attributes:
        programs: By their sequencer's slot and index.
        duration: Seconds that one pass takes.
    """

    programs: dict[Port, SequencerProgram]
    duration: float

    @property
    def size(self) -> int:
        """The bytes of all programs."""
        return sum(program.size for program in self.programs.values())


class ClusterScore:
    """Every sequencer's routines for every shot of a table.

    Raises:
        InputError: A module has too few sequencers.
    """

    def __init__(self, table: PulseTable) -> None:
        self._table = table
        self._tracks = _assign_sequencers(table.lines)
        self._routines: dict[tuple[int, tuple[int, ...]], list[Routine]] = {}
        records = len(table.pulses.path.records)
        self._records_before = records // 2 if table.lines.device.preparation.post_select else 0

    @property
    def sequencer_settings(self) -> dict[Port, dict[str, Any]]:
        """Those of each sequencer in use, which are the same for every upload."""
        return {port: track.settings for port, track in self._tracks.items()}

    def uploads(self) -> list[range]:
        """Divide the circuits into ranges that fit every sequencer. A group stays together where it can.

        Raises:
            InputError: One shot alone does not fit.
        """
        group_starts = self._table.pulses.group_starts
        uploads = []
        for within_bins in self._table.uploads(BINS):
            start = within_bins.start
            while start < within_bins.stop:
                stop = self._end_of_memory(range(start, within_bins.stop))
                last_group = int(group_starts[group_starts <= stop][-1])
                if last_group > start:
                    stop = last_group
                uploads.append(range(start, stop))
                start = stop
        return uploads

    def link(self, circuits: range) -> ClusterUpload:
        """Give the programs for the circuits of one upload, or a part of them."""
        linkers = self._linkers()
        for circuit in circuits:
            self._add_shot(linkers, circuit)
        duration = self._table.durations[circuits.start : circuits.stop].sum()
        return self._upload(linkers, float(duration))

    def link_alone(self, segment: Segment) -> ClusterUpload:
        """Give programs that play one segment, and take no record."""
        linkers = self._linkers()
        for linker in linkers:
            linker.add_shot([linker.track.routine([segment], first_record=0)])
        return self._upload(linkers, segment.duration / self._table.lines.sample_rate)

    def _linkers(self) -> list[ProgramLinker]:
        return [ProgramLinker(track) for track in self._tracks.values()]

    def _upload(self, linkers: list[ProgramLinker], duration: float) -> ClusterUpload:
        refuse(_too_large(linker) for linker in linkers if not linker.fits)
        programs = [linker.link() for linker in linkers]
        return ClusterUpload(dict(zip(self._tracks, programs, strict=True)), duration)

    def _end_of_memory(self, circuits: range) -> int:
        """The first circuit that some sequencer has no room for."""
        linkers = self._linkers()
        for circuit in circuits:
            self._add_shot(linkers, circuit)
            full = [linker for linker in linkers if not linker.fits]
            if full and circuit == circuits.start:
                raise InputError(_too_large(full[0]))
            if full:
                return circuit
        return circuits.stop

    def _add_shot(self, linkers: list[ProgramLinker], circuit: int) -> None:
        by_part = [self._routines_of(steps, first_record) for first_record, steps in self._parts(circuit)]
        for linker, routines in zip(linkers, zip(*by_part, strict=True), strict=True):
            linker.add_shot(routines)

    def _parts(self, circuit: int) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Give a shot's preparation, head, body, tail and reads, each after the records that precede it."""
        segments = self._table.segments
        steps = tuple(self._table.shot(circuit).tolist())
        with_gates = [place for place, step in enumerate(steps) if segments[step].microwaves]
        has_burst = self._table.pulses.path.burst is not None
        head = with_gates[1] if has_burst else with_gates[0]
        tail = with_gates[-1]
        yield 0, steps[:head]
        for part in (steps[head : head + 1], steps[head + 1 : tail], steps[tail : tail + 1]):
            yield self._records_before, part
        yield self._records_before, steps[tail + 1 :]

    def _routines_of(self, steps: tuple[int, ...], first_record: int) -> list[Routine]:
        """Each track's routine for a part."""
        key = (first_record, steps)
        if key not in self._routines:
            segments = [self._table.segments[step] for step in steps]
            self._routines[key] = [track.routine(segments, first_record) for track in self._tracks.values()]
        return self._routines[key]


def _assign_sequencers(lines: Lines) -> dict[Port, Track]:
    """Give each track the next sequencer of its module."""
    tracks: list[Track] = list(drive_tracks(lines))
    tracks += [GateTrack(lines, position) for position in range(len(lines.gates))]
    tracks += [ReadTrack(lines.calibration, name) for name in lines.calibration.reads]
    by_slot = defaultdict(list)
    for track in tracks:
        by_slot[track.slot].append(track)
    refuse(_too_many(slot, own) for slot, own in by_slot.items() if len(own) > SEQUENCERS)

    assigned = {}
    for slot, own in by_slot.items():
        for index, track in enumerate(own):
            assigned[Port(slot, index)] = track
    return assigned


def _too_many(slot: int, tracks: Sequence[Track]) -> str:
    names = ", ".join(track.name for track in tracks)
    return (
        f"cluster.modules: slot {slot} has {SEQUENCERS} sequencers, and would need {len(tracks)}: "
        f"one each for {names}. Move some lines to another module."
    )


def _too_large(linker: ProgramLinker) -> str:
    track = linker.track
    return (
        f"One shot does not fit in the sequencer of {track.name}: it takes {linker.instructions:,} of "
        f"{track.kind.instructions:,} instructions, and {linker.samples:,} of {WAVEFORM_SAMPLES:,} samples. "
        "Use shorter lengths or pulses. A gate's bias tee and tails take more of both."
    )
