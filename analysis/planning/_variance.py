"""A quick model of a stage's variance for any lengths and shots, from one simulated pilot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...sequencer.protocols import MAX_SHOTS, Experiment, Protocol, find_protocol, sample_circuits
from ..counts import rows_of
from ..fitting import Signal
from ..quantities import Floats, Ints
from ..simulation import Noise, simulate
from ..stages import Scores
from ..theory import predict

LONGEST = 10_000
"""No proposed sequence has more layers."""

_PILOT_SEQUENCES = 60
_PILOT_LENGTHS = 8
_FASTEST_DECAY = 0.1
_SLOWEST_DECAY = 1 - 1 / LONGEST


@dataclass(frozen=True, eq=False)
class StageVariance:
    """A stage's sectors, averaged as the fidelity averages them and scaled to start from 1.

    Attributes:
        decay: Their mean decay.
        has_asymptote: Whether an asymptote is fitted too.
        lengths: Those of the pilot.
        between: At each, the variance between sequences with endless shots.
        shot: At each, the variance that one shot of each of a sequence's circuits adds.
    """

    decay: float
    has_asymptote: bool
    lengths: Ints
    between: Floats
    shot: Floats

    def of_decay(self, lengths: Sequence[int], shots: Ints, *, free_spread: bool) -> Floats:
        """Give the variance of the fitted decay, with one sequence of each length.

        Args:
            lengths: Those of the design.
            shots: Some numbers of shots to try. The result has the same shape.
            free_spread: Whether the fit is the mixture that allows for slow noise, or the exponential.
        """
        m = np.array(lengths)
        between = self._interpolate(self.between, m)
        shot = self._interpolate(self.shot, m)
        weights = 1 / (between + shot / shots[:, None])  # shape (shots, lengths)

        # The slopes of A f^m + B with respect to f, to A and perhaps to B, where A is 1.
        slopes = [m * self.decay ** (m - 1), self.decay**m]
        if self.has_asymptote:
            slopes.append(np.ones(len(m)))
        if free_spread:
            # A small spread v multiplies the curve by 1 + v (m ln f)² / 2.
            slopes.append((m * np.log(self.decay)) ** 2 * self.decay**m)

        # The covariance of a weighted fit is the inverse of its Fisher information.
        information = np.einsum("im,sm,jm->sij", slopes, weights, slopes)
        covariance = np.linalg.inv(information)
        return covariance[:, 0, 0]

    def _interpolate(self, variances: Floats, lengths: Ints) -> Floats:
        """Carry the pilot's variances to other lengths, along straight lines in a log-log plot."""
        logarithms = np.log(variances + 1e-12)  # A variance may be exactly 0.
        return np.exp(np.interp(np.log(np.maximum(lengths, 1)), np.log(self.lengths), logarithms))


def stage_variances(experiment: Experiment, noise: Noise) -> list[StageVariance]:
    """Model each stage of an experiment on a device.

    This simulates sequences over all the lengths that could be of use, with next to no shot noise.
    """
    protocol = find_protocol(experiment)
    decays = _true_decays(experiment, protocol, noise)
    lengths = {name: _pilot_lengths(decay) for name, decay in decays.items()}
    pilot = experiment.replace(lengths=lengths, sequences=_PILOT_SEQUENCES, shots=MAX_SHOTS, seed=0)
    counts = simulate(sample_circuits(pilot), noise)
    scores = Scores(rows_of(counts))

    models = []
    for stage in experiment.stage_kinds:
        signals = scores.signals(stage.repeats)
        models.append(_measure(signals, protocol, decays[stage.name], lengths[stage.name]))
    return models


def _measure(
    signals: Mapping[str, Signal | None], protocol: Protocol, decay: float, lengths: list[int]
) -> StageVariance:
    """Average the sectors of one stage of the pilot, sequence by sequence, and take the variances.

    Args:
        signals: The stage's, by the labels of their sectors.
        protocol: Gives each sector's weight.
        decay: The stage's true mean decay.
        lengths: The stage's, in the pilot.
    """
    asymptote = protocol.asymptote if protocol.has_asymptote else 0
    values = np.zeros(len(lengths) * _PILOT_SEQUENCES)
    shot = np.zeros(len(lengths))
    for sector, share in zip(protocol.sectors, _shares(protocol), strict=True):
        signal = signals[sector.label]
        assert signal is not None  # The default variants isolate every sector.

        # The first length is 1, where a sector that starts from 1 has the value of its decay.
        height = signal.means[0] - asymptote
        weight = share * decay / (height or 1e-9)
        values += weight * signal.values
        pilot_shot_variance = signal.average(signal.shot_variance(signal.means))
        shot += weight**2 * pilot_shot_variance * MAX_SHOTS

    by_length = values.reshape(len(lengths), _PILOT_SEQUENCES)
    between = by_length.var(axis=1, ddof=1)
    return StageVariance(decay, protocol.has_asymptote, np.array(lengths), between, shot)


def _true_decays(experiment: Experiment, protocol: Protocol, noise: Noise) -> dict[str, float]:
    """The mean decay of each stage, by its name, held within the range for which a design is made."""
    truth = predict(experiment, noise)
    decays = {}
    for name, curves in truth.curves.items():
        sector_decays = [curves[sector.label].decay for sector in protocol.sectors]
        mean = _shares(protocol) @ sector_decays
        decays[name] = float(np.clip(mean, _FASTEST_DECAY, _SLOWEST_DECAY))
    return decays


def _shares(protocol: Protocol) -> Floats:
    """Each sector's weight in the fidelity, which is its part of the Paulis other than the identity."""
    dimensions = np.array([sector.dimension for sector in protocol.sectors])
    return dimensions / (4**protocol.qubits - 1)


def _pilot_lengths(decay: float) -> list[int]:
    """Lengths from 1 to where the signal has fallen to 1/e³, evenly spaced on a logarithmic axis."""
    longest = min(3 / (1 - decay), LONGEST)
    lengths = np.geomspace(1, longest, _PILOT_LENGTHS).round()
    return np.unique(lengths).astype(int).tolist()
