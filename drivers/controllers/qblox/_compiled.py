"""Pulses as programs for a Cluster's sequencers."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from ....core import StoredFormat
from ....sequencer.device import Calibration
from ....sequencer.gates import Block
from ....sequencer.render import PulseTable, gate_program
from ...link import transfer_time
from ...roles import Capture, Source
from ..interface import CompiledPulses, ExportFile, GateWindow, ScopeTrace, Workload
from ..playback import AwgUsage, scope_views, typical_circuit
from ._cluster import ClusterAdapter
from ._modules import BINS, QCM, SAMPLE_RATE, WAVEFORM_SAMPLES
from ._program import LEAD_IN
from ._read_track import input_range
from ._score import ClusterScore, ClusterUpload
from ._settings import live_settings, quiet_settings

_SETTINGS_FORMAT = StoredFormat()
# As counted on the twin: each setting is made, read back, and read once more after the batch.
_MESSAGES_PER_SEQUENCER = 150
_BYTES_PER_BIN = 24


class CompiledCluster(CompiledPulses):
    """A pulse table as Q1ASM.

    The ``usage`` of its workload has the ``instructions`` and the ``samples`` of the fullest sequencer,
    and the ``peaks`` in volts by channel.

    Args:
        table: The pulses, which have passed every limit.
        calibration: What they were compiled with.
        cluster: The class of the Cluster's adapter.
        sources: Those of the adapters of the sources that are instruments of their own.
    """

    def __init__(
        self,
        table: PulseTable,
        calibration: Calibration,
        cluster: type[ClusterAdapter],
        sources: list[type[Source]],
    ) -> None:
        self.table = table
        self.pulses = table.pulses
        self.calibration = calibration
        self.durations = table.durations
        self.capture = Capture(
            points=1,
            point_duration=calibration.record_duration,
            trigger_interval=0.0,
            max_records=BINS,
            input_range=input_range(calibration),
            inputs=calibration.inputs,
        )
        self._score = ClusterScore(table)
        self.uploads = self._score.uploads()
        self.sequencer_settings = self._score.sequencer_settings
        self._cluster = cluster
        self._sources = sources

    def encode(self, circuits: range) -> ClusterUpload:
        """Link each sequencer's routines for these circuits."""
        return self._score.link(circuits)

    def size_of(self, upload: ClusterUpload) -> int:
        """Give the bytes of all programs and waveforms."""
        return upload.size

    def workload(self, passes: int, on_upload: Callable[[], object] = lambda: None) -> Workload:
        """Link every upload, as a run would, and add up what they take.

        No upload to a Cluster has been timed. Its bytes are taken to cost what an AWG's do.
        """
        upload_bytes = instructions = samples = 0
        transfer = 0.0
        outputs = AwgUsage()
        for circuits in self.uploads:
            upload = self.encode(circuits)
            programs = upload.programs.values()
            instructions = max(instructions, *(program.instructions for program in programs))
            samples = max(samples, *(program.samples for program in programs))
            size = upload.size * self._times_sent(circuits, passes)
            upload_bytes += size

            records = len(circuits) * len(self.calibration.shot_records) * passes
            messages = _MESSAGES_PER_SEQUENCER * len(programs)
            transfer += transfer_time(messages=messages, size=_BYTES_PER_BIN * records, upload=size)
            transfer += sum(source.transfer_time() for source in self._sources)
            outputs.add(self.table.program(circuits.start, circuits.stop))
            on_upload()
        return Workload(
            circuits=len(self.table),
            shots=len(self.table) * passes,
            uploads=len(self.uploads),
            upload_bytes=upload_bytes,
            playing=float(self.durations.sum()) * passes,
            transfer=transfer,
            usage={"instructions": instructions, "samples": samples, "peaks": outputs.peaks},
        )

    def describe_outputs(self, workload: Workload) -> dict[str, str]:
        """Give each gate's largest pulse beside its limit, and each source's carrier and power."""
        return AwgUsage(peaks=workload.usage["peaks"]).describe_outputs(self.table)

    def describe_memory(self, workload: Workload) -> str:
        """Give the instructions and the samples of the fullest sequencer."""
        usage = workload.usage
        return (
            f"up to {usage['instructions']:,} of a QCM sequencer's {QCM.instructions:,} instructions, "
            f"and {usage['samples']:,} of {WAVEFORM_SAMPLES:,} samples"
        )

    def export_files(self) -> Iterator[ExportFile]:
        """Give each sequencer's ``sequence`` for one pass of each upload, and then ``cluster.json``."""
        settings: dict[str, Any] = {}
        for by_slot in (quiet_settings(self.calibration), live_settings(self.calibration)):
            for slot, values in by_slot.items():
                settings.setdefault(f"module{slot}", {}).update(values)

        reads = {}
        for number, circuits in enumerate(self.uploads, start=1):
            programs = self.encode(circuits).programs
            # The counts table names each circuit once, by the file of the last read.
            last_reader = [port for port in programs if programs[port].track.records][-1]
            for port, program in programs.items():
                module = f"module{port.slot}"
                sequencer = f"sequencer{port.position}"
                settings[f"{module}.{sequencer}"] = program.track.settings
                if program.track.records:
                    reads[program.track.name] = f"{module}.{sequencer}"
                text = json.dumps(program.sequence(passes=1))
                named = circuits if port == last_reader else range(0)
                yield ExportFile(f"upload_{number:04d}_{module}_{sequencer}.json", text.encode(), named)
        text = json.dumps(
            {"format": _SETTINGS_FORMAT.current, "settings": settings, "reads": reads}, indent=2
        )
        yield ExportFile("cluster.json", text.encode(), circuits=range(0))

    def scope_views(self) -> dict[str, list[ScopeTrace]]:
        """Show a short shot at the Cluster's outputs. The QRM's records have no marker to show."""
        views = scope_views(self.table, typical_circuit(self.table))
        trigger = self.table.lines.calibration.digitizer.trigger_marker
        for title, traces in views.items():
            views[title] = [trace for trace in traces if trace.marker != trigger]
        return views

    def load_gate(self, gate: Block, pulse_generator: Any) -> GateWindow:
        """Upload one gate to this Cluster, and arm its sequencers."""
        alone = gate_program(gate, self.table)
        upload = self._score.link_alone(alone.segment)
        cluster = self._cluster(pulse_generator)
        cluster.make_safe()
        cluster.apply(quiet_settings(self.calibration))
        cluster.load(upload, passes=1)
        cluster.apply(live_settings(self.calibration))
        cluster.arm(upload)
        lead_in = LEAD_IN / SAMPLE_RATE
        return GateWindow(lead_in + alone.start, lead_in + alone.stop, alone.angles)

    def _times_sent(self, circuits: range, passes: int) -> int:
        """A last batch of fewer passes needs the programs once more."""
        passes_in_batch = BINS // (len(circuits) * len(self.calibration.shot_records))
        has_shorter_batch = passes > passes_in_batch and passes % passes_in_batch
        return 2 if has_shorter_batch else 1
