"""Segments to the samples of one gate line, corrected for its tails and its bias tee."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..schedule import EXCHANGE
from ._drawing import add_at, ramp_volts
from ._lines import GateLine, Lines
from ._predistortion import Predistortion
from ._segment import Segment


def gate_samples(segment: Segment, lines: Lines, position: int) -> NDArray[np.float32]:
    """Render one repeat of a segment on one gate's line, in volts at the instrument's connector.

    Args:
        segment: One of a pulse table's.
        lines: Those of the same table.
        position: The gate's among the device's lines.
    """
    volts = np.zeros(segment.samples, np.float32)
    edges = np.array([0, segment.samples])
    exchanges = np.frombuffer(segment.packed_exchanges, EXCHANGE)
    GateSamples(lines.gates[position], position, [segment], edges, volts).draw(exchanges)
    return volts


class GateSamples:
    """Draws on the channel of one gate: first what the gate is to see, and then the corrections.

    Args:
        gate: The line.
        position: Its position among the device's lines, and so in each segment's levels.
        segments: What to draw. One that repeats is drawn once.
        edges: The sample at which each segment starts, and then the number of samples.
        volts: The channel's volts at the AWG's connector, shape (samples,). They must be zero, and are
            filled in place.
    """

    def __init__(
        self,
        gate: GateLine,
        position: int,
        segments: Sequence[Segment],
        edges: NDArray[np.integer],
        volts: NDArray[np.float32],
    ) -> None:
        self._gate = gate
        self._position = position
        self._segments = segments
        self._starts = edges[:-1]
        self._volts = volts

    def draw(self, exchanges: NDArray[np.void]) -> NDArray[np.float64]:
        """Fill the channel.

        Args:
            exchanges: Those of all segments, of dtype ``EXCHANGE``, counted from the first segment.

        Returns:
            For each segment, the largest volts that are sent or that arrive, in the gate's own scale.
        """
        gate = self._gate
        self._draw_exchanges(exchanges)
        self._draw_levels()
        arriving = self._peaks()
        if not gate.predistortion and not gate.droop:
            return arriving

        # Both corrections are linear filters, so their order does not matter to the gate.
        if gate.predistortion:
            self._undo_tails(gate.predistortion)
            arriving = gate.predistortion.most_at_gate(arriving)
        if gate.droop:
            overshoot = self._undo_droop()
            arriving = arriving * (1 + overshoot)
        sent = self._peaks()
        return np.maximum(arriving, sent)

    def _draw_exchanges(self, exchanges: NDArray[np.void]) -> None:
        gate = self._gate
        starts = exchanges["start"] + gate.lead
        for pair, at_gate in enumerate(gate.exchanges):
            at_awg = at_gate * gate.gain
            is_own = exchanges["pair"] == pair
            add_at(self._volts, starts[is_own], at_awg.astype(np.float32))

    def _draw_levels(self) -> None:
        """Draw each segment's ramp, and the level that follows it."""
        gate = self._gate
        position = self._position
        for segment, volts in self._by_segment():
            start = segment.start[position]
            end = segment.end[position]
            if start or end:
                volts += ramp_volts(segment, start * gate.gain, end * gate.gain, gate.lead)

    def _undo_tails(self, predistortion: Predistortion) -> None:
        """A repeated waveform is flat, and so gets the mean of the correction over its repeats."""
        gain = self._gate.gain
        position = self._position
        for segment, volts in self._by_segment():
            memory = segment.memory[position]
            if segment.repeats == 1:
                correction, _ = predistortion.follow(volts / gain, memory)
            else:
                level = segment.end[position]
                correction, _ = predistortion.hold(level, segment.duration, memory)
            volts += correction * gain

    def _undo_droop(self) -> NDArray[np.float64]:
        """A high-pass filter loses the integral of its output, so add that integral beforehand.

        Returns:
            For each segment, the fraction by which the gate then overshoots its level.
        """
        droop = self._gate.droop
        overshoots = []
        for segment, volts in self._by_segment():
            area_before = self._area_before(segment)
            if segment.repeats == 1:
                area_to_middles = area_before + volts.cumsum(dtype=np.float64) - volts / 2
                volts += droop * area_to_middles
                overshoots.append(0.0)
            else:
                # A repeated waveform is flat. It is made right at the middle of its repeats, and so the
                # gate begins too high.
                half_droop = droop * segment.samples * segment.repeats / 2
                level = self._held_level(segment, volts)
                volts += droop * area_before + half_droop * level * self._gate.gain
                overshoots.append(half_droop)
        return np.array(overshoots)

    def _area_before(self, segment: Segment) -> float:
        """The volts times samples sent since the shot began, without the tee's own correction."""
        gate = self._gate
        area = segment.area[self._position]
        if gate.predistortion:
            memory = segment.memory[self._position]
            area += gate.predistortion.area(memory)
        return area * gate.gain

    def _held_level(self, segment: Segment, volts: NDArray[np.float32]) -> float:
        """The level of a repeated segment with its predistortion, in the gate's own scale."""
        if self._gate.predistortion:
            return float(volts[0]) / self._gate.gain
        return segment.end[self._position]

    def _peaks(self) -> NDArray[np.float64]:
        """The largest volts that are drawn in each segment, in the gate's own scale."""
        magnitudes = np.abs(self._volts)
        peaks = np.maximum.reduceat(magnitudes, self._starts)
        return peaks.astype(np.float64) / self._gate.gain

    def _by_segment(self) -> Iterator[tuple[Segment, NDArray[np.float32]]]:
        """Each segment, with a view of its samples."""
        for segment, start in zip(self._segments, self._starts.tolist(), strict=True):
            stop = start + segment.samples
            yield segment, self._volts[start:stop]
