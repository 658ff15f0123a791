"""The Cliffords of three qubits that entangle only one pair of them."""

from typing import Any

import numpy as np

from ..gates import Block, place, split_off
from ._clifford import cliffords
from ._group import Group


class PairAndSingle(Group):
    """Any Clifford on two qubits, beside any Clifford on a third.

    An element's number is 24 times that of the pair's Clifford, plus that of the single qubit's.

    Args:
        single: The position, 0 to 2, of the qubit that is not in the pair.
    """

    qubits = 3

    def __init__(self, single: int) -> None:
        self._single = single
        self._pair = [qubit for qubit in range(3) if qubit != single]
        self._single_group = cliffords(1)
        self._pair_group = cliffords(2)
        self.order = self._single_group.order * self._pair_group.order

    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        later_pair, later_single = self._split(later)
        earlier_pair, earlier_single = self._split(earlier)
        pair = self._pair_group.multiply(later_pair, earlier_pair)
        single = self._single_group.multiply(later_single, earlier_single)
        return self._join(pair, single)

    def inverse(self, elements: np.ndarray) -> np.ndarray:
        pair, single = self._split(elements)
        return self._join(self._pair_group.inverse(pair), self._single_group.inverse(single))

    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        factors = split_off(unitary, self._single)
        if factors is None:
            return None
        single = self._single_group.find(factors[0])
        pair = self._pair_group.find(factors[1])
        if single is None or pair is None:
            return None
        return np.asarray(self._join(pair, single))

    def compile(self, element: Any) -> Block:
        pair, single = divmod(int(element), self._single_group.order)
        on_pair = place(self._pair_group.compile(pair), self._pair)
        on_single = place(self._single_group.compile(single), [self._single])
        return on_pair + on_single

    def _split(self, elements: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pair's Cliffords and the single qubit's."""
        return np.divmod(elements, self._single_group.order)

    def _join(self, pair: np.ndarray, single: np.ndarray) -> np.ndarray:
        """The elements that have these two Cliffords."""
        return pair * self._single_group.order + single
