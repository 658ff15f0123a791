"""Segments to the samples that leave the AWG, with every line corrected."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ._lines import DriveLine, GateLine, Lines
from ._schedule import PULSE
from ._segment import Segment


class Samples:
    """Segments rendered end to end, which lets NumPy draw all their pulses at once.

    Attributes:
        segments, lines: What was rendered, and for which lines.
        edges: Where each segment starts, and where the last one ends.
        volts: At the AWG's connector, by channel.
        markers: By channel, a byte for each segment. Bit k is marker k + 1.
    """

    def __init__(self, segments: Sequence[Segment], lines: Lines) -> None:
        self.segments = segments
        self.lines = lines
        self.edges = np.cumsum([0, *(segment.samples for segment in segments)])
        self.volts: dict[int, NDArray[np.float32]] = {}
        self.markers = {number: np.zeros(len(segments), np.uint8) for number in lines.channels}

        starts = self.edges[:-1]
        pulses = np.frombuffer(bytearray().join(segment.packed_pulses for segment in segments), PULSE)
        pulses["start"] += np.repeat(starts, [len(s.packed_pulses) // PULSE.itemsize for s in segments])
        exchanges = [segment.exchanges for segment in segments]
        exchanges = np.concatenate(exchanges) + np.repeat(starts, [len(each) for each in exchanges])

        for index, gate in enumerate(lines.gates):
            self.volts[gate.settings.channel] = self._gate_volts(index, gate, exchanges)
        for drive in lines.drives:
            source = drive.settings
            self.volts[source.i_channel], self.volts[source.q_channel] = self._iq_volts(drive, pulses)
            self._raise_marker(source.marker_channel, source.marker, [s.microwaves for s in segments])
        digitizer = lines.calibration.digitizer
        self._raise_marker(digitizer.trigger_channel, digitizer.trigger_marker, [s.trigger for s in segments])

    def _gate_volts(self, index: int, gate: GateLine, exchanges: NDArray[np.int64]) -> NDArray[np.float32]:
        volts = np.zeros(self.edges[-1], np.float32)
        _add_at(volts, exchanges + gate.lead, (gate.exchange * gate.gain).astype(np.float32))
        for segment, edge in zip(self.segments, self.edges.tolist(), strict=False):
            start, end = segment.start[index] * gate.gain, segment.end[index] * gate.gain
            if not (start or end or gate.droop):
                continue
            part = volts[edge : edge + segment.samples]
            moved = (np.arange(segment.samples) - gate.lead - 0.5) / max(segment.ramp, 1e-9)
            part += start + (end - start) * np.clip(moved, 0, 1)
            # A high-pass filter loses the integral of its output, so that integral is added beforehand.
            area = segment.area[index] * gate.gain
            if segment.repeats > 1:
                part += gate.droop * (area + end * segment.samples * segment.repeats / 2)
            else:
                part += gate.droop * (area + part.cumsum(dtype=np.float64) - part / 2)
        return volts

    def _iq_volts(
        self, drive: DriveLine, pulses: NDArray[np.void]
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        wanted = np.zeros(self.edges[-1], np.complex64)
        for qubit, shape in drive.pulses.items():
            own = pulses[pulses["qubit"] == qubit]
            phases = np.exp(2j * np.pi * own["phase"]).astype(np.complex64)
            _add_at(wanted, own["start"] + drive.lead, phases[:, None] * shape)
        source = drive.settings
        i = wanted.real + wanted.imag * math.tan(source.iq_phase) + source.i_offset
        q = wanted.imag / (source.iq_gain * math.cos(source.iq_phase)) + source.q_offset
        return i.astype(np.float32, copy=False), q.astype(np.float32, copy=False)

    def _raise_marker(self, channel: int, marker: int, high: list[bool]) -> None:
        self.markers[channel][high] |= 1 << (marker - 1)


def _add_at(samples: NDArray[np.inexact], starts: NDArray[np.int64], pulses: NDArray[np.inexact]) -> None:
    """Add one pulse, or one row of pulses, at each start. They must not overlap."""
    if len(starts):
        sliding_window_view(samples, pulses.shape[-1], writeable=True)[starts] += pulses
