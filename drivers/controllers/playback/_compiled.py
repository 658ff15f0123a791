"""Pulses as a table of samples for one model of AWG."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....core import StoredFormat
from ....sequencer.device import GateSettings, SourceSettings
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

    Args:
        table: The pulses on the AWG's grid.
        capture: How the digitizer takes their records.
        awg: The class of the AWG's adapter, which encodes the uploads.
        sources: Those of the sources' adapters, which estimate their time on the link.
        digitizer: That of the digitizer's adapter, which does the same.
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
        """Render these circuits, and write them in the AWG's own file format."""
        program = self.table.program(circuits.start, circuits.stop)
        return self._awg.encode(program)

    def workload(self, passes: int) -> Workload:
        """Render and encode every upload, as a run would, and add up what they take.

        The time on the links is the adapters' estimate, for one batch of each upload.
        """
        upload_bytes = 0
        most_steps = 0
        most_samples = 0
        transfer = 0.0
        peaks = dict.fromkeys(self.table.lines.channels, 0.0)
        for upload in self.uploads:
            program = self.table.program(upload.start, upload.stop)
            file = self._awg.encode(program)
            upload_bytes += len(file.data)
            records = program.records * passes
            transfer += self._awg.transfer_time(program, passes)
            transfer += self._digitizer.transfer_time(self.capture, records, passes)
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
        """Give each gate's largest pulse beside its limit, and each source's carrier and power."""
        # A gate's limit holds after its line's attenuation, so the volts at the AWG are given apart.
        at_awg = workload.usage["peaks"]
        on_gate = gate_peaks(self.table.segments, self.table.lines)
        rows = {}
        for name, gate in self.calibration.gates.items():
            rows[f"Gate {name}"] = _describe_gate(gate, on_gate[name], at_awg[gate.channel])
        for name, source in self.calibration.sources.items():
            peak = max(at_awg[source.i_channel], at_awg[source.q_channel])
            rows[f"Source {name}"] = _describe_source(source, peak)
        return rows

    def describe_memory(self, workload: Workload) -> str:
        """Give the steps of the AWG's sequence, and the samples of its fullest channel."""
        usage = workload.usage
        limits = self._awg.limits
        return (
            f"up to {usage['steps']:,} of {limits.max_steps:,} steps, "
            f"and {usage['samples']:,} of {limits.max_samples:,} samples"
        )

    def export_files(self) -> Iterator[ExportFile]:
        """Give the AWG's file of each upload, and then ``awg.json`` with the channels' settings."""
        for number, upload in enumerate(self.uploads, start=1):
            file = self.encode(upload)
            yield ExportFile(f"upload_{number:04d}_{file.name}", file.data, upload)
        settings = json.dumps(self._channel_settings(), indent=2)
        yield ExportFile("awg.json", settings.encode(), circuits=range(0))

    def scope_views(self) -> dict[str, list[ScopeTrace]]:
        """Show a short shot at the AWG's outputs: all of it, and its gates alone."""
        return scope_views(self.table, typical_circuit(self.table))

    def load_gate(self, gate: Block, pulse_generator: Any) -> GateWindow:
        """Render one gate, upload it to this AWG, and turn its channels on."""
        alone = gate_program(gate, self.table)
        awg = self._awg(pulse_generator)
        awg.load(awg.encode(alone.program))
        awg.start()
        return GateWindow(alone.start, alone.stop, alone.angles)

    def _channel_settings(self) -> dict[str, Any]:
        """What must be set on the AWG for the exported files to give the right volts."""
        lines = self.table.lines
        channels = {}
        for number, channel in lines.channels.items():
            peak_to_peak = 2 * channel.full_scale
            channels[number] = {"amplitude": peak_to_peak, "markers": channel.markers}
        return {
            "format": _SETTINGS_FORMAT.current,
            "sample_rate": lines.sample_rate,
            "channels": channels,
        }


def _describe_gate(gate: GateSettings, volts_on_gate: float, volts_at_awg: float) -> str:
    return (
        f"up to {volts_on_gate:.4g} V of {gate.limit:g} V allowed "
        f"({volts_at_awg:.4g} V on channel {gate.channel})"
    )


def _describe_source(source: SourceSettings, volts_at_awg: float) -> str:
    gigahertz = source.frequency / 1e9
    return (
        f"{gigahertz:.6g} GHz, {source.power:g} dBm of {source.power_limit:g} dBm "
        f"allowed, up to {volts_at_awg:.4g} V on I or Q"
    )


def _use_of_channels(program: Program) -> Iterator[tuple[int, int, float]]:
    """Say what an upload asks of each channel.

    Yields:
        The channel's number, the samples that it must store, and its largest volts of either sign.
    """
    for channel, column in zip(program.channels, program.steps.T, strict=True):
        # A waveform is stored once, however many steps play it.
        stored = np.unique(column)
        volts = np.concatenate([program.waveforms[index].volts for index in stored])
        peak = float(np.abs(volts).max())
        yield channel.number, len(volts), peak
