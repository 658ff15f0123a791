"""How large a design is, how large it may be, and what it costs."""

from collections.abc import Callable, Sequence

import numpy as np

from ...sequencer.protocols import (
    MAX_CIRCUITS,
    MAX_LAYERS,
    MAX_SEQUENCES,
    Experiment,
    count_variants,
    find_protocol,
)
from ..quantities import Floats, Ints

Cost = Callable[[Experiment], float]
"""What an experiment takes, in shots or in seconds."""

Lengths = tuple[int, ...]
"""The lengths of one stage. A design has these for each of its stages, in their order."""

FEWEST_SEQUENCES = 10
"""No proposed design has fewer sequences of each length."""


def count_circuits(experiment: Experiment) -> int:
    """Count an experiment's circuits without drawing them."""
    lengths = sum(len(stage) for stage in experiment.stages.values())
    return experiment.sequences * lengths * _circuits_per_sequence(experiment)


def count_shots(experiment: Experiment) -> int:
    """Count the shots of all of an experiment's circuits."""
    circuits = count_circuits(experiment)
    if experiment.paulis == "per-shot":
        return circuits  # Each shot has its own Pauli, and so is a circuit of its own.
    return circuits * experiment.shots


def with_design(experiment: Experiment, lengths: Sequence[Lengths], shots: int, sequences: int) -> Experiment:
    """Give a copy of an experiment with another design."""
    stages = dict(zip(experiment.stages, lengths, strict=True))
    return experiment.replace(lengths=stages, shots=shots, sequences=sequences)


def most_sequences(experiment: Experiment, lengths: Sequence[Lengths]) -> int:
    """The most sequences of each of these lengths that keep well within the sampler's limits."""
    # Use half of each limit, and half as much again for each qubit beyond three.
    further_qubits = max(len(experiment.qubits) - 3, 0)
    room = 0.5 / 2**further_qubits

    every_length = [length for stage in lengths for length in stage]
    circuits_per_round = _circuits_per_sequence(experiment) * len(every_length)
    by_circuits = room * (MAX_CIRCUITS / circuits_per_round)
    by_layers = room * MAX_LAYERS / sum(every_length)
    return int(min(MAX_SEQUENCES, by_circuits, by_layers))


class CostModel:
    """The cost of a *round*, which is one sequence of every length, fitted to a few real designs.

    The real cost may have to compile a design, which is too slow to do for every candidate. The model
    is linear in each stage's mean length, and has a part that is paid once and a part for each shot.

    Args:
        experiment: Gives all but the design.
        choices: For each stage, the lengths that will be asked about, from the shortest to the longest.
        cost: The real cost.
    """

    def __init__(self, experiment: Experiment, choices: Sequence[Sequence[Lengths]], cost: Cost) -> None:
        terms = []
        costs = []
        for lengths in _extremes(choices):
            for shots in (1, 100):
                design = with_design(experiment, lengths, shots, FEWEST_SEQUENCES)
                costs.append(cost(design) / FEWEST_SEQUENCES)
                terms.append(_terms(lengths, np.array([shots])))
        self._rates, *_ = np.linalg.lstsq(np.vstack(terms), costs)

    def of_round(self, lengths: Sequence[Lengths], shots: Ints) -> Floats:
        """Give the cost of a round with these lengths, for each of some numbers of shots."""
        return _terms(lengths, shots) @ self._rates


def _extremes(choices: Sequence[Sequence[Lengths]]) -> list[tuple[Lengths, ...]]:
    """All stages at their shortest, and then each stage in turn at its longest."""
    shortest = [stage[0] for stage in choices]
    extremes = {tuple(shortest)}
    for number, stage in enumerate(choices):
        lengths = shortest.copy()
        lengths[number] = stage[-1]
        extremes.add(tuple(lengths))
    return sorted(extremes)


def _terms(lengths: Sequence[Lengths], shots: Ints) -> Floats:
    """What the cost is linear in, with a row for each number of shots."""
    mean_lengths = [np.mean(stage) for stage in lengths]
    sizes = np.array([1, *mean_lengths], dtype=float)
    paid_once = np.tile(sizes, (len(shots), 1))
    paid_per_shot = np.outer(shots.astype(float), sizes)
    return np.hstack([paid_once, paid_per_shot])


def _circuits_per_sequence(experiment: Experiment) -> int:
    protocol = find_protocol(experiment)
    return len(protocol.probes) * count_variants(experiment, protocol)
