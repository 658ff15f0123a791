"""The lengths, sequences and shots that give the most precision for a cost."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core import InputError
from ...sequencer.protocols import (
    MAX_CIRCUITS,
    MAX_LAYERS,
    MAX_SEQUENCES,
    Experiment,
    count_variants,
    find_protocol,
)
from ..quantities import Floats
from ..simulation import Noise
from ._precision import PILOT_SEQUENCES, expected_precision
from ._variance import LONGEST, StageVariance, stage_variances

Cost = Callable[[Experiment], float]
"""What an experiment takes, in shots or in seconds."""

Lengths = tuple[int, ...]

FEWEST_SEQUENCES = 10
# Two lengths would be the most precise, but could not show that the decay is one exponential.
_LENGTHS = 6
# The longest length, in units of 1/(1 − decay). A free asymptote needs the curve's tail.
_REACHES = {False: (0.25, 0.4, 0.7, 1, 1.5, 2), True: (2, 3)}
_SHOTS = np.array([1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 500, 1000, 3000, 10_000, 100_000])
# Fresh sequences always beat repeated shots. Among designs this close to the best, the one with
# the fewest circuits is the easier to play.
_NEARLY_BEST = 1.2
_ENOUGH_SHOTS = 1000  # a signal that these do not show is not there


class _Candidate(NamedTuple):
    lengths: tuple[Lengths, ...]
    shots: int
    sequences: int
    loss: float


def count_circuits(experiment: Experiment) -> int:
    """Count an experiment's circuits without drawing them."""
    protocol = find_protocol(experiment)
    lengths = sum(map(len, experiment.stages.values()))
    return experiment.sequences * lengths * len(protocol.probes) * count_variants(experiment, protocol)


def count_shots(experiment: Experiment) -> int:
    """Count the shots of all its circuits."""
    return count_circuits(experiment) * (1 if experiment.paulis == "per-shot" else experiment.shots)


def propose(
    experiment: Experiment,
    devices: Sequence[Noise],
    cost: Cost,
    *,
    budget: float | None = None,
    stderr: float | None = None,
) -> Experiment:
    """Change the lengths, sequences, Paulis and shots of an experiment.

    Args:
        experiment: Gives the protocol, the readout and the seed.
        devices: Those that it may meet. The design suits them all.
        cost: Linear in the sequences, the mean lengths and the shots, or nearly so.
        budget: Get the least standard error within this cost.
        stderr: Or get this standard error, on the hardest device, at the least cost.
    """
    experiment = experiment.replace(paulis=None)
    candidates = _candidates(experiment, devices, cost, budget, stderr)
    if not candidates:
        raise _out_of_reach(stderr)
    best = min(candidate.loss for candidate in candidates)
    good = [candidate for candidate in candidates if candidate.loss <= best * _NEARLY_BEST]
    chosen = min(good, key=lambda candidate: (-candidate.shots, candidate.loss))
    design = _design(experiment, chosen.lengths, chosen.shots, chosen.sequences)

    # The models only rank the designs. The number of sequences comes from the real cost or analysis.
    most = _most_sequences(experiment, chosen.lengths)
    if budget is None:
        assert stderr is not None
        return _for_precision(design, devices, stderr, most)
    sequences = min(math.floor(design.sequences * budget / cost(design)), most)
    while sequences >= FEWEST_SEQUENCES and (spent := cost(design.replace(sequences=sequences))) > budget:
        sequences = min(math.floor(sequences * budget / spent), sequences - 1)
    if sequences < FEWEST_SEQUENCES:
        raise _out_of_reach(None)
    return design.replace(sequences=sequences)


def _for_precision(design: Experiment, devices: Sequence[Noise], stderr: float, most: int) -> Experiment:
    """Choose the sequences, and simulate again: the error of a small design does not follow 1/√n."""
    is_first = True
    while True:
        expected, tried = expected_precision(design, devices).stderr, design.sequences
        if expected is None:  # too few shots to show a signal at all
            if design.shots >= _ENOUGH_SHOTS:
                raise _out_of_reach(stderr)
            design = design.replace(shots=3 * design.shots)
            continue
        needed = math.ceil(tried * (expected.high / stderr) ** 2)
        if needed <= tried and not is_first:
            return design
        if needed > most:
            raise _out_of_reach(stderr)
        design = design.replace(sequences=max(needed, FEWEST_SEQUENCES))
        if min(tried, needed) >= PILOT_SEQUENCES:
            return design
        is_first = False


