"""The simulated sample, which knows only its model and what its cables carry."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.random import Generator

from ..cables import Playback, Response, Tone
from ._arrays import Complexes
from ._blocks import solve_blocks
from ._cutting import consecutive_blocks, distinct_blocks
from ._duos import duo_of
from ._heating import with_heating
from ._model import SampleModel
from ._noise import mean_channel
from ._pairing import choose_duos
from ._sensor import SensorResponse, move_charges
from ._steps import PlayedSteps
from ._timeline import find_timeline
from ._trajectories import Trajectories
from ._wander import Wander
from ._wiring import SampleWiring


class SimulatedSample:
    """Some spins and their sensors. A new sample of the same model repeats the same noise.

    Args:
        model: The spins, their cabling and the seed of their noise.
    """

    def __init__(self, model: SampleModel) -> None:
        self.model = model
        self._solved: _SolvedPass | None = None
        self.reseed()

    def reseed(self, *seed: int) -> None:
        """Start the noise and the drift anew.

        Args:
            seed: Numbers that choose the noise, together with the model's seed.
        """
        self._rng = np.random.default_rng([self.model.seed, *seed])
        self._wander = Wander(self.model)

    def play(self, playback: Playback, tones: Mapping[str, Tone]) -> Response:
        """Evolve through one pass, with new noise.

        Args:
            playback: What the AWG plays. The work that needs no noise is kept while this is the same object.
            tones: What each source puts out, by its name in the model. A source that is missing is off.

        Returns:
            The triggers and the sensors' voltages during the pass.
        """
        # Each pass has a generator of its own, so how it is digitized does not change the next one's noise.
        (rng,) = self._rng.spawn(1)
        if not playback.outputs:
            return SensorResponse(self.model, triggers=np.zeros(0), steps={}, shifts={}, rng=rng)

        if self._solved is None or not self._solved.is_for(playback, tones):
            self._solved = None  # Frees the last upload's propagators before the next are made.
            self._solved = _SolvedPass(self.model, playback, tones)
        return self._solved.play(self._wander, rng)

    def channel(
        self, playback: Playback, tones: Mapping[str, Tone], start: int, stop: int, spins: Sequence[str] = ()
    ) -> Complexes:
        """Give the quantum channel of two spins in a part of a pass, averaged over the noise.

        The sample is fully warm, and has not drifted.

        Args:
            playback: What the AWG plays.
            tones: What each source puts out, by its name in the model.
            start: The first sample of the part, counted as it arrives at the spins.
            stop: The sample after its last.
            spins: The names of the two, by default the model's first. One alone is joined by a blank.

        Returns:
            The channel in the carriers' frames, shape (16, 16). It acts on a density matrix that is
            flattened by rows.
        """
        if start == stop:
            return np.eye(16, dtype=complex)
        duo = duo_of(self.model, spins or list(self.model.spins))
        steps = PlayedSteps(playback)
        wiring = SampleWiring(self.model, steps, tones)
        spans = consecutive_blocks(steps, start, stop)
        blocks = solve_blocks(self.model, duo, tones, wiring, spans, playback.sample_rate)
        return mean_channel(duo, blocks)


class _SolvedPass:
    """All that is worked out once for an upload and the sources' settings."""

    def __init__(self, model: SampleModel, playback: Playback, tones: Mapping[str, Tone]) -> None:
        self._model = model
        self._playback = playback
        self._tones = dict(tones)
        rate = playback.sample_rate

        steps = PlayedSteps(playback)
        rises = np.zeros(0)
        if model.trigger:
            rises, _ = steps.marker_edges(model.trigger.channel, model.trigger.marker)
        self._triggers = rises / rate
        self._duration = float(steps.starts[-1] / rate)

        wiring = SampleWiring(model, steps, tones)
        spans, order = distinct_blocks(model, steps, wiring)
        leading, *others = choose_duos(model, tones, wiring, spans, 1 / rate)
        leading_blocks = solve_blocks(model, leading, tones, wiring, spans, rate)
        # The potentials are the same for all duos, so the blocks of any one give the timeline.
        self._timeline = find_timeline(model, leading_blocks, order)

        # Spins that this pass never reads can have no effect on it.
        solved = [(leading, leading_blocks)]
        spins_read = self._timeline.spins_read
        for duo in others:
            if spins_read.intersection(duo.names):
                solved.append((duo, solve_blocks(model, duo, tones, wiring, spans, rate)))

        error = model.preparation.error
        self._duos = []
        for duo, blocks in solved:
            warmed_blocks, warmed_order = with_heating(model.heating, duo, blocks, order)
            self._duos.append(Trajectories(duo, error, warmed_blocks, warmed_order, self._timeline))

    def is_for(self, playback: Playback, tones: Mapping[str, Tone]) -> bool:
        return playback is self._playback and tones == self._tones

    def play(self, wander: Wander, rng: Generator) -> Response:
        shifts = wander.next_pass(self._duration, rng)
        scrambles = self._timeline.draw_scrambles(rng)
        outcomes_by_duo = [duo.play(shifts, scrambles, rng) for duo in self._duos]

        steps = {}
        for index, (name, read) in enumerate(self._model.reads.items()):
            # Each duo gives the parity of its own share of the read's spins.
            shares = [outcomes[index] for outcomes in outcomes_by_duo]
            parities = np.bitwise_xor.reduce(shares)
            steps[name] = move_charges(read, self._timeline.reads[index], parities, rng)
        return SensorResponse(self._model, self._triggers, steps, shifts.sensors, rng)
