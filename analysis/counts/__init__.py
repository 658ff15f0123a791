"""The counts table: one row for each circuit, as files, arrays and runs give it.

A table is read in three steps, and only the first knows where the table comes from:

1. Cells. ``_files`` and ``_arrays`` give the texts of each column, as the user's ``_choices`` name them.
2. Columns. ``_wide`` gives each value a row, and ``_protocol`` tells which protocol they belong to.
3. Rows. ``_read_rows`` checks every value, and gives the ``Rows`` that the analysis works on.
   ``_sequences`` decides which of them are of one sequence.

Users hold a ``Counts``, which wraps the rows.
"""

from ._counts import Counts, counts_of_table, from_periods, read_counts, rows_of
from ._periods import count_periods
from ._protocol import change_protocol
from ._rows import Rows, distinct_keys
from ._write import write_blank_counts

__all__ = [
    "Counts",
    "Rows",
    "change_protocol",
    "count_periods",
    "counts_of_table",
    "distinct_keys",
    "from_periods",
    "read_counts",
    "rows_of",
    "write_blank_counts",
]
