"""From cells of text to checked rows, with errors that name the line."""

import re

import numpy as np

from ...core import InputError, suggest
from ...sequencer.protocols import STAGE_NAMES, Protocol, StageKind
from ..quantities import Ints
from ._batch import read_batch
from ._cells import Cells, first_row
from ._columns import (
    COUNTS_FORMAT,
    FORMAT,
    FORMS,
    LEAKED,
    PROTOCOL,
    SEQUENCE_KEYS,
    count_columns,
    needed_columns,
    read_stage,
)
from ._labels import Labels
from ._numbers import MAX_COUNT, MAX_LENGTH, read_number, whole_numbers
from ._protocol import infer_protocol, refuse_unread_basis, stated_protocol
from ._rows import Rows, distinct_keys

_EMPTY = -1  # stands for an empty cell among counts

_SAVED_AS_FLOAT = re.compile(r"([0-9]+)[.,]0")
# The apostrophe that keeps a spreadsheet from taking a label for a formula.
_TEXT_MARK = re.compile(r"^'(?=['=+@#-])")


def read_rows(cells: Cells) -> Rows:
    """Check every value of a table, and give its meaning."""
    cells = COUNTS_FORMAT.upgrade(cells, _written_version(cells))
    _require_columns(cells, SEQUENCE_KEYS)
    stage = cells.integers("stage", _stage_number)

    stated = stated_protocol(cells)
    protocol = stated or infer_protocol(cells, has_gate=bool(stage.any()))
    _require_columns(cells, needed_columns(protocol))
    if stated is None:
        refuse_unread_basis(cells, protocol)
    _check_stages(cells, stage, protocol)

    keys = _read_keys(cells, protocol, len(stage))
    outcomes, leaked = _read_outcomes(cells, protocol)
    return Rows(
        protocol=protocol,
        inferred=stated is None,
        stage=stage,
        length=whole_numbers(cells, "length", MAX_LENGTH),
        sequence=cells.words("sequence", _sequence_label),
        keys=keys,
        outcomes=outcomes,
        leaked=leaked,
        batch=read_batch(cells),
    )


def _written_version(cells: Cells) -> int:
    """The oldest format that a row states. A table that states none is of the first."""
    if FORMAT not in cells.columns:
        return 1

    def version(text: str) -> int | None:
        return COUNTS_FORMAT.version(read_number(text)) if text else None

    stated = filter(None, cells.parse(FORMAT, version))
    return min(stated, default=1)


def _require_columns(cells: Cells, names: tuple[str, ...]) -> None:
    missing = [repr(name) for name in names if name not in cells.columns]
    if not missing:
        return
    place = cells.source
    if cells.header is not None:
        place += f", line {cells.header}"
    raise InputError(f"{place}: the header has no column {', '.join(missing)}. {FORMS}")


def _stage_number(text: str) -> int:
    stage = read_stage(text)
    if stage is None:
        raise ValueError(suggest(text, STAGE_NAMES))
    return stage.repeats


def _check_stages(cells: Cells, stage: Ints, protocol: Protocol) -> None:
    if len(stage) == 0:
        raise InputError(
            f"{cells.source}: there are no rows below the header. Check that the file is complete."
        )
    if stage.any() and not protocol.gate:
        row = first_row(stage > 0)
        name = StageKind(int(stage[row])).name
        cells.refuse(row, f"stage is {name!r}, but {PROTOCOL} names no gate. Correct either.")


def _sequence_label(text: str) -> str:
    if not text:
        raise ValueError("Give each random sequence a label, such as its number.")
    whole = _SAVED_AS_FLOAT.fullmatch(text)
    if whole:
        return whole[1]
    return _TEXT_MARK.sub("", text)


def _read_keys(cells: Cells, protocol: Protocol, rows: int) -> tuple[Labels, ...]:
    """Read the columns that say which of its sequence's circuits a row is, such as ``pauli``."""
    keys = tuple(_read_key(cells, name) for name in protocol.columns)
    combinations, row_combinations = distinct_keys(keys, rows)
    for number, combination in enumerate(combinations):
        try:
            protocol.score(*combination)  # It refuses labels that the protocol does not have.
        except InputError as error:
            cells.refuse(first_row(row_combinations == number), str(error))
    return keys


def _read_key(cells: Cells, name: str) -> Labels:
    # Operators are written in capitals, and the elements of a custom group in small letters.
    spelling = str.lower if name == "element" else str.upper
    return cells.words(name, spelling)


def _read_outcomes(cells: Cells, protocol: Protocol) -> tuple[Ints, Ints | None]:
    """Give the ``outcomes`` and the ``leaked`` of ``Rows``."""
    counts = _read_counts(cells, count_columns(protocol))
    leaked = None
    if LEAKED in cells.columns:
        leaked = whole_numbers(cells, LEAKED, MAX_COUNT, empty=0)
    if not protocol.counts_survival:
        return counts, leaked

    survived, shots = counts.T
    others = shots - survived
    if leaked is not None:
        others -= leaked
    if others.min() < 0:
        worst = int(others.argmin())
        cells.refuse(worst, "more shots survived or leaked than were taken. Check the columns.")
    return np.stack([survived, others], axis=1), leaked


def _read_counts(cells: Cells, names: tuple[str, ...]) -> Ints:
    """Read counts, shape (rows, names). A row whose counts are all empty was not played, and gets zeros."""
    columns = (whole_numbers(cells, name, MAX_COUNT, empty=_EMPTY) for name in names)
    counts = np.stack(list(columns), axis=1)

    is_empty = counts == _EMPTY
    if is_empty.all():
        raise InputError(f"{cells.source}: the counts are all empty. Fill in {', '.join(names)}.")
    is_partly_empty = is_empty.any(axis=1) & ~is_empty.all(axis=1)
    if is_partly_empty.any():
        row = first_row(is_partly_empty)
        name = names[is_empty[row].argmax()]
        cells.refuse(row, f"{name} is empty, unlike the row's other counts. Write 0 for none.")

    counts[is_empty] = 0
    return counts
