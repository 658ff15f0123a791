"""How each sector is isolated: a character, a start state and an observable."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core import InputError
from ..gates import pauli_character, pauli_index, pauli_labels, paulis_from
from ..groups import ListedGroup, Sector, isotypic_pieces, projecting_weights

# Choices that agree to this many decimals are equally good, and the first is taken on every machine.
_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class SectorSignal:
    """How one sector's signal is taken from the shots of a probe.

    Attributes:
        sector: Its position among the protocol's sectors.
        observable: The Pauli whose sign is read.
        character: The weight of each element of the character group.
    """

    sector: int
    observable: str
    character: np.ndarray


@dataclass(frozen=True, eq=False)
class Probe:
    """One way to prepare and to read the qubits.

    Attributes:
        label: Its name in the counts table.
        basis: For each qubit, the Pauli in whose eigenstate it starts and is read.
        flips: The qubits that start in the eigenstate −1, as bits with the first qubit highest.
        signals: The sectors that it measures. A parity readout measures one.
    """

    label: str
    basis: str
    flips: int
    signals: tuple[SectorSignal, ...]


def easiest_pauli(sector: Sector, qubits: int) -> str:
    """The Pauli of a sector that takes the fewest gates to prepare and to read."""

    def effort(pauli: str) -> tuple[int, int, int, str]:
        changes_of_basis = pauli.count("X") + pauli.count("Y")
        # A parity reads all qubits, so it takes a CNOT to leave one out.
        left_out = pauli.count("I")
        return changes_of_basis, left_out, pauli.count("Y"), pauli

    labels = pauli_labels(qubits)
    members = [labels[index] for index in np.flatnonzero(sector.has_pauli)]
    return min(members, key=effort)


def pauli_probes(observables: list[str], readout: str) -> tuple[Probe, ...]:
    """The probes of a protocol whose character group is the Paulis.

    Args:
        observables: One Pauli of each sector.
        readout: ``"parity"`` needs a probe for each sector. With ``"spins"``, sectors can share one.
    """
    signals = []
    for sector, pauli in enumerate(observables):
        signals.append(SectorSignal(sector, pauli, pauli_character(pauli)))
    if readout == "parity":
        return tuple(Probe(signal.observable, _own_basis(signal), 0, (signal,)) for signal in signals)

    # Observables on many qubits come first, so that the others can join their bases.
    signals.sort(key=lambda signal: signal.observable.count("I"))
    by_basis: dict[str, list[SectorSignal]] = {}
    for signal in signals:
        fitting = [basis for basis in by_basis if signal.observable in paulis_from(basis)]
        basis = fitting[0] if fitting else _own_basis(signal)
        by_basis.setdefault(basis, []).append(signal)
    return tuple(Probe(basis, basis, 0, tuple(members)) for basis, members in by_basis.items())


def subgroup_probes(sectors: tuple[Sector, ...], subgroup: ListedGroup) -> tuple[Probe, ...]:
    """A probe for each sector, from the character of the subgroup that gives the most signal.

    Raises:
        InputError: No character isolates one of the sectors.
    """
    pieces = isotypic_pieces(subgroup.unitaries)
    probes = []
    for position, sector in enumerate(sectors):
        # A character projects on its whole piece, so no part of that may lie in another sector.
        inside = [piece for piece in pieces if _lies_in(piece, sector)]
        if not inside:
            raise InputError(
                f"No character of the subgroup isolates the sector of dimension {sector.dimension}. "
                "Name a larger subgroup, or remove the key to let spinrb choose."
            )
        candidates = [_best_candidate(piece, subgroup) for piece in inside]
        best = max(candidates, key=_signal_to_noise)
        signal = SectorSignal(position, best.observable, best.character)
        probes.append(Probe(sector.label, best.basis, best.flips, (signal,)))
    return tuple(probes)


def start_vector(basis: str, flips: int) -> np.ndarray:
    """The expectation of every Pauli in a start state, shape (4^q,).

    Args:
        basis: For each qubit, the Pauli in whose eigenstate it starts.
        flips: The qubits that start in the eigenstate −1, as bits with the first qubit highest.
    """
    vector = np.zeros(4 ** len(basis))
    for qubits_in_pauli, pauli in enumerate(paulis_from(basis)):
        minus_signs = (qubits_in_pauli & flips).bit_count()
        vector[pauli_index(pauli)] = (-1) ** minus_signs
    return vector


class _PossibleProbe(NamedTuple):
    """A start state, an observable and a character, with the size of the signal that they give."""

    basis: str
    flips: int
    observable: str
    character: np.ndarray
    amplitude: float


def _own_basis(signal: SectorSignal) -> str:
    """The basis that reads an observable, with the qubits that it leaves out in Z."""
    return signal.observable.replace("I", "Z")


def _lies_in(piece: np.ndarray, sector: Sector) -> bool:
    return np.allclose(sector.projector @ piece, piece, atol=1e-6)


def _best_candidate(piece: np.ndarray, subgroup: ListedGroup) -> _PossibleProbe:
    """The product state and Pauli observable with the most signal in a piece. Some pair always has one."""
    candidates = _candidates(piece, subgroup)
    return max(candidates, key=lambda candidate: round(candidate.amplitude, _DECIMALS))


def _candidates(piece: np.ndarray, subgroup: ListedGroup) -> Iterator[_PossibleProbe]:
    """Every product state with every observable of its basis, the easiest to play first."""
    character = projecting_weights(piece, subgroup.unitaries)
    for letters in product("ZXY", repeat=subgroup.qubits):
        basis = "".join(letters)
        _identity, *observables = paulis_from(basis)
        for flips in range(2**subgroup.qubits):
            projected = piece @ (piece.T @ start_vector(basis, flips))
            for observable in reversed(observables):
                amplitude = abs(projected[pauli_index(observable)])
                yield _PossibleProbe(basis, flips, observable, character, amplitude)


def _signal_to_noise(candidate: _PossibleProbe) -> float:
    """A candidate's signal, against the shot noise that the weights of its character let through."""
    noise = np.sqrt(np.mean(candidate.character**2))
    return round(candidate.amplitude / noise, _DECIMALS)
