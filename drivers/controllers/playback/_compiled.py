"""Pulses as a table of samples for one model of AWG."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....core import StoredFormat
from ....sequencer.gates import Block
from ....sequencer.render import Program, PulseTable, gate_peaks, gate_program
from ...roles import Awg, AwgFile, Capture, Digitizer, Source
from ..interface import CompiledPulses, ExportFile, GateWindow, ScopeTrace, Workload
from ._scope import scope_views, typical_circuit

_SETTINGS_FORMAT = StoredFormat()


class CompiledPlayback(CompiledPulses):
    """A pulse table, with the adapters of the instruments that it was checked against.

    The ``usage`` of its workload has the most ``steps`` in any upload, the most ``samples`` on one
    channel in any upload, and the ``peaks``: the largest volts at the AWG, by channel.
    """

    def __init__(
        self,
        table: PulseTable,
        capture: Capture,
        *,
        awg: type[Awg],
        sources: Sequence[type[Source]],
        digitizer: type[Digitizer],
    ) -> None:
        self.table = table
        self.pulses = table.pulses
        self.calibration = table.lines.calibration
        self.uploads = table.uploads(capture.max_records)
        self.durations = table.durations
        self.capture = capture
        self._awg = awg
        self._sources = sources
        self._digitizer = digitizer

    def encode(self, circuits: range) -> AwgFile:
        program = self.table.program(circuits.start, circuits.stop)
        return self._awg.encode(program)

    def workload(self, passes: int) -> Workload:
        # Every upload is rendered and encoded, as a run would do it.
        upload_bytes = most_steps = most_samples = 0
        transfer = 0.0
        peaks = dict.fromkeys(self.table.lines.channels, 0.0)
        for upload in self.uploads:
            program = self.table.program(upload.start, upload.stop)
            upload_bytes += len(self._awg.encode(program).data)
            transfer += self._awg.transfer_time(program, passes)
            transfer += self._digitizer.transfer_time(self.capture, program.records * passes, passes)
            transfer += sum(source.transfer_time() for source in self._sources)
            most_steps = max(most_steps, len(program.steps))
            for channel, samples, peak in _use_of_channels(program):
                most_samples = max(most_samples, samples)
                peaks[channel] = max(peaks[channel], peak)
        return Workload(
            circuits=len(self.table),
            shots=len(self.table) * passes,
            uploads=len(self.uploads),
            upload_bytes=upload_bytes,
            playing=float(self.durations.sum()) * passes,
            transfer=transfer,
            usage={"steps": most_steps, "samples": most_samples, "peaks": peaks},
        )

    def describe_outputs(self, workload: Workload) -> dict[str, str]:
        at_awg = workload.usage["peaks"]
        on_gate = gate_peaks(self.table.segments, self.table.lines)
        rows = {}
        for name, gate in self.calibration.gates.items():
            rows[f"Gate {name}"] = (
                f"up to {on_gate[name]:.4g} V of {gate.limit:g} V allowed "
                f"({at_awg[gate.channel]:.4g} V on channel {gate.channel})"
            )
        for name, source in self.calibration.sources.items():
            peak = max(at_awg[source.i_channel], at_awg[source.q_channel])
            rows[f"Source {name}"] = (
                f"{source.frequency / 1e9:.6g} GHz, {source.power:g} dBm of {source.power_limit:g} dBm "
                f"allowed, up to {peak:.4g} V on I or Q"
            )
        return rows

    def describe_memory(self, workload: Workload) -> str:
        usage = workload.usage
        limits = self._awg.limits
        return (
            f"up to {usage['steps']:,} of {limits.max_steps:,} steps, "
            f"and {usage['samples']:,} of {limits.max_samples:,} samples"
        )

    def export_files(self) -> Iterator[ExportFile]:
        for number, upload in enumerate(self.uploads, start=1):
            file = self.encode(upload)
            yield ExportFile(f"upload_{number:04d}_{file.name}", file.data, upload)
        lines = self.table.lines
        channels = {}
        for number, channel in lines.channels.items():
            # An AWG's amplitude is from peak to peak.
            channels[number] = {"amplitude": 2 * channel.full_scale, "markers": channel.markers}
        settings = {
            "format": _SETTINGS_FORMAT.current,
            "sample_rate": lines.sample_rate,
            "channels": channels,
        }
        yield ExportFile("awg.json", json.dumps(settings, indent=2).encode(), range(0))

    def scope_views(self) -> dict[str, list[ScopeTrace]]:
        return scope_views(self.table, typical_circuit(self.table))

    def load_gate(self, gate: Block, pulse_generator: Any) -> GateWindow:
        alone = gate_program(gate, self.table)
        awg = self._awg(pulse_generator)
        awg.load(awg.encode(alone.program))
        awg.start()
        return GateWindow(alone.start, alone.stop, alone.angles)


def _use_of_channels(program: Program) -> Iterator[tuple[int, int, float]]:
    """Give each channel's number, the samples that it stores, and its largest volts."""
    for channel, column in zip(program.channels, program.steps.T, strict=True):
        waveforms = [program.waveforms[index].volts for index in np.unique(column)]
        volts = np.concatenate(waveforms)
        yield channel.number, len(volts), float(np.abs(volts).max())
