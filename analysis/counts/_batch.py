"""The ``batch`` column, which puts the rows in their order in time."""

import math
import re

from ...core import InputError
from ..quantities import Floats
from ._cells import Cells
from ._columns import BATCH
from ._numbers import read_number

_TIME = re.compile(r"\d:\d\d|\d\d([./-])\d\d\1\d\d")  # 23:00 or 23-00-00
_AFTERNOON = re.compile(r":\d\d ?P\.?M\b")
_JUST_AFTER_MIDNIGHT = re.compile(r"(?<![:\d])12(:\d\d)+ ?A\.?M\b")
_DATE_AFTER_TIME = re.compile(r"\d\d?:\d\d\S* (?P<date>.+)")
_MONTH = re.compile(
    r"(?<![A-Z])(JAN(UARY)?|FEB(RUARY)?|MAR(CH)?|APR(IL)?|MAY|JUNE?|JULY?|AUG(UST)?|SEP(TEMBER)?|OCT(OBER)?"
    r"|NOV(EMBER)?|DEC(EMBER)?)(?![A-Z])"
)
_WHOLE_DATE = re.compile(r"\d{4}[./-]\d\d?[./-]\d|\d{8}|\d[./-]\d\d?[./-]\d{4}")  # with a year of four digits
_YEAR_LAST = re.compile(r"(\d\d?)[./-](\d\d?)[./-](\d{4})")

# Numbers within a label are padded with zeros to this width, so that they sort as text.
_DIGITS = 30


def read_batch(cells: Cells) -> Floats | None:
    """Give each row's place in time, shape (rows,), or None if the table does not tell it.

    Numbers are kept as they are. Labels that sort, such as b9 and b10 or ISO dates, are counted from 0.
    """
    texts = cells.distinct_in_capitals(BATCH)
    if not any(texts):
        return None

    places = cells.parse(BATCH, read_number)
    if not all(place is not None and math.isfinite(place) for place in places):
        if _may_not_sort(texts):
            raise InputError(
                f"{cells.source}: the times in the column batch may not sort as they are written. Write "
                "them like 2025-05-31 23:00, or as numbers, or remove the column."
            )
        keys = cells.parse(BATCH, _sort_key)
        rank_of = {key: rank for rank, key in enumerate(sorted(set(keys)))}
        places = [rank_of[key] for key in keys]
    return cells.columns[BATCH].for_each_row(places, float)


def _sort_key(label: str) -> tuple[str, ...]:
    if not label:
        raise ValueError("Give every row its place in time, or remove the column.")
    parts = re.split(r"(\d+)", label)
    return tuple(part.zfill(_DIGITS) if part.isdecimal() else part for part in parts)


def _may_not_sort(labels: list[str]) -> bool:
    """Tell whether labels, in capitals, are times whose order as text may not be their order in time."""
    # 1:00 PM would precede 11:00 AM, and 1:00 AM would precede 12:30 AM.
    if any(_AFTERNOON.search(label) or _JUST_AFTER_MIDNIGHT.search(label) for label in labels):
        return True

    # June would precede May.
    months = {month[0] for month in map(_MONTH.search, labels) if month}
    if len(months) > 1:
        return True

    # 00:30 2025-06-01 would precede 23:00 2025-05-31.
    dates_after_times = {found["date"] for found in map(_DATE_AFTER_TIME.match, labels) if found}
    if len(dates_after_times) > 1:
        return True

    # Without its date, 00:30 would precede the 23:00 of the evening before.
    if len(labels) > 1 and any(map(_is_time_without_date, labels)):
        return True

    # 01.06.2025 would precede 31.05.2025. Such dates sort if only one of their three fields varies.
    dates = [date.groups() for date in map(_YEAR_LAST.match, labels) if date]
    varying_fields = [field for field in zip(*dates, strict=True) if len(set(field)) > 1]
    return len(varying_fields) > 1


def _is_time_without_date(label: str) -> bool:
    return bool(_TIME.search(label)) and not _WHOLE_DATE.search(label)
