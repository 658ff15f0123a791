"""One AWG channel's volts at any sample of a pass, with or without a bias tee in its line.

A pass can be a billion samples long, so it is never written out. Each sample is looked up in the
waveform that its step plays.
"""

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Indices, are_constant, starts_of
from ._steps import PlayedSteps

_Waveforms = list[NDArray[np.float32]]


class ChannelVolts:
    """The volts that a channel sends down its line. Before and after the pass the AWG gives zero.

    Args:
        steps: The pass.
        channel: The AWG's channel, which gives zero throughout if it is off.
        bias_tee: The time constant in seconds of a high-pass filter in the line, if there is one.

    Attributes:
        charge: The volts across the bias tee's capacitor at the start of each step.
    """

    def __init__(self, steps: PlayedSteps, channel: int, bias_tee: float | None = None) -> None:
        waveforms, played = _waveforms_between_silences(steps, channel)
        constant = are_constant(waveforms)
        for index in np.flatnonzero(constant):
            waveforms[index] = waveforms[index][:1]

        # All waveforms lie end to end in one array, where a step's sample at a time t has the index
        # origin + stride × t. A constant waveform has one sample, and so a stride of 0.
        lengths = np.array([len(waveform) for waveform in waveforms])
        self._starts = np.append(0, steps.starts)
        self._strides = np.where(constant[played], 0, 1)
        self._origins = starts_of(lengths)[played] - self._starts * self._strides

        self.charge = np.zeros(len(steps.rows))
        self._decay_per_sample = 0.0
        if bias_tee is not None:
            self._decay_per_sample = 1 / (bias_tee * steps.playback.sample_rate)
            waveforms = self._pass_bias_tee(waveforms, played, steps.lengths)
        self._volts = np.concatenate(waveforms)

    def at(self, times: Indices, places: Indices) -> Floats:
        """Give the volts at ``times``, in samples, whose ``places`` come from ``PlayedSteps.locate``."""
        indices = self._origins[places] + times * self._strides[places]
        volts = self._volts[indices].astype(np.float64)
        if self._decay_per_sample:
            elapsed = np.maximum(times - self._starts[places], 0)
            volts -= self._transients[places] * np.exp(-self._decay_per_sample * elapsed)
        return volts

    def _pass_bias_tee(self, waveforms: _Waveforms, played: Indices, lengths: Indices) -> _Waveforms:
        """Filter each waveform once, and note for each step the transient that its history adds.

        A waveform is filtered as if the capacitor began at the level of its first sample. A constant one
        then passes nothing, however long it is held. The filter is linear, so the charge that a step
        really begins with only adds an exponential, its transient.

        Args:
            waveforms: The channel's distinct waveforms.
            played: The index of the waveform at each place.
            lengths: The samples of each step.

        Returns:
            What passes of each waveform, without any transient.
        """
        passed, assumed_charges, final_charges = [], [], []
        for waveform in waveforms:
            level = float(waveform[0])
            swing = waveform.astype(np.float64) - level
            charges = level + _capacitor_volts(swing, self._decay_per_sample)
            passed.append((waveform - charges[:-1]).astype(np.float32))
            assumed_charges.append(level)
            final_charges.append(charges[-1])

        self._transients = np.zeros(len(played))
        fractions_left = np.exp(-self._decay_per_sample * lengths)
        charge = 0.0
        for step, fraction_left in enumerate(fractions_left):
            place = step + 1
            index = played[place]
            transient = charge - assumed_charges[index]
            self.charge[step] = charge
            self._transients[place] = transient
            charge = final_charges[index] + transient * fraction_left

        # After the pass, the capacitor discharges.
        self._transients[-1] = charge
        return passed


def _waveforms_between_silences(steps: PlayedSteps, channel: int) -> tuple[_Waveforms, Indices]:
    """Give a channel's waveforms, and the index of the one that plays at each place.

    The places are those of ``PlayedSteps.locate``: before the pass, each step, and after the pass.
    Waveform 0 is silence.
    """
    silence = np.zeros(1, np.float32)
    played = np.zeros(len(steps.rows) + 2, np.int64)
    output = steps.playback.outputs.get(channel)
    if output is None:
        return [silence], played

    played[1:-1] = steps.waveforms_on(output) + 1
    return [silence, *output.volts], played


def _capacitor_volts(volts: Floats, decay_per_sample: float) -> Floats:
    """Give the volts across a capacitor that starts empty, before each sample and after the last.

    Each sample adds some charge, which then decays. Every round of the loop doubles the number of
    earlier samples that are summed. ``scipy.signal.lfilter`` would do the same, but importing it adds
    about a second to a dry run.
    """
    fraction_added = -np.expm1(-decay_per_sample)
    charge = np.append(0, fraction_added * volts)
    rounds = len(volts).bit_length()
    for reach in 2 ** np.arange(rounds):
        fraction_left = np.exp(-decay_per_sample * reach)
        charge[reach:] += fraction_left * charge[:-reach]
    return charge
