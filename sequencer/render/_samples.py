"""Segments to the samples that leave the AWG, with every line corrected."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..schedule import EXCHANGE, PULSE, unpack
from ._drawing import add_at
from ._gate_samples import GateSamples
from ._lines import DriveLine, Lines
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
            volts = self.volts[gate.settings.channel]
            line = GateSamples(gate, position, self.segments, self.edges, volts)
            self.gate_peaks[gate.name] = line.draw(exchanges)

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
            add_at(volts, own["start"] + drive.lead, weights @ quadratures)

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
