"""What the lines and the modulators make of the AWG's outputs."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..cables import Tone
from ._model import SampleModel, SourceModel
from ._tracks import Floats, Indices, Steps, Track

Complexes = NDArray[np.complexfloating[Any, Any]]

# A source whose IQ modulation is off gives its full power, as it would for this much on I.
_FULL_SCALE = 0.5


def gate_vector(model: SampleModel, values: Mapping[str, float]) -> Floats:
    """Put values by gate name in the order of the model's gates, with zero for those left out."""
    return np.array([values.get(name, 0.0) for name in model.gates])


def capacitance_matrix(model: SampleModel) -> Floats:
    """Give each gate's potential, in rows, for one volt on each gate, in columns."""
    return np.array([gate_vector(model, {name: 1.0, **gate.feels}) for name, gate in model.gates.items()])


class Lines:
    """The potentials and the microwaves at the sample during one pass.

    Attributes:
        memory: How many earlier samples of the AWG bear on what arrives now.
        foresight: How many later ones do, through a marker that must be held.
        charges: The volts, at the gate, by which each bias tee is charged at the start of each step.
    """

    def __init__(self, model: SampleModel, steps: Steps, tones: Mapping[str, Tone]) -> None:
        gates, sources = model.gates.values(), model.sources.values()
        gains = np.array([10 ** (-gate.attenuation / 20) for gate in gates])
        self._steps = steps
        self._coupling = capacitance_matrix(model) * gains
        self._gates = [(Track(steps, g.channel, g.bias_tee), steps.samples(g.delay)) for g in gates]
        self._modulators = {
            name: _Modulator(source, steps, tones.get(name)) for name, source in model.sources.items()
        }
        self.memory = max(
            *(delay for _, delay in self._gates),
            *(steps.samples(source.delay) + steps.samples(source.marker_setup) for source in sources),
        )
        self.foresight = max(steps.samples(source.marker_hold) for source in sources)
        self.charges = np.array([track.charge for track, _ in self._gates]) * gains[:, None]

    def at(self, times: Indices) -> tuple[Floats, dict[str, Complexes]]:
        """Give the potentials, shape (gates, samples, blocks), and each source's I + iQ in volts."""

        @cache
        def sent(delay: int) -> tuple[Indices, Indices]:
            return times - delay, self._steps.locate(times - delay)

        volts = np.array([track.at(*sent(delay)) for track, delay in self._gates])
        drives = {name: source.at(*sent(source.delay)) for name, source in self._modulators.items()}
        return np.tensordot(self._coupling, volts, 1), drives


class _Modulator:
    def __init__(self, source: SourceModel, steps: Steps, tone: Tone | None) -> None:
        self.delay = steps.samples(source.delay)
        self._source = source
        self._tone = tone
        self._i, self._q = Track(steps, source.i_channel), Track(steps, source.q_channel)
        rises, falls = steps.marker_edges(source.marker_channel, source.marker)
        opens, closes = rises + steps.samples(source.marker_setup), falls - steps.samples(source.marker_hold)
        self._switches = np.column_stack([opens, closes])[opens < closes].ravel()

    def at(self, times: Indices, places: Indices) -> Complexes:
        source, tone = self._source, self._tone
        if tone is None or not tone.on:
            return np.zeros(times.shape, complex)
        if tone.iq_modulated:
            i = self._i.at(times, places) - source.i_offset
            q = self._q.at(times, places) - source.q_offset
            drive = i + q * (1j * source.iq_gain * np.exp(1j * source.iq_phase))
        else:
            drive = np.full(times.shape, _FULL_SCALE, complex)
        if tone.pulse_modulated:
            drive *= np.searchsorted(self._switches, times.T, side="right").T & 1
        drive *= 10 ** ((tone.power - source.power) / 20)
        return np.asarray(drive, complex)
