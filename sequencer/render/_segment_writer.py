"""A part of a shot as segments that an AWG can play: ramps, repeated holds and padded pulses."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ..schedule import Move, Schedule, ShotPath
from ._history import History, at_rest, history_after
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
        history: What the shot has left on the gate lines so far.
    """

    def __init__(self, lines: Lines, history: History | None = None) -> None:
        """Begin after earlier parts of the shot have left ``history``, if there were any."""
        self._lines = lines
        self._zero = (0.0,) * len(lines.gates)
        self._level = self._zero
        self._now = 0
        self._digitizer_ready_at = 0
        self.segments: list[Segment] = []
        self.history = history or at_rest(lines)

    def prepare(self, path: ShotPath, trigger_interval: int) -> None:
        """Write all that precedes the gates. Triggers are at least ``trigger_interval`` samples apart."""
        self._follow(path.before, trigger_interval)
        self._hold(self._until_digitizer_ready())
        if path.burst:
            self._write_burst(path.burst)

    def finish(self, path: ShotPath, trigger_interval: int) -> None:
        """Read the spins, cancel the shot's area, and rest until the digitizer can take the next shot."""
        self._follow(path.after, trigger_interval)
        if any(self.history.area):
            self._cancel_area(self._lines.whole_samples(path.compensation))
        self._let_tails_settle()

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
            area=self.history.area,
            memory=self.history.memory,
            microwaves=True,
            packed_pulses=pulses.tobytes(),
            packed_exchanges=exchanges.tobytes(),
        )
        self._append(segment)

    def _write_burst(self, burst: Schedule) -> None:
        """The padding comes first, so that the wait before the gates is the one that was asked for."""
        lines = self._lines
        content = burst.samples + lines.guard
        samples = lines.legal_length(lines.marker_setup + content)
        self.play(burst, samples, offset=samples - content)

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
        area, memory = self.history
        self._append(Segment(samples, self._level, move.levels, area, memory, ramp=ramp))
        self._level = move.levels
        self._hold(stay - written_out)

    def _cancel_area(self, samples: int) -> None:
        """Hold the level that brings the area back to zero, so that no bias tee charges from shot to shot."""
        length, repeats = self._hold_shape(samples)
        held = length * repeats
        self._level = tuple(-area / held for area in self.history.area)
        self._hold(samples)
        self._level = self._zero
        self.history = self.history._replace(area=self._zero)

    def _let_tails_settle(self) -> None:
        """Rest until no line needs predistorting, since the next shot knows nothing of this one."""
        samples = 0
        for gate, memory in zip(self._lines.gates, self.history.memory, strict=True):
            if gate.predistortion:
                samples = max(samples, gate.predistortion.settling_samples(memory))
        self._hold(samples)
        self.history = at_rest(self._lines)

    def _hold(self, samples: int, *, trigger: bool = False) -> None:
        """Stay at the present level for at least so many samples, by repeating a short waveform."""
        if samples == 0:
            return
        length, repeats = self._hold_shape(samples)
        stairs = min(self._stairs_needed(length * repeats), repeats)
        for stair in range(stairs):
            # These shares differ by one at most, and add up to all the repeats.
            share = (repeats + stair) // stairs
            while share:
                share -= self._write_stair(length, share, trigger=trigger)

    def _write_stair(self, length: int, most_repeats: int, *, trigger: bool) -> int:
        """Hold the level for as many repeats as one predistortion serves for, and give their number."""
        repeats = most_repeats
        while repeats > 1 and not self._is_steady(length * repeats):
            repeats //= 2

        area, memory = self.history
        stair = Segment(length, self._level, self._level, area, memory, repeats=repeats, trigger=trigger)
        # Where the correction moves fast, one longer waveform follows it in fewer steps.
        written_out = min(_WRITTEN_OUT_SAMPLES // length, most_repeats)
        if repeats < written_out:
            repeats = written_out
            stair = replace(stair, samples=length * repeats, repeats=1)
        self._append(stair)
        return repeats

    def _is_steady(self, samples: int) -> bool:
        for gate, level, memory in zip(self._lines.gates, self._level, self.history.memory, strict=True):
            if gate.predistortion and not gate.predistortion.is_steady(level, samples, memory):
                return False
        return True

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

    def _append(self, segment: Segment) -> None:
        """Add a segment, and count its time and what it leaves on the lines."""
        self.segments.append(segment)
        self._now += segment.duration
        self.history = history_after(segment, self._lines)
