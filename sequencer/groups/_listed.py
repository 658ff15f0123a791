"""Any finite group that is small enough to list, from its generators."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...core import InputError
from ..gates import Block, NativeGate, count_qubits, merge_rotations
from ._compiled import CompiledGate
from ._group import Group
from ._sectors import Sector, find_sectors
from ._words import LAST_RESORT_COST, block_cost, cheapest_words

_MAX_ORDER = 50_000
_MAX_QUBITS = 3
_MAX_GENERATORS = 64
_MAX_WORD = 500
_ELEMENTS_AT_ONCE = 1024

# Neither is a simple number, so that no entry of an ordinary gate lies where rounding could tip it.
# Every row of a unitary on up to three qubits has an entry whose modulus exceeds _LARGE_ENTRY.
_LARGE_ENTRY = 0.2718281
_ROUNDING_SCALE = 99_991.3


class ListedGroup(Group):
    """A finite group of gates, up to phase, with the matrix of every element.

    A table of all products would be too large. Only the step that each generator takes from each element is
    kept, and an element acts through its *word*: the cheapest list of generators that makes it.

    Args:
        generators: Gates on the same qubits.
        last_resort: A further generator, which compiling avoids if it can.

    Attributes:
        order: The number of elements.
        qubits: The number of qubits, q.
        unitaries: Shape (order, 2^q, 2^q). The first is the identity.

    Raises:
        InputError: The group is infinite, or too large to list.
    """

    def __init__(self, generators: Sequence[CompiledGate], last_resort: CompiledGate | None = None) -> None:
        self._generators = list(generators)
        costs = [block_cost(gate.block) for gate in generators]
        if last_resort is not None:
            self._generators.append(last_resort)
            costs.append(LAST_RESORT_COST)

        self.qubits = count_qubits(generators[0].unitary)
        self._names = ", ".join(gate.name for gate in self._generators)
        if self.qubits > _MAX_QUBITS or len(self._generators) > _MAX_GENERATORS:
            raise InputError(
                f"The group of {self._names} cannot be listed: the limits are {_MAX_QUBITS} qubits and "
                f"{_MAX_GENERATORS} generators. Use fewer, or only gates of the protocol's own group."
            )

        listing = _list_elements(np.array([gate.unitary for gate in self._generators]))
        if listing is None:
            raise InputError(
                f"The group of {self._names} is infinite or too large: it does not close within "
                f"{_MAX_ORDER:,} elements and products of {_MAX_WORD} generators. Choose other gates, and "
                "write any matrix with at least 12 digits."
            )
        self.unitaries = listing.unitaries
        self.order = len(self.unitaries)
        self._numbers = listing.numbers
        self._words = cheapest_words(listing.steps, costs)
        # The last row belongs to the letter that pads short words, and changes nothing.
        self._steps = np.vstack([listing.steps, np.arange(self.order)])

    def __repr__(self) -> str:
        return f"<group of order {self.order} from {self._names}>"

    @cached_property
    def sectors(self) -> tuple[Sector, ...]:
        """The irreducible sectors of the Pauli transfer matrices, the trivial one first."""
        return find_sectors(self.unitaries, self._names)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """A name for each element: its first shortest word, such as ``g2.g1`` for g2 and then g1."""
        labels = {0: "id"}
        products_by_element = self._steps[:-1].T.tolist()
        for element, products in enumerate(products_by_element):
            prefix = f"{labels[element]}." if element else ""
            for generator, product in enumerate(products, start=1):
                labels.setdefault(product, f"{prefix}g{generator}")
        return tuple(labels.values())

    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        # Play the word of each later element, one letter at a time.
        products = earlier
        for letters in self._words.T:
            products = self._steps[letters[later], products]
        return products

    def inverse(self, elements: np.ndarray) -> np.ndarray:
        # From the identity, undo the word of each element, its last letter first.
        steps_back = np.argsort(self._steps, axis=1)
        inverses = np.zeros_like(elements)
        for letters in reversed(self._words.T):
            inverses = steps_back[letters[elements], inverses]
        return inverses

    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        (key,) = _keys(unitary[None])
        if key not in self._numbers:
            return None
        return np.asarray(self._numbers[key])

    def compile(self, element: Any) -> Block:
        padding = len(self._generators)
        gates: list[NativeGate] = []
        for letter in self._words[element].tolist():
            if letter != padding:
                gates += self._generators[letter].block
        return merge_rotations(gates)


class _Listing(NamedTuple):
    """The elements of a group.

    Attributes:
        unitaries: Shape (order, d, d).
        numbers: The number of each element, by the key of its matrix.
        steps: Shape (generators, order): the element that each generator makes of each element.
    """

    unitaries: np.ndarray
    numbers: dict[bytes, int]
    steps: np.ndarray


def _list_elements(generators: np.ndarray) -> _Listing | None:
    """Find the elements of a group breadth first, from the identity.

    Args:
        generators: Their matrices, in the shape (generators, d, d).

    Returns:
        None if the products do not close into a group within the limits.
    """
    count, d, _ = generators.shape
    identity = np.eye(d, dtype=complex)[None]
    numbers = dict.fromkeys(_keys(identity), 0)
    batches = [identity]
    steps = []

    # The list grows while it is walked. Short batches keep a refusal quick and its memory small.
    for batch in batches:
        products = (generators @ batch[:, None]).reshape(-1, d, d)
        known_before = len(numbers)
        reached = [numbers.setdefault(key, len(numbers)) for key in _keys(products)]
        steps += reached

        distinct, first_seen = np.unique(reached, return_index=True)
        new = products[first_seen[distinct >= known_before]]
        for start in range(0, len(new), _ELEMENTS_AT_ONCE):
            batches.append(new[start : start + _ELEMENTS_AT_ONCE])
        if len(numbers) > _MAX_ORDER or len(batches) > _MAX_WORD:
            return None

    # Generators that were rounded can close by accident. In a true group, each permutes the elements.
    table = np.reshape(steps, (-1, count)).T
    if (np.sort(table, axis=1) != np.arange(len(numbers))).any():
        return None
    return _Listing(np.concatenate(batches), numbers, table)


def _keys(unitaries: np.ndarray) -> list[bytes]:
    """For each matrix, bytes that are equal for matrices that differ by a phase and by rounding."""
    flat = unitaries.reshape(len(unitaries), -1)
    # Choose the phase that makes the first large entry positive.
    first_large = (np.abs(flat) > _LARGE_ENTRY).argmax(axis=1, keepdims=True)
    pivots = np.take_along_axis(flat, first_large, axis=1)
    aligned = flat * (np.abs(pivots) / pivots)

    digits = np.rint(aligned.view(float) * _ROUNDING_SCALE).astype(np.int32)
    rows_as_bytes = digits.view(f"V{digits[0].nbytes}")
    return rows_as_bytes.ravel().tolist()
