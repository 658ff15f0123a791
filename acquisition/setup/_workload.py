"""What a run will take: uploads, memory and time."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ._bench import Bench, Prepared


@dataclass(frozen=True)
class Workload:
    """What a run takes.

    Attributes:
        upload_bytes: Of all the AWG's files together.
        playing, transfer: Seconds for which the AWG plays, and seconds on the links to the instruments.
        steps, samples: The most that any upload has, the samples being those of one channel.
        peaks: The largest volts at the AWG on each channel.
    """

    circuits: int
    shots: int
    uploads: int
    upload_bytes: int
    playing: float
    transfer: float
    steps: int
    samples: int
    peaks: dict[int, float]

    @property
    def duration(self) -> float:
        """Seconds in all."""
        return self.playing + self.transfer

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON."""
        return asdict(self) | {"duration": self.duration}


def workload(bench: Bench, prepared: Prepared) -> Workload:
    """Render and encode every upload, as a run would, and add up what they take."""
    table, passes = prepared.table, prepared.table.circuits.shots
    awg, digitizer = bench.awg.adapter, bench.digitizer.adapter
    upload_bytes = steps = samples = 0
    transfer = 0.0
    peaks = dict.fromkeys(table.lines.channels, 0.0)
    for upload in prepared.uploads:
        program = table.program(upload.start, upload.stop)
        upload_bytes += len(awg.encode(program).data)
        transfer += awg.transfer_time(program, passes)
        transfer += digitizer.transfer_time(prepared.capture, program.records * passes, passes)
        transfer += sum(source.adapter.transfer_time() for source in bench.sources.values())
        steps = max(steps, len(program.steps))
        for channel, column in zip(program.channels, program.steps.T, strict=True):
            waveforms = [program.waveforms[index].volts for index in np.unique(column)]
            samples = max(samples, sum(map(len, waveforms)))
            peaks[channel.number] = max(peaks[channel.number], float(np.abs(np.concatenate(waveforms)).max()))
    return Workload(
        circuits=len(table),
        shots=len(table) * passes,
        uploads=len(prepared.uploads),
        upload_bytes=upload_bytes,
        playing=float(table.durations.sum()) * passes,
        transfer=transfer,
        steps=steps,
        samples=samples,
        peaks=peaks,
    )
