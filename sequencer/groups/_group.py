"""What the sampler needs of a group."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..gates import Block, count_gates


class Group(ABC):
    """A finite group of gates, up to phase. Its elements are entries of arrays, which broadcast."""

    qubits: int
    order: int

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        """Draw uniformly. Unless a group says otherwise, its elements are 0 … order − 1."""
        return rng.integers(self.order, size=shape)

    @abstractmethod
    def multiply(self, later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        """The elements that equal ``earlier`` followed by ``later``."""

    @abstractmethod
    def inverse(self, elements: np.ndarray) -> np.ndarray:
        """The inverse of each element."""

    @abstractmethod
    def find(self, unitary: np.ndarray) -> np.ndarray | None:
        """The element with this matrix, as an array of shape (), or None if there is none."""

    @abstractmethod
    def compile(self, element: Any) -> Block:
        """One element as native gates."""

    def distinct(self, elements: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distinct elements, and the position of each given one among them."""
        positions = np.zeros(self.order, np.intp)
        positions[elements] = 1
        found = np.flatnonzero(positions > 0)
        positions[found] = np.arange(len(found))
        return found, positions.take(elements)

    def compose(self, elements: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Multiply runs of these lengths along the first axis, which is time, in place.

        Neighbours are multiplied in pairs, then those products in pairs, and so on, in all runs at once.
        """
        starts, rows = np.cumsum(lengths) - lengths, np.arange(len(elements))
        offsets, ahead = rows - starts.repeat(lengths), (starts + lengths).repeat(lengths) - rows
        for level in range(int(lengths.max() - 1).bit_length()):
            stride = 1 << level
            earlier = rows[(offsets & (2 * stride - 1) == 0) & (ahead > stride)]
            pair = elements.take(earlier + stride, axis=0), elements.take(earlier, axis=0)
            elements[earlier] = self.multiply(*pair)
        return elements[starts]

    def span(self, generators: np.ndarray) -> np.ndarray:
        """List the subgroup that some elements generate, in order."""
        elements = frontier = np.unique(generators)
        while frontier.size:
            frontier = np.setdiff1d(self.multiply(generators[:, None], frontier), elements)
            elements = np.union1d(elements, frontier)
        return elements


def block_cost(block: Block) -> int:
    """A number that ranks blocks by entangling gates, then by pulses. It is never 0."""
    entangling, pulses = count_gates(block)
    return (entangling << 24) + (pulses << 12) + 1


def cheapest_words(steps: np.ndarray, costs: Sequence[int]) -> np.ndarray:
    """Write each element of a listed group as the cheapest product of generators.

    Args:
        steps: Shape (generators, order): the element that each generator makes of each element.
            Element 0 is the identity.
        costs: A positive cost for each generator.

    Returns:
        Shape (order, longest): generators in order of time, padded at the front with their number.
    """
    count, order = steps.shape
    total = np.full(order, np.iinfo(np.int64).max // 2)
    last, parent = np.full(order, count, np.uint8), np.zeros(order, np.intp)
    total[0] = 0
    changed = np.zeros(1, np.intp)
    while changed.size:
        improved = np.zeros(order, bool)
        for generator, cost in enumerate(costs):
            sources = changed[total[changed] + cost < total[steps[generator, changed]]]
            targets = steps[generator, sources]
            total[targets] = total[sources] + cost
            last[targets], parent[targets], improved[targets] = generator, sources, True
        changed = np.flatnonzero(improved)
    letters, elements = [last], parent
    while elements.any():
        letters.append(last[elements])
        elements = parent[elements]
    return np.stack(letters[::-1], axis=1)
