"""Segments to the samples that leave the AWG, with every line corrected."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..schedule import EXCHANGE, PULSE, unpack
from ._history import ramp_volts
from ._lines import DriveLine, GateLine, Lines
from ._predistortion import Predistortion
from ._segment import Segment


class Samples:
    """Segments rendered end to end, which lets NumPy draw all their pulses at once.

    Attributes:
        segments: What was rendered. One that repeats is rendered once.
        lines: The lines that were corrected for.
        edges: The sample at which each segment starts, and then the number of samples.
        volts: By channel, the volts at the AWG's connector, shape (samples,).
        markers: By channel, a byte for each segment. Bit k is marker k + 1.
        gate_peaks: By gate, the largest volts in each segment, in the gate's own scale. Where the
            line is corrected, it is the larger of those that are sent and those that arrive.
    """

    def __init__(self, segments: Sequence[Segment], lines: Lines) -> None:
        self.segments = segments
        self.lines = lines
        lengths = [segment.samples for segment in segments]
        self.edges = np.cumsum([0, *lengths])

        # One block holds all channels: fresh memory costs more than the arithmetic, and less in large pages.
        block = np.zeros((len(lines.channels), self.edges[-1]), np.float32)
        self.volts: dict[int, NDArray[np.float32]] = dict(zip(lines.channels, block, strict=True))
        self.markers = {number: np.zeros(len(segments), np.uint8) for number in lines.channels}
        self.gate_peaks: dict[str, NDArray[np.float64]] = {}

        self._draw_gates()
        self._draw_drives()
        self._draw_markers()

    def by_segment(self, channel: int) -> Iterator[NDArray[np.float32]]:
        """A view of a channel's volts during each segment."""
        volts = self.volts[channel]
        for start, stop in pairwise(self.edges.tolist()):
            yield volts[start:stop]

    def _draw_gates(self) -> None:
        packed = [segment.packed_exchanges for segment in self.segments]
        exchanges, owner = unpack(packed, EXCHANGE)
        exchanges["start"] += self.edges[owner]

        for position, gate in enumerate(self.lines.gates):
            self._draw_exchanges(gate, exchanges)
            self._draw_levels(position, gate)
            self.gate_peaks[gate.name] = self._correct(position, gate)

    def _correct(self, position: int, gate: GateLine) -> NDArray[np.float64]:
        """Undo a line's tails and its bias tee, and give each segment's entry of ``gate_peaks``."""
        arriving = self._peaks(gate)
        if not (gate.predistortion or gate.droop):
            return arriving
        if gate.predistortion:
            self._undo_tails(position, gate, gate.predistortion)
            arriving = gate.predistortion.most_at_gate(arriving)
        if gate.droop:
            overshoot = self._undo_droop(position, gate)
            arriving = arriving * (1 + overshoot)
        sent = self._peaks(gate)
        return np.maximum(arriving, sent)

    def _draw_exchanges(self, gate: GateLine, exchanges: NDArray[np.void]) -> None:
        volts = self.volts[gate.settings.channel]
        for pair, at_gate in enumerate(gate.exchanges):
            starts = exchanges["start"][exchanges["pair"] == pair]
            at_awg = (at_gate * gate.gain).astype(np.float32)
            _add_at(volts, starts + gate.lead, at_awg)

    def _draw_levels(self, position: int, gate: GateLine) -> None:
        """Draw each segment's ramp, and the level that follows it."""
        volts = self.volts[gate.settings.channel]
        for segment, edge in zip(self.segments, self.edges.tolist(), strict=False):
            start = segment.start[position] * gate.gain
            end = segment.end[position] * gate.gain
            if start == 0 and end == 0:
                continue
            volts[edge : edge + segment.samples] += ramp_volts(segment, start, end, gate.lead)

    def _undo_tails(self, position: int, gate: GateLine, predistortion: Predistortion) -> None:
        """A repeated waveform is flat, and so gets the mean of the correction over its repeats."""
        for segment, volts in zip(self.segments, self.by_segment(gate.settings.channel), strict=True):
            memory = segment.memory[position]
            if segment.repeats == 1:
                correction, _ = predistortion.follow(volts / gate.gain, memory)
            else:
                held = segment.samples * segment.repeats
                correction, _ = predistortion.hold(segment.end[position], held, memory)
            volts += correction * gate.gain

    def _undo_droop(self, position: int, gate: GateLine) -> NDArray[np.float64]:
        """A high-pass filter loses the integral of its output, so add that integral beforehand.

        Returns:
            For each segment, the fraction by which the gate then overshoots its level.
        """
        overshoot = np.zeros(len(self.segments))
        parts = zip(self.segments, self.by_segment(gate.settings.channel), strict=True)
        for number, (segment, volts) in enumerate(parts):
            area_before = segment.area[position] * gate.gain
            if gate.predistortion:
                area_before += gate.predistortion.area(segment.memory[position]) * gate.gain
            if segment.repeats == 1:
                area_to_middles = area_before + volts.cumsum(dtype=np.float64) - volts / 2
                volts += gate.droop * area_to_middles
            else:
                # A repeated waveform is flat. It is made right at the middle of its repeats, and so the
                # gate begins too high.
                half_droop = gate.droop * segment.samples * segment.repeats / 2
                level = float(volts[0]) / gate.gain if gate.predistortion else segment.end[position]
                volts += gate.droop * area_before + half_droop * level * gate.gain
                overshoot[number] = half_droop
        return overshoot

    def _peaks(self, gate: GateLine) -> NDArray[np.float64]:
        """The largest volts that are drawn in each segment, in the gate's own scale."""
        magnitudes = np.abs(self.volts[gate.settings.channel])
        peaks = np.maximum.reduceat(magnitudes, self.edges[:-1])
        return peaks.astype(np.float64) / gate.gain

    def _draw_drives(self) -> None:
        packed = [segment.packed_pulses for segment in self.segments]
        pulses, owner = unpack(packed, PULSE)
        pulses["start"] += self.edges[owner]

        for drive in self.lines.drives:
            source = drive.settings
            # For an ideal modulator these are 1 and −i. What they differ by undoes a real one's errors.
            i_factor = 1 - 1j * math.tan(source.iq_phase)
            q_factor = -1j / (source.iq_gain * math.cos(source.iq_phase))
            self._draw_quadrature(drive, pulses, source.i_channel, source.i_offset, i_factor)
            self._draw_quadrature(drive, pulses, source.q_channel, source.q_offset, q_factor)

    def _draw_quadrature(
        self, drive: DriveLine, pulses: NDArray[np.void], channel: int, offset: float, factor: complex
    ) -> None:
        """Draw ``offset`` + Re(``factor`` (I + iQ)) on one channel."""
        volts = self.volts[channel]
        volts.fill(offset)
        for kind, shape in drive.pulses.items():
            own = pulses[pulses["kind"] == kind]
            phasors = factor * np.exp(2j * np.pi * own["phase"])
            # Re(phasor × shape) for every pulse is one product of real matrices.
            weights = np.array([phasors.real, -phasors.imag], np.float32).T
            quadratures = np.array([shape.real, shape.imag], np.float32)
            _add_at(volts, own["start"] + drive.lead, weights @ quadratures)

    def _draw_markers(self) -> None:
        calibration = self.lines.calibration
        microwaves = [segment.microwaves for segment in self.segments]
        for source in calibration.sources.values():
            if source.marker_output:
                self._raise_marker(*source.marker_output, microwaves)

        digitizer = calibration.digitizer
        triggers = [segment.trigger for segment in self.segments]
        self._raise_marker(digitizer.trigger_channel, digitizer.trigger_marker, triggers)

    def _raise_marker(self, channel: int, marker: int, is_high: list[bool]) -> None:
        bit = 1 << (marker - 1)
        self.markers[channel][is_high] |= bit


def _add_at(volts: NDArray[np.float32], starts: NDArray[np.int64], pulses: NDArray[np.float32]) -> None:
    """Add a pulse at each start. The pulses must not overlap.

    Args:
        volts: What to add them to, shape (samples,).
        starts: The first sample of each pulse, shape (pulses,).
        pulses: Shape (pulses, width), or (width,) if they are all the same.
    """
    if len(starts) == 0:
        return
    width = pulses.shape[-1]
    windows = sliding_window_view(volts, width, writeable=True)
    windows[starts] += pulses
