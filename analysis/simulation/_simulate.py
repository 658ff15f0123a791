"""From circuits and a noise file to counts."""

import numpy as np

from ...core import require
from ...sequencer.protocols import Circuits
from ..counts import Counts
from ._noise import Noise
from ._outcomes import outcome_probabilities


def simulate(circuits: Circuits, noise: Noise) -> Counts:
    """Play circuits through noise channels, and draw their shots from the experiment's seed.

    Every block is played as its native gates, the recovery gate included. ``predict`` gives the
    fidelities that the counts should show.

    Args:
        circuits: From ``sample_circuits``.
        noise: The errors of the simulated device.

    Returns:
        The counts table, with a row for each circuit. It counts leaked shots if any can be detected.
    """
    require(circuits, Circuits, "use sample_circuits(experiment)")
    probabilities = outcome_probabilities(circuits, noise)
    # A stream of its own, so that the shots do not repeat the draws of the sequences.
    stream = np.random.SeedSequence(circuits.experiment.seed, spawn_key=[1])
    drawn = np.random.default_rng(stream).multinomial(circuits.shots, probabilities)
    can_leak = probabilities[:, -1].any()
    leaked = drawn[:, -1] if can_leak else None
    return Counts.from_circuits(circuits, drawn[:, :-1], leaked=leaked)
