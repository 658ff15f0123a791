"""The rows of a dataset's table, kept equally long.

QCoDeS's plots, its data frames and plottr all need every row of a variable to hold equally many values,
but batches differ in size. So batches are laid end to end, and cut into rows of one length, which
divides that of the whole run. The last row may be short, until the next batch fills it up.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from io import BytesIO
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qcodes.dataset.data_set import DataSet

Row = dict[str, NDArray[Any]]
"""Flat arrays of one length, by variable. As in QCoDeS, an array of one value stands for that many copies."""

# Longer rows are quicker to write and to read, and shorter ones are quicker to fill up.
_BEST_LENGTH = 2**13
_MOST_ROWS = 2**12
# A run this small has one row, which is even with itself however far the run has come.
_ONE_ROW = 2**16


def row_length(total: int) -> int:
    """Give the divisor of a run's ``total`` of values that is nearest to the best length.

    >>> row_length(320 * 10), row_length(3200 * 3125)
    (3200, 8000)
    """
    if total <= _ONE_ROW:
        return total
    best = max(_BEST_LENGTH, total / _MOST_ROWS)
    small = [divisor for divisor in range(1, math.isqrt(total) + 1) if total % divisor == 0]
    large = [total // divisor for divisor in small]
    return min(small + large, key=lambda length: abs(math.log(length / best)))


def length_of(row: Row) -> int:
    """The number of values that a row stands for."""
    return len(row["circuit"])


class EvenRows:
    """Those rows of a dataset that hold one variable, and whatever is stored beside it.

    Args:
        dataset: Changes must be made within a transaction of its connection.
        variable: Any one that these rows have, and no others.
    """

    def __init__(self, dataset: DataSet, variable: str) -> None:
        self._dataset = dataset
        self._table = _quoted(dataset.table_name)
        self._variable = _quoted(variable)
        # The last row and its id, where this object has written it and need not read it back.
        self._last_written: tuple[int, Row] | None = None

    def read(self, names: Sequence[str]) -> Iterator[tuple[int, Row]]:
        """Give each row's id and some of its variables, in order. No lock is held between two rows."""
        row_id = 0
        while True:
            found = self._select(names, "AND id > ? ORDER BY id", row_id)
            if found is None:
                return
            yield found
            row_id, _ = found

    def last(self, names: Sequence[str]) -> tuple[int, Row] | None:
        """Give the id and some variables of the last row, if there is any."""
        return self._select(names, "ORDER BY id DESC")

    def append(self, values: Row, length: int) -> None:
        """Add values at the end, in rows of the given length."""
        total = length_of(values)
        taken = self._fill_last(values, length)
        columns = ", ".join(map(_quoted, values))
        places = ", ".join("?" * len(values))
        command = f"INSERT INTO {self._table} ({columns}) VALUES ({places})"
        for start in range(taken, total, length):
            row = _cut(values, start, start + length)
            cursor = self._dataset.conn.execute(command, [_to_npy(array) for array in row.values()])
            self._last_written = cursor.lastrowid or 0, row

    def update(self, row_id: int, values: Row) -> None:
        """Replace some variables of a row."""
        assignments = ", ".join(f"{_quoted(name)} = ?" for name in values)
        command = f"UPDATE {self._table} SET {assignments} WHERE id = ?"
        self._dataset.conn.execute(command, (*map(_to_npy, values.values()), row_id))
        self._last_written = None

    def _fill_last(self, values: Row, length: int) -> int:
        """Fill up the last row if it is short, and tell how many of the values that took."""
        last = self._last_written or self.last(list(values))
        if last is None:
            return 0
        row_id, stored = last
        room = length - length_of(stored)
        # In format 1, a row's bits may stand in a later row of their own. Such a row is left as it is.
        if room <= 0 or stored.keys() != values.keys():
            return 0
        added = _cut(values, 0, room)
        joined = {}
        for name in values:
            parts = [_whole(stored[name], length_of(stored)), _whole(added[name], length_of(added))]
            joined[name] = np.concatenate(parts)
        self.update(row_id, joined)
        self._last_written = row_id, joined
        return length_of(added)

    def _select(self, names: Sequence[str], choice: str, *arguments: int) -> tuple[int, Row] | None:
        columns = ", ".join(map(_quoted, names))
        query = f"SELECT id, {columns} FROM {self._table} WHERE {self._variable} IS NOT NULL {choice} LIMIT 1"
        found = self._dataset.conn.execute(query, arguments).fetchall()
        if not found:
            return None
        row_id, *arrays = found[0]
        row = {name: array for name, array in zip(names, arrays, strict=True) if array is not None}
        return row_id, row


def spread(row: Row) -> Row:
    """Give every variable the row's full length."""
    length = length_of(row)
    return {name: _whole(values, length) for name, values in row.items()}


def _whole(values: NDArray[Any], length: int) -> NDArray[Any]:
    return values if len(values) == length else values.repeat(length)


def _to_npy(values: NDArray[Any]) -> bytes:
    """Encode a flat array as QCoDeS does. Making its header anew each time would take most of the time."""
    return _npy_header(values.dtype.str, len(values)) + values.tobytes()


@lru_cache(maxsize=256)
def _npy_header(dtype: str, length: int) -> bytes:
    header = BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": dtype, "fortran_order": False, "shape": (length,)})
    return header.getvalue()


def _cut(row: Row, start: int, stop: int) -> Row:
    return {name: values if len(values) == 1 else values[start:stop] for name, values in row.items()}


def _quoted(name: str) -> str:
    escaped = name.replace('"', '""')
    return f'"{escaped}"'
