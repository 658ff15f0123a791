"""How a group's Pauli transfer matrices split into sectors.

Operators on q qubits are vectors of 4^q Pauli components. A *basis* is a matrix whose orthonormal columns
span some of them. A group is given by its ``unitaries``, of shape (order, 2^q, 2^q).
"""

from dataclasses import dataclass, field

import numpy as np

from ...core import InputError
from ..gates import count_qubits, pauli_matrices, transfer_matrix

_TOLERANCE = 1e-6
_AVERAGING_STEPS = 200


@dataclass(frozen=True, eq=False)
class Sector:
    """A subspace of operators that a group leaves in place, and in which noise has one decay.

    Attributes:
        label: The name of its decay in a result.
        support: Shape (4^q,): for each Pauli, its squared length within the sector.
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
    def has_pauli(self) -> np.ndarray:
        """Shape (4^q,): whether each Pauli lies in it. For a sector that whole Paulis span."""
        return self.support > 0.5

    @property
    def basis(self) -> np.ndarray:
        """Orthonormal columns that span it, shape (4^q, dimension)."""
        if self.vectors is not None:
            return self.vectors
        all_paulis = np.eye(len(self.support))
        return all_paulis[:, self.has_pauli]

    @property
    def projector(self) -> np.ndarray:
        """Shape (4^q, 4^q)."""
        return self.basis @ self.basis.T


def find_sectors(unitaries: np.ndarray, name: str) -> tuple[Sector, ...]:
    """The sectors of a listed group, in order of dimension.

    Args:
        unitaries: The group.
        name: What a refusal calls the group.

    Raises:
        InputError: A sector is complex, or two are equivalent.
    """
    pieces = isotypic_pieces(unitaries)
    # A transfer matrix has the trace |tr U|². Its mean square equals the number of pieces exactly when
    # each piece is one real irreducible representation.
    traces = np.abs(np.einsum("gii->g", unitaries)) ** 2
    if abs(np.mean(traces**2) - len(pieces)) >= _TOLERANCE:
        faults = " and ".join(_faults(pieces, unitaries))
        raise InputError(
            f"The group of {name} has {faults}, so its signal is not one real exponential for each "
            "sector. Add generators: with the Paulis among them, this cannot happen."
        )

    sectors = []
    for number, basis in enumerate(pieces):
        support = (basis**2).sum(axis=1)
        sectors.append(Sector(str(number), support, basis))
    return tuple(sectors)


def isotypic_pieces(unitaries: np.ndarray) -> list[np.ndarray]:
    """Split the operators by the real irreducible representation that a group has on them.

    A *piece* holds all copies of one representation. The pieces are the eigenspaces of a generic
    symmetric element of the centre of the group's algebra.

    Args:
        unitaries: The group.

    Returns:
        A basis for each piece, the smallest first, in an order that no random number affects.
    """
    values, vectors = np.linalg.eigh(_generic_central_matrix(unitaries))
    is_gap = np.diff(values) > 1e-9 * np.abs(values).max()
    pieces = np.split(vectors, np.flatnonzero(is_gap) + 1, axis=1)
    return sorted(pieces, key=_size_and_projector)


def projecting_weights(basis: np.ndarray, unitaries: np.ndarray) -> np.ndarray:
    """The weights with which the mean of a group's transfer matrices is the projector on a piece.

    Args:
        basis: Spans one of the group's ``isotypic_pieces``.
        unitaries: The group.

    Returns:
        Shape (order,): the representation's dimension times its character.
    """
    traces = _character(basis, unitaries)
    return traces * basis.shape[1] / np.mean(traces**2)


def _generic_central_matrix(unitaries: np.ndarray) -> np.ndarray:
    """A random symmetric sum of the group's transfer matrices that commutes with them all."""
    rng = np.random.default_rng(0)
    order = len(unitaries)
    central = transfer_matrix(unitaries, weights=rng.normal(size=order))
    central += central.T
    # Averaging with a random conjugate halves, in the mean, the square of what does not commute.
    for element in rng.integers(order, size=_AVERAGING_STEPS):
        matrix = transfer_matrix(unitaries[element])
        conjugate = matrix @ central @ matrix.T
        central = (central + conjugate) / 2
    return central


def _size_and_projector(basis: np.ndarray) -> tuple[int, list[float]]:
    """Ranks pieces by dimension, and those of one dimension by how early their Paulis come."""
    projector = (basis @ basis.T).round(6)
    return basis.shape[1], (-projector).ravel().tolist()


def _character(basis: np.ndarray, unitaries: np.ndarray) -> np.ndarray:
    """The trace of each unitary's transfer matrix within the span of a basis, shape (order,).

    It is Σ tr(B U B U†) / d over the basis's operators B. That is a quadratic form in the entries of U,
    so no transfer matrix has to be built.
    """
    d = unitaries.shape[-1]
    paulis = pauli_matrices(count_qubits(unitaries[0]))
    operators = np.tensordot(basis.T, paulis, axes=1)
    form = np.einsum("kai,kjb->ijab", operators, operators).reshape(d * d, d * d) / d
    entries = unitaries.reshape(-1, d * d)
    return np.einsum("gi,gi->g", entries @ form, entries.conj()).real


def _faults(pieces: list[np.ndarray], unitaries: np.ndarray) -> list[str]:
    """Why some pieces are not single real sectors."""
    squares = unitaries @ unitaries
    faults = set()
    for basis in pieces:
        # This is 1 for one real sector, 2 for a complex one with its conjugate, and more for copies.
        norm = round(np.mean(_character(basis, unitaries) ** 2))
        # The Frobenius–Schur indicator counts the copies of a real sector, and is 0 or less otherwise.
        real_copies = round(np.mean(_character(basis, squares)))
        if real_copies <= 0:
            faults.add("complex sectors")
        if real_copies > 1 or norm > 2:
            faults.add("equivalent sectors")
    return sorted(faults, reverse=True)
