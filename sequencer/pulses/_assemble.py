"""Steps of the pulse table to the program of one upload."""

import hashlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._errors import refuse
from ._limits import limit_problems
from ._lines import Lines
from ._program import Program, Waveform
from ._render import Samples
from ._segment import Segment


def assemble(segments: Sequence[Segment], steps: NDArray[np.integer], lines: Lines) -> Program:
    """Render the segments that ``steps`` indexes, and keep each distinct waveform once."""
    used, rows = np.unique(steps, return_inverse=True)
    played = [segments[index] for index in used]
    samples = Samples(played, lines)
    refuse(limit_problems(samples).values())

    waveforms: dict[str, tuple[int, Waveform]] = {}
    indices = np.empty((len(played), len(lines.channels)), np.int32)
    edges = samples.edges.tolist()
    for column, channel in enumerate(lines.channels.values()):
        # Only float32's rounding is cut off here: anything more has just been refused.
        full_scale = np.nextafter(np.float32(channel.full_scale), np.float32(0))
        line = samples.volts[channel.number]
        np.clip(line, -full_scale, full_scale, out=line)
        line.flags.writeable = False
        for row, markers in enumerate(samples.markers[channel.number].tolist()):
            volts = line[edges[row] : edges[row + 1]]
            name = _name(f"{markers} {channel.full_scale}".encode(), volts.data)
            if name not in waveforms:
                waveform = Waveform(name, volts, np.full(len(volts), markers, np.uint8), channel.full_scale)
                waveforms[name] = len(waveforms), waveform
            indices[row, column] = waveforms[name][0]

    channels = tuple(lines.channels.values())
    table = indices[rows]
    repeats = np.array([segment.repeats for segment in played], np.int64)[rows]
    trigger = np.array([segment.trigger for segment in played], np.int8)[rows]
    return Program(
        name=_name(repr((lines.sample_rate, channels, list(waveforms))).encode(), table.data, repeats.data),
        sample_rate=lines.sample_rate,
        channels=channels,
        waveforms=tuple(waveform for _, waveform in waveforms.values()),
        steps=table,
        repeats=repeats,
        records=int((np.diff(trigger, prepend=0) > 0).sum()),
        duration=float(np.diff(samples.edges)[rows] @ repeats) / lines.sample_rate,
    )


def _name(*content: bytes | memoryview) -> str:
    digest = hashlib.sha256()
    for part in content:
        digest.update(part)
    return f"w{digest.hexdigest()[:15]}"
