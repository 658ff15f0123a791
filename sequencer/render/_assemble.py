"""Steps of the pulse table to the program of one upload."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_64

from ...core import refuse
from ._limits import limit_problems
from ._lines import Lines
from ._program import Channel, Program, Waveform
from ._samples import Samples
from ._segment import Segment


def assemble(segments: Sequence[Segment], steps: NDArray[np.integer], lines: Lines) -> Program:
    """Render some steps, and keep each distinct waveform once.

    The samples are checked again here, so that no program exists that exceeds a limit.

    Args:
        segments: Those of the pulse table.
        steps: The position in ``segments`` of what each step plays.
        lines: The device, wired to the AWG.
    """
    used, segment_of_step = np.unique(steps, return_inverse=True)
    played = [segments[position] for position in used]
    samples = Samples(played, lines)
    refuse(limit_problems(samples).values())

    channels = tuple(lines.channels.values())
    library = _WaveformLibrary()
    columns = [library.add_channel(samples, channel) for channel in channels]
    waveforms_of_segment = np.array(columns, np.int32).T
    waveforms_of_step = np.ascontiguousarray(waveforms_of_segment[segment_of_step])

    lengths = np.diff(samples.edges)[segment_of_step]
    repeats = np.array([segment.repeats for segment in played], np.int64)[segment_of_step]
    trigger = np.array([segment.trigger for segment in played], np.int8)[segment_of_step]
    trigger_rises = np.diff(trigger, prepend=0) > 0

    names = [waveform.name for waveform in library.waveforms]
    description = repr((lines.sample_rate, channels, names)).encode()
    return Program(
        name=_digest(description, waveforms_of_step.data, repeats.data),
        sample_rate=lines.sample_rate,
        channels=channels,
        waveforms=tuple(library.waveforms),
        steps=waveforms_of_step,
        repeats=repeats,
        records=int(trigger_rises.sum()),
        duration=float(lengths @ repeats) / lines.sample_rate,
    )


class _WaveformLibrary:
    """The distinct waveforms of an upload, each named by a hash of what it plays."""

    def __init__(self) -> None:
        self.waveforms: list[Waveform] = []
        self._positions: dict[str, int] = {}

    def add_channel(self, samples: Samples, channel: Channel) -> list[int]:
        """Add what a channel plays, and give each segment's position in ``waveforms``."""
        line = samples.volts[channel.number]
        # Only float32's rounding is cut off here: anything more has been refused.
        highest = np.nextafter(np.float32(channel.full_scale), np.float32(0))
        line.clip(-highest, highest, out=line)
        line.flags.writeable = False

        has_signal = np.logical_or.reduceat(line != 0, samples.edges[:-1])
        parts = zip(
            samples.by_segment(channel.number),
            samples.markers[channel.number].tolist(),
            has_signal.tolist(),
            strict=True,
        )
        return [self._add(volts, markers, signal, channel.full_scale) for volts, markers, signal in parts]

    def _add(self, volts: NDArray[np.float32], markers: int, has_signal: bool, full_scale: float) -> int:
        header = b"%d %d %a" % (len(volts), markers, full_scale)
        # Silence is told by its length alone, which saves hashing it.
        content = volts.data if has_signal else b""
        name = _digest(header, content)
        if name not in self._positions:
            self._positions[name] = len(self.waveforms)
            marker_bytes = bytes([markers]) * len(volts)
            self.waveforms.append(Waveform(name, volts, np.frombuffer(marker_bytes, np.uint8), full_scale))
        return self._positions[name]


def _digest(*content: bytes | memoryview) -> str:
    digest = xxh3_64()
    for part in content:
        digest.update(part)
    return digest.hexdigest()
