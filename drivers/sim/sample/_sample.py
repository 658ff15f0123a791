"""The simulated sample, which knows only its model and what its cables carry."""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator

from ..cables import Playback, Response, Tone
from ._blocks import cut_pass, cut_span
from ._lines import Complexes
from ._model import SampleModel
from ._noise import mean_channel
from ._schedule import find_schedule
from ._sensor import SensorResponse, move_charges
from ._shots import Shots
from ._tracks import Steps


class SimulatedSample:
    """Two spins and a sensor. A new sample of the same model repeats the same noise."""

    def __init__(self, model: SampleModel) -> None:
        self.model = model
        self._pass: _Pass | None = None
        self.reseed()

    def reseed(self, *seed: int) -> None:
        """Start the noise anew, from the model's seed and these numbers."""
        self._rng = np.random.default_rng([self.model.seed, *seed])

    def play(self, playback: Playback, tones: Mapping[str, Tone]) -> Response:
        """Evolve through one pass. A source that is missing from ``tones`` is off."""
        (rng,) = self._rng.spawn(1)
        if not playback.outputs:
            return SensorResponse(self.model.sensor_noise, np.zeros(0), [], rng)
        if self._pass is None or self._pass.playback is not playback or self._pass.tones != tones:
            self._pass = None  # Frees the last upload's propagators before the next are made.
            self._pass = _Pass(self.model, playback, tones)
        return self._pass.play(rng)

    def channel(self, playback: Playback, tones: Mapping[str, Tone], start: int, stop: int) -> Complexes:
        """Give the channel from sample ``start`` to sample ``stop`` of a pass, averaged over the noise.

        It is in the carriers' frames, has shape (16, 16), and acts on a density matrix flattened by rows.
        """
        if start == stop:
            return np.eye(16, dtype=complex)
        return mean_channel(self.model, cut_span(self.model, Steps(playback), tones, start, stop))


class _Pass:
    """What is worked out once for an upload and the sources' settings."""

    def __init__(self, model: SampleModel, playback: Playback, tones: Mapping[str, Tone]) -> None:
        self.playback, self.tones = playback, dict(tones)
        steps = Steps(playback)
        blocks, order = cut_pass(model, steps, tones)
        self._model = model
        self._triggers = (
            steps.marker_edges(model.trigger.channel, model.trigger.marker)[0] / playback.sample_rate
        )
        self._schedule = find_schedule(model, blocks, order)
        self._shots = Shots(model, blocks, order, self._schedule)

    def play(self, rng: Generator) -> Response:
        reads = zip(self._model.reads.values(), self._schedule.reads, self._shots.play(rng), strict=True)
        steps = [move_charges(read, visits, outcomes, rng) for read, visits, outcomes in reads]
        return SensorResponse(self._model.sensor_noise, self._triggers, steps, rng)
