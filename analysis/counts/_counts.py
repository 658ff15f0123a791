"""Counts, from a file, a table in memory or the outcomes of circuits."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core import InputError, StrPath, require
from ...sequencer.protocols import Circuits, Protocol
from ..quantities import Ints
from ._cells import Cells, Labels
from ._columns import PROTOCOL, column_name, is_known
from ._csv import read_cells
from ._parse import MAX_COUNT, parse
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
        """Take a pandas table, or a mapping from names to arrays, with the columns of a counts file.

        A single value stands for a whole column.

        >>> Counts.from_table(
        ...     {"stage": "reference", "length": [1, 8], "sequence": 0, "survived": [98, 81], "shots": 100}
        ... )
        <counts of standard: 2 rows, 200 shots>
        """
        if not hasattr(table, "items"):
            raise InputError(
                f"The table is a {type(table).__name__}. Give a pandas table or a dict of columns."
            )
        named = [(column_name(str(name)), _as_array(name, column)) for name, column in table.items()]
        arrays = {name: column for name, column in named if is_known(name)}
        sizes = {name: column.shape for name, column in arrays.items() if column.ndim}
        if len(set(sizes.values())) != 1 or len(shape := next(iter(sizes.values()))) != 1:
            raise InputError(f"The table's columns have the shapes {sizes}. Give flat arrays of one length.")
        if len(arrays) < sum(is_known(name) for name, _ in named):
            raise InputError("The table has a column that is given twice. Keep one.")
        columns = {name: _as_text(np.broadcast_to(column, shape)) for name, column in arrays.items()}
        return cls(parse(Cells(columns, "The table")))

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
        counts = _counted("outcomes", outcomes, (len(circuits), len(protocol.outcomes)))
        keys = circuits.keys()
        rows = Rows(
            protocol=protocol,
            inferred=False,
            stage=(keys["stage"] == "interleaved").astype(np.int64),
            length=keys["length"].astype(np.int64),
            sequence=_as_text(keys["sequence"]),
            keys=tuple(_as_text(keys[name]) for name in protocol.columns),
            outcomes=_as_stored(counts, protocol),
            leaked=None if leaked is None else _counted("leaked", leaked, (len(circuits),)),
            batch=None if batch is None else _counted("batch", batch, (len(circuits),)).astype(float),
        )
        return cls(rows)

    @property
    def columns(self) -> dict[str, np.ndarray]:
        """The columns by name, as in a file. ``pandas.DataFrame(counts.columns)`` makes a table.

        Counts that know their protocol have it in ``spinrb_protocol``, which :meth:`from_table` reads.
        """
        rows = self._rows
        stated = {} if rows.inferred else {PROTOCOL: np.full(len(self), rows.protocol.description, object)}
        return rows.columns() | stated

    @property
    def shots(self) -> Ints:
        """The shots of each row."""
        return self._rows.shots.copy()

    def to_csv(self, path: StrPath) -> None:
        """Write a file from which :func:`read_counts` gives the same counts, and so the same result."""
        write_table(path, self._rows.columns(), None if self._rows.inferred else self._rows.protocol)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Counts):
            return NotImplemented
        ours, theirs = self._rows.columns(), other._rows.columns()
        return (
            self._rows.protocol.description == other._rows.protocol.description
            and ours.keys() == theirs.keys()
            and all(np.array_equal(ours[name], theirs[name]) for name in ours)
        )

    def __len__(self) -> int:
        return len(self._rows.stage)

    def __repr__(self) -> str:
        return f"<counts of {self._rows.protocol.name}: {len(self):,} rows, {self._rows.shots.sum():,} shots>"


def read_counts(path: StrPath) -> Counts:
    """Read a counts table from a CSV file of up to 250 MB.

    The encoding, the delimiter, letter case, spaces, the order of rows and columns, further
    columns, comments and title rows do not matter. What is wrong raises ``InputError``, with its line.
    """
    return Counts(parse(read_cells(path)))


def from_periods(circuits: Circuits, periods: Ints, batch: Ints) -> Counts:
    """As ``Counts.from_circuits``, with the outcomes split in time: shape (periods, circuits, outcomes)."""
    rows = Counts.from_circuits(circuits, periods.sum(axis=0), batch)._rows
    return Counts(replace(rows, periods=_as_stored(periods, circuits.protocol)))


def _as_stored(outcomes: Ints, protocol: Protocol) -> Ints:
    """Standard benchmarking keeps only whether a shot survived."""
    if not protocol.offset:
        return outcomes
    return np.stack([outcomes[..., 0], outcomes[..., 1:].sum(axis=-1)], axis=-1)


def _as_array(name: str, values: ArrayLike) -> np.ndarray:
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths. Give the same number in each.") from None


def _as_text(column: np.ndarray) -> Labels:
    if column.dtype == object:
        labels = Labels.of(map(str, column.tolist()))
    else:
        values, codes = np.unique(column, return_inverse=True)
        labels = Labels(tuple(map(str, values.tolist())), codes)
    return labels.renamed("" if name in ("nan", "None", "<NA>") else name for name in labels.names)


def _counted(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Ints:
    array = _as_array(name, values)
    if array.shape != shape:
        raise InputError(
            f"{name} has the shape {array.shape}, and these circuits need {shape}. Check its axes."
        )
    if array.dtype.kind not in "iuf" or not np.all(
        (array >= 0) & (array <= MAX_COUNT) & (array == np.floor(array))
    ):
        raise InputError(f"{name} should hold whole numbers, 0 or more. Give counts, and not probabilities.")
    return array.astype(np.int64)
