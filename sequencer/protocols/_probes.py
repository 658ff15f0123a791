"""How each sector is isolated: a character, a start state and an observable."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ...core import InputError
from ..gates import pauli_character, pauli_index, pauli_labels, paulis_from
from ..groups import ListedGroup, Sector, isotypic_pieces, projecting_weights


@dataclass(frozen=True, eq=False)
class Signal:
    """One sector's share of a probe.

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
    signals: tuple[Signal, ...]


def easiest_pauli(sector: Sector, qubits: int) -> str:
    """The Pauli of a sector with the fewest changes of basis and, as parity reads all, the fewest I."""
    labels = [pauli_labels(qubits)[index] for index in np.flatnonzero(sector.support > 0.5)]
    return min(labels, key=lambda p: (p.count("X") + p.count("Y"), p.count("I"), p.count("Y"), p))


def pauli_probes(observables: list[str], readout: str) -> tuple[Probe, ...]:
    """Probes for sectors that each hold one of these Paulis, sharing a probe where the readout allows."""
    signals = [Signal(k, pauli, pauli_character(pauli)) for k, pauli in enumerate(observables)]
    if readout == "parity":
        return tuple(Probe(s.observable, s.observable.replace("I", "Z"), 0, (s,)) for s in signals)
    bases: dict[str, list[Signal]] = {}
    for signal in sorted(signals, key=lambda s: s.observable.count("I")):
        fitting = (basis for basis in bases if signal.observable in paulis_from(basis))
        bases.setdefault(next(fitting, signal.observable.replace("I", "Z")), []).append(signal)
    return tuple(Probe(basis, basis, 0, tuple(members)) for basis, members in bases.items())


def subgroup_probes(sectors: tuple[Sector, ...], subgroup: ListedGroup) -> tuple[Probe, ...]:
    """A probe for each sector, from the piece of the character group that gives the most signal."""
    pieces = isotypic_pieces(subgroup.unitaries)
    probes = []
    for position, sector in enumerate(sectors):
        # A character projects on every copy of its piece, so none may lie in another sector.
        inside = [piece for piece in pieces if np.allclose(sector.projector @ piece, piece, atol=1e-6)]
        if not inside:
            raise InputError(
                f"No character of the subgroup isolates the sector of dimension {sector.dimension}. "
                "Name a larger subgroup, or remove the key to let spinrb choose."
            )
        options = [_best_probe(position, sector.label, piece, subgroup) for piece in inside]
        probes.append(max(options, key=lambda option: option[0])[1])
    return tuple(probes)


def start_vector(basis: str, flips: int) -> np.ndarray:
    """The expectation of every Pauli in a product of eigenstates."""
    vector = np.zeros(4 ** len(basis))
    for mask, label in enumerate(paulis_from(basis)):
        vector[pauli_index(label)] = (-1) ** (mask & flips).bit_count()
    return vector


def _best_probe(position: int, label: str, piece: np.ndarray, subgroup: ListedGroup) -> tuple[float, Probe]:
    """Search the product states and Pauli observables. Some pair always has a signal."""
    weights = projecting_weights(piece, subgroup.unitaries)
    options = []
    for letters, flips in product(product("ZXY", repeat=subgroup.qubits), range(2**subgroup.qubits)):
        basis = "".join(letters)
        projected = piece @ (piece.T @ start_vector(basis, flips))
        options += [(abs(projected[pauli_index(p)]), basis, flips, p) for p in paulis_from(basis)[:0:-1]]
    amplitude, basis, flips, observable = max(options, key=lambda option: round(option[0], 6))
    merit = round(amplitude / np.sqrt(np.mean(weights**2)), 6)
    return merit, Probe(label, basis, flips, (Signal(position, observable, weights),))
