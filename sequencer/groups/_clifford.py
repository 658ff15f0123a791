"""The Clifford groups of one and two qubits, and of a pair beside a third qubit."""

import math
from functools import cache
from typing import Any

import numpy as np

from ..gates import (
    TOLERANCE,
    Block,
    NativeGate,
    block_unitary,
    merge_rotations,
    place,
    split_off,
    transfer_matrix,
)
from ._group import Group, block_cost, cheapest_words


class Cliffords(Group):
    """The Cliffords as integers, each compiled with the fewest CZs and then the fewest pulses.

    A Clifford is fixed by the signed Paulis into which it turns each qubit's X and Y, its *images*,
    where 2 p + 1 stands for minus Pauli p. The low 2 q bits of its number are their signs, and the
    rest numbers their *shape*, the images without signs. Signs multiply by exclusive or, so only
    the shapes, 720 for two qubits, need a table of products.
    """

    def __init__(self, qubits: int) -> None:
        self.qubits = qubits
        self._gates = [NativeGate("rz", (q,), math.pi / 2) for q in range(qubits)]
        self._gates += [NativeGate("sx", (q,)) for q in range(qubits)]
        self._gates += [NativeGate("cz", (0, 1))] * (qubits - 1)
        self._bits, self._signs = 2 * qubits, 4**qubits - 1
        # In this order, a Pauli's own bits say which of the axes it is a product of.
        self._axes = 2 << np.arange(self._bits)
        moves = np.array([_permutation(transfer_matrix(block_unitary([g], qubits))) for g in self._gates])
        shapes, levels = self._list_shapes(moves)
        self.order = len(shapes) << self._bits

        signs = np.arange(self._signs + 1)[:, None]
        places = np.arange(self._bits)
        images = (2 * shapes[:, None] + (signs >> places & 1)).reshape(-1, self._bits)
        steps = np.array([self._number(move[images]) for move in moves], np.uint16)
        # Entry (shape, signs): which of the shape's images a later element with these signs negates.
        self._flips = (
            ((np.bitwise_count(shapes[:, None] & signs) & 1) @ (1 << places)).astype(np.uint8).ravel()
        )
        self._products = self._tabulate(steps, levels)
        undoing = (self._products.argmin(axis=1) << self._bits).repeat(len(signs))
        self._inverses = undoing ^ self.multiply(np.arange(self.order), undoing)
        self._words = cheapest_words(steps.astype(np.intp), [block_cost((gate,)) for gate in self._gates])
        self._blocks: dict[int, Block] = {}

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        # Short integers halve the time that a long experiment spends moving memory.
        return rng.integers(self.order, size=shape, dtype=np.uint16)

    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        own_signs = earlier & self._signs
        shapes = (later >> self._bits) * np.int32(len(self._products)) + (earlier >> self._bits)
        flips = self._flips.take(earlier - own_signs + (later & self._signs))
        return self._products.take(shapes) ^ flips ^ own_signs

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

    def _key(self, images: np.ndarray) -> np.ndarray:
        return (images >> 1) @ (1 << self._bits * np.arange(self._bits))

    def _number(self, images: np.ndarray) -> np.ndarray:
        shape = self._shape_numbers[self._key(images)].astype(np.intp)
        return shape << self._bits | (images & 1) @ (1 << np.arange(self._bits))

    def _list_shapes(self, moves: np.ndarray) -> tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
        """Number the shapes breadth first. Each level names the gate and the shape that led to its own."""
        self._shape_numbers = np.full(2 ** (self._bits**2), -1, np.int16)
        self._shape_numbers[self._key(self._axes)] = 0
        found, levels, count = [self._axes[None]], [], 1
        while size := len(found[-1]):
            candidates = moves[:, found[-1]].reshape(-1, self._bits)
            keys, first = np.unique(self._key(candidates), return_index=True)
            new = self._shape_numbers[keys] < 0
            self._shape_numbers[keys[new]] = count + np.arange(new.sum())
            found.append(candidates[first[new]])
            levels.append((first[new] // size, first[new] % size + count - size))
            count += len(found[-1])
        return np.concatenate(found) >> 1, levels

    def _tabulate(self, steps: np.ndarray, levels: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        """The product of each two elements without signs. A row is its parent's, and one more gate."""
        plain = np.arange(0, self.order, self._signs + 1)
        flips = np.ascontiguousarray(self._flips.reshape(len(plain), -1).T, np.uint16)
        table, done = np.empty((len(plain), len(plain)), np.uint16), 1
        table[0] = plain
        for gates, parents in levels:
            rows = steps.take(table[parents] + (gates * self.order).astype(np.uint16)[:, None])
            table[done : done + len(rows)] = rows ^ flips[rows[:, 0] & self._signs]
            done += len(rows)
        return table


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
    return np.stack([images, images ^ 1], axis=1).ravel()
