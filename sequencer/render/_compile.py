"""Circuits to a pulse table."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ...core import InputError, origin_of, refuse, require, suggest
from ..device import Calibration
from ..gates import NativeGate
from ..protocols import Circuits, Experiment
from ..schedule import Schedule, join, schedule_block, whole_samples
from ._limits import table_problems
from ._lines import Lines
from ._program import AwgLimits
from ._segment import Levels, Segment
from ._shot import Timeline
from ._table import PulseTable
from ._wiring import rewired, sideband_problems, wiring_problems

MAX_TABLE_SAMPLES = 10**10
_IDEAL_AWG = AwgLimits()


def compile_pulses(
    circuits: Circuits,
    calibration: Calibration,
    limits: AwgLimits = _IDEAL_AWG,
    trigger_interval: float = 0.0,
) -> PulseTable:
    """Compile one shot of each circuit, and check every sample against every limit.

    Args:
        circuits: From ``sample_circuits``.
        calibration: From ``DotDevice.calibration``.
        limits: Those of the AWG. By default an ideal one.
        trigger_interval: The least time between two triggers of the digitizer, in seconds.

    Raises:
        InputError: With every problem that was found.
    """
    require(circuits, Circuits, "use sample_circuits(experiment)")
    require(calibration, Calibration, "use the calibration of the dot device")
    qubits = device_qubits(circuits.experiment, calibration)
    if miswired := list(wiring_problems(calibration, limits)):
        refuse([*miswired, *_problems_once_rewired(circuits, calibration, trigger_interval)])
    problems = list(sideband_problems(calibration))
    if circuits.experiment.readout == "spins" and calibration.readout_kind == "parity":
        problems.append(
            "reads: this device reads only the parity, but the experiment has 'readout: spins'. "
            "Remove that line, or give the device a read for each qubit."
        )
    lines = Lines(calibration, limits)
    compiler = _Compiler(circuits, qubits, lines, whole_samples(trigger_interval, lines.sample_rate))
    steps: list[int] = []
    shot_starts = [0]
    for parts in zip(circuits.head.tolist(), circuits.body.tolist(), circuits.tail.tolist(), strict=True):
        steps += compiler.shot(*parts)
        shot_starts.append(len(steps))
    table = PulseTable(
        circuits, lines, tuple(compiler.segments), np.array(steps, np.int32), np.array(shot_starts)
    )
    table.uploads(max_records=len(table) * len(calibration.records))  # refuses a shot too large to render
    refuse(problems + table_problems(table.segments, lines))
    return table


def _problems_once_rewired(circuits: Circuits, calibration: Calibration, interval: float) -> Sequence[str]:
    """The sample's own limits do not depend on the AWG or its channels, and can be checked on any."""
    calibration = rewired(calibration)
    if any(wiring_problems(calibration, _IDEAL_AWG)):
        return [*sideband_problems(calibration), "The voltages can be checked only once that is mended."]
    try:
        compile_pulses(circuits, calibration, _IDEAL_AWG, interval)
    except InputError as error:
        return error.args
    return ()


def with_readout(experiment: Experiment, calibration: Calibration) -> Experiment:
    """Give an experiment that names no readout the device's own."""
    return experiment.replace(readout=experiment.readout or calibration.readout_kind)


def device_qubits(experiment: Experiment, calibration: Calibration) -> list[int]:
    """The position on the device of each qubit that an experiment names."""
    known = list(calibration.qubits)
    refuse(
        f"the device has no qubit {name!r}, which {origin_of(experiment)} lists under qubits. "
        f"{suggest(name, known)}"
        for name in experiment.qubits
        if name not in known
    )
    return [known.index(name) for name in experiment.qubits]


