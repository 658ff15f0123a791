"""The cells of a file, whose kind is told by its content: text, an Excel workbook, or netCDF."""

import csv
import io
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core import InputError, StrPath, read_text
from ._arrays import table_cells
from ._cells import Cells, listed
from ._choices import Choices
from ._csv import csv_cells
from ._csv_header import has_header

_MAX_COUNTS_BYTES = 250_000_000

_SHEET = "sheet"


def file_cells(path: StrPath, choices: Choices) -> Cells:
    """Read a file of any kind, and keep the rows that are wanted."""
    beginning = _first_bytes(path)
    if beginning.startswith(b"SQLite format 3"):
        raise InputError(
            f"{path}: this is a database. Load a run of spinrb with load_run, and give any other QCoDeS "
            "dataset to Counts.from_table."
        )
    if beginning.startswith(b"PK\x03\x04"):
        return _workbook_cells(path, choices)
    if beginning.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        return _netcdf_cells(path, choices)
    text = read_text(path, max_bytes=_MAX_COUNTS_BYTES)
    return csv_cells(text, str(path), choices)


def _first_bytes(path: StrPath) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(16)
    except (OSError, TypeError, ValueError):  # The reader of text says what is wrong.
        return b""


def _refuse_size(path: StrPath, size: int) -> None:
    if size > _MAX_COUNTS_BYTES:
        raise InputError(
            f"{path}: the data take {size / 1e6:,.0f} MB, and the limit is {_MAX_COUNTS_BYTES / 1e6:.0f} MB. "
            "Save only the columns of the counts table."
        )


def _netcdf_cells(path: StrPath, choices: Choices) -> Cells:
    import xarray  # It takes longer to import than most tables take to analyse.

    try:
        dataset = xarray.open_dataset(path, decode_times=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: this cannot be read as netCDF ({error}). Export it again.") from None
    with dataset:
        _refuse_size(path, dataset.nbytes)
        return table_cells(dataset, str(path), choices)


def _workbook_cells(path: StrPath, choices: Choices) -> Cells:
    """Read the one sheet that holds a table, or the one that ``where`` names."""
    sheets = _read_sheets(path)
    where = dict(choices.where)
    wanted = where.pop(_SHEET, None)
    choices = replace(choices, where=where)

    if wanted is None:
        candidates = [name for name, text in sheets.items() if has_header(text, choices)]
        candidates = candidates or [max(sheets, key=lambda name: len(sheets[name]))]
    else:
        candidates = [name for name in sheets if name.casefold() in map(str.casefold, wanted)]
    if len(candidates) != 1:
        names = candidates or list(sheets)
        raise InputError(
            f"{path}: the workbook has the sheets {listed(names)}. "
            f'Choose one, as with --where "{_SHEET}={names[0]}".'
        )
    [name] = candidates
    return csv_cells(sheets[name], f"{path}, sheet {name}", choices)


def _read_sheets(path: StrPath) -> dict[str, str]:
    """Give each sheet as CSV with a line for each row, so that it is read by the same rules."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            _refuse_size(path, sum(member.file_size for member in archive.infolist()))
        with Path(path).open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
            return {sheet.title: _as_csv(sheet) for sheet in workbook.worksheets}
    except InputError:
        raise
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, SyntaxError):
        raise InputError(f"{path}: this is no Excel workbook. Save the table as .xlsx or as CSV.") from None


def _as_csv(sheet: Any) -> str:
    sheet.reset_dimensions()  # Some programs state too small a size.
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in sheet.iter_rows(values_only=True):
        writer.writerow("" if cell is None else " ".join(str(cell).splitlines()) for cell in row)
    return text.getvalue()
