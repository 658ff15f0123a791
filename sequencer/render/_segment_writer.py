"""A part of a shot as segments that an AWG can play: ramps, repeated holds and padded pulses."""

import math
from collections.abc import Iterable
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ..device import Levels
from ..schedule import Move, Schedule, ShotPath
from ._lines import Lines
from ._segment import Segment

_HOLD_SAMPLES = 250  # a long hold repeats a waveform of about this length
_WRITTEN_OUT_SAMPLES = 4096  # a stay this short joins its ramp, which saves a step in every shot
_RECORD_MARGIN = 1e-6  # seconds: a digitizer starts a little after its trigger
_DROOP_PER_STAIR = 0.005
_MAX_STAIRS = 200
_PHASE_STEPS = 2**24  # finer than any DAC, and coarse enough that equal phases compare equal


class SegmentWriter:
    """Writes a part of a shot that starts at the operating point, one segment after another.

    Attributes:
        segments: What has been written.
        area: What the shot has put on each gate with a bias tee, in volts times samples.
    """

    def __init__(self, lines: Lines, area: Levels | None = None) -> None:
        """Begin after earlier parts of the shot have put ``area`` on the gates, if there were any."""
        self._lines = lines
        self._zero = (0.0,) * len(lines.gates)
        self._level = self._zero
        self._now = 0
        self._digitizer_ready_at = 0
        self.segments: list[Segment] = []
        self.area = area or self._zero

    def prepare(self, path: ShotPath, trigger_interval: int) -> None:
        """Write all that precedes the gates. Triggers are at least ``trigger_interval`` samples apart."""
        self._follow(path.before, trigger_interval)
        self._hold(self._until_digitizer_ready())
        if path.burst:
            lines = self._lines
            content = path.burst.samples + lines.guard
            samples = lines.legal_length(lines.marker_setup + content)
            self.play(path.burst, samples, offset=samples - content)

    def finish(self, path: ShotPath, trigger_interval: int) -> None:
        """Read the spins, cancel the shot's area, and rest until the digitizer can take the next shot."""
        self._follow(path.after, trigger_interval)
        if any(self.area):
            self._cancel_area(self._lines.whole_samples(path.compensation))

        # The next shot's preparation counts towards the digitizer's wait.
        preparing = takewhile(lambda move: not move.may_wait, path.before)
        preparation = sum(self._lines.whole_samples(move.stay) for move in preparing)
        rest = self._until_digitizer_ready() - preparation
        # Every shot ends with some rest, in case an AWG holds its last sample while it waits.
        self._hold(max(rest, 1))

    def play(
        self,
        schedule: Schedule,
        samples: int,
        *,
        offset: int = 0,
        time: int = 0,
        frames: NDArray[np.float64] | None = None,
    ) -> None:
        """Write one segment of microwave and exchange pulses.

        Args:
            schedule: The pulses.
            samples: The length of the segment, with its padding.
            offset: The sample of the segment at which the schedule starts.
            time: When the schedule starts, in samples from where every sideband's phase is zero.
            frames: The qubits' frames when it starts, in turns. By default they are zero.
        """
        pulses = schedule.pulses.copy()
        qubits = pulses["qubit"]
        turns = pulses["phase"]
        if frames is not None:
            turns = turns + frames[qubits]
        precession = self._lines.sidebands[qubits] * (pulses["start"] + time)
        phase_steps = np.round((turns + precession) * _PHASE_STEPS)
        pulses["phase"] = phase_steps % _PHASE_STEPS / _PHASE_STEPS
        pulses["start"] += offset

        exchanges = schedule.exchanges.copy()
        exchanges["start"] += offset

        segment = Segment(
            samples=samples,
            start=self._zero,
            end=self._zero,
            area=self.area,
            microwaves=True,
            packed_pulses=pulses.tobytes(),
            packed_exchanges=exchanges.tobytes(),
        )
        self._append(segment, pairs=exchanges["pair"].tolist())

    def _follow(self, moves: Iterable[Move], trigger_interval: int) -> None:
        for move in moves:
            if move.may_wait:
                self._hold(self._until_digitizer_ready())
            self._move(move)
            if move.record is None:
                continue
            self._digitizer_ready_at = self._now + trigger_interval
            record = self._lines.whole_samples(move.record + _RECORD_MARGIN)
            self._hold(record, trigger=True)

    def _until_digitizer_ready(self) -> int:
        return max(self._digitizer_ready_at - self._now, 0)

    def _move(self, move: Move) -> None:
        lines = self._lines
        ramp = lines.whole_samples(move.ramp)
        stay = lines.whole_samples(move.stay)
        written_out = stay if stay <= _WRITTEN_OUT_SAMPLES else 0
        # One sample precedes the ramp: the AWG holds a shot's first sample while it waits for a trigger.
        samples = lines.legal_length(1 + ramp + lines.guard + written_out)
        self._append(Segment(samples, start=self._level, end=move.levels, area=self.area, ramp=ramp))
        self._level = move.levels
        self._hold(stay - written_out)

    def _cancel_area(self, samples: int) -> None:
        """Hold the level that brings the area back to zero, so that no bias tee charges from shot to shot."""
        length, repeats = self._hold_shape(samples)
        held = length * repeats
        self._level = tuple(-area / held for area in self.area)
        self._hold(samples)
        self._level = self._zero
        self.area = self._zero

    def _hold(self, samples: int, *, trigger: bool = False) -> None:
        """Stay at the present level for at least so many samples, by repeating a short waveform."""
        if samples == 0:
            return
        length, repeats = self._hold_shape(samples)
        stairs = min(self._stairs_needed(length * repeats), repeats)
        for stair in range(stairs):
            # These shares differ by one at most, and add up to all the repeats.
            share = (repeats + stair) // stairs
            segment = Segment(
                samples=length,
                start=self._level,
                end=self._level,
                area=self.area,
                repeats=share,
                trigger=trigger,
            )
            self._append(segment)

    def _hold_shape(self, samples: int) -> tuple[int, int]:
        """The length of the waveform that a hold repeats, and the number of repeats."""
        shortest = math.ceil(samples / self._lines.limits.max_repeats)
        length = self._lines.legal_length(max(_HOLD_SAMPLES, shortest))
        return length, math.ceil(samples / length)

    def _stairs_needed(self, samples: int) -> int:
        """A repeated waveform cannot slope, so a staircase of them makes up for a bias tee's droop."""
        stairs = 1
        for gate, volts in zip(self._lines.gates, self._level, strict=True):
            if volts == 0:
                continue
            droop = samples * gate.droop
            stairs = max(stairs, math.ceil(droop / _DROOP_PER_STAIR))
            if stairs > _MAX_STAIRS:
                seconds = samples / self._lines.sample_rate
                raise InputError(
                    f"gates.{gate.name}.bias_tee is {gate.settings.bias_tee:g} s, which cannot hold a level "
                    f"for {seconds:.3g} s. Shorten the preparation, the readout "
                    "or the compensation to less than the time constant."
                )
        return stairs

    def _append(self, segment: Segment, pairs: list[int] | None = None) -> None:
        """Add a segment, whose exchange pulses are on ``pairs``, and count its time and its area."""
        self.segments.append(segment)
        samples = segment.samples * segment.repeats
        self._now += samples

        areas = list(self.area)
        for position, gate in enumerate(self._lines.gates):
            if not gate.droop:
                continue
            start = segment.start[position]
            end = segment.end[position]
            # In area, a ramp equals a jump at its middle.
            before_jump = gate.lead + 1 + segment.ramp / 2
            areas[position] += end * samples
            areas[position] += (start - end) * before_jump
            if pairs:
                for pair, pulse in enumerate(gate.exchanges):
                    areas[position] += pairs.count(pair) * float(pulse.sum())
        self.area = tuple(areas)
