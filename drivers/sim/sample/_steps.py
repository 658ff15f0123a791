"""The steps of one pass of the AWG, laid out in time. Time is counted in samples from the pass's start."""

import numpy as np

from ..cables import Output, Playback
from ._arrays import Flags, Indices, are_constant, joined_ranges, label_rows, starts_of


class PlayedSteps:
    """The steps of a pass, in the order of play.

    A step that is repeated appears that many times, unless nothing changes during it. Then all its
    repeats make one long step, a *hold*.

    Attributes:
        rows: For each step, the row of the playback's sequence that it comes from.
        holds: Whether each step is a hold.
        lengths: The samples of each step, which for a hold include its repeats.
        starts: The first sample of each step, followed by the length of the pass.
        kinds: A label for each step, which is equal for steps that play the same.
    """

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        outputs = list(playback.outputs.values())

        row_is_hold = np.logical_and.reduce([_constant_rows(output) for output in outputs])
        appearances = np.where(row_is_hold, 1, playback.repeats)
        self.rows = np.repeat(np.arange(len(appearances)), appearances)
        self.holds = row_is_hold[self.rows]

        # The waveforms of a row are equally long on all channels, so any channel will do.
        once = _row_lengths(outputs[0])
        row_lengths = np.where(row_is_hold, once * playback.repeats, once)
        self.lengths = row_lengths[self.rows]
        self.starts = np.append(0, np.cumsum(self.lengths))

        waveforms = [self.waveforms_on(output) for output in outputs]
        self.kinds, _ = label_rows(self.lengths, *waveforms)

    def samples(self, seconds: float) -> int:
        """Round a time to whole samples."""
        return round(seconds * self.playback.sample_rate)

    def waveforms_on(self, output: Output) -> Indices:
        """Give the index of the waveform that a channel plays in each step."""
        return output.steps[self.rows]

    def locate(self, times: Indices) -> Indices:
        """Find the step that plays at each time.

        Args:
            times: Shape (samples, blocks), rising along the first axis.

        Returns:
            The steps counted from 1, so that 0 is before the pass. The array broadcasts to ``times``.
        """
        at_first, at_last = np.searchsorted(self.starts, times[[0, -1]], side="right")
        # Most blocks lie within one step. Only the others need a search for each sample.
        straddling = np.flatnonzero(at_first != at_last)
        if not len(straddling):
            return at_first[None]

        places = np.tile(at_first, (len(times), 1))
        places[:, straddling] = np.searchsorted(self.starts, times[:, straddling], side="right")
        return places

    def marker_edges(self, channel: int, marker: int) -> tuple[Indices, Indices]:
        """Give the samples at which a marker rises, and those at which it falls.

        The marker is low before and after the pass, and on a channel that is off.
        """
        output = self.playback.outputs.get(channel)
        if output is None:
            no_edges = np.zeros(0, np.int64)
            return no_edges, no_edges

        bit = 1 << (marker - 1)
        levels = [(waveform & bit).astype(bool) for waveform in output.markers]
        played = self.waveforms_on(output)
        between = self._edges_between_steps(levels, played)
        within = self._edges_within_steps(levels, played)

        # The marker starts low, so its edges rise and fall in turn.
        edges = np.sort(np.append(between, within))
        return edges[::2], edges[1::2]

    def _edges_between_steps(self, levels: list[Flags], played: Indices) -> Indices:
        """Find the steps that begin at another level than the one before them ended at."""
        ends = np.array([(level[0], level[-1]) for level in levels])
        first, last = ends[played].T
        before = np.append(False, last)
        after = np.append(first, False)
        return self.starts[before != after]

    def _edges_within_steps(self, levels: list[Flags], played: Indices) -> Indices:
        """Find the edges of each distinct waveform, and place them wherever it is played."""
        edges = [np.flatnonzero(level[1:] != level[:-1]) + 1 for level in levels]
        counts = np.array([len(of_waveform) for of_waveform in edges])

        counts_played = counts[played]
        chosen = joined_ranges(starts_of(counts)[played], counts_played)
        offsets = np.concatenate(edges)[chosen]
        return np.repeat(self.starts[:-1], counts_played) + offsets


def _constant_rows(output: Output) -> Flags:
    """Say for each row of the sequence whether a channel's volts and markers stay as they are."""
    constant = are_constant(output.volts) & are_constant(output.markers)
    return constant[output.steps]


def _row_lengths(output: Output) -> Indices:
    """Give the samples of each row of the sequence, if it is played once."""
    lengths = np.array([len(waveform) for waveform in output.volts])
    return lengths[output.steps]
