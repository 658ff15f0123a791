"""From cells of text to checked rows, with errors that name the line."""

import math
import re

import numpy as np

from ...core import InputError, suggest
from ...sequencer.protocols import STAGES, Protocol, read_protocol
from ..quantities import Floats, Ints
from ._cells import Cells, number
from ._columns import (
    BATCH,
    COUNTS_FORMAT,
    FORMAT,
    FORMS,
    LEAKED,
    PROTOCOL,
    SEQUENCE_KEYS,
    count_columns,
    infer_protocol,
    stage_number,
)
from ._rows import Rows, distinct_keys

MAX_LENGTH = 10**9
MAX_COUNT = 10**12

_EMPTY = -1
_TIME = re.compile(r"\d:\d\d|\d\d([./-])\d\d\1\d\d")
_DATE = re.compile(r"\d{4}[./-]\d\d?[./-]\d|\d{8}|\d[./-]\d\d?[./-]\d{4}")


def parse(cells: Cells) -> Rows:
    """Check a table, and give its meaning."""
    if FORMAT in cells.columns:
        cells.parse(FORMAT, _format)
    _require(cells, SEQUENCE_KEYS)
    stage = np.array(cells.parse("stage", _stage), np.int64)[cells.columns["stage"].codes]
    stated = _stated_protocol(cells)
    protocol = stated or infer_protocol(
        cells.columns,
        _labels(cells, "pauli"),
        _labels(cells, "parity") + _labels(cells, "basis"),
        bool(stage.any()),
    )
    _require(cells, (*protocol.columns, *count_columns(protocol)))
    if (
        stated is None
        and "basis" in cells.columns
        and not protocol.offset
        and "basis" not in protocol.columns
    ):
        cells.parse("basis", _z_basis)
    if not len(stage):
        raise InputError(
            f"{cells.source}: there are no rows below the header. Check that the file is complete."
        )
    if stage.any() and not protocol.gate:
        cells.refuse(
            int(stage.argmax()), f"stage is 'interleaved', but {PROTOCOL} names no gate. Correct either."
        )

    keys = tuple(
        cells.words(name, str.lower if name == "element" else str.upper) for name in protocol.columns
    )
    combinations, which = distinct_keys(keys, len(stage))
    for code, combination in enumerate(combinations):
        try:
            protocol.score(*combination)
        except InputError as error:
            cells.refuse(int(np.argmax(which == code)), str(error))
    outcomes, leaked = _outcomes(cells, protocol)
    return Rows(
        protocol=protocol,
        inferred=stated is None,
        stage=stage,
        length=cells.whole_numbers("length", MAX_LENGTH),
        sequence=cells.words("sequence", _sequence),
        keys=keys,
        outcomes=outcomes,
        leaked=leaked,
        batch=_batch(cells),
    )


def _require(cells: Cells, names: tuple[str, ...]) -> None:
    if missing := [name for name in names if name not in cells.columns]:
        line = "" if cells.header is None else f", line {cells.header}"
        names_missing = ", ".join(map(repr, missing))
        raise InputError(f"{cells.source}{line}: the header has no column {names_missing}. {FORMS}")


def _labels(cells: Cells, column: str) -> list[str]:
    return cells.parse(column, str.upper) if column in cells.columns else []


def _format(text: str) -> None:
    if text and number(text) != COUNTS_FORMAT:
        raise ValueError(
            f"This spinrb reads counts of format {COUNTS_FORMAT}. Upgrade spinrb if a newer one wrote the "
            "table, or remove the row if it holds totals or units."
        )


def _stage(text: str) -> int:
    if (position := stage_number(text)) is None:
        raise ValueError(suggest(text, STAGES))
    return position


def _z_basis(text: str) -> None:
    if re.fullmatch("[XYZ]*[XY][XYZ]*", text.upper()):
        raise ValueError(f"The columns do not tell which protocol reads that basis. Restore {PROTOCOL}.")


def _sequence(text: str) -> str:
    if not text:
        raise ValueError("Give each random sequence a label, such as its number.")
    if whole := re.fullmatch(r"([0-9]+)[.,]0", text):
        return whole[1]  # a column of numbers that was saved as floats
    return re.sub(r"^'(?=['=+@#-])", "", text)  # the mark that keeps a spreadsheet from computing it


def _stated_protocol(cells: Cells) -> Protocol | None:
    first: list[Protocol] = []

    def meaning(text: str) -> None:
        if text:
            first.append(read_protocol(text))
            if first[-1].description != first[0].description:
                raise ValueError(
                    "Earlier rows are of another protocol. Analyse each one's rows by themselves."
                )

    if PROTOCOL in cells.columns:
        cells.parse(PROTOCOL, meaning)
    return first[0] if first else None


def _outcomes(cells: Cells, protocol: Protocol) -> tuple[Ints, Ints | None]:
    """Read the counts. A row whose counts are all empty is a circuit that was not played."""
    names = count_columns(protocol)
    counts = np.stack([cells.whole_numbers(name, MAX_COUNT, empty=_EMPTY) for name in names], axis=1)
    empty = counts == _EMPTY
    if empty.all():
        raise InputError(f"{cells.source}: the counts are all empty. Fill in {', '.join(names)}.")
    if (partly := empty.any(axis=1) & ~empty.all(axis=1)).any():
        row = int(partly.argmax())
        cells.refuse(
            row, f"{names[empty[row].argmax()]} is empty, unlike the row's other counts. Write 0 for none."
        )
    counts[empty] = 0
    leaked = cells.whole_numbers(LEAKED, MAX_COUNT, empty=0) if LEAKED in cells.columns else None
    if protocol.offset:
        counts[:, 1] -= counts[:, 0] + (0 if leaked is None else leaked)
        if counts.min() < 0:
            cells.refuse(
                int(counts[:, 1].argmin()),
                "more shots survived or leaked than were taken. Check the columns.",
            )
    return counts, leaked


def _batch(cells: Cells) -> Floats | None:
    """Read the order in time: numbers, or labels that sort, such as b9 and b10 or ISO dates."""
    if not any(_labels(cells, BATCH)):
        return None

    def place(text: str) -> list[str]:
        if not text:
            raise ValueError("Give every row its place in time, or remove the column.")
        return [part.zfill(30) if part.isdecimal() else part for part in re.split(r"(\d+)", text)]

    labels = cells.columns[BATCH]
    values = cells.parse(BATCH, number)
    if not all(value is not None and math.isfinite(value) for value in values):
        _refuse_local_times(cells)
        places = [tuple(parts) for parts in cells.parse(BATCH, place)]
        ranks = {key: rank for rank, key in enumerate(sorted(set(places)))}
        values = [ranks[key] for key in places]
    return np.array(values, float)[labels.codes]


def _refuse_local_times(cells: Cells) -> None:
    """Times sort only with their whole date. With the year last that is within a month, and PM never."""
    texts = _labels(cells, BATCH)
    dates = [date.groups() for text in texts if (date := re.match(r"(\d\d?)[./-](\d\d?)[./-](\d{4})", text))]
    varying = sum(len(set(field)) > 1 for field in zip(*dates, strict=True))
    undated = len(texts) > 1 and any(_TIME.search(text) and not _DATE.search(text) for text in texts)
    if varying > 1 or undated or any(re.search(r":\d\d ?PM$", text) for text in texts):
        raise InputError(
            f"{cells.source}: the times in the column batch may not sort as they are written. Write them "
            "like 2025-05-31 23:00, or as numbers, or remove the column."
        )
