"""What the sampler needs of a group."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..gates import Block


class Group(ABC):
    """A finite group of gates, up to phase.

    Elements are entries of arrays, which broadcast, so that all sequences are worked out at once.
    Unless a group says otherwise, they are the integers 0 … order − 1, and 0 is the identity.

    Attributes:
        qubits: The number of qubits, q.
        order: The number of elements.
    """

    qubits: int
    order: int

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        """Draw elements, uniformly over the group and independently.

        Args:
            rng: The experiment's stream. The same stream must always give the same elements.
            shape: That of the array to return.
        """
        return rng.integers(self.order, size=shape)

    @abstractmethod
    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        """The elements that equal ``earlier`` followed by ``later``."""

    @abstractmethod
    def inverse(self, elements: np.ndarray) -> np.ndarray:
        """The inverse of each element."""

    @abstractmethod
    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        """Look up a gate.

        Args:
            unitary: Shape (2^q, 2^q), with the first qubit as the highest bit.

        Returns:
            Its element, as an array of shape (), or None if the group lacks it.
        """

    @abstractmethod
    def compile(self, element: Any) -> Block:
        """One element as native gates, in order of time."""

    def distinct(self, elements: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distinct elements, and the position of each given one among them."""
        # Marking them in a table of the whole group is much faster than np.unique, which sorts.
        positions = np.zeros(self.order, np.intp)
        positions[elements] = 1
        found = np.flatnonzero(positions > 0)
        positions[found] = np.arange(len(found))
        return found, positions.take(elements)

    def compose(self, elements: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Multiply out several sequences at once.

        Neighbours are multiplied in pairs, then those products in pairs, and so on.

        Args:
            elements: The sequences end to end along the first axis, which is time. It is overwritten.
            lengths: The number of elements in each sequence.

        Returns:
            The product of each sequence, along the first axis.
        """
        ends = np.cumsum(lengths)
        starts = ends - lengths
        rows = np.arange(len(elements))
        from_start = rows - starts.repeat(lengths)
        to_end = ends.repeat(lengths) - rows

        # At the top of the loop, every stride-th row of a sequence holds the product of `stride` elements.
        stride = 1
        while stride < lengths.max():
            begins_pair = from_start & (2 * stride - 1) == 0
            has_partner = to_end > stride
            firsts = rows[begins_pair & has_partner]
            earlier = elements.take(firsts, axis=0)
            later = elements.take(firsts + stride, axis=0)
            elements[firsts] = self.multiply(later, earlier)
            stride *= 2
        return elements[starts]

    def span(self, generators: np.ndarray) -> np.ndarray:
        """List a subgroup.

        Args:
            generators: A flat array of the elements that generate it.

        Returns:
            All its elements, in rising order.
        """
        elements = np.unique(generators)
        newest = elements
        while newest.size:
            products = self.multiply(generators[:, None], newest)
            newest = np.setdiff1d(products, elements)
            elements = np.union1d(elements, newest)
        return elements
