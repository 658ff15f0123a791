"""Segments to the samples that leave the AWG, with every line corrected."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..schedule import PULSE
from ._lines import DriveLine, GateLine, Lines
from ._segment import Segment


class Samples:
    """Segments rendered end to end, which lets NumPy draw all their pulses at once.

    Attributes:
        segments, lines: What was rendered, and for which lines.
        edges: Where each segment starts, and where the last one ends.
        volts: At the AWG's connector, by channel.
        markers: By channel, a byte for each segment. Bit k is marker k + 1.
        gate_peaks: By gate, the largest volts in each segment, in the gate's own scale. Where there is
            a bias tee, it is the larger of those before the tee and behind it.
    """

    def __init__(self, segments: Sequence[Segment], lines: Lines) -> None:
        self.segments = segments
        self.lines = lines
        self.edges = np.cumsum([0, *(segment.samples for segment in segments)])
        # One block for all channels: fresh memory costs more than the arithmetic, and less in large pages.
        block = np.zeros((len(lines.channels), self.edges[-1]), np.float32)
        self.volts: dict[int, NDArray[np.float32]] = dict(zip(lines.channels, block, strict=True))
        self.markers = {number: np.zeros(len(segments), np.uint8) for number in lines.channels}
        self.gate_peaks: dict[str, NDArray[np.float64]] = {}

        starts = self.edges[:-1]
        pulses = np.frombuffer(bytearray().join(segment.packed_pulses for segment in segments), PULSE)
        pulses["start"] += np.repeat(starts, [len(s.packed_pulses) // PULSE.itemsize for s in segments])
        exchanges = np.frombuffer(
            bytearray().join(segment.packed_exchanges for segment in segments), np.int64
        )
        exchanges += np.repeat(starts, [len(s.packed_exchanges) // exchanges.itemsize for s in segments])

        for index, gate in enumerate(lines.gates):
            self._draw_gate(index, gate, exchanges)
            self.gate_peaks[gate.name] = self._peaks(gate)
            if gate.droop:
                self._undo_droop(index, gate)
        for drive in lines.drives:
            source = drive.settings
            self._draw_drive(drive, pulses)
            self._raise_marker(source.marker_channel, source.marker, [s.microwaves for s in segments])
        digitizer = lines.calibration.digitizer
        self._raise_marker(digitizer.trigger_channel, digitizer.trigger_marker, [s.trigger for s in segments])

    def _draw_gate(self, index: int, gate: GateLine, exchanges: NDArray[np.int64]) -> None:
        volts = self.volts[gate.settings.channel]
        _add_at(volts, exchanges + gate.lead, (gate.exchange * gate.gain).astype(np.float32))
        for segment, edge in zip(self.segments, self.edges.tolist(), strict=False):
            start, end = segment.start[index] * gate.gain, segment.end[index] * gate.gain
            if start or end:
                moved = (np.arange(segment.samples) - gate.lead - 0.5) / max(segment.ramp, 1e-9)
                volts[edge : edge + segment.samples] += start + (end - start) * np.clip(moved, 0, 1)

    def _undo_droop(self, index: int, gate: GateLine) -> None:
        """A high-pass filter loses the integral of its output, so that integral is added beforehand."""
        volts, behind = self.volts[gate.settings.channel], self.gate_peaks[gate.name]
        for number, (segment, edge) in enumerate(zip(self.segments, self.edges.tolist(), strict=False)):
            part, area = volts[edge : edge + segment.samples], segment.area[index] * gate.gain
            if segment.repeats > 1:
                # A stair is right in its middle, so the gate begins it too high.
                excess = gate.droop * segment.samples * segment.repeats / 2
                part += gate.droop * area + excess * segment.end[index] * gate.gain
                behind[number] *= 1 + excess
            else:
                part += gate.droop * (area + part.cumsum(dtype=np.float64) - part / 2)
        self.gate_peaks[gate.name] = np.maximum(behind, self._peaks(gate))

    def _peaks(self, gate: GateLine) -> NDArray[np.float64]:
        peaks = np.maximum.reduceat(np.abs(self.volts[gate.settings.channel]), self.edges[:-1])
        return peaks.astype(np.float64) / gate.gain

    def _draw_drive(self, drive: DriveLine, pulses: NDArray[np.void]) -> None:
        source = drive.settings
        # Each channel plays the real part of I + iQ times a factor, which undoes the modulator's errors.
        for channel, offset, factor in (
            (source.i_channel, source.i_offset, 1 - 1j * math.tan(source.iq_phase)),
            (source.q_channel, source.q_offset, -1j / (source.iq_gain * math.cos(source.iq_phase))),
        ):
            self.volts[channel].fill(offset)
            for qubit, shape in drive.pulses.items():
                own = pulses[pulses["qubit"] == qubit]
                phases = factor * np.exp(2j * np.pi * own["phase"])
                weights = np.array([phases.real, -phases.imag], np.float32).T
                rows = weights @ np.array([shape.real, shape.imag], np.float32)
                _add_at(self.volts[channel], own["start"] + drive.lead, rows)

    def _raise_marker(self, channel: int, marker: int, high: list[bool]) -> None:
        self.markers[channel][high] |= 1 << (marker - 1)


def _add_at(samples: NDArray[np.float32], starts: NDArray[np.int64], pulses: NDArray[np.float32]) -> None:
    """Add one pulse, or one row of pulses, at each start. They must not overlap."""
    if len(starts):
        sliding_window_view(samples, pulses.shape[-1], writeable=True)[starts] += pulses
