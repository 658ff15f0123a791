"""How a group's Pauli transfer matrices split into sectors."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...core import InputError
from ..gates import pauli_matrices, transfer_matrix

_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Sector:
    """A subspace of operators that a group leaves in place, and in which noise has one decay.

    Attributes:
        label: The name of its decay in a result.
        support: For each Pauli, its squared length within the sector.
        vectors: Orthonormal columns that span it, or None if whole Paulis do.
    """

    label: str
    support: np.ndarray = field(repr=False)
    vectors: np.ndarray | None = field(default=None, repr=False)

    @property
    def dimension(self) -> int:
        """The trace of its projector."""
        return round(self.support.sum())

    @property
    def basis(self) -> np.ndarray:
        """Orthonormal columns that span it, shape (4^q, dimension)."""
        return np.eye(len(self.support))[:, self.support > 0.5] if self.vectors is None else self.vectors

    @property
    def projector(self) -> np.ndarray:
        """Shape (4^q, 4^q)."""
        return self.basis @ self.basis.T


def find_sectors(unitaries: np.ndarray, name: str) -> tuple[Sector, ...]:
    """The sectors of a listed group, by dimension, if each is real and no two are equivalent."""
    pieces = isotypic_pieces(unitaries)
    if abs(np.mean(np.abs(np.einsum("gii->g", unitaries)) ** 4) - len(pieces)) < _TOLERANCE:
        return tuple(Sector(str(k), (basis**2).sum(axis=1), basis) for k, basis in enumerate(pieces))
    faults = set()
    for basis in pieces:
        norm = round(np.mean(character(basis, unitaries) ** 2))
        # The Frobenius–Schur indicator counts the copies of a real sector, and is 0 or less otherwise.
        copies = round(np.mean(character(basis, unitaries @ unitaries)))
        faults |= {"complex sectors"} if copies <= 0 else set()
        faults |= {"equivalent sectors"} if copies > 1 or norm > 2 else set()
    raise InputError(
        f"The group of {name} has {' and '.join(sorted(faults, reverse=True))}, so its signal is not one "
        "real exponential for each sector. Add generators: with the Paulis among them, this cannot happen."
    )


def isotypic_pieces(unitaries: np.ndarray) -> list[np.ndarray]:
    """Split the operators by the real irreducible representation that a group has on them.

    These are the eigenspaces of a generic symmetric element of the centre of the group's algebra.
    Each is given as orthonormal columns, in an order that does not depend on the random numbers.
    """
    rng = np.random.default_rng(0)
    central = transfer_matrix(unitaries, rng.normal(size=len(unitaries)))
    central += central.T
    # Averaging with a random conjugate halves, in the mean, the square of what does not commute.
    for unitary in unitaries[rng.integers(len(unitaries), size=200)]:
        matrix = transfer_matrix(unitary)
        central = (central + matrix @ central @ matrix.T) / 2
    values, vectors = np.linalg.eigh(central)
    edges = [0, *(np.flatnonzero(np.diff(values) > 1e-9 * np.abs(values).max()) + 1), len(values)]
    pieces = [vectors[:, start:stop] for start, stop in pairwise(edges)]
    return sorted(pieces, key=lambda b: (b.shape[1], (-b @ b.T).round(6).ravel().tolist()))


def character(basis: np.ndarray, unitaries: np.ndarray) -> np.ndarray:
    """The trace of each unitary's transfer matrix within the span of ``basis``."""
    d = unitaries.shape[-1]
    operators = np.tensordot(basis.T, pauli_matrices(d.bit_length() - 1), 1)
    form = np.einsum("kai,kjb->ijab", operators, operators).reshape(d * d, d * d) / d
    flat = unitaries.reshape(-1, d * d)
    return np.einsum("gi,gi->g", flat @ form, flat.conj()).real


def projecting_weights(basis: np.ndarray, unitaries: np.ndarray) -> np.ndarray:
    """The weights, dim(φ) χ_φ, with which the group's mean is the projector on an isotypic piece."""
    traces = character(basis, unitaries)
    return traces * basis.shape[1] / np.mean(traces**2)
