"""The stages of an experiment, which differ in how often the gate follows each random layer."""

from typing import NamedTuple


class StageKind(NamedTuple):
    """One stage of an experiment.

    Attributes:
        repeats: How often the interleaved gate is played after each random layer. This is also the
            number that stands for the stage in arrays, such as ``Circuits.sequence_keys``.

    >>> [StageKind(repeats).name for repeats in (0, 1)]
    ['reference', 'interleaved']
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
    """The stage with exactly this name, or None if no experiment has one."""
    return _BY_NAME.get(name)


def list_stages(*, has_gate: bool) -> tuple[StageKind, ...]:
    """The stages of an experiment, the reference first."""
    return (REFERENCE, INTERLEAVED) if has_gate else (REFERENCE,)
