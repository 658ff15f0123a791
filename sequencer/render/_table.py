"""The pulse table, and its division into uploads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ..schedule import TimedPulses
from ._assemble import assemble
from ._lines import Lines
from ._program import Program
from ._segment import Segment

MAX_UPLOAD_SAMPLES = 2**25
"""Samples of one channel in one upload, whatever the AWG holds. It bounds the computer's memory."""


@dataclass(frozen=True, eq=False, repr=False)
class PulseTable:
    """Timed pulses as an AWG plays them: in whole waveforms, as steps that play shared segments.

    It holds no samples. ``program`` renders those of one upload when they are needed. A *circuit* is
    here the position of a shot among the timed pulses.

    Attributes:
        pulses: What was rendered.
        lines: The device, wired to the AWG.
        segments: Each distinct segment, once.
        steps: The segment that each step plays, shape (steps,).
        shot_starts: Each circuit's first step, and then the number of steps.
    """

    pulses: TimedPulses
    lines: Lines
    segments: tuple[Segment, ...]
    steps: NDArray[np.int32]
    shot_starts: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.shot_starts) - 1

    def __repr__(self) -> str:
        return f"<PulseTable: {len(self)} circuits, {len(self.steps)} steps, {len(self.segments)} segments>"

    @cached_property
    def durations(self) -> NDArray[np.float64]:
        """Seconds that a shot of each circuit takes, shape (circuits,)."""
        segment_samples = np.array([segment.duration for segment in self.segments])
        step_samples = segment_samples[self.steps]
        shot_samples = np.add.reduceat(step_samples, self.shot_starts[:-1])
        return shot_samples / self.lines.sample_rate

    def shot(self, circuit: int) -> NDArray[np.int32]:
        """The segments that one shot of a circuit plays, by their position in ``segments``."""
        return self._steps_of(circuit, circuit + 1)

    def program(self, start: int, stop: int) -> Program:
        """Render one shot of each circuit from ``start`` up to ``stop``, as samples in volts."""
        return assemble(self.segments, self._steps_of(start, stop), self.lines)

    def uploads(self, max_records: int) -> list[range]:
        """Divide the circuits into ranges that each fit the AWG and the digitizer.

        A group, such as the variants of a sequence, stays together where it can, since its shots
        share samples and are compared with each other.

        Args:
            max_records: The most records that the digitizer takes in one pass through an upload.

        Raises:
            InputError: If one shot alone does not fit.
        """
        max_circuits = max_records // len(self.pulses.path.records)
        uploads = []
        start = 0
        while start < len(self):
            stop = min(start + max_circuits, len(self))
            stop = self._end_of_memory(start, stop)
            if stop == start:
                raise InputError(self._too_large(start))
            end_of_whole_groups = self._start_of_group(stop)
            if end_of_whole_groups > start:
                stop = end_of_whole_groups
            uploads.append(range(start, stop))
            start = stop
        return uploads

    def _steps_of(self, start: int, stop: int) -> NDArray[np.int32]:
        first_step = self.shot_starts[start]
        end_step = self.shot_starts[stop]
        return self.steps[first_step:end_step]

    def _start_of_group(self, circuit: int) -> int:
        group_starts = self.pulses.group_starts
        group = np.searchsorted(group_starts, circuit, side="right") - 1
        return int(group_starts[group])

    def _end_of_memory(self, start: int, stop: int) -> int:
        """The first circuit that the AWG has no room for, if no two channels share a waveform."""
        limits = self.lines.limits
        steps = self._steps_of(start, stop)[: limits.max_steps]

        # A segment takes memory only at the first step that plays it.
        _, first_uses = np.unique(steps, return_index=True)
        is_first_use = np.zeros(len(steps), bool)
        is_first_use[first_uses] = True
        samples_so_far = np.cumsum(is_first_use * self._segment_lengths[steps])
        waveforms_so_far = np.cumsum(is_first_use) * len(self.lines.channels)

        fits = (samples_so_far <= self._max_samples) & (waveforms_so_far <= limits.max_waveforms)
        end_step = self.shot_starts[start] + fits.sum()
        return int(np.searchsorted(self.shot_starts, end_step, side="right")) - 1

    @cached_property
    def _segment_lengths(self) -> NDArray[np.int64]:
        return np.array([segment.samples for segment in self.segments])

    @property
    def _max_samples(self) -> int:
        """The distinct samples of one channel that an upload can hold."""
        limits = self.lines.limits
        share_of_total = limits.max_total_samples // len(self.lines.channels)
        return min(limits.max_samples, share_of_total, MAX_UPLOAD_SAMPLES)

    def _too_large(self, circuit: int) -> str:
        limits = self.lines.limits
        steps = self.shot(circuit)
        samples = self._segment_lengths[np.unique(steps)].sum()
        return (
            f"One shot does not fit in the memory of the {limits.model} or of the digitizer: it takes "
            f"{samples:,} samples in {len(steps):,} steps, and an upload holds "
            f"{self._max_samples:,} samples in {limits.max_steps:,} steps. Use shorter lengths or pulses."
        )
