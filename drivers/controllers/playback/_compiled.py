"""Pulses as a table of samples for one model of AWG."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

from ....core import StoredFormat
from ....sequencer.gates import Block
from ....sequencer.render import PulseTable, gate_program
from ...roles import Awg, AwgFile, Capture, Digitizer, Source
from ..interface import CompiledPulses, ExportFile, GateWindow, ScopeTrace, Workload
from ._scope import scope_views, typical_circuit
from ._usage import AwgUsage

_SETTINGS_FORMAT = StoredFormat()


class CompiledPlayback(CompiledPulses):
    """A pulse table, with the adapters of the instruments that it was checked against.

    The ``usage`` of its workload has the attributes of an ``AwgUsage``.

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

    def size_of(self, upload: AwgFile) -> int:
        """Give the bytes of the file."""
        return len(upload.data)

    def workload(self, passes: int, on_upload: Callable[[], object] = lambda: None) -> Workload:
        """Render and encode every upload, as a run would, and add up what they take.

        The time on the links is the adapters' estimate, for one batch of each upload.
        """
        upload_bytes = 0
        transfer = 0.0
        usage = AwgUsage()
        for upload in self.uploads:
            program = self.table.program(upload.start, upload.stop)
            file = self._awg.encode(program)
            upload_bytes += self.size_of(file)
            records = program.records * passes
            transfer += self._awg.transfer_time(program, passes)
            transfer += self._digitizer.transfer_time(self.capture, records, passes)
            transfer += sum(source.transfer_time() for source in self._sources)
            usage.add(program)
            on_upload()
        circuits = len(self.table)
        return Workload(
            circuits=circuits,
            shots=circuits * passes,
            uploads=len(self.uploads),
            upload_bytes=upload_bytes,
            playing=float(self.durations.sum()) * passes,
            transfer=transfer,
            usage=asdict(usage),
        )

    def describe_outputs(self, workload: Workload) -> dict[str, str]:
        """Give each gate's largest pulse beside its limit, and each source's carrier and power."""
        return AwgUsage(**workload.usage).describe_outputs(self.table)

    def describe_memory(self, workload: Workload) -> str:
        """Give the steps of the AWG's sequence, and the samples of its fullest channel."""
        return AwgUsage(**workload.usage).describe_memory(self._awg.limits)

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
