"""Counts tables as files: a header on the first line, and nothing that a plain CSV reader trips over."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...core import StrPath, write_file
from ...sequencer.protocols import Circuits, Protocol
from ._columns import COUNTS_FORMAT, FORMAT, PROTOCOL, SEED, count_columns

# The protocol is repeated so that a filtered copy keeps it, but may not swell a large table.
_PROTOCOL_BYTES = 5_000_000

# A spreadsheet would compute a label that starts so, unless it is a plain number.
_FORMULA = re.compile(r"['=+@#-](?![\d.]*$)")


def write_table(path: StrPath, columns: Mapping[str, np.ndarray], protocol: Protocol | None) -> None:
    """Write a counts table as CSV, and after its own columns the format and the protocol.

    Args:
        path: The file.
        columns: By name, all of one length.
        protocol: None if the table is not to state one.
    """
    cells = {name: column.tolist() for name, column in columns.items()}
    rows = len(cells["length"])
    for name in ("sequence", SEED):
        if name in columns and columns[name].dtype == object:
            cells[name] = [_marked_as_text(label) for label in cells[name]]
    cells[FORMAT] = [COUNTS_FORMAT.current] * rows
    if protocol:
        cells[PROTOCOL] = _protocol_column(protocol, rows)

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(cells)
    writer.writerows(zip(*cells.values(), strict=True))
    write_file(path, text.getvalue())


def write_blank_counts(path: StrPath, circuits: Circuits, names: Sequence[str]) -> None:
    """Write the table that is to be filled in when circuits are played elsewhere.

    Args:
        path: The file.
        circuits: The table has a row for each.
        names: What the other control stack knows each circuit by, such as its file.
    """
    columns = dict(circuits.keys())
    for name in count_columns(circuits.protocol):
        columns[name] = np.full(len(circuits), "")
    columns["circuit"] = np.array(names)
    columns[SEED] = np.full(len(circuits), str(circuits.experiment.seed))
    write_table(path, columns, circuits.protocol)


def _marked_as_text(label: str) -> str:
    if _FORMULA.match(label):
        return "'" + label
    return label


def _protocol_column(protocol: Protocol, rows: int) -> list[str]:
    """The protocol in every row, or in a large table in evenly spaced ones."""
    description = protocol.description
    spacing = 1 + rows * len(description) // _PROTOCOL_BYTES
    return [description if row % spacing == 0 else "" for row in range(rows)]
