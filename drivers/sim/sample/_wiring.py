"""What the gate lines and the sources' modulators make of the AWG's outputs."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from ..cables import Tone
from ._arrays import Complexes, Floats, Indices
from ._cable_models import GateModel, SourceModel
from ._channel_volts import ChannelVolts
from ._model import SampleModel
from ._steps import PlayedSteps

# A source whose IQ modulation is off gives its full power, as it would for this many volts on I.
_FULL_SCALE = 0.5


def gate_vector(model: SampleModel, values: Mapping[str, float]) -> Floats:
    """Put values by gate name in the order of the model's gates, with zero for those left out."""
    return np.array([values.get(name, 0.0) for name in model.gates])


def capacitance_matrix(model: SampleModel) -> Floats:
    """Give the matrix that turns the gates' voltages into the potentials that the dots feel.

    Args:
        model: The sample, whose gates give the order of the rows and the columns.

    Returns:
        Each gate's potential, in rows, for one volt on each gate, in columns.
    """
    rows = []
    for name, gate in model.gates.items():
        feels = {name: 1.0, **gate.feels}
        rows.append(gate_vector(model, feels))
    return np.array(rows)


class SampleWiring:
    """The potentials and the microwaves that arrive at the sample during one pass.

    Args:
        model: The sample and its cabling.
        steps: What the AWG plays.
        tones: What each source puts out, by its name. A source that is missing is off.

    Attributes:
        memory: How many earlier samples of the AWG bear on what arrives now, through a delay or a marker.
        foresight: How many later ones do, as the microwaves stop some time before their marker falls.
        charges: The volts, at the gate, by which each filter of each line is charged at the start of each
            step. The shape is (filters, steps).
    """

    def __init__(self, model: SampleModel, steps: PlayedSteps, tones: Mapping[str, Tone]) -> None:
        self._steps = steps

        gates = model.gates.values()
        gains = np.array([_voltage_ratio(-gate.attenuation) for gate in gates])
        self._potentials_per_volt = capacitance_matrix(model) * gains
        self._lines = [_LineFilters(gate, steps) for gate in gates]
        self._gate_delays = [steps.samples(gate.delay) for gate in gates]
        charges = []
        for line, gain in zip(self._lines, gains, strict=True):
            charges += [gain * charge for charge in line.charges]
        self.charges = np.array(charges)

        self._modulators: dict[str, _Modulator] = {}
        self.memory = max(self._gate_delays)
        self.foresight = 0
        for name, source in model.sources.items():
            modulator = _Modulator(source, steps, tones.get(name))
            self._modulators[name] = modulator
            self.memory = max(self.memory, modulator.delay + modulator.marker_setup)
            self.foresight = max(self.foresight, modulator.marker_hold)

    def at(self, times: Indices) -> tuple[Floats, dict[str, Complexes]]:
        """Give what arrives at some times.

        Args:
            times: In samples, with shape (samples, blocks), rising along the first axis.

        Returns:
            The potentials in volts, shape (gates, samples, blocks), and by each source's name its I + iQ,
            shape (samples, blocks). That is in volts at the power that the model states for the source.
        """

        @cache  # Lines of equal delay share one search.
        def when_sent(delay: int) -> tuple[Indices, Indices]:
            sent = times - delay
            return sent, self._steps.locate(sent)

        gate_volts = []
        for line, delay in zip(self._lines, self._gate_delays, strict=True):
            gate_volts.append(line.at(*when_sent(delay)))
        potentials = np.tensordot(self._potentials_per_volt, np.array(gate_volts), 1)

        drives = {}
        for name, modulator in self._modulators.items():
            drives[name] = modulator.at(*when_sent(modulator.delay))
        return potentials, drives


