"""The rows of a table in the order in which they are added up.

Variants that act alike on the start state, as II and ZZ do on |00⟩, are of one kind. The protocol
calls such a kind a stratum.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..counts import Rows
from ..quantities import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class SortedRows:
    """Rows sorted by stage, then length, then sequence, then kind of variant.

    Every array has an entry for each row, unless it says otherwise.

    Attributes:
        position: Where the row is in the table.
        stage: The number of its stage.
        sequence: The number of its sequence, counted from 0 through all stages and lengths.
        kind: A number that the rows of one sequence share if their variants are of one kind. Its
            remainder by the protocol's number of strata is the stratum.
        key: The number of its variant and probe, among the distinct ones of the table.
        outcomes: Shape (rows, outcomes). The counts.
        shots: Their sum, with the shots that leaked.
        stderr: The error that the table states, if it does.
        sequence_lengths: Shape (sequences,). The length of each sequence.
        sequence_labels: Shape (sequences,). A number for its label, which other lengths may use too.
        first_sequences: The number of the first sequence of each stage and length.
        point_stages: The stage of each of those.
    """

    position: Ints
    stage: Ints
    sequence: Ints
    kind: Ints
    key: Ints
    outcomes: Floats
    shots: Floats
    stderr: Floats | None
    sequence_lengths: Ints
    sequence_labels: Ints
    first_sequences: Ints
    point_stages: Ints

    def played_in(self, stage: int) -> Bools:
        """Tell which rows belong to a stage and have shots."""
        return (self.stage == stage) & (self.shots > 0)


def sort_rows(rows: Rows, keys: Ints, strata: Ints) -> SortedRows:
    """Sort a table once, so that each later sum is over rows that lie side by side.

    Args:
        rows: The table.
        keys: Shape (rows,). The number of each row's variant and probe.
        strata: Shape (rows,). The stratum of each row's variant.
    """
    # Each of these numbers divides the rows more finely than the one before, and keeps its order.
    stage_and_length = rows.stage * (rows.length.max() + 1) + rows.length
    point = np.searchsorted(np.unique(stage_and_length), stage_and_length)
    sequence = point * len(rows.sequence.names) + rows.sequence.codes
    kind = sequence * rows.protocol.strata + strata

    order = np.argsort(kind)
    sequences = find_runs(sequence[order])
    first_rows = order[sequences.starts]
    first_sequences = find_runs(point[first_rows]).starts
    return SortedRows(
        position=order,
        stage=rows.stage[order],
        sequence=sequences.number,
        kind=kind[order],
        key=keys[order],
        outcomes=rows.outcomes[order].astype(float),
        shots=rows.shots[order].astype(float),
        stderr=None if rows.stderr is None else rows.stderr[order],
        sequence_lengths=rows.length[first_rows],
        sequence_labels=rows.sequence.codes[first_rows],
        first_sequences=first_sequences,
        point_stages=rows.stage[first_rows[first_sequences]],
    )


class Runs(NamedTuple):
    """The stretches of equal values in an array.

    Attributes:
        starts: Shape (runs,). Where each begins.
        number: Shape (values,). The run that each value is in, from 0.
    """

    starts: Ints
    number: Ints

    def add_up(self, values: Floats) -> Floats:
        """Sum a number for each value into one for each run."""
        return np.bincount(self.number, values).astype(float, copy=False)


def find_runs(values: Ints) -> Runs:
    """Divide an array wherever its value changes.

    >>> find_runs(np.array([7, 7, 2, 7]))
    Runs(starts=array([0, 2, 3]), number=array([0, 0, 1, 2]))
    """
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    return Runs(starts=np.flatnonzero(is_new), number=np.cumsum(is_new) - 1)
