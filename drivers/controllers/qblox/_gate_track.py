"""The track of a gate: its corrected samples, as offsets with a few short waveforms on top.

The corrections for a bias tee and for tails make each exchange pulse differ a little from the others.
What differs is mostly a level, so the offset takes that, and the pulses still share their waveforms.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ....sequencer.render import Lines, Segment, gate_samples
from ._modules import DAC_STEPS, QCM, SHORTEST_PULSE, port_of
from ._routine import RoutineWriter
from ._track import Track

_TOLERANCE = 2  # steps of the DAC by which a shared waveform may miss a sample
_WAVEFORM_SAMPLES = 128

_Codes = NDArray[np.int32]
"""Samples in steps of the DAC."""

_Stroke = tuple[int, int | None, int]
"""An offset, the position of a waveform on top of it if there is one, and the ns that both last."""


class GateTrack(Track):
    """One gate electrode. No sample that it plays is beyond the gate's limit, even by a step of the DAC.

    Args:
        lines: The device and its wiring.
        position: The gate's among the device's lines.
    """

    def __init__(self, lines: Lines, position: int) -> None:
        gate = lines.gates[position]
        slot, index = port_of(gate.settings.channel)
        super().__init__(gate.name, slot, QCM, connectors=4)
        self.settings[f"connect_out{index}"] = "I"
        self._lines = lines
        self._position = position
        self._lead = gate.lead

        allowed = min(gate.settings.limit * gate.gain / QCM.full_scale, 1)
        # One step is left for the rounding of the sequencer's gain.
        self._highest = max(math.floor(allowed * DAC_STEPS) - 1, 0)
        self._shapes: dict[int, tuple[list[int], _Codes]] = {}
        self._known: dict[tuple[int, bytes], list[_Stroke]] = {}

    def _write(self, writer: RoutineWriter, segments: Sequence[Segment], first_record: int) -> None:
        level = None
        for segment in segments:
            for offset, waveform, duration in self._strokes_of(segment, level or 0):
                if offset != level:
                    writer.latch(f"set_awg_offs {offset},0")
                    level = offset
                if waveform is None:
                    writer.wait(duration)
                else:
                    writer.play(waveform, duration)

    def _strokes_of(self, segment: Segment, level: int) -> list[_Stroke]:
        volts = gate_samples(segment, self._lines, self._position)
        codes = np.rint(volts * (DAC_STEPS / QCM.full_scale)).astype(np.int32)
        # Only that rounding is cut off here: anything more has been refused.
        codes = codes.clip(-self._highest, self._highest)
        if segment.repeats > 1:
            return [(int(codes[0]), None, segment.duration)]

        # Cutting where each exchange pulse begins makes the pieces alike.
        starts = segment.exchanges + self._lead
        cuts = starts[starts >= SHORTEST_PULSE].tolist()
        strokes = []
        for start, stop in pairwise([0, *cuts, len(codes)]):
            piece = codes[start:stop]
            key = (level, piece.tobytes())
            if key not in self._known:
                self._known[key] = self._draw(piece, level)
            strokes += self._known[key]
            level = strokes[-1][0]
        return strokes

    def _draw(self, codes: _Codes, level: int) -> list[_Stroke]:
        """Follow some samples with strokes, of which none is shorter than the shortest pulse."""
        strokes: list[_Stroke] = []
        while len(codes):
            length = _flat_length(codes)
            if length:
                level = _level_for(codes[:length], level)
                waveform = None
            else:
                is_last = len(codes) < _WAVEFORM_SAMPLES + SHORTEST_PULSE
                length = len(codes) if is_last else _WAVEFORM_SAMPLES
                level, waveform = self._waveform_for(codes[:length], level)
            strokes.append((level, waveform, length))
            codes = codes[length:]
        return strokes

    def _waveform_for(self, codes: _Codes, level: int) -> tuple[int, int]:
        """Give an offset and a waveform that add up to these samples. A stored one is used if any fits."""
        nothing = np.zeros((0, len(codes)), np.int32)
        positions, shapes = self._shapes.get(len(codes), ([], nothing))
        rests = codes - shapes
        misfits = np.ptp(rests, axis=1)
        if positions and misfits.min() <= 2 * _TOLERANCE:
            best = misfits.argmin()
            offset = _level_for(rests[best], level)
            peak = np.abs(offset + shapes[best]).max()
            if peak <= self._highest and abs(offset) <= self._highest:
                return offset, positions[best]

        if np.abs(codes - level).max() >= DAC_STEPS:
            level = 0
        shape = codes - level
        position = len(self.waveforms)
        self.waveforms.append(shape / DAC_STEPS)
        self._shapes[len(codes)] = ([*positions, position], np.vstack([shapes, shape]))
        return level, position


def _flat_length(codes: _Codes) -> int:
    """How many of the first samples one offset can stand for, or 0 if that is too few for a stroke."""
    highest = np.maximum.accumulate(codes)
    lowest = np.minimum.accumulate(codes)
    length = int(np.searchsorted(highest - lowest, _TOLERANCE, side="right"))
    if length == len(codes):
        return length
    length = min(length, len(codes) - SHORTEST_PULSE)
    return length if length >= SHORTEST_PULSE else 0


def _level_for(codes: _Codes, level: int) -> int:
    """Give one offset for nearly equal samples. Keeping the present one saves an instruction."""
    lowest = int(codes.min())
    highest = int(codes.max())
    is_near = highest - _TOLERANCE <= level <= lowest + _TOLERANCE
    if is_near and lowest <= level <= highest:
        return level
    return (lowest + highest) // 2
