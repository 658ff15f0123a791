"""Which elements of the character group, and which start states, each sequence is played with."""

from collections.abc import Mapping

import numpy as np

from ...core import InputError
from ..gates import pauli_character, pauli_index, paulis_from
from ._experiment import Experiment
from ._probes import Probe, start_vector
from ._protocol import Protocol

_MOST_BY_DEFAULT = 256
# For each basis of a qubit, a Pauli that swaps its two eigenstates.
_FLIPPED_BY = {"Z": "X", "X": "Z", "Y": "Z"}


def check_variants(experiment: Experiment, protocol: Protocol) -> None:
    """Refuse ``paulis`` or a ``start`` that the protocol cannot use."""
    asked = experiment.paulis
    order = len(protocol.variants)
    if isinstance(asked, int) and asked > order:
        raise InputError(f"paulis: {asked} cannot be drawn from {order}. Give fewer, or all.")
    if isinstance(asked, tuple):
        _check_listed_paulis(asked, protocol)
    if experiment.start is not None:
        _check_start(experiment.start, protocol)


def count_variants(experiment: Experiment, protocol: Protocol) -> int:
    """The number of circuits for each sequence and probe.

    Args:
        experiment: Its ``paulis`` decide.
        protocol: Its protocol, from ``find_protocol``.
    """
    asked = experiment.paulis
    if asked is None:
        return min(protocol.strata, _MOST_BY_DEFAULT)
    if asked == "all":
        return len(protocol.variants)
    if asked == "per-shot":
        return experiment.shots
    if isinstance(asked, tuple):
        return len(asked)
    return asked


def choose_variants(
    experiment: Experiment, protocol: Protocol, sequences: int, rng: np.random.Generator
) -> np.ndarray:
    """Each circuit's position in the character group, in the shape (sequences, probes, variants)."""
    asked = experiment.paulis
    order = len(protocol.variants)
    count = count_variants(experiment, protocol)
    shape = (sequences, len(protocol.probes), count)
    if asked == "per-shot":
        return rng.integers(order, size=shape)

    if isinstance(asked, tuple):
        chosen = [protocol.variants[label] for label in asked]
    elif count == order:
        chosen = range(order)
    elif asked is None and not protocol.subgroup:
        chosen = [_flipping_paulis(probe) for probe in protocol.probes]
    else:
        # Each sequence has a draw of its own, which its probes share.
        chosen = [[rng.choice(order, count, replace=False)] for _ in range(sequences)]
    return np.broadcast_to(np.array(chosen), shape)


def choose_flips(
    experiment: Experiment, protocol: Protocol, shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """The pure start state of each circuit, as bits in its probe's basis, in the shape of the variants."""
    if experiment.start is None:
        by_probe = np.array([[probe.flips] for probe in protocol.probes])
        return np.broadcast_to(by_probe, shape)
    states, weights = _states_and_weights(experiment.start)
    return rng.choice(states, size=shape, p=weights / weights.sum())


def _flipping_paulis(probe: Probe) -> list[int]:
    """The fewest Paulis that suffice: one to flip each set of the probe's qubits."""
    flippers = [_FLIPPED_BY[letter] for letter in probe.basis]
    return [pauli_index(label) for label in paulis_from(flippers)]


def _states_and_weights(start: Mapping[str, float]) -> tuple[list[int], np.ndarray]:
    """The states of a mixture as numbers, and their probabilities."""
    states = [int(bits, 2) for bits in start]
    return states, np.array(list(start.values()))


def _check_start(start: Mapping[str, float], protocol: Protocol) -> None:
    """Refuse a mixture in which a sector has no signal."""
    if protocol.subgroup:
        raise InputError(
            "start needs the Paulis as the character group. Remove it, or add them to the group."
        )
    states, weights = _states_and_weights(start)
    for probe in protocol.probes:
        expectations = weights @ [start_vector(probe.basis, state) for state in states]
        for signal in probe.signals:
            amplitude = expectations[pauli_index(signal.observable)]
            if abs(amplitude) < 1e-6:
                label = protocol.sectors[signal.sector].label
                raise InputError(
                    f"start: this mixture gives no signal in the sector {label}, "
                    f"as the mean of {signal.observable} is 0. Make the start more polarised."
                )


def _check_listed_paulis(labels: tuple[str, ...], protocol: Protocol) -> None:
    """Refuse a list of Paulis that does not isolate every sector."""
    if protocol.subgroup:
        raise InputError("paulis: the character group is not the Paulis. Give all, a number or per-shot.")
    positions = [protocol.variants[label] for label in labels]
    for probe in protocol.probes:
        sector = _unisolated_sector(probe, positions, protocol)
        if sector is not None:
            raise InputError(
                f"paulis: {', '.join(labels)} do not isolate the sector {sector} from a start in the basis "
                f"{probe.basis}. Remove the key to get the fewest that suffice."
            )


def _unisolated_sector(probe: Probe, positions: list[int], protocol: Protocol) -> str | None:
    """A sector whose character, over these Paulis, lets another sector of the start state through."""
    for component in paulis_from(probe.basis):
        signs = pauli_character(component)[positions]
        for signal in probe.signals:
            sector = protocol.sectors[signal.sector]
            belongs_to_sector = sector.has_pauli[pauli_index(component)]
            cancels = signal.character[positions] @ signs == 0
            if not belongs_to_sector and not cancels:
                return sector.label
    return None