class _Compiler:
    """Compiles each head, body and tail once for each context in which its samples differ.

    Time and phase are counted from the end of the head. A shot starts in an eigenstate of Z, so the
    head may begin in whatever frame makes it end in frame zero, and all variants share one body.
    """

    def __init__(self, circuits: Circuits, qubits: list[int], lines: Lines, trigger_interval: int) -> None:
        self.segments: dict[Segment, int] = {}
        self._total_samples = 0
        self._lines = lines
        self._trigger_interval = trigger_interval

        calibration = lines.calibration
        block = cache(lambda index: schedule_block(circuits.block(index), qubits, calibration))
        nothing = schedule_block((), qubits, calibration)
        self._part = cache(lambda index: join([*map(block, circuits.part(index).tolist())] or [nothing]))
        # Circuits start in |00⟩, so a spin that the device prepares in 1 is flipped first.
        ones = [qubit for qubit, bit in enumerate(calibration.preparation.state) if bit == "1"]
        flips = tuple(NativeGate("sx", (qubit,)) for qubit in ones for _ in range(2))
        self._flips = schedule_block(flips, range(len(calibration.qubits)), calibration)

        self._preparation = Timeline(lines)
        self._preparation.prepare(trigger_interval)
        self._head = cache(self._compile_head)
        self._body = cache(self._compile_body)
        self._tail = cache(self._compile_tail)
        self._finish = cache(self._compile_finish)

    def shot(self, head: int, body: int, tail: int) -> list[int]:
        """The steps of one circuit."""
        opening, area = self._head(head)
        middle, area = self._body(body, area)
        closing, area = self._tail(body, tail, area)
        return opening + middle + closing + self._finish(area)

    def _compile_head(self, head: int) -> tuple[list[int], Levels]:
        schedule = join([self._flips, self._part(head)])
        content = schedule.samples + self._lines.guard
        samples = self._lines.legal_length(self._lines.marker_setup + content)
        timeline = Timeline(self._lines, self._preparation.area)
        timeline.play(schedule, samples, offset=samples - content, time=-content, frames=-schedule.frames)
        return self._steps(self._preparation.segments + timeline.segments), timeline.area

    def _compile_body(self, body: int, area: Levels) -> tuple[list[int], Levels]:
        schedule = self._part(body)
        timeline = Timeline(self._lines, area)
        if samples := self._own_length(schedule):
            timeline.play(schedule, samples, offset=0, time=0, frames=np.zeros_like(schedule.frames))
        return self._steps(timeline.segments), timeline.area

    def _compile_tail(self, body: int, tail: int, area: Levels) -> tuple[list[int], Levels]:
        before = self._part(body)
        if time := self._own_length(before):
            schedule, frames = self._part(tail), before.frames
        else:
            schedule, frames = join([before, self._part(tail)]), np.zeros_like(before.frames)
        samples = self._lines.legal_length(schedule.samples + self._lines.guard + self._lines.marker_hold)
        timeline = Timeline(self._lines, area)
        timeline.play(schedule, samples, offset=0, time=time, frames=frames)
        return self._steps(timeline.segments), timeline.area

    def _compile_finish(self, area: Levels) -> list[int]:
        timeline = Timeline(self._lines, area)
        timeline.finish(self._trigger_interval)
        return self._steps(timeline.segments)

    def _own_length(self, body: Schedule) -> int:
        """A body's samples, or 0 for one so short that it joins the tail: padding it would be idle noise."""
        if body.samples < self._lines.limits.min_samples:
            return 0
        return self._lines.legal_length(body.samples + self._lines.guard)

    def _steps(self, segments: list[Segment]) -> list[int]:
        for segment in segments:
            if segment not in self.segments:
                self.segments[segment] = len(self.segments)
                self._total_samples += segment.samples
        if self._total_samples > MAX_TABLE_SAMPLES:
            raise InputError(
                f"The pulse table has more than {MAX_TABLE_SAMPLES:,} distinct samples on a channel, "
                "which is the limit. Use fewer sequences or shorter lengths."
            )
        return [self.segments[segment] for segment in segments]
