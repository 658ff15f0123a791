"""The stages of an experiment, which differ in how often the gate follows each random layer."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

MAX_REPEATS = 1_000

_REPEATED_NAME = re.compile(r"interleaved[-_ ]?([0-9]{1,4})", re.IGNORECASE)
# A fit needs several lengths, however often the gate is repeated.
_LEAST_REACH = 5


class StageKind(NamedTuple):
    """One stage of an experiment.

    Attributes:
        repeats: How often the interleaved gate is played after each random layer. This is also the
            number that stands for the stage in arrays, such as ``Circuits.sequence_keys``.

    >>> [StageKind(repeats).name for repeats in (0, 1, 12)]
    ['reference', 'interleaved', 'interleaved-12']
    """

    repeats: int

    @property
    def name(self) -> str:
        """Its name in an experiment's ``lengths``, in the counts table and in a result."""
        if self.repeats == 0:
            return "reference"
        if self.repeats == 1:
            return "interleaved"
        return f"interleaved-{self.repeats}"


REFERENCE = StageKind(repeats=0)
INTERLEAVED = StageKind(repeats=1)

_BY_NAME = {stage.name: stage for stage in (REFERENCE, INTERLEAVED)}
STAGE_NAMES = tuple(_BY_NAME)
"""The names to offer to a user who has written another."""


def find_stage(name: str) -> StageKind | None:
    """The stage with this name, or None if no experiment has one.

    >>> find_stage("interleaved-12"), find_stage("interleaved-0")
    (StageKind(repeats=12), None)
    """
    numbered = _REPEATED_NAME.fullmatch(name)
    if numbered is None:
        return _BY_NAME.get(name)
    repeats = int(numbered[1])
    return StageKind(repeats) if 1 <= repeats <= MAX_REPEATS else None


def list_stages(*, has_gate: bool, repeats: Sequence[int] = ()) -> tuple[StageKind, ...]:
    """The stages of an experiment: the reference, the interleaved stage, and one for each of ``repeats``."""
    if not has_gate:
        return (REFERENCE,)
    return (REFERENCE, INTERLEAVED, *map(StageKind, repeats))


def repeated_lengths(interleaved: Sequence[int], stage: StageKind) -> tuple[int, ...]:
    """The lengths of a stage with a repeated gate, for an experiment that gives it none.

    They are evenly spaced on a log scale. The longest plays as many layers and gates together as the
    longest interleaved sequence does, and so decays about as far.

    >>> repeated_lengths([1, 2, 4, 8, 16, 32, 64], StageKind(12))
    (1, 2, 3, 5, 7, 10)
    """
    longest = max(*interleaved, 1)
    blocks = longest * (1 + INTERLEAVED.repeats)
    reach = math.ceil(blocks / (1 + stage.repeats))
    reach = min(max(reach, _LEAST_REACH), longest)
    spaced = np.geomspace(1, reach, len(interleaved))
    return tuple(sorted({round(length) for length in spaced.tolist()}))
