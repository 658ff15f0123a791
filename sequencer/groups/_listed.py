"""Any finite group that is small enough to list, from its generators."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...core import InputError
from ..gates import Block, merge_rotations
from ._gates import Gate
from ._group import Group, block_cost, cheapest_words
from ._sectors import Sector, find_sectors

MAX_ORDER = 50_000
MAX_QUBITS = 3
MAX_GENERATORS = 64
_MAX_WORD = 500


class ListedGroup(Group):
    """A finite group of gates, up to phase.

    Attributes:
        order: The number of elements.
        qubits: The number of qubits.
        unitaries: Shape (order, 2^q, 2^q). The first is the identity.
    """

    def __init__(self, generators: Sequence[Gate], last_resort: Gate | None = None) -> None:
        """Generate a group. ``last_resort`` is a further generator that compiling avoids if it can."""
        self._generators = [*generators, *([last_resort] if last_resort else [])]
        self.qubits = len(generators[0].unitary).bit_length() - 1
        self._names = ", ".join(gate.name for gate in self._generators)
        if self.qubits > MAX_QUBITS or len(self._generators) > MAX_GENERATORS:
            raise InputError(
                f"The group of {self._names} cannot be listed: the limits are {MAX_QUBITS} qubits and "
                f"{MAX_GENERATORS} generators. Use fewer, or only gates of the protocol's own group."
            )
        self._numbers: dict[bytes, int] = {}
        self.unitaries, steps = self._list(np.array([gate.unitary for gate in self._generators]))
        self.order = len(self.unitaries)
        costs = [block_cost(gate.block) for gate in generators] + [1 << 40] * bool(last_resort)
        self._words = cheapest_words(steps, costs)
        self._steps = np.vstack([steps, np.arange(self.order)])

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
        for element, products in enumerate(self._steps[:-1].T.tolist()):
            prefix = f"{labels[element]}." if element else ""
            for generator, product in enumerate(products, 1):
                labels.setdefault(product, f"{prefix}g{generator}")
        return tuple(labels.values())

    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        for letters in self._words.T:
            earlier = self._steps[letters[later], earlier]
        return earlier

    def inverse(self, elements: np.ndarray) -> np.ndarray:
        backwards, inverses = np.argsort(self._steps, axis=1), np.zeros_like(elements)
        for letters in self._words.T[::-1]:
            inverses = backwards[letters[elements], inverses]
        return inverses

    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        number = self._numbers.get(_keys(unitary[None])[0])
        return None if number is None else np.asarray(number)

    def compile(self, element: Any) -> Block:
        word = [self._generators[g] for g in self._words[element].tolist() if g < len(self._generators)]
        return merge_rotations(native for gate in word for native in gate.block)

    def _list(self, generators: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find the elements breadth first, and the element that each generator makes of each."""
        d, numbers = generators.shape[-1], self._numbers
        waiting = [np.eye(d, dtype=complex)[None]]
        numbers[_keys(waiting[0])[0]] = 0
        steps = []
        # The list grows while it is walked. Short pieces keep a refusal quick and its memory small.
        for piece in waiting:
            products = (generators @ piece[:, None]).reshape(-1, d, d)
            known = len(numbers)
            steps.append([numbers.setdefault(key, len(numbers)) for key in _keys(products)])
            found, first = np.unique(steps[-1], return_index=True)
            new = products[first[found >= known]]
            waiting += [new[start : start + 1024] for start in range(0, len(new), 1024)]
            if len(numbers) > MAX_ORDER or len(waiting) > _MAX_WORD:
                break
        else:
            table = np.concatenate(steps).reshape(-1, len(generators)).T
            # Generators that were rounded can close by accident, into something that is no group.
            if (np.sort(table, axis=1) == np.arange(len(numbers))).all():
                return np.concatenate(waiting), table
        raise InputError(
            f"The group of {self._names} is infinite or too large: it does not close within {MAX_ORDER:,} "
            f"elements and products of {_MAX_WORD} generators. Choose other gates, and write any matrix "
            "with at least 12 digits."
        )


def _keys(unitaries: np.ndarray) -> list[bytes]:
    """Bytes that are equal for matrices that differ by a phase and by rounding."""
    flat = unitaries.reshape(len(unitaries), -1)
    # Any threshold below 1/√d would do, if no entry lies on it: this one is no simple number.
    pivots = flat[np.arange(len(flat)), (np.abs(flat) > 0.2718281).argmax(axis=1), None]
    digits = np.rint((flat * (np.abs(pivots) / pivots)).view(float) * 99_991.3).astype(np.int32)
    return digits.view(f"V{digits[0].nbytes}").ravel().tolist()
