"""The designs that are worth a look, ranked by quick models of their variance and their cost."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...sequencer.protocols import Experiment
from ..quantities import Floats
from ..simulation import Noise
from ._size import FEWEST_SEQUENCES, Cost, CostModel, Lengths, most_sequences
from ._variance import LONGEST, StageVariance, stage_variances

# Three lengths would be the most precise, but could not test the shape of the decay.
_LENGTHS = 6

# What to try as the longest length, in units of 1/(1 − decay). Slow noise shows in the curve's
# tail, and a free asymptote needs yet more of it.
_REACHES = (0.4, 0.7, 1, 1.5, 2.2, 3.2)
_REACHES_WITH_ASYMPTOTE = (2, 3, 5)

_SHOTS = np.array([1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 500, 1000, 3000, 10_000, 100_000])

# The reference and the interleaved stage.
_STAGES_OF_ESTIMATE = 2

# Twice the fewest gives a well-known error. Within a budget, a design with fewer has its loss raised in
# proportion, and so wins only where it is much more precise.
_SAFE_SEQUENCES = 2 * FEWEST_SEQUENCES


class Candidate(NamedTuple):
    """A design that can meet the goal.

    Attributes:
        lengths: Those of each stage.
        shots: Of each circuit.
        sequences: Of each length.
        loss: Lower is better. It is the variance if the goal is a budget, and else the cost. Either is
            multiplied by the square of the factor by which slow noise widens the interval.
    """

    lengths: tuple[Lengths, ...]
    shots: int
    sequences: int
    loss: float


def list_candidates(
    experiment: Experiment, devices: Sequence[Noise], cost: Cost, budget: float | None, stderr: float | None
) -> list[Candidate]:
    """List the designs that can meet a goal. The arguments are those of ``propose``."""
    models = [stage_variances(experiment, noise) for noise in devices]  # by device, and then by stage
    choices = [_length_choices(stage) for stage in zip(*models, strict=True)]
    # The stages that repeat the gate play no part in the estimate, and get lengths of a middling reach.
    for stage_choices in choices[_STAGES_OF_ESTIMATE:]:
        stage_choices[:] = [stage_choices[len(stage_choices) // 2]]
    models = [stages[:_STAGES_OF_ESTIMATE] for stages in models]
    cost_model = CostModel(experiment, choices, cost)

    qubits = len(experiment.qubits)
    candidates = []
    for lengths in product(*choices):
        # From here on, the last axis of each array runs over _SHOTS.
        of_estimate = lengths[:_STAGES_OF_ESTIMATE]
        variances = _fidelity_variances(models, of_estimate, qubits, free_spread=False)
        of_mixture = _fidelity_variances(models, of_estimate, qubits, free_spread=True)
        # One end of the interval is the exponential's, and the other the mixture's.
        widening = np.mean(1 + np.sqrt(of_mixture / variances), axis=0) / 2
        round_costs = cost_model.of_round(lengths, _SHOTS)
        most = most_sequences(experiment, lengths)

        if budget is None:
            assert stderr is not None
            on_hardest_device = variances.max(axis=0)
            sequences = np.maximum(np.ceil(on_hardest_device / stderr**2), _SAFE_SEQUENCES)
            losses = sequences * round_costs * widening**2
            is_possible = sequences <= most
        else:
            sequences = np.minimum(budget // round_costs, most)
            geometric_mean = np.exp(np.log(variances).mean(axis=0))
            at_least_one = np.maximum(sequences, 1)
            shortfall = np.maximum(_SAFE_SEQUENCES / at_least_one, 1)
            losses = shortfall * geometric_mean * widening**2 / at_least_one
            is_possible = sequences >= FEWEST_SEQUENCES

        for index in np.flatnonzero(is_possible):
            candidate = Candidate(
                lengths=lengths,
                shots=int(_SHOTS[index]),
                sequences=int(sequences[index]),
                loss=float(losses[index]),
            )
            candidates.append(candidate)
    return candidates


def _fidelity_variances(
    models: Sequence[Sequence[StageVariance]], lengths: Sequence[Lengths], qubits: int, *, free_spread: bool
) -> Floats:
    """Give the variance of the estimate from one sequence of every length, shape (devices, shots).

    The stages are independent and their decays are close to 1, so their variances simply add.

    Args:
        models: For each device, the model of each stage.
        lengths: Those of each stage.
        qubits: How many are benchmarked.
        free_spread: Whether the fit is the mixture that allows for slow noise, or the exponential.
    """
    decay_variances = np.zeros((len(models), len(_SHOTS)))
    for device, stages in enumerate(models):
        for stage, stage_lengths in zip(stages, lengths, strict=True):
            decay_variances[device] += stage.of_decay(stage_lengths, _SHOTS, free_spread=free_spread)
    dimension = 2**qubits
    fidelity_per_decay = (dimension - 1) / dimension
    return fidelity_per_decay**2 * decay_variances


def _length_choices(models: Sequence[StageVariance]) -> list[Lengths]:
    """List the lengths to try for one stage, from its model on each device."""
    decays = [model.decay for model in models]
    reaches = _REACHES_WITH_ASYMPTOTE if models[0].has_asymptote else _REACHES

    # The fastest device must not be gone too soon, and the slowest must still be seen to decay.
    for_fastest = np.array(reaches) / (1 - min(decays))
    for_slowest = reaches[0] / (1 - max(decays))
    longest = np.maximum(for_fastest, for_slowest).clip(_LENGTHS, LONGEST)
    return [_lengths_up_to(end) for end in np.unique(longest.round())]


def _lengths_up_to(longest: float) -> Lengths:
    """Lengths from 1, crowded at the short end, where they fix the amplitude cheaply.

    >>> _lengths_up_to(106)
    (1, 6, 19, 40, 69, 106)
    """
    consecutive = np.arange(1, _LENGTHS + 1)
    progress = np.arange(_LENGTHS) / (_LENGTHS - 1)
    lengths = consecutive + (longest - _LENGTHS) * progress**2
    return tuple(round(length) for length in lengths.tolist())