def _candidates(
    experiment: Experiment, devices: Sequence[Noise], cost: Cost, budget: float | None, stderr: float | None
) -> list[_Candidate]:
    """List the designs that are possible. Their loss is the variance for a budget, or else the cost."""
    models = [stage_variances(experiment, noise) for noise in devices]
    options = [_choices(stage) for stage in zip(*models, strict=True)]
    round_cost = _cost_of_a_round(experiment, options, cost)
    d = 2 ** len(experiment.qubits)
    candidates = []
    for lengths in product(*options):
        variances = ((d - 1) / d) ** 2 * np.array(
            [
                sum(stage.of_decay(own, _SHOTS) for stage, own in zip(model, lengths, strict=True))
                for model in models
            ]
        )
        costs, most = round_cost(lengths), _most_sequences(experiment, lengths)
        if budget is None:
            # Twice the fewest leaves room for the final adjustment, and for a well-known error.
            sequences = np.maximum(np.ceil(variances.max(axis=0) / (stderr or 1) ** 2), 2 * FEWEST_SEQUENCES)
            losses, possible = sequences * costs, sequences <= most
        else:
            sequences = np.minimum(budget // costs, most)
            losses = np.exp(np.log(variances).mean(axis=0)) / np.maximum(sequences, 1)
            possible = sequences >= FEWEST_SEQUENCES * np.where(_SHOTS > 1, 2, 1)
        candidates += [
            _Candidate(lengths, int(_SHOTS[k]), int(sequences[k]), float(losses[k]))
            for k in np.flatnonzero(possible)
        ]
    return candidates


def _choices(stage: Sequence[StageVariance]) -> list[Lengths]:
    """List lengths for one stage: crowded at the short end, where they fix the amplitude cheaply."""
    decays, reaches = [model.decay for model in stage], _REACHES[stage[0].offset]
    # The slowest device must be seen to decay, and the fastest must not be gone too soon.
    least = reaches[0] / (1 - max(decays))
    ends = np.clip([max(reach / (1 - min(decays)), least) for reach in reaches], _LENGTHS, LONGEST)
    steps = np.arange(_LENGTHS)
    return [
        tuple((1 + steps + (end - _LENGTHS) * (steps / steps[-1]) ** 2).round().astype(int).tolist())
        for end in np.unique(ends.round())
    ]


def _cost_of_a_round(
    experiment: Experiment, options: list[list[Lengths]], cost: Cost
) -> Callable[[tuple[Lengths, ...]], Floats]:
    """Model the cost of one sequence of every length, for each of ``_SHOTS``, from a few real designs."""

    def features(lengths: tuple[Lengths, ...], shots: Floats) -> Floats:
        sizes = np.array([1, *map(np.mean, lengths)])
        return np.hstack([np.outer(np.ones(len(shots)), sizes), np.outer(shots, sizes)])

    shortest = tuple(choices[0] for choices in options)
    corners = {
        shortest,
        *((*shortest[:k], choices[-1], *shortest[k + 1 :]) for k, choices in enumerate(options)),
    }
    probes = list(product(sorted(corners), (1, 100)))
    costs = [cost(_design(experiment, *probe, FEWEST_SEQUENCES)) / FEWEST_SEQUENCES for probe in probes]
    known = np.vstack([features(lengths, np.array([shots])) for lengths, shots in probes])
    rates = np.linalg.lstsq(known, costs)[0]
    return lambda lengths: features(lengths, _SHOTS.astype(float)) @ rates


def _design(experiment: Experiment, lengths: tuple[Lengths, ...], shots: int, sequences: int) -> Experiment:
    stages = dict(zip(experiment.stages, lengths, strict=True))
    return experiment.replace(lengths=stages, shots=shots, sequences=sequences)


def _most_sequences(experiment: Experiment, lengths: tuple[Lengths, ...]) -> int:
    """Keep well within the sampler's limits."""
    room = 0.5 / 2 ** max(len(experiment.qubits) - 3, 0)
    circuits = count_circuits(experiment) / experiment.sequences / sum(map(len, experiment.stages.values()))
    by_circuits = MAX_CIRCUITS / (circuits * sum(map(len, lengths)))
    return int(min(MAX_SEQUENCES, room * by_circuits, room * MAX_LAYERS / sum(map(sum, lengths))))


def _out_of_reach(stderr: float | None) -> InputError:
    if stderr:
        return InputError(
            f"A standard error of {stderr:g} is out of reach of one experiment. Ask for less, and repeat it."
        )
    return InputError(
        f"The budget is too small for {FEWEST_SEQUENCES} sequences of each length, with one shot each. "
        "Allow more."
    )
