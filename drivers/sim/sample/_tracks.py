"""A pass of the AWG as functions of time, which is counted in samples from its start."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..cables import Playback

Indices = NDArray[np.int64]
Floats = NDArray[np.floating[Any]]


def label(*columns: NDArray[Any]) -> tuple[Indices, Indices]:
    """Number distinct rows in order of appearance. Return each row's number, and each number's first row."""
    labels = first = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, ranks = np.unique(column, return_inverse=True)
        _, first, labels = np.unique(labels * len(values) + ranks, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[labels], first[order]


def ranges(starts: Indices, counts: Indices) -> Indices:
    """Join the runs of ``counts`` consecutive integers that begin at ``starts``.

    >>> ranges(np.array([10, 3]), np.array([2, 3])).tolist()
    [10, 11, 3, 4, 5]
    """
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


class Steps:
    """The steps of a pass. Repeats are written out, but those of a constant step make one *hold*.

    Attributes:
        rows: The step of the playback behind each one.
        holds: Whether nothing changes during it.
        lengths: Its samples, repeats included.
        starts: Its first sample, and at the end the length of the pass.
        kinds: Equal for steps that play the same.
    """

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        outputs = list(playback.outputs.values())
        holds = np.logical_and.reduce(
            [(_constant(output.volts) & _constant(output.markers))[output.steps] for output in outputs]
        )
        lengths = np.array([len(waveform) for waveform in outputs[0].volts])[outputs[0].steps]
        self.rows = np.repeat(np.arange(len(holds)), np.where(holds, 1, playback.repeats))
        self.holds = holds[self.rows]
        self.lengths = np.where(holds, lengths * playback.repeats, lengths)[self.rows]
        self.starts = np.concatenate([[0], np.cumsum(self.lengths)])
        self.kinds, _ = label(self.lengths, *(output.steps[self.rows] for output in outputs))

    def samples(self, seconds: float) -> int:
        """Round a time to whole samples."""
        return round(seconds * self.playback.sample_rate)

    def locate(self, times: Indices) -> Indices:
        """Give one more than the step of each time: 0 is before the pass.

        ``times`` has shape (samples, blocks) and rises along its first axis. The result broadcasts to it.
        """
        first, last = np.searchsorted(self.starts, times[[0, -1]], side="right")
        crossing = np.flatnonzero(first != last)
        if not len(crossing):
            return first[None]
        places = np.tile(first, (len(times), 1))
        places[:, crossing] = np.searchsorted(self.starts, times[:, crossing], side="right")
        return places

    def marker_edges(self, channel: int, marker: int) -> tuple[Indices, Indices]:
        """Give the samples at which a marker rises and those at which it falls. Between passes it is low."""
        if (output := self.playback.outputs.get(channel)) is None:
            return np.zeros(0, np.int64), np.zeros(0, np.int64)
        levels = [(waveform & (1 << (marker - 1))).astype(bool) for waveform in output.markers]
        inner = [np.flatnonzero(level[1:] != level[:-1]) + 1 for level in levels]
        counts = np.array([len(changes) for changes in inner])
        played = output.steps[self.rows]
        within = np.concatenate(inner)[ranges((np.cumsum(counts) - counts)[played], counts[played])]
        first, last = np.array([(level[0], level[-1]) for level in levels])[played].T
        between = self.starts[np.append(first, False) != np.append(False, last)]
        edges = np.sort(np.append(between, within + np.repeat(self.starts[:-1], counts[played])))
        return edges[::2], edges[1::2]


class Track:
    """One channel's volts, behind a bias tee if its time constant is given. Outside the pass they are zero.

    Attributes:
        charge: The volts across the bias tee's capacitor at the start of each step.
    """

    def __init__(self, steps: Steps, channel: int, bias_tee: float | None = None) -> None:
        output = steps.playback.outputs.get(channel)
        # Waveform 0 is the silence before and after the pass, and of a channel that is off.
        waveforms = [np.zeros(1, np.float32), *(output.volts if output else ())]
        played = np.pad(output.steps[steps.rows] + 1 if output else 0 * steps.rows, 1)
        constant = _constant(waveforms)
        waveforms = [w[:1] if flat else w for w, flat in zip(waveforms, constant, strict=True)]
        offsets = np.cumsum([0, *map(len, waveforms)])[played]
        self._starts = np.append(0, steps.starts)
        self._strides = (~constant[played]).astype(np.int64)
        self._origins = offsets - self._starts * self._strides
        self._decay = 0.0 if bias_tee is None else 1 / (bias_tee * steps.playback.sample_rate)
        self.charge = np.zeros(len(steps.rows))
        if bias_tee is not None:
            waveforms = self._filter(waveforms, played, steps.lengths)
        self._volts = np.concatenate(waveforms)

    def at(self, times: Indices, places: Indices) -> Floats:
        """Give the volts at ``times``, whose ``places`` come from ``Steps.locate``."""
        volts = self._volts[self._origins[places] + times * self._strides[places]].astype(np.float64)
        if self._decay:
            elapsed = np.maximum(times - self._starts[places], 0)
            volts -= self._transients[places] * np.exp(-self._decay * elapsed)
        return volts

    def _filter(
        self, waveforms: list[NDArray[np.float32]], played: Indices, lengths: Indices
    ) -> list[NDArray[np.float32]]:
        """Split the output into a part that depends on the waveform alone, and a transient for each step."""
        passed, first, last = [], [], []
        for waveform in waveforms:
            # Starting from the first sample's level, a constant waveform passes nothing at any length.
            level = float(waveform[0])
            charge = level + _low_pass(waveform.astype(np.float64) - level, self._decay)
            passed.append((waveform - charge[:-1]).astype(np.float32))
            first.append(level)
            last.append(charge[-1])
        self._transients = np.zeros(len(played))
        held = 0.0
        for step, remaining in enumerate(np.exp(-self._decay * lengths)):
            waveform = played[step + 1]
            self.charge[step] = held
            self._transients[step + 1] = held - first[waveform]
            held = last[waveform] + (held - first[waveform]) * remaining
        self._transients[-1] = held
        return passed


def _low_pass(volts: Floats, decay: float) -> Floats:
    """Give a capacitor's volts before each sample and after the last, looking twice as far back each time."""
    charge = np.append(0, -np.expm1(-decay) * volts)
    for reach in 2 ** np.arange(len(volts).bit_length()):
        charge[reach:] += np.exp(-decay * reach) * charge[:-reach]
    return charge


def _constant(waveforms: Iterable[NDArray[Any]]) -> NDArray[np.bool_]:
    return np.array([(waveform == waveform[0]).all() for waveform in waveforms])
