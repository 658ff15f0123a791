"""The simulated sample, which knows only its model and what its cables carry."""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator

from ..cables import Playback, Response, Tone
from ._arrays import Complexes
from ._blocks import solve_pass, solve_span
from ._model import SampleModel
from ._noise import mean_channel
from ._sensor import SensorResponse, move_charges
from ._steps import PlayedSteps
from ._timeline import find_timeline
from ._trajectories import Trajectories


class SimulatedSample:
    """Two spins and a sensor. A new sample of the same model repeats the same noise.

    Args:
        model: The spins, their cabling and the seed of their noise.
    """

    def __init__(self, model: SampleModel) -> None:
        self.model = model
        self._solved: _SolvedPass | None = None
        self.reseed()

    def reseed(self, *seed: int) -> None:
        """Start the noise anew.

        Args:
            seed: Numbers that choose the noise, together with the model's seed.
        """
        self._rng = np.random.default_rng([self.model.seed, *seed])

    def play(self, playback: Playback, tones: Mapping[str, Tone]) -> Response:
        """Evolve through one pass, with new noise.

        Args:
            playback: What the AWG plays. The work that needs no noise is kept while this is the same object.
            tones: What each source puts out, by its name in the model. A source that is missing is off.

        Returns:
            The triggers and the sensor's voltage during the pass.
        """
        # Each pass has a generator of its own, so how it is digitized does not change the next one's noise.
        (rng,) = self._rng.spawn(1)
        if not playback.outputs:
            return SensorResponse(self.model.sensor_noise, triggers=np.zeros(0), steps=[], rng=rng)

        if self._solved is None or not self._solved.is_for(playback, tones):
            self._solved = None  # Frees the last upload's propagators before the next are made.
            self._solved = _SolvedPass(self.model, playback, tones)
        return self._solved.play(rng)

    def channel(self, playback: Playback, tones: Mapping[str, Tone], start: int, stop: int) -> Complexes:
        """Give the quantum channel of a part of a pass, averaged over the noise.

        Args:
            playback: What the AWG plays.
            tones: What each source puts out, by its name in the model.
            start: The first sample of the part, counted as it arrives at the spins.
            stop: The sample after its last.

        Returns:
            The channel in the carriers' frames, shape (16, 16). It acts on a density matrix that is
            flattened by rows.
        """
        if start == stop:
            return np.eye(16, dtype=complex)
        blocks = solve_span(self.model, PlayedSteps(playback), tones, start, stop)
        return mean_channel(self.model, blocks)


class _SolvedPass:
    """All that is worked out once for an upload and the sources' settings."""

    def __init__(self, model: SampleModel, playback: Playback, tones: Mapping[str, Tone]) -> None:
        self._model = model
        self._playback = playback
        self._tones = dict(tones)

        steps = PlayedSteps(playback)
        rises, _ = steps.marker_edges(model.trigger.channel, model.trigger.marker)
        self._triggers = rises / playback.sample_rate

        blocks, order = solve_pass(model, steps, tones)
        self._timeline = find_timeline(model, blocks, order)
        self._trajectories = Trajectories(model, blocks, order, self._timeline)

    def is_for(self, playback: Playback, tones: Mapping[str, Tone]) -> bool:
        return playback is self._playback and tones == self._tones

    def play(self, rng: Generator) -> Response:
        outcomes_by_read = self._trajectories.play(rng)
        reads = self._model.reads.values()
        steps = []
        for read, visits, outcomes in zip(reads, self._timeline.reads, outcomes_by_read, strict=True):
            steps.append(move_charges(read, visits, outcomes, rng))
        return SensorResponse(self._model.sensor_noise, self._triggers, steps, rng)
