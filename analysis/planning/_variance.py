"""A quick model of a stage's variance for any lengths and shots, from one simulated pilot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...sequencer.protocols import MAX_SHOTS, Experiment, find_protocol, sample_circuits
from ..quantities import Floats, Ints
from ..simulation import Noise, simulate
from ..stages import Scores
from ..theory import predict

LONGEST = 10_000
"""No proposed sequence has more layers."""

_PILOT_SEQUENCES = 60


@dataclass(frozen=True, eq=False)
class StageVariance:
    """A stage's sectors, averaged as the fidelity averages them and scaled to start from 1.

    Attributes:
        decay: Their mean decay.
        offset: Whether an asymptote is fitted too.
        lengths: Those of the pilot.
        between: At each, the variance between sequences with endless shots.
        shot: At each, the variance that one shot of each of a sequence's circuits adds.
    """

    decay: float
    offset: bool
    lengths: Ints
    between: Floats
    shot: Floats

    def of_decay(self, lengths: Sequence[int], shots: Ints) -> Floats:
        """Give the fitted decay's variance with one sequence of each length, for some numbers of shots."""
        m = np.array(lengths)
        between, shot = (
            np.exp(np.interp(np.log(m), np.log(self.lengths), np.log(known + 1e-12)))
            for known in (self.between, self.shot)
        )
        slopes = np.array([m * self.decay ** (m - 1), self.decay**m, np.ones(len(m))])[: 2 + self.offset]
        information = np.einsum("im,sm,jm->sij", slopes, 1 / (between + shot / shots[:, None]), slopes)
        return np.linalg.inv(information)[:, 0, 0]


def stage_variances(experiment: Experiment, noise: Noise) -> list[StageVariance]:
    """Simulate sequences over all the lengths that could be of use, with next to no shot noise."""
    protocol, truth = find_protocol(experiment), predict(experiment, noise)
    shares = np.array([sector.dimension for sector in protocol.sectors]) / (4**protocol.qubits - 1)
    decays = [
        float(
            np.clip(
                shares @ [curves[sector.label].decay for sector in protocol.sectors], 0.1, 1 - 1 / LONGEST
            )
        )
        for curves in (truth.reference, truth.interleaved)
        if curves
    ]
    grids = [
        np.unique(np.geomspace(1, min(3 / (1 - decay), LONGEST), 8).round().astype(int)) for decay in decays
    ]
    lengths = dict(zip(experiment.stages, (grid.tolist() for grid in grids), strict=True))
    pilot = experiment.replace(lengths=lengths, sequences=_PILOT_SEQUENCES, shots=MAX_SHOTS, seed=0)
    scores = Scores(simulate(sample_circuits(pilot), noise)._rows)

    level = protocol.asymptote if protocol.offset else 0
    variances = []
    for number, (decay, grid) in enumerate(zip(decays, grids, strict=True)):
        found, values, shot = (
            scores.signals(number),
            np.zeros(len(grid) * _PILOT_SEQUENCES),
            np.zeros(len(grid)),
        )
        for sector, share in zip(protocol.sectors, shares, strict=True):
            signal = found[sector.label]
            assert signal is not None  # the default variants isolate every sector
            weight = share * decay / ((signal.means[0] - level) or 1e-9)
            values += weight * signal.values
            shot += weight**2 * signal.average(signal.shot_variance(signal.means)) * MAX_SHOTS
        between = values.reshape(len(grid), -1).var(axis=1, ddof=1)
        variances.append(StageVariance(decay, protocol.offset, grid, between, shot))
    return variances
