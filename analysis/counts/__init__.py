"""The counts table: one row a circuit, as files, arrays and runs give it."""

from ._columns import change_protocol
from ._counts import Counts, from_periods, read_counts
from ._rows import Rows, distinct_keys
from ._write import write_blank_counts

__all__ = [
    "Counts",
    "Rows",
    "change_protocol",
    "distinct_keys",
    "from_periods",
    "read_counts",
    "write_blank_counts",
]
