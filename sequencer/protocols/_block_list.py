"""The distinct blocks of an experiment, while it is being sampled."""

from bisect import bisect_right

import numpy as np

from ..gates import Block
from ..groups import Group
from ._circuits import Role

ABSENT = -1


class BlockList:
    """Numbers blocks, and when called with a number gives its native gates."""

    def __init__(self, group: Group) -> None:
        self.roles: list[np.ndarray] = []
        self._group = group
        self._count = 0
        self._starts: list[int] = []
        self._elements: list[np.ndarray] = []
        self._natives: dict[int, Block] = {}

    def __call__(self, block: int) -> Block:
        if block not in self._natives:
            run = bisect_right(self._starts, block) - 1
            self._natives[block] = self._group.compile(self._elements[run][block - self._starts[run]])
        return self._natives[block]

    def add(self, role: Role, block: Block) -> int:
        """Number a block. An empty change of basis is ``ABSENT``."""
        if not block and role != Role.GATE:
            return ABSENT
        self._natives[self._count] = block
        return self._reserve(role, 1)

    def add_elements(self, role: Role, elements: np.ndarray) -> np.ndarray:
        """Number elements of the group, with one number for equal ones."""
        distinct, positions = self._group.distinct(elements)
        self._starts.append(self._reserve(role, len(distinct)))
        self._elements.append(distinct)
        return positions + self._starts[-1]

    def _reserve(self, role: Role, count: int) -> int:
        self.roles.append(np.full(count, role.value))
        self._count += count
        return self._count - count
