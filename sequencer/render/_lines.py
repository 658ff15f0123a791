"""What lies between the AWG and the sample, in samples and plain factors."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..device import Calibration, GateSettings, Point, SourceSettings
from ..schedule import exchange_pulse, tukey_window, whole_samples
from ._program import AwgLimits, Channel
from ._segment import Levels


@dataclass(frozen=True, eq=False)
class GateLine:
    """The line to one gate electrode.

    Attributes:
        name: The gate's name.
        settings: Its calibration.
        lead: Samples by which it is held back, to arrive together with the slowest line.
        gain: Volts at the AWG for each volt at the gate.
        droop: The fraction that the bias tee loses in one sample, or 0.
        exchange: Its share of one exchange pulse, in volts at the gate.
    """

    name: str
    settings: GateSettings
    lead: int
    gain: float
    droop: float
    exchange: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class DriveLine:
    """The I and Q lines to one source, and I + iQ of a π/2 pulse at phase 0 for each qubit on it."""

    name: str
    settings: SourceSettings
    lead: int
    pulses: dict[int, NDArray[np.complex128]]


class Lines:
    """A calibration on the grid of one AWG.

    Attributes:
        guard: The longest delay. A segment that changes is this much longer than its content, so
            that every line's shifted copy stays inside it.
        sidebands: Each qubit's frequency less its carrier's, in turns for each sample.
        marker_setup, marker_hold: Samples for which the sources' markers are high before the first
            pulse and after the last.
    """

    def __init__(self, calibration: Calibration, limits: AwgLimits) -> None:
        self.calibration = calibration
        self.limits = limits
        self.sample_rate = calibration.awg.sample_rate
        delays = [line.delay for line in (*calibration.gates.values(), *calibration.sources.values())]
        self.guard = round(max(delays) * self.sample_rate)
        sidebands = [
            q.frequency - calibration.sources[q.source].frequency for q in calibration.qubits.values()
        ]
        self.sidebands = np.array(sidebands) / self.sample_rate
        sources = calibration.sources.values()
        self.marker_setup = whole_samples(max(source.marker_setup for source in sources), self.sample_rate)
        self.marker_hold = whole_samples(max(source.marker_hold for source in sources), self.sample_rate)
        self.gates = self._gate_lines()
        self.drives = [self._drive_line(name, source) for name, source in calibration.sources.items()]
        self.channels = self._channels()

    def levels(self, point: Point) -> Levels:
        """Volts at each gate electrode for a point given on virtual gates."""
        gates = self.calibration.gates
        return tuple(
            float(sum(volts * {**gates[v].virtual, v: 1.0}.get(name, 0.0) for v, volts in point.items()))
            for name in gates
        )

    def legal_length(self, samples: int) -> int:
        """The shortest waveform that the AWG takes and that holds this many samples."""
        granularity = self.limits.granularity
        return math.ceil(max(samples, self.limits.min_samples) / granularity) * granularity

    def _lead(self, delay: float) -> int:
        return self.guard - round(delay * self.sample_rate)

    def _gate_lines(self) -> list[GateLine]:
        exchange = self.calibration.exchange
        pulse = exchange_pulse(exchange, self.sample_rate)
        shares = self.levels({exchange.gate: 1.0})
        return [
            GateLine(
                name=name,
                settings=gate,
                lead=self._lead(gate.delay),
                gain=10 ** (gate.attenuation / 20),
                droop=1 / (gate.bias_tee * self.sample_rate) if gate.bias_tee else 0.0,
                exchange=share * pulse,
            )
            for (name, gate), share in zip(self.calibration.gates.items(), shares, strict=True)
        ]

    def _drive_line(self, name: str, source: SourceSettings) -> DriveLine:
        pulses = {}
        for index, qubit in enumerate(self.calibration.qubits.values()):
            if qubit.source == name:
                envelope = qubit.amplitude * tukey_window(qubit.duration, qubit.taper, self.sample_rate)
                turns = self.sidebands[index] * (np.arange(len(envelope)) + 0.5)
                pulses[index] = envelope * np.exp(2j * np.pi * turns)
        return DriveLine(name, source, self._lead(source.delay), pulses)

    def _channels(self) -> dict[int, Channel]:
        allowed = {gate.settings.channel: gate.settings.limit * gate.gain for gate in self.gates}
        digitizer = self.calibration.digitizer
        markers = [(digitizer.trigger_channel, digitizer.trigger_marker)]
        for source in self.calibration.sources.values():
            allowed |= {source.i_channel: source.limit, source.q_channel: source.limit}
            markers.append((source.marker_channel, source.marker))
        return {
            number: Channel(
                number, self._full_scale(volts), max((m for c, m in markers if c == number), default=0)
            )
            for number, volts in sorted(allowed.items())
        }

    def _full_scale(self, allowed: float) -> float:
        # With its range set to the line's limit, the AWG cannot exceed that limit whatever it plays.
        # AWGs set their range in whole millivolts.
        volts = math.floor(round(min(allowed, self.limits.max_full_scale) * 1e3, 6)) / 1e3
        return max(volts, self.limits.min_full_scale)
