"""What lies between the AWG and the sample, in samples and plain factors."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..device import Calibration, Device, GateSettings, Levels, Line, Point, SourceSettings
from ..schedule import exchange_pulse, microwave_envelope, whole_samples
from ._predistortion import Predistortion
from ._program import AwgLimits, Channel


@dataclass(frozen=True, eq=False)
class GateLine:
    """The line to one gate electrode.

    Attributes:
        name: The gate's name.
        settings: Its calibration, with its channel and its limit.
        lead: Samples by which it is held back, to arrive together with the slowest line.
        gain: Volts at the AWG for each volt at the gate.
        droop: The fraction that the bias tee loses in one sample, or 0.
        predistortion: What undoes its tails, if it has any.
        exchanges: Its share of each pair's exchange pulse, in volts at the gate for each sample.
    """

    name: str
    settings: GateSettings
    lead: int
    gain: float
    droop: float
    predistortion: Predistortion | None
    exchanges: tuple[NDArray[np.float64], ...]

    @property
    def exchange(self) -> NDArray[np.float64]:
        """Its share of the exchange pulse, on a device that has one pair."""
        (pulse,) = self.exchanges
        return pulse


@dataclass(frozen=True, eq=False)
class DriveLine:
    """The I and Q lines to one microwave source.

    Attributes:
        name: The source's name.
        settings: Its calibration, with its channels and its modulator's errors.
        lead: Samples by which it is held back, to arrive together with the slowest line.
        pulses: I + iQ of each of its pulses at phase 0, in volts for each sample, by the pulse's position
            in ``Device.microwaves``.
    """

    name: str
    settings: SourceSettings
    lead: int
    pulses: dict[int, NDArray[np.complex128]]


class Lines:
    """A device, wired to one AWG.

    Attributes:
        device: The sample, which gives the shapes of the pulses.
        calibration: Gives the wiring, the sources and the limits.
        limits: Those of the AWG.
        sample_rate: Samples a second.
        guard: The longest delay, in samples. A segment that changes is this much longer than its
            content, so that every line's shifted copy stays inside it.
        sidebands: Each qubit's frequency less its carrier's, in turns for each sample.
        marker_setup: Samples for which the sources' markers are high before the first pulse.
        marker_hold: Samples for which they stay high after the last.
        gates: The line to each gate electrode.
        drives: The lines to each source.
        channels: The AWG's outputs that are in use, by their number and in rising order.
    """

    def __init__(self, device: Device, calibration: Calibration, limits: AwgLimits) -> None:
        self.device = device
        self.calibration = calibration
        self.limits = limits
        self.sample_rate = device.sample_rate

        sources = calibration.sources
        longest_delay = max(line.delay for line in (*device.lines, *sources.values()))
        self.guard = round(longest_delay * self.sample_rate)

        sidebands = [qubit.frequency - sources[qubit.source].frequency for qubit in device.qubits]
        self.sidebands = np.array(sidebands) / self.sample_rate

        longest_setup = max(source.marker_setup for source in sources.values())
        longest_hold = max(source.marker_hold for source in sources.values())
        self.marker_setup = self.whole_samples(longest_setup)
        self.marker_hold = self.whole_samples(longest_hold)

        self.gates = [self._gate_line(position, line) for position, line in enumerate(device.lines)]
        self.drives = [self._drive_line(name, source) for name, source in sources.items()]
        self.channels = self._channels()

    def levels(self, point: Point) -> Levels:
        """Volts at each gate electrode, for a point that is given on virtual gates."""
        return self.device.levels(point)

    def whole_samples(self, seconds: float) -> int:
        """The fewest samples that cover a duration."""
        return whole_samples(seconds, self.sample_rate)

    def legal_length(self, samples: int) -> int:
        """The shortest waveform that the AWG takes and that holds this many samples."""
        granularity = self.limits.granularity
        needed = max(samples, self.limits.min_samples)
        return math.ceil(needed / granularity) * granularity

    def _lead(self, delay: float) -> int:
        return self.guard - round(delay * self.sample_rate)

    def _gate_line(self, position: int, line: Line) -> GateLine:
        exchanges = []
        for pair in self.device.pairs:
            shares = self.levels({pair.exchange.gate: 1.0})
            pulse = exchange_pulse(pair.exchange, self.sample_rate)
            exchanges.append(shares[position] * pulse)

        droop = 0.0
        if line.bias_tee:
            droop = 1 / (line.bias_tee * self.sample_rate)

        predistortion = None
        if line.tails:
            predistortion = Predistortion(line.tails, self.sample_rate, line.limit)

        return GateLine(
            name=line.name,
            settings=self.calibration.gates[line.name],
            lead=self._lead(line.delay),
            gain=line.gain,
            droop=droop,
            predistortion=predistortion,
            exchanges=tuple(exchanges),
        )

    def _drive_line(self, name: str, source: SourceSettings) -> DriveLine:
        pulses = {}
        for kind, pulse in enumerate(self.device.microwaves):
            if pulse.source != name:
                continue
            envelope = microwave_envelope(pulse, self.sample_rate)
            sideband = (pulse.frequency - source.frequency) / self.sample_rate
            # The AWG holds each value for a whole sample, so the phase is that at the sample's middle.
            middles = np.arange(len(envelope)) + 0.5
            turns = sideband * middles
            pulses[kind] = envelope * np.exp(2j * np.pi * turns)
        return DriveLine(name, source, self._lead(source.delay), pulses)

    def _channels(self) -> dict[int, Channel]:
        digitizer = self.calibration.digitizer
        highest_marker = {digitizer.trigger_channel: digitizer.trigger_marker}
        allowed_volts = {gate.settings.channel: gate.settings.limit * gate.gain for gate in self.gates}
        for source in self.calibration.sources.values():
            allowed_volts[source.i_channel] = source.limit
            allowed_volts[source.q_channel] = source.limit
            if source.marker_output:
                channel, marker = source.marker_output
                highest_marker[channel] = max(highest_marker.get(channel, 0), marker)

        channels = {}
        for number in sorted(allowed_volts):
            channels[number] = Channel(
                number=number,
                full_scale=self._full_scale(allowed_volts[number]),
                markers=highest_marker.get(number, 0),
            )
        return channels

    def _full_scale(self, allowed_volts: float) -> float:
        """With its range set to the line's limit, the AWG cannot exceed that limit whatever it plays."""
        volts = min(allowed_volts, self.limits.max_full_scale)
        # AWGs set their range in whole millivolts.
        millivolts = math.floor(round(volts * 1e3, 6))
        return max(millivolts / 1e3, self.limits.min_full_scale)
