"""From circuits and a noise file to counts."""

import numpy as np

from ...core import require
from ...sequencer.protocols import Circuits
from ..counts import Counts, count_periods, from_periods
from ._noise import Noise
from ._outcomes import outcome_probabilities
from ._shots import draw_shots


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
    require(noise, Noise, "use Noise.from_file(path)")
    # A stream of its own, so that the shots do not repeat the draws of the sequences.
    stream = np.random.SeedSequence(circuits.experiment.seed, spawn_key=[1])
    rng = np.random.default_rng(stream)
    if noise.slow:
        outcomes, detects_leaks = draw_shots(circuits, noise, rng)
        return _count_shots(circuits, noise, outcomes, detects_leaks)

    probabilities = outcome_probabilities(circuits, noise)
    drawn = rng.multinomial(circuits.shots, probabilities)
    detects_leaks = probabilities[:, -1].any()
    leaked = drawn[:, -1] if detects_leaks else None
    return Counts.from_circuits(circuits, drawn[:, :-1], leaked=leaked)


def _count_shots(circuits: Circuits, noise: Noise, outcomes: np.ndarray, detects_leaks: bool) -> Counts:
    """Count the outcome of each shot. If shots share their noise, keep their order in time.

    Args:
        circuits: Those that were played.
        noise: Tells how its slow rotations were drawn.
        outcomes: Shape (circuits, shots), from ``draw_shots``.
        detects_leaks: Whether the table gets a column for leaked shots, even if none has leaked.
    """
    size, shots = outcomes.shape
    periods = count_periods(size)
    period = np.arange(shots) * periods // shots
    circuit = np.arange(size)[:, None]

    # The last column is for the shots that leaked.
    columns = len(circuits.protocol.outcomes) + 1
    counted = np.zeros((periods, size, columns), np.int64)
    np.add.at(counted, (period, circuit, outcomes), 1)
    stayed = counted[:, :, :-1]
    leaked = counted[:, :, -1].sum(axis=0) if detects_leaks else None

    if all(rotation.drawn == "shot" for rotation in noise.slow):
        return Counts.from_circuits(circuits, stayed.sum(axis=0), leaked=leaked)
    one_batch = np.zeros(size, np.int64)
    return from_periods(circuits, stayed, one_batch, leaked)
