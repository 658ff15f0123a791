"""A decoded upload, and the pass that a trigger plays from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cables import Output, Playback
from ._settings import ScpiError


class Step(NamedTuple):
    """A row of a sequence.

    Attributes:
        waveforms: Names, by channel or track.
        repeats: How often it plays, or 0 for ever.
        waits: Whether it waits for the trigger.
        goto: The step that follows, counted from 1, or 0 for the next.
    """

    waveforms: Mapping[int, str]
    repeats: int
    waits: bool
    goto: int


@dataclass(frozen=True)
class Samples:
    """A waveform in an AWG's memory: levels from −1 to 1, and markers in which bit k is marker k + 1."""

    levels: NDArray[np.float32]
    markers: NDArray[np.uint8]


@dataclass(frozen=True)
class Capacity:
    """What a sequencer holds. ``samples`` is for each channel."""

    steps: int
    repeats: int
    min_samples: int
    samples: int
    waveforms: int

    def check(self, steps: Sequence[Step], waveforms: Mapping[str, Samples]) -> None:
        """Refuse a sequence that does not fit, or that cannot be played."""
        if len(steps) > self.steps or len(waveforms) > self.waveforms:
            raise ScpiError(-225, "Out of memory; too many steps or waveforms")
        if not all(0 <= step.repeats <= self.repeats and 0 <= step.goto <= len(steps) for step in steps):
            raise ScpiError(-222, "Data out of range; repeat count or go-to target")
        rows = {tuple(step.waveforms.items()) for step in steps}
        if len({tuple(step.waveforms) for step in steps}) > 1:
            raise ScpiError(-221, "Settings conflict; a step lacks a channel's waveform")
        used = {pair for row in rows for pair in row}
        if not all(name in waveforms for _, name in used):
            raise ScpiError(-221, "Settings conflict; a step names a waveform that does not exist")
        lengths = {name: len(waveforms[name].levels) for _, name in used}
        if any(len({lengths[name] for _, name in row}) != 1 for row in rows):
            raise ScpiError(-221, "Settings conflict; the waveforms of a step differ in length")
        if any(length < self.min_samples for length in lengths.values()):
            raise ScpiError(-221, "Settings conflict; a waveform is too short")
        for column in {column for column, _ in used}:
            if sum(lengths[name] for other, name in used if other == column) > self.samples:
                raise ScpiError(-225, "Out of memory; too many samples")


@dataclass(frozen=True)
class Leg:
    """What plays from one step on, up to the next that waits.

    Attributes:
        duration: In seconds.
        then: The index of the step that waits next, or else the state that the AWG ends in.
    """

    playback: Playback
    duration: float
    then: int | str


def walk(steps: Sequence[Step], start: int) -> tuple[list[Step], int | str]:
    """Follow a sequence until it waits, ends, or loops for ever. An endless loop is played once."""
    played: list[Step] = []
    seen: set[int] = set()
    index = start
    while True:
        step = steps[index]
        played.append(step)
        seen.add(index)
        index = step.goto - 1 if step.goto else index + 1
        if step.repeats == 0:
            return played, "running"
        if index == len(steps):
            return played, "stopped"
        if steps[index].waits:
            return played, index
        if index in seen:
            return played, "running"


def output(names: list[str], convert: Callable[[str], tuple[Any, Any]]) -> Output:
    """Describe a channel that plays these waveforms. ``convert`` gives one's volts and markers."""
    distinct = {name: index for index, name in enumerate(dict.fromkeys(names))}
    volts, markers = zip(*map(convert, distinct), strict=True)
    return Output(volts, markers, np.array([distinct[name] for name in names], dtype=np.intp))
