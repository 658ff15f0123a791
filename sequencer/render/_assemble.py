"""Steps of the pulse table to the program of one upload."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_64

from ...core import refuse
from ._limits import limit_problems
from ._lines import Lines
from ._program import Channel, Program, Waveform
from ._render import Samples
from ._segment import Segment


def assemble(segments: Sequence[Segment], steps: NDArray[np.integer], lines: Lines) -> Program:
    """Render the segments that ``steps`` indexes, and keep each distinct waveform once."""
    used, rows = np.unique(steps, return_inverse=True)
    played = [segments[index] for index in used]
    samples = Samples(played, lines)
    refuse(limit_problems(samples).values())

    waveforms: dict[str, Waveform] = {}
    names = [list(_name_waveforms(samples, channel, waveforms)) for channel in lines.channels.values()]
    index_of = {name: index for index, name in enumerate(waveforms)}
    indices = np.array([[index_of[name] for name in column] for column in names], np.int32).T

    channels = tuple(lines.channels.values())
    table = np.ascontiguousarray(indices[rows])
    repeats = np.array([segment.repeats for segment in played], np.int64)[rows]
    trigger = np.array([segment.trigger for segment in played], np.int8)[rows]
    return Program(
        name=_name(repr((lines.sample_rate, channels, list(waveforms))).encode(), table.data, repeats.data),
        sample_rate=lines.sample_rate,
        channels=channels,
        waveforms=tuple(waveforms.values()),
        steps=table,
        repeats=repeats,
        records=int((np.diff(trigger, prepend=0) > 0).sum()),
        duration=float(np.diff(samples.edges)[rows] @ repeats) / lines.sample_rate,
    )


def _name_waveforms(samples: Samples, channel: Channel, known: dict[str, Waveform]) -> Iterator[str]:
    """Name what a channel plays in each segment, and add the waveforms that are new to ``known``."""
    line = samples.volts[channel.number]
    # Only float32's rounding is cut off here: anything more has been refused.
    full_scale = np.nextafter(np.float32(channel.full_scale), np.float32(0))
    line.clip(-full_scale, full_scale, out=line)
    line.flags.writeable = False
    is_silent = ~np.logical_or.reduceat(line != 0, samples.edges[:-1])
    for (start, stop), markers, silent in zip(
        pairwise(samples.edges.tolist()),
        samples.markers[channel.number].tolist(),
        is_silent.tolist(),
        strict=True,
    ):
        volts = line[start:stop]
        name = _name(b"%d %d %a" % (stop - start, markers, channel.full_scale), b"" if silent else volts.data)
        if name not in known:
            levels = np.frombuffer(bytes([markers]) * len(volts), np.uint8)
            known[name] = Waveform(name, volts, levels, channel.full_scale)
        yield name


def _name(*content: bytes | memoryview) -> str:
    digest = xxh3_64()
    for part in content:
        digest.update(part)
    return digest.hexdigest()
