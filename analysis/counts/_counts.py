"""Counts, from a file, a table in memory or the outcomes of circuits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core import InputError, StrPath, require
from ...sequencer.protocols import Circuits, Protocol
from ..quantities import Ints
from ._arrays import as_counts, table_cells
from ._choices import Choices
from ._columns import PERIODS, PROTOCOL, SEED
from ._files import file_cells
from ._labels import as_labels
from ._periods import periods_column
from ._pool import pool_rows
from ._read_rows import read_rows
from ._rows import Rows
from ._values import as_survival
from ._write import write_table


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """How often each circuit gave each outcome: all that the analysis needs.

    Make one with ``read_counts``, ``from_table``, ``from_circuits`` or ``pool``.
    """

    _rows: Rows

    @classmethod
    def from_table(
        cls, table: Any, *, columns: Mapping[str, str] | None = None, where: Mapping[str, Any] | None = None
    ) -> Self:
        """Take a table that is in memory.

        Args:
            table: A pandas table, a QCoDeS or xarray dataset, or a mapping from names to arrays, with
                the columns of a counts file. A single value stands for a whole column. An array of two
                dimensions has a row for each length and a column for each sequence.
            columns: As for ``read_counts``.
            where: As for ``read_counts``.

        >>> Counts.from_table(
        ...     {"stage": "reference", "length": [1, 8], "sequence": 0, "survived": [98, 81], "shots": 100}
        ... )
        <counts of standard: 2 rows, 200 shots>
        """
        return cls(counts_of_table(table, "The table", columns, where)._rows)

    @classmethod
    def pool(cls, parts: "Iterable[Counts] | Mapping[str, Counts]") -> Self:
        """Join the counts of several runs of one protocol, and keep their sequences apart.

        Runs that have the same seed played the same sequences, and only their shots add up.

        Args:
            parts: In their order in time. The keys of a mapping name them in errors.
        """
        if not isinstance(parts, Mapping):
            parts = {f"Table {number}": part for number, part in enumerate(parts, start=1)}
        named: dict[str, Counts] = {}
        for name, part in parts.items():
            require(part, Counts, "pool needs Counts, from read_counts(path) or run.counts")
            for earlier, other in named.items():
                if part == other:
                    raise InputError(f"{name} holds the same counts as {earlier}. Give each run once.")
            named[str(name)] = part

        rows = [part._rows for part in named.values()]
        if not rows:
            raise InputError("There is nothing to pool. Give at least one Counts.")
        return cls(rows[0] if len(rows) == 1 else pool_rows(rows, list(named)))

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
            seed=str(circuits.experiment.seed),
        )
        return cls(rows)

    @property
    def columns(self) -> dict[str, np.ndarray]:
        """The columns by name, as in a file. ``pandas.DataFrame(counts.columns)`` makes a table.

        Counts that know their protocol have it in ``spinrb_protocol``, which ``from_table`` reads.
        Their ``spinrb_seed`` keeps the sequences of different runs apart when tables are joined.
        """
        rows = self._rows
        columns = self._columns_with_seed()
        if not rows.inferred:
            columns[PROTOCOL] = np.full(len(self), rows.protocol.description, object)
        return columns

    @property
    def has_shots(self) -> bool:
        """Whether the shots are known. A table of probabilities need not give them."""
        return self._rows.has_shots

    @property
    def shots(self) -> Ints:
        """The shots of each row, leaked ones included, shape (rows,). See ``has_shots``."""
        if not self.has_shots:
            raise InputError("These are probabilities whose shots are not known. Test has_shots first.")
        return self._rows.shots.copy()

    def to_csv(self, path: StrPath) -> None:
        """Write a file from which ``read_counts`` gives the same counts, and so the same result.

        Args:
            path: The file. One that exists is replaced whole.
        """
        rows = self._rows
        stated = None if rows.inferred else rows.protocol
        columns = self._columns_with_seed()
        if rows.periods is not None and len(rows.periods) > 1:
            columns[PERIODS] = periods_column(rows.periods)
        write_table(path, columns, stated)

    def _columns_with_seed(self) -> dict[str, np.ndarray]:
        columns = self._rows.columns()
        if self._rows.seed is not None:
            columns[SEED] = np.full(len(self), self._rows.seed, object)
        return columns

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Counts):
            return NotImplemented
        if self._rows.protocol.description != other._rows.protocol.description:
            return False
        ours = self._rows.columns()
        theirs = other._rows.columns()
        if ours.keys() != theirs.keys():
            return False
        return all(_are_equal(ours[name], theirs[name]) for name in ours)

    def __len__(self) -> int:
        return len(self._rows.stage)

    def __repr__(self) -> str:
        rows = self._rows
        shots = f"{rows.shots.sum():,} shots" if rows.has_shots else "shots not known"
        return f"<counts of {rows.protocol.name}: {len(self):,} rows, {shots}>"


def read_counts(
    path: StrPath, *, columns: Mapping[str, str] | None = None, where: Mapping[str, Any] | None = None
) -> Counts:
    """Read counts or probabilities from a CSV, .xlsx or netCDF file of up to 250 MB.

    The encoding, the delimiter, letter case, spaces, the order of rows and columns, comments and
    title rows do not matter.

    Args:
        path: The file.
        columns: For some of our names, the file's heading, as in ``{"length": "depth"}``. A heading
            with a ``*`` stands for the columns of a wide table.
        where: For some headings, the value or the values of the rows to keep, as in ``{"qubit": "q1"}``.

    Raises:
        InputError: If anything is wrong. The message names the line.
    """
    choices = Choices.checked(columns, where)
    return Counts(read_rows(file_cells(path, choices)))


def counts_of_table(
    table: Any, source: str, columns: Mapping[str, str] | None, where: Mapping[str, Any] | None
) -> Counts:
    """Do what ``Counts.from_table`` does, and call the table ``source`` in errors."""
    choices = Choices.checked(columns, where)
    return Counts(read_rows(table_cells(table, source, choices)))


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


def _are_equal(ours: np.ndarray, theirs: np.ndarray) -> bool:
    # The probability of a row that was not played is NaN.
    are_floats = ours.dtype == theirs.dtype == float
    return np.array_equal(ours, theirs, equal_nan=are_floats)


def _as_stored(outcomes: Ints, protocol: Protocol) -> Ints:
    """Standard benchmarking keeps only whether a shot survived. Outcomes are along the last axis."""
    if not protocol.counts_survival:
        return outcomes
    return as_survival(outcomes)