class _LineFilters:
    """A gate's line, as a sum of high-pass filters: each answers a step with one decaying exponential.

    The first filter is the bias tee, which passes everything if the line has none. Each tail adds another.

    Args:
        gate: Has the channel, the bias tee and the tails.
        steps: What the AWG plays.

    Attributes:
        charges: For each filter, its share of the volts across its capacitor at the start of each step.
    """

    def __init__(self, gate: GateModel, steps: PlayedSteps) -> None:
        droop = _loss_per_sample(gate.bias_tee, steps)
        weights = [1.0]
        time_constants = [gate.bias_tee]
        for tail in gate.tails:
            # A tail that follows a bias tee splits, by partial fractions, into one filter of each kind.
            loss = _loss_per_sample(tail.time, steps)
            own_weight = tail.amplitude * loss / (loss - droop)
            weights[0] += tail.amplitude - own_weight
            weights.append(own_weight)
            time_constants.append(tail.time)

        filters = [ChannelVolts(steps, gate.channel, seconds) for seconds in time_constants]
        self._terms = list(zip(weights, filters, strict=True))
        self.charges = [weight * passed.charge for weight, passed in self._terms]

    def at(self, times: Indices, places: Indices) -> Floats:
        """Give the volts that pass, before attenuation, for the arguments of ``ChannelVolts.at``."""
        volts = np.zeros(times.shape)
        for weight, passed in self._terms:
            volts += weight * passed.at(times, places)
        return volts


def _loss_per_sample(time_constant: float | None, steps: PlayedSteps) -> float:
    """Give the fraction of a step that a high-pass filter loses in one sample, which is 0 without one."""
    if time_constant is None:
        return 0.0
    samples = time_constant * steps.playback.sample_rate
    return -np.expm1(-1 / samples)


class _Modulator:
    """A source's IQ mixer, followed by the switch that its marker works. Times are in samples."""

    def __init__(self, source: SourceModel, steps: PlayedSteps, tone: Tone | None) -> None:
        self.delay = steps.samples(source.delay)
        self.marker_setup = steps.samples(source.marker_setup)
        self.marker_hold = steps.samples(source.marker_hold)
        self._source = source
        self._tone = tone
        self._i = ChannelVolts(steps, source.i_channel)
        self._q = ChannelVolts(steps, source.q_channel)

        rises = falls = np.zeros(0, np.int64)
        if source.marker_channel and source.marker:
            rises, falls = steps.marker_edges(source.marker_channel, source.marker)
        windows = np.column_stack([rises + self.marker_setup, falls - self.marker_hold])
        opens, closes = windows.T
        # A marker pulse that is shorter than the set-up and the hold together lets nothing pass.
        self._switchings = windows[opens < closes].ravel()

    def at(self, times: Indices, places: Indices) -> Complexes:
        """Give the I + iQ that leaves the source, for the arguments of ``ChannelVolts.at``."""
        tone = self._tone
        if tone is None or not tone.on:
            return np.zeros(times.shape, complex)

        drive = self._mix(times, places) if tone.iq_modulated else np.full(times.shape, _FULL_SCALE, complex)
        if tone.pulse_modulated:
            drive *= self._passes(times)
        drive *= _voltage_ratio(tone.power - self._source.power)
        return drive

    def _mix(self, times: Indices, places: Indices) -> Complexes:
        source = self._source
        i = self._i.at(times, places) - source.i_offset
        q = self._q.at(times, places) - source.q_offset
        # In an ideal mixer, Q moves the output along 1j.
        q_direction = 1j * source.iq_gain * np.exp(1j * source.iq_phase)
        return i + q * q_direction

    def _passes(self, times: Indices) -> Indices:
        """Give 1 where the switch lets the microwaves pass, which is after an odd number of switchings."""
        # Transposed, the times rise as they are searched for, which is quicker.
        switchings_so_far = np.searchsorted(self._switchings, times.T, side="right").T
        return switchings_so_far & 1


def _voltage_ratio(decibels: float) -> float:
    return 10 ** (decibels / 20)
