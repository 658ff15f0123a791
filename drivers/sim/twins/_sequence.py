"""A decoded upload, and the pass that a trigger plays from it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cables import Playback
from ._settings import ScpiError


class SequenceRow(NamedTuple):
    """One step of a sequence, as a row of the AWG's table.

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
class StoredWaveform:
    """A waveform in an AWG's memory.

    Attributes:
        levels: Each sample, from −1 to 1.
        markers: Each sample's markers. Bit k is marker k + 1.
    """

    levels: NDArray[np.float32]
    markers: NDArray[np.uint8]


@dataclass(frozen=True)
class SequencerCapacity:
    """What a sequencer holds.

    Attributes:
        steps: The most steps in a sequence.
        repeats: The most repeats of a step.
        min_samples: The length of the shortest waveform.
        samples: The most samples in all the waveforms of one channel.
        waveforms: The most waveforms.
    """

    steps: int
    repeats: int
    min_samples: int
    samples: int
    waveforms: int

    def check(self, steps: Sequence[SequenceRow], waveforms: Mapping[str, StoredWaveform]) -> None:
        """Refuse a sequence that does not fit, or that cannot be played."""
        if len(steps) > self.steps or len(waveforms) > self.waveforms:
            raise ScpiError(-225, "Out of memory; too many steps or waveforms")
        for step in steps:
            if not (0 <= step.repeats <= self.repeats and 0 <= step.goto <= len(steps)):
                raise ScpiError(-222, "Data out of range; repeat count or go-to target")

        # Most steps play the same waveforms as some other, and only one of those needs a look.
        distinct = {tuple(step.waveforms.items()) for step in steps}
        rows = [dict(row) for row in distinct]
        _check_rows(rows, waveforms)
        self._check_samples(rows, waveforms)

    def _check_samples(self, rows: list[dict[int, str]], waveforms: Mapping[str, StoredWaveform]) -> None:
        used: set[tuple[int, str]] = set()
        for row in rows:
            used.update(row.items())

        samples_by_channel: Counter[int] = Counter()
        for channel, name in used:
            length = len(waveforms[name].levels)
            if length < self.min_samples:
                raise ScpiError(-221, "Settings conflict; a waveform is too short")
            samples_by_channel[channel] += length

        if max(samples_by_channel.values(), default=0) > self.samples:
            raise ScpiError(-225, "Out of memory; too many samples")


def _check_rows(rows: list[dict[int, str]], waveforms: Mapping[str, StoredWaveform]) -> None:
    """Refuse steps unless each names, for every channel, a waveform that exists and is of one length."""
    sets_of_channels = {tuple(row) for row in rows}
    if len(sets_of_channels) > 1:
        raise ScpiError(-221, "Settings conflict; a step lacks a channel's waveform")

    for row in rows:
        for name in row.values():
            if name not in waveforms:
                raise ScpiError(-221, "Settings conflict; a step names a waveform that does not exist")

    for row in rows:
        lengths = {len(waveforms[name].levels) for name in row.values()}
        if len(lengths) != 1:
            raise ScpiError(-221, "Settings conflict; the waveforms of a step differ in length")


@dataclass(frozen=True)
class Leg:
    """What plays from one step on, up to the next that waits.

    Attributes:
        playback: What the cables carry.
        duration: In seconds.
        then: The index of the step that waits next, or else the state that the AWG ends in.
    """

    playback: Playback
    duration: float
    then: int | str


def walk(steps: Sequence[SequenceRow], start: int) -> tuple[list[SequenceRow], int | str]:
    """Follow a sequence until it waits, ends, or loops for ever. An endless loop is played once.

    Args:
        steps: The sequence.
        start: The index of the first step to play.

    Returns:
        The steps that are played, and what follows them, as in ``Leg.then``.
    """
    played: list[SequenceRow] = []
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
