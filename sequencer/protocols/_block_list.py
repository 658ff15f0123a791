"""The distinct blocks of an experiment, while it is being sampled."""

from bisect import bisect_right

import numpy as np

from ..gates import Block
from ._circuits import Role
from ._protocol import Protocol

ABSENT = -1
"""Stands in place of a block's number where nothing is played."""


class BlockList:
    """Gives each block a number. An element of the group is compiled only when its gates are asked for.

    Args:
        protocol: Has the group of the layers and the recovery gates.
    """

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._count = 0
        self._roles: list[np.ndarray] = []
        self._gates: dict[int, Block] = {}
        # Each call of add_elements leaves an array of elements, and the number of the first of them.
        self._batches: list[np.ndarray] = []
        self._batch_starts: list[int] = []

    @property
    def roles(self) -> np.ndarray:
        """The ``Role`` of each block."""
        return np.concatenate(self._roles)

    def gates(self, number: int) -> Block:
        """The native gates of the block with this number."""
        if number not in self._gates:
            batch = bisect_right(self._batch_starts, number) - 1
            element = self._batches[batch][number - self._batch_starts[batch]]
            self._gates[number] = self._protocol.compile(element)
        return self._gates[number]

    def add(self, role: Role, block: Block) -> int:
        """Number a block of native gates. An empty change of basis is ``ABSENT``."""
        if not block and role != Role.GATE:
            return ABSENT
        number = self._reserve(role, 1)
        self._gates[number] = block
        return number

    def add_elements(self, role: Role, elements: np.ndarray) -> np.ndarray:
        """Number an array of the group's elements. Equal elements get the same number."""
        distinct, positions = self._protocol.group.distinct(elements)
        first = self._reserve(role, len(distinct))
        self._batches.append(distinct)
        self._batch_starts.append(first)
        return first + positions

    def _reserve(self, role: Role, count: int) -> int:
        """Set aside numbers for this many blocks, and give the first."""
        first = self._count
        self._roles.append(np.full(count, role.value))
        self._count += count
        return first
