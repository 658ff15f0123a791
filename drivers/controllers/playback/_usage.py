"""How near some pulses come to the limits of the AWG and of the sample, for ``spinrb check`` to show."""

from dataclasses import dataclass, field

import numpy as np

from ....sequencer.device import GateSettings, SourceSettings
from ....sequencer.render import AwgLimits, Program, PulseTable, gate_peaks


@dataclass
class AwgUsage:
    """The most that any of the uploads so far asks of the AWG.

    Attributes:
        steps: In its sequence.
        samples: Stored for one channel.
        peaks: The largest volts of either sign, by the channel's number.
    """

    steps: int = 0
    samples: int = 0
    peaks: dict[int, float] = field(default_factory=dict)

    def add(self, program: Program) -> None:
        """Take one more upload into account."""
        self.steps = max(self.steps, len(program.steps))
        for channel, column in zip(program.channels, program.steps.T, strict=True):
            # A waveform is stored once, however many steps play it.
            stored = np.unique(column)
            volts = np.concatenate([program.waveforms[index].volts for index in stored])
            self.samples = max(self.samples, len(volts))
            peak = float(np.abs(volts).max())
            peak_so_far = self.peaks.get(channel.number, 0.0)
            self.peaks[channel.number] = max(peak_so_far, peak)

    def describe_memory(self, limits: AwgLimits) -> str:
        """Set the steps and the samples beside what the AWG holds."""
        return (
            f"up to {self.steps:,} of {limits.max_steps:,} steps, "
            f"and {self.samples:,} of {limits.max_samples:,} samples"
        )

    def describe_outputs(self, table: PulseTable) -> dict[str, str]:
        """Give a line of text for each gate and each source, by its label.

        Args:
            table: The pulses of all the uploads. A gate's limit does not hold at the AWG, so the volts
                that count for it are worked out from these.
        """
        calibration = table.lines.calibration
        on_gate = gate_peaks(table.segments, table.lines)
        rows = {}
        for name, gate in calibration.gates.items():
            rows[f"Gate {name}"] = self._describe_gate(gate, on_gate[name])
        for name, source in calibration.sources.items():
            rows[f"Source {name}"] = self._describe_source(source)
        return rows

    def _describe_gate(self, gate: GateSettings, volts_on_gate: float) -> str:
        volts_at_awg = self.peaks[gate.channel]
        return (
            f"up to {volts_on_gate:.4g} V of {gate.limit:g} V allowed "
            f"({volts_at_awg:.4g} V on channel {gate.channel})"
        )

    def _describe_source(self, source: SourceSettings) -> str:
        gigahertz = source.frequency / 1e9
        volts_at_awg = max(self.peaks[source.i_channel], self.peaks[source.q_channel])
        return (
            f"{gigahertz:.6g} GHz, {source.power:g} dBm of {source.power_limit:g} dBm "
            f"allowed, up to {volts_at_awg:.4g} V on I or Q"
        )
