"""The Clifford groups of one and two qubits, and of a pair beside a third qubit."""

import math
from functools import cache
from typing import Any

import numpy as np

from ..protocols._native import Block, NativeGate
from ._blocks import TOLERANCE, block_unitary, merge_rotations, place, split_off
from ._group import Group, block_cost, cheapest_words
from ._paulis import transfer_matrix


class Cliffords(Group):
    """The Cliffords as integers, each compiled with the fewest CZs and then the fewest pulses.

    A Clifford permutes the Paulis with signs, where 2 p + 1 stands for minus Pauli p. The images
    of each qubit's X and Z identify it, so a product takes two look-ups and no table of all pairs.
    """

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        self._gates = [NativeGate("rz", (q,), math.pi / 2) for q in range(qubits)]
        self._gates += [NativeGate("sx", (q,)) for q in range(qubits)]
        self._gates += [NativeGate("cz", (0, 1))] * (qubits - 1)
        self._axes = np.array([2 * letter * 4**q for q in range(qubits) for letter in (1, 3)])
        self._width = 2 * 4**qubits
        self._places = self._width ** np.arange(2 * qubits, dtype=np.int32)
        self._numbers = np.zeros(self._width ** (2 * qubits), np.uint16)

        moves = np.array([_permutation(transfer_matrix(block_unitary([g], qubits))) for g in self._gates])
        self._actions = self._list(moves)
        self.order = len(self._actions)
        self._images = np.ascontiguousarray(self._actions[:, self._axes])
        self._inverses = self._number(np.argsort(self._actions, axis=1, kind="stable")[:, self._axes])
        costs = [block_cost((gate,)) for gate in self._gates]
        self._words = cheapest_words(self._number(moves[:, self._images]), costs)
        self._blocks: dict[int, Block] = {}

    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        entries = (later * self._width)[..., None] + self._images.take(earlier, axis=0)
        return self._number(self._actions.take(entries))

    def inverse(self, elements: np.ndarray) -> np.ndarray:
        return self._inverses[elements]

    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        matrix = transfer_matrix(unitary)
        if np.abs(matrix - matrix.round()).max() > TOLERANCE:
            return None
        return np.asarray(self._number(_permutation(matrix)[self._axes]))

    def compile(self, element: Any) -> Block:
        number = int(element)
        if number not in self._blocks:
            word = self._words[number].tolist()
            self._blocks[number] = merge_rotations(self._gates[g] for g in word if g < len(self._gates))
        return self._blocks[number]

    def _number(self, images: np.ndarray) -> np.ndarray:
        return self._numbers.take(images @ self._places).astype(np.intp) - 1

    def _list(self, moves: np.ndarray) -> np.ndarray:
        """Number the elements breadth first, from 1 so that 0 can mean "not met yet"."""
        found, count = [], 0
        candidates = np.arange(self._width, dtype=np.uint8)[None]
        while len(candidates):
            keys, first = np.unique(candidates[:, self._axes] @ self._places, return_index=True)
            new = self._numbers[keys] == 0
            self._numbers[keys[new]] = count + 1 + np.arange(new.sum())
            found.append(candidates[first[new]])
            count += len(found[-1])
            candidates = moves.take(found[-1], axis=1).reshape(-1, self._width)
        return np.concatenate(found)


@cache
def cliffords(qubits: int) -> Cliffords:
    """The Clifford group of one or two qubits, built once."""
    return Cliffords(qubits)


class PairAndSingle(Group):
    """Three qubits: any Clifford on two of them, beside any Clifford on the ``single`` one."""

    qubits = 3

    def __init__(self, single: int) -> None:
        self._single, self._pair = single, [q for q in range(3) if q != single]
        self._one, self._two = cliffords(1), cliffords(2)
        self.order = self._one.order * self._two.order

    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        (a2, a1), (b2, b1) = np.divmod(later, self._one.order), np.divmod(earlier, self._one.order)
        return self._two.multiply(a2, b2) * self._one.order + self._one.multiply(a1, b1)

    def inverse(self, elements: np.ndarray) -> np.ndarray:
        two, one = np.divmod(elements, self._one.order)
        return self._two.inverse(two) * self._one.order + self._one.inverse(one)

    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        if (factors := split_off(unitary, self._single)) is None:
            return None
        one, two = self._one.find(factors[0]), self._two.find(factors[1])
        return None if one is None or two is None else np.asarray(two * self._one.order + one)

    def compile(self, element: Any) -> Block:
        two, one = divmod(int(element), self._one.order)
        return place(self._two.compile(two), self._pair) + place(self._one.compile(one), [self._single])


def _permutation(matrix: np.ndarray) -> np.ndarray:
    """What a Clifford's transfer matrix makes of each signed Pauli."""
    images = 2 * np.abs(matrix).argmax(axis=0) + (matrix.sum(axis=0) < 0)
    return np.stack([images, images ^ 1], axis=1).ravel().astype(np.uint8)
