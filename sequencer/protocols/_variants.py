"""Which elements of the character group, and which start states, each sequence is played with."""

from collections.abc import Mapping

import numpy as np

from ...core import InputError
from ..gates import pauli_character, pauli_index, paulis_from
from ._experiment import Experiment
from ._probes import Probe, start_vector
from ._protocol import Protocol

_MOST_BY_DEFAULT = 256
_FLIPPERS = str.maketrans("ZXY", "XZZ")


def check_variants(experiment: Experiment, protocol: Protocol) -> None:
    """Refuse ``paulis`` or a ``start`` that the protocol cannot use."""
    asked, order = experiment.paulis, len(protocol.variants)
    if isinstance(asked, int) and asked > order:
        raise InputError(f"paulis: {asked} cannot be drawn from {order}. Give fewer, or all.")
    if isinstance(asked, tuple):
        _check_list(asked, protocol)
    if experiment.start is not None:
        _check_start(experiment.start, protocol)


def count_variants(experiment: Experiment, protocol: Protocol) -> int:
    """The circuits for each sequence and probe."""
    asked, order = experiment.paulis, len(protocol.variants)
    if asked is None:
        return min(protocol.strata, _MOST_BY_DEFAULT)
    if isinstance(asked, tuple):
        return len(asked)
    if isinstance(asked, str):
        return order if asked == "all" else experiment.shots
    return asked


def choose_variants(
    experiment: Experiment, protocol: Protocol, sequences: int, rng: np.random.Generator
) -> np.ndarray:
    """Positions in the character group, shape (sequences, probes, variants)."""
    asked, order = experiment.paulis, len(protocol.variants)
    count = count_variants(experiment, protocol)
    if asked == "per-shot":
        return rng.integers(order, size=(sequences, len(protocol.probes), count))
    if isinstance(asked, tuple):
        chosen = [protocol.variants[label] for label in asked]
    elif count == order:
        chosen = range(order)
    elif asked is None and not protocol.subgroup:
        chosen = [list(map(pauli_index, paulis_from(p.basis.translate(_FLIPPERS)))) for p in protocol.probes]
    else:
        chosen = [[rng.choice(order, count, replace=False)] for _ in range(sequences)]
    return np.broadcast_to(np.array(chosen), (sequences, len(protocol.probes), count))


def choose_flips(
    experiment: Experiment, protocol: Protocol, shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """The pure start state of each circuit, as bits in its probe's basis."""
    flips = np.array([[probe.flips] for probe in protocol.probes])
    if experiment.start is None:
        return np.broadcast_to(flips, shape)
    weights = np.array(list(experiment.start.values()))
    return rng.choice([int(bits, 2) for bits in experiment.start], size=shape, p=weights / weights.sum())


def _check_start(start: Mapping[str, float], protocol: Protocol) -> None:
    if protocol.subgroup:
        raise InputError(
            "start needs the Paulis as the character group. Remove it, or add them to the group."
        )
    states = [int(bits, 2) for bits in start]
    weights = np.array(list(start.values()))
    for probe in protocol.probes:
        mean = weights @ [start_vector(probe.basis, state) for state in states]
        for signal in probe.signals:
            if abs(mean[pauli_index(signal.observable)]) < 1e-6:
                label = protocol.sectors[signal.sector].label
                raise InputError(
                    f"start: this mixture gives no signal in the sector {label}, "
                    f"as the mean of {signal.observable} is 0. Make the start more polarised."
                )


def _check_list(labels: tuple[str, ...], protocol: Protocol) -> None:
    if protocol.subgroup:
        raise InputError("paulis: the character group is not the Paulis. Give all, a number or per-shot.")
    positions = [protocol.variants[label] for label in labels]
    for probe in protocol.probes:
        if sector := _unisolated(probe, positions, protocol):
            raise InputError(
                f"paulis: {', '.join(labels)} do not isolate the sector {sector} from a start in the basis "
                f"{probe.basis}. Remove the key to get the fewest that suffice."
            )


def _unisolated(probe: Probe, positions: list[int], protocol: Protocol) -> str | None:
    """A sector whose character, over these Paulis, lets another sector of the start state through."""
    for pauli in paulis_from(probe.basis):
        signs = pauli_character(pauli)[positions]
        for signal in probe.signals:
            sector = protocol.sectors[signal.sector]
            if not sector.support[pauli_index(pauli)] and signal.character[positions] @ signs:
                return sector.label
    return None
