"""Counts tables as files: a header on the first line, and nothing that a plain CSV reader trips over."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...core import StrPath, write_file
from ...sequencer.protocols import Circuits, Protocol
from ._columns import COUNTS_FORMAT, FORMAT, PROTOCOL, count_columns

# The protocol is repeated so that a filtered copy keeps it, but may not swell a large table.
_PROTOCOL_BYTES = 5_000_000
_FORMULA = re.compile(r"['=+@#-](?![\d.]*$)")


def write_table(path: StrPath, columns: Mapping[str, np.ndarray], protocol: Protocol | None) -> None:
    """Write columns of equal length, and after them the format and the protocol, if that is known."""
    cells = {name: column.tolist() for name, column in columns.items()}
    if columns["sequence"].dtype == object:
        cells["sequence"] = ["'" + label if _FORMULA.match(label) else label for label in cells["sequence"]]
    rows = len(cells["sequence"])
    cells[FORMAT] = [COUNTS_FORMAT] * rows
    if protocol:
        every = 1 + rows * len(protocol.description) // _PROTOCOL_BYTES
        cells[PROTOCOL] = ["" if row % every else protocol.description for row in range(rows)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(cells)
    writer.writerows(zip(*cells.values(), strict=True))
    write_file(path, text.getvalue())


def write_blank_counts(path: StrPath, circuits: Circuits, names: Sequence[str]) -> None:
    """Write the table that is to be filled in when circuits with these names are played elsewhere."""
    blank = dict.fromkeys(count_columns(circuits.protocol), np.full(len(circuits), ""))
    write_table(path, {**circuits.keys(), **blank, "circuit": np.array(names)}, circuits.protocol)
