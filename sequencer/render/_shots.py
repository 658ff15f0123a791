"""Timed pulses as steps that play shared segments."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ..schedule import Schedule, TimedPulses, join
from ._history import History
from ._lines import Lines
from ._segment import Segment
from ._segment_writer import SegmentWriter

MAX_TABLE_SAMPLES = 10**10

Steps = list[int]
"""The segments to play, by their position in the table."""


class ShotWriter:
    """Writes each head, body and tail once for each context in which its samples differ.

    Time and phase are counted from the end of the head. A shot starts in an eigenstate of Z, so the
    head may begin in whatever frames make it end in frames of zero, and shots with different heads
    still share one body. On a line with a bias tee or with tails, a part also depends on the
    ``History`` before it, which each part therefore hands on to the next.
    """

    def __init__(self, pulses: TimedPulses, lines: Lines, trigger_interval: float) -> None:
        """``trigger_interval`` is the least time between two triggers of the digitizer, in seconds."""
        self._pulses = pulses
        self._lines = lines
        self._trigger_interval = lines.whole_samples(trigger_interval)
        self._positions: dict[Segment, int] = {}
        self._total_samples = 0

        # The preparation's tails go on fading during the head, and only equal heads leave them equal.
        self._least_head_length = 0
        if any(gate.predistortion for gate in lines.gates):
            self._least_head_length = max(self._head_length(head) for head in pulses.heads)

        self._preparation = SegmentWriter(lines)
        self._preparation.prepare(pulses.path, self._trigger_interval)

    @property
    def segments(self) -> tuple[Segment, ...]:
        """Each distinct segment that has been written."""
        return tuple(self._positions)

    def write_shots(self) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """Give the steps of all shots, and each shot's first step followed by the number of steps."""
        write_head = cache(self._write_head)
        write_body = cache(self._write_body)
        write_tail = cache(self._write_tail)
        write_finish = cache(self._write_finish)

        pulses = self._pulses
        shots = zip(pulses.head.tolist(), pulses.body.tolist(), pulses.tail.tolist(), strict=True)
        steps: Steps = []
        shot_starts = [0]
        for head, body, tail in shots:
            head_steps, history = write_head(head)
            body_steps, history = write_body(body, history)
            tail_steps, history = write_tail(body, tail, history)
            steps += head_steps + body_steps + tail_steps + write_finish(history)
            shot_starts.append(len(steps))
        return np.array(steps, np.int32), np.array(shot_starts)

    def _write_head(self, position: int) -> tuple[Steps, History]:
        """The preparation, and a head that is padded at its front, where waiting does no harm."""
        lines = self._lines
        head = self._pulses.heads[position]
        content = head.samples + lines.guard
        samples = max(self._head_length(head), self._least_head_length)

        writer = SegmentWriter(lines, self._preparation.history)
        writer.play(head, samples, offset=samples - content, time=-content, frames=-head.frames)
        return self._store(self._preparation.segments + writer.segments), writer.history

    def _write_body(self, position: int, history: History) -> tuple[Steps, History]:
        body = self._pulses.bodies[position]
        if self._joins_tail(body):
            return [], history
        writer = SegmentWriter(self._lines, history)
        writer.play(body, self._padded_length(body))
        return self._store(writer.segments), writer.history

    def _write_tail(self, body_position: int, position: int, history: History) -> tuple[Steps, History]:
        lines = self._lines
        body = self._pulses.bodies[body_position]
        tail = self._pulses.tails[position]
        if self._joins_tail(body):
            tail = join([body, tail])
            time = 0
            frames = None
        else:
            time = self._padded_length(body)
            frames = body.frames
        samples = lines.legal_length(tail.samples + lines.guard + lines.marker_hold)

        writer = SegmentWriter(lines, history)
        writer.play(tail, samples, time=time, frames=frames)
        return self._store(writer.segments), writer.history

    def _write_finish(self, history: History) -> Steps:
        writer = SegmentWriter(self._lines, history)
        writer.finish(self._pulses.path, self._trigger_interval)
        return self._store(writer.segments)

    def _joins_tail(self, body: Schedule) -> bool:
        """A body that is too short for a waveform is not padded, since the spins would dephase meanwhile."""
        return body.samples < self._lines.limits.min_samples

    def _head_length(self, head: Schedule) -> int:
        lines = self._lines
        return lines.legal_length(lines.marker_setup + head.samples + lines.guard)

    def _padded_length(self, body: Schedule) -> int:
        return self._lines.legal_length(body.samples + self._lines.guard)

    def _store(self, segments: list[Segment]) -> Steps:
        """Put the segments that are new in the table, and give the steps that play them all."""
        steps = []
        for segment in segments:
            count = len(self._positions)
            position = self._positions.setdefault(segment, count)
            if position == count:
                self._total_samples += segment.samples
            steps.append(position)
        if self._total_samples > MAX_TABLE_SAMPLES:
            raise InputError(
                f"The pulse table has more than {MAX_TABLE_SAMPLES:,} distinct samples on a channel, "
                "which is the limit. Use fewer sequences or shorter lengths."
            )
        return steps
