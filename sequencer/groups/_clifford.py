"""The Clifford groups of one and two qubits, as integers that multiply by looking up tables.

A Clifford turns every Pauli into a Pauli with a sign. Here the *signed Pauli* 2 p is Pauli number p, and
2 p + 1 is its negative. A Clifford on q qubits is fixed by its 2 q *images*: the signed Paulis into which
it turns each qubit's X and Y. Its *shape* is those images without their signs.

An element's number has the signs of its images as the low 2 q bits, and the number of its shape above
them. Signs multiply by exclusive or, so only the shapes need a table of products: 720 by 720 for two
qubits, in place of 11,520 by 11,520.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..gates import (
    CZ,
    RZ,
    SX,
    TOLERANCE,
    Block,
    NativeGate,
    block_unitary,
    merge_rotations,
    transfer_matrix,
)
from ._group import Group
from ._words import block_cost, cheapest_words

PLAIN_CZ = CZ.on(0, 1)


class _Generation(NamedTuple):
    """The shapes that one more generator reaches for the first time.

    Attributes:
        generators: For each new shape, the generator that made it.
        parents: For each new shape, the number of the shape that it was made from.
    """

    generators: np.ndarray
    parents: np.ndarray


class Cliffords(Group):
    """The Cliffords, each compiled with the fewest two-qubit gates and then the fewest pulses.

    Args:
        qubits: 1 or 2.
        entangler: The two-qubit gate to compile to, on the qubits 0 and 1 in either order.

    >>> group = Cliffords(1)
    >>> hadamard = group.find(np.array([[1, 1], [1, -1]]) / 2**0.5)
    >>> group.order, int(group.multiply(hadamard, hadamard))
    (24, 0)
    """

    def __init__(self, qubits: int, entangler: NativeGate = PLAIN_CZ) -> None:
        self.qubits = qubits
        self._sign_bits = 2 * qubits
        self._sign_patterns = 4**qubits
        self._sign_mask = self._sign_patterns - 1
        # The place of each image's sign in an element's number, and the value of that bit.
        self._places = np.arange(self._sign_bits)
        self._place_values = 1 << self._places
        # X and Y of each qubit are the Paulis 1, 2, 4, 8, so a Pauli's bits say which it is a product of.
        self._identity_images = 2 * self._place_values

        self._generators = _native_generators(qubits, entangler)
        unitaries = [block_unitary([gate], qubits) for gate in self._generators]
        moves = np.array([_move_of(transfer_matrix(unitary)) for unitary in unitaries])
        shapes, generations = self._list_shapes(moves)
        self.order = len(shapes) * self._sign_patterns

        steps = self._tabulate_steps(shapes, moves)
        self._flips = self._tabulate_flips(shapes)
        self._products = self._tabulate_products(steps, generations)
        self._inverses = self._tabulate_inverses()
        costs = [block_cost((gate,)) for gate in self._generators]
        self._words = cheapest_words(steps.astype(np.intp), costs)
        self._blocks: dict[int, Block] = {}

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        # Short integers halve the time that a long experiment spends moving memory.
        return rng.integers(self.order, size=shape, dtype=np.uint16)

    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        """Multiply the shapes, and then find the signs.

        An image of the product has three signs in it: that from the table of products, that which the
        later element's signs give to the earlier one's image, and the earlier element's own.
        """
        # Both tables are read by flat index, which is faster than by row and column.
        row_length = np.int32(len(self._products))
        product_index = (later >> self._sign_bits) * row_length + (earlier >> self._sign_bits)
        earlier_signs = earlier & self._sign_mask
        flip_index = earlier - earlier_signs + (later & self._sign_mask)
        of_shapes = self._products.take(product_index)
        from_later_signs = self._flips.take(flip_index)
        return of_shapes ^ from_later_signs ^ earlier_signs

    def inverse(self, elements: np.ndarray) -> np.ndarray:
        return self._inverses[elements]

    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        matrix = transfer_matrix(unitary)
        # Only a Clifford's transfer matrix has nothing but 0 and ±1.
        if np.abs(matrix - matrix.round()).max() > TOLERANCE:
            return None
        images = _move_of(matrix)[self._identity_images]
        return np.asarray(self._element_with(images))

    def compile(self, element: Any) -> Block:
        number = int(element)
        if number not in self._blocks:
            padding = len(self._generators)
            word = self._words[number].tolist()
            gates = [self._generators[letter] for letter in word if letter != padding]
            self._blocks[number] = merge_rotations(gates)
        return self._blocks[number]

    def _shape_key(self, images: np.ndarray) -> np.ndarray:
        """One integer for each shape: its Paulis as digits. The last axis of ``images`` is used up."""
        paulis = images >> 1
        digit_values = 1 << (self._sign_bits * self._places)
        return paulis @ digit_values

    def _element_with(self, images: np.ndarray) -> np.ndarray:
        """The elements that have these images, which lie along the last axis."""
        shapes = self._shape_numbers[self._shape_key(images)].astype(np.intp)
        signs = (images & 1) @ self._place_values
        return (shapes << self._sign_bits) | signs

    def _list_shapes(self, moves: np.ndarray) -> tuple[np.ndarray, list[_Generation]]:
        """Number the shapes breadth first, from the identity's, and fill ``_shape_numbers``.

        Args:
            moves: An array (generators, signed Paulis): what each generator makes of each.

        Returns:
            The Paulis of each shape, as an array (shapes, 2 q), and how each shape was reached.
        """
        possible_keys = self._sign_patterns**self._sign_bits
        self._shape_numbers = np.full(possible_keys, -1, np.int16)
        self._shape_numbers[self._shape_key(self._identity_images)] = 0
        newest = self._identity_images[None]
        found = [newest]
        generations = []
        count = 1
        while len(newest):
            # Try every generator on every newest shape, and keep the first way to each unknown one.
            candidates = moves[:, newest].reshape(-1, self._sign_bits)
            keys, first_seen = np.unique(self._shape_key(candidates), return_index=True)
            is_new = self._shape_numbers[keys] < 0
            chosen = first_seen[is_new]
            self._shape_numbers[keys[is_new]] = count + np.arange(len(chosen))

            # The candidates are listed generator by generator.
            generators, among_newest = np.divmod(chosen, len(newest))
            first_of_newest = count - len(newest)
            generations.append(_Generation(generators, first_of_newest + among_newest))
            newest = candidates[chosen]
            found.append(newest)
            count += len(newest)
        return np.concatenate(found) >> 1, generations

    def _tabulate_steps(self, shapes: np.ndarray, moves: np.ndarray) -> np.ndarray:
        """The element that each generator makes of each element, as an array (generators, order).

        Args:
            shapes: The Paulis of each shape, as an array (shapes, 2 q).
            moves: What each generator makes of each signed Pauli.
        """
        patterns = np.arange(self._sign_patterns)
        signs = (patterns[:, None] >> self._places) & 1
        images = 2 * shapes[:, None] + signs
        images = images.reshape(self.order, self._sign_bits)
        return np.array([self._element_with(move[images]) for move in moves], np.uint16)

    def _tabulate_flips(self, shapes: np.ndarray) -> np.ndarray:
        """Which images of a shape are negated by the signs of a later element.

        Those signs negate some of the Xs and Ys, and so each Pauli that has an odd number of them as factors.

        Returns:
            An array (earlier shape, later signs), with one bit for each image.
        """
        patterns = np.arange(self._sign_patterns)
        negated_factors = shapes[:, None] & patterns[:, None]
        is_negated = np.bitwise_count(negated_factors) & 1
        return (is_negated @ self._place_values).astype(np.uint8)

    def _tabulate_products(self, steps: np.ndarray, generations: list[_Generation]) -> np.ndarray:
        """The product of each two elements without signs, as an array (later shape, earlier shape).

        Args:
            steps: The element that each generator makes of each element.
            generations: How each shape was reached, in the order of the shapes' numbers.
        """
        unsigned = np.arange(0, self.order, self._sign_patterns)
        flips_by_signs = np.ascontiguousarray(self._flips.T, np.uint16)
        table = np.empty((len(unsigned), len(unsigned)), np.uint16)
        table[0] = unsigned
        done = 1
        for generators, parents in generations:
            # A shape's row is its parent's, followed by one more generator.
            step_starts = (generators * self.order).astype(np.uint16)
            rows = steps.take(table[parents] + step_starts[:, None])
            # The first column is the later element itself. Take away any signs that the generator gave it.
            own_signs = rows[:, 0] & self._sign_mask
            table[done : done + len(rows)] = rows ^ flips_by_signs[own_signs]
            done += len(rows)
        return table

    def _tabulate_inverses(self) -> np.ndarray:
        """The inverse of each element."""
        # The smallest product in a row has the identity's shape, so only signs are left to undo.
        inverse_shapes = self._products.argmin(axis=1)
        unsigned = (inverse_shapes << self._sign_bits).repeat(self._sign_patterns)
        signs_left = self.multiply(np.arange(self.order), unsigned)
        return unsigned ^ signs_left


def cliffords(qubits: int, entangler: NativeGate = PLAIN_CZ) -> Cliffords:
    """The Clifford group of one or two qubits, built once for each two-qubit gate."""
    return _cached_cliffords(qubits, entangler)


# A cache of `cliffords` itself would tell a default that is left out from one that is passed.
_cached_cliffords = cache(Cliffords)


def _native_generators(qubits: int, entangler: NativeGate) -> list[NativeGate]:
    """The native gates from which all Cliffords are made. Their order breaks ties between words."""
    gates = [RZ.on(qubit, angle=math.pi / 2) for qubit in range(qubits)]
    gates += [SX.on(qubit) for qubit in range(qubits)]
    if qubits == 2:
        gates.append(entangler)
    return gates


def _move_of(matrix: np.ndarray) -> np.ndarray:
    """The signed Pauli that a Clifford makes of each signed Pauli, from its transfer matrix."""
    paulis = np.abs(matrix).argmax(axis=0)
    is_negated = matrix.sum(axis=0) < 0
    of_positive = 2 * paulis + is_negated
    of_negative = of_positive ^ 1
    return np.column_stack([of_positive, of_negative]).ravel()
