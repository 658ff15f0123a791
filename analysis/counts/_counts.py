"""Counts, from a file, a table in memory or the outcomes of circuits."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core import StrPath, require
from ...sequencer.protocols import Circuits, Protocol
from ..quantities import Ints
from ._arrays import as_counts, as_labels, table_cells
from ._columns import PROTOCOL
from ._csv import csv_cells
from ._read_rows import read_rows
from ._rows import Rows
from ._write import write_table


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """How often each circuit gave each outcome: all that the analysis needs.

    Make one with :func:`read_counts`, :meth:`from_table` or :meth:`from_circuits`.
    """

    _rows: Rows

    @classmethod
    def from_table(cls, table: Any) -> Self:
        """Take a table that is in memory.

        Args:
            table: A pandas table, or a mapping from names to flat arrays, with the columns of a counts
                file. A single value stands for a whole column.

        >>> Counts.from_table(
        ...     {"stage": "reference", "length": [1, 8], "sequence": 0, "survived": [98, 81], "shots": 100}
        ... )
        <counts of standard: 2 rows, 200 shots>
        """
        return cls(read_rows(table_cells(table)))

    @classmethod
    def from_circuits(
        cls,
        circuits: Circuits,
        outcomes: ArrayLike,
        batch: ArrayLike | None = None,
        leaked: ArrayLike | None = None,
    ) -> Self:
        """Pair circuits with what they gave.

        Args:
            circuits: From ``sample_circuits``.
            outcomes: Shape (circuits, 2) for a parity readout: even, odd. Else (circuits, 2^qubits),
                with the first qubit as the highest bit. A circuit that was not played has zeros.
            batch: Shape (circuits,). The order in time, with which drift is tested.
            leaked: Shape (circuits,). Further shots, that were seen to have leaked.
        """
        require(circuits, Circuits, "from_circuits needs Circuits, from sample_circuits(experiment)")
        protocol = circuits.protocol
        size = len(circuits)
        outcomes = as_counts("outcomes", outcomes, (size, len(protocol.outcomes)))
        if leaked is not None:
            leaked = as_counts("leaked", leaked, (size,))
        if batch is not None:
            batch = as_counts("batch", batch, (size,)).astype(float)

        keys = circuits.keys()
        stage = np.zeros(size, np.int64)
        for kind in circuits.experiment.stage_kinds:
            stage[keys["stage"] == kind.name] = kind.repeats

        rows = Rows(
            protocol=protocol,
            inferred=False,
            stage=stage,
            length=keys["length"].astype(np.int64),
            sequence=as_labels(keys["sequence"]),
            keys=tuple(as_labels(keys[name]) for name in protocol.columns),
            outcomes=_as_stored(outcomes, protocol),
            leaked=leaked,
            batch=batch,
        )
        return cls(rows)

    @property
    def columns(self) -> dict[str, np.ndarray]:
        """The columns by name, as in a file. ``pandas.DataFrame(counts.columns)`` makes a table.

        Counts that know their protocol have it in ``spinrb_protocol``, which :meth:`from_table` reads.
        """
        rows = self._rows
        columns = rows.columns()
        if not rows.inferred:
            columns[PROTOCOL] = np.full(len(self), rows.protocol.description, object)
        return columns

    @property
    def shots(self) -> Ints:
        """The shots of each row, leaked ones included, shape (rows,)."""
        return self._rows.shots.copy()

    def to_csv(self, path: StrPath) -> None:
        """Write a file from which :func:`read_counts` gives the same counts, and so the same result.

        Args:
            path: The file. One that exists is replaced whole.
        """
        rows = self._rows
        stated = None if rows.inferred else rows.protocol
        write_table(path, rows.columns(), stated)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Counts):
            return NotImplemented
        if self._rows.protocol.description != other._rows.protocol.description:
            return False
        ours = self._rows.columns()
        theirs = other._rows.columns()
        if ours.keys() != theirs.keys():
            return False
        return all(np.array_equal(ours[name], theirs[name]) for name in ours)

    def __len__(self) -> int:
        return len(self._rows.stage)

    def __repr__(self) -> str:
        rows = self._rows
        return f"<counts of {rows.protocol.name}: {len(self):,} rows, {rows.shots.sum():,} shots>"


def read_counts(path: StrPath) -> Counts:
    """Read a counts table from a CSV file of up to 250 MB.

    The encoding, the delimiter, letter case, spaces, the order of rows and columns, further
    columns, comments and title rows do not matter.

    Args:
        path: The file.

    Raises:
        InputError: If anything is wrong. The message names the line.
    """
    return Counts(read_rows(csv_cells(path)))


def rows_of(counts: Counts) -> Rows:
    """Give the arrays behind a ``Counts``, on which the analysis works. They are no public interface."""
    return counts._rows


def from_periods(circuits: Circuits, periods: Ints, batch: Ints, leaked: Ints | None = None) -> Counts:
    """Pair circuits with what they gave in a run, which also knows when they gave it.

    Args:
        circuits: Those that were played.
        periods: The outcomes of ``Counts.from_circuits``, split into parts of each circuit's time.
            Shape (periods, circuits, outcomes).
        batch: The order in time of the circuits, shape (circuits,).
        leaked: Further shots, that were seen to have leaked at any time, shape (circuits,).
    """
    totals = Counts.from_circuits(circuits, periods.sum(axis=0), batch, leaked)
    rows = replace(rows_of(totals), periods=_as_stored(periods, circuits.protocol))
    return Counts(rows)


def _as_stored(outcomes: Ints, protocol: Protocol) -> Ints:
    """Standard benchmarking keeps only whether a shot survived. Outcomes are along the last axis."""
    if not protocol.counts_survival:
        return outcomes
    survived = outcomes[..., 0]
    others = outcomes[..., 1:].sum(axis=-1)
    return np.stack([survived, others], axis=-1)
