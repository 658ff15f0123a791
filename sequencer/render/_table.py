"""The pulse table of an experiment, and its division into uploads."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core import InputError
from ..protocols import Circuits
from ._assemble import assemble
from ._lines import Lines
from ._program import Program
from ._segment import Segment

MAX_UPLOAD_SAMPLES = 2**25
"""Samples of one channel in one upload, whatever the AWG holds. It bounds the computer's memory."""


@dataclass(frozen=True, eq=False, repr=False)
class PulseTable:
    """One shot of each circuit, in whole samples, as steps that play shared segments.

    Attributes:
        circuits: What was compiled.
        lines: The calibration on the AWG's grid.
        segments: Each distinct segment, once.
        steps: The segment that each step plays.
        shot_starts: Each circuit's first step, and then the number of steps.
    """

    circuits: Circuits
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
        """Seconds that a shot of each circuit takes."""
        samples = np.array([segment.samples * segment.repeats for segment in self.segments])
        return np.add.reduceat(samples[self.steps], self.shot_starts[:-1]) / self.lines.sample_rate

    def shot(self, circuit: int) -> NDArray[np.int32]:
        """The segments that one shot of a circuit plays."""
        return self.steps[self.shot_starts[circuit] : self.shot_starts[circuit + 1]]

    def program(self, start: int, stop: int) -> Program:
        """Render one shot of each circuit from ``start`` up to ``stop``, as samples in volts."""
        return assemble(
            self.segments, self.steps[self.shot_starts[start] : self.shot_starts[stop]], self.lines
        )

    def uploads(self, max_records: int) -> list[range]:
        """Divide the circuits into runs that fit the AWG, and the digitizer's ``max_records`` in one pass.

        The variants of a sequence stay together where they can, since they share samples and are
        compared with each other.
        """
        return list(self._uploads(max_records // len(self.lines.calibration.records)))

    def _uploads(self, max_circuits: int) -> Iterator[range]:
        sequence_starts = self.circuits.sequence_starts
        start = 0
        while start < len(self):
            stop = self._end_of_memory(start, min(start + max_circuits, len(self)))
            if stop == start:
                raise InputError(self._too_large(start))
            boundary = int(sequence_starts[np.searchsorted(sequence_starts, stop, side="right") - 1])
            stop = boundary if boundary > start else stop
            yield range(start, stop)
            start = stop

    @cached_property
    def _lengths(self) -> NDArray[np.int64]:
        return np.array([segment.samples for segment in self.segments])

    def _end_of_memory(self, start: int, stop: int) -> int:
        """The circuit before which the AWG is full, taking no two channels to share a waveform."""
        limits, channels = self.lines.limits, len(self.lines.channels)
        first = self.shot_starts[start]
        steps = self.steps[first : min(self.shot_starts[stop], first + limits.max_steps)]
        new = np.zeros(len(steps), bool)
        new[np.unique(steps, return_index=True)[1]] = True
        fits = (new * self._lengths[steps]).cumsum() <= self._max_samples
        fits &= new.cumsum() * channels <= limits.max_waveforms
        return int(np.searchsorted(self.shot_starts, first + fits.sum(), side="right")) - 1

    @property
    def _max_samples(self) -> int:
        limits = self.lines.limits
        return min(
            limits.max_samples, limits.max_total_samples // len(self.lines.channels), MAX_UPLOAD_SAMPLES
        )

    def _too_large(self, circuit: int) -> str:
        steps = self.shot(circuit)
        limits = self.lines.limits
        return (
            f"One shot does not fit in the memory of the {limits.model} or of the digitizer: it takes "
            f"{self._lengths[np.unique(steps)].sum():,} samples in {len(steps):,} steps, and an upload holds "
            f"{self._max_samples:,} samples in {limits.max_steps:,} steps. Use shorter lengths or pulses."
        )
