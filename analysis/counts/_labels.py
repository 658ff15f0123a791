"""Columns of text, stored so that a million rows take little memory and little time."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..quantities import Bools, Ints

# An empty cell, and how NumPy, R and spreadsheets write one.
_EMPTY = ("", "nan", "na", "n/a", "#n/a")

# What NumPy, Python and pandas print for a value that is missing.
_MISSING = ("nan", "None", "<NA>")

# What else stands in a column such as ``gate`` in the rows of the reference stage.
_NO_VALUE = (*_EMPTY, "-", "none", "ref", "reference")

_SAVED_AS_FLOAT = re.compile(r"([0-9]+)[.,]0")
# The apostrophe that keeps a spreadsheet from taking a label for a formula.
_TEXT_MARK = re.compile(r"^'(?=['=+@#-])")


@dataclass(frozen=True, eq=False)
class Labels:
    """A column in which few texts are repeated often. Row i holds ``names[codes[i]]``.

    Attributes:
        names: Each distinct text, once.
        codes: Shape (rows,).
    """

    names: tuple[str, ...]
    codes: Ints

    def renamed(self, names: Iterable[str]) -> "Labels":
        """Replace each name, merge those that then coincide, and sort them so that 9 precedes 10.

        Args:
            names: The new name for each of ``self.names``.
        """
        new_names = list(names)
        ordered = sorted(set(new_names), key=_shorter_first)
        code_of = {name: code for code, name in enumerate(ordered)}
        new_codes = [code_of[name] for name in new_names]
        return Labels(tuple(ordered), self.for_each_row(new_codes, np.int64))

    def for_each_row(self, values: Sequence[object], dtype: type) -> np.ndarray:
        """Turn a value for each name into an array with a value for each row."""
        return np.array(values, dtype)[self.codes]

    def rows_where(self, test: Callable[[str], bool]) -> Bools:
        """Tell for each row whether its text passes a test. Each distinct text is tested once."""
        answers = [test(name) for name in self.names]
        return self.for_each_row(answers, bool)

    def texts(self) -> np.ndarray:
        """Each row's text, as an array of Python strings."""
        return self.for_each_row(self.names, object)

    def take(self, rows: Ints) -> "Labels":
        """Keep some rows, and only the names that they use."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Labels(tuple(self.names[code] for code in used.tolist()), codes)

    def tiled(self, times: int) -> "Labels":
        """The whole column several times over."""
        return Labels(self.names, np.tile(self.codes, times))


class LabelCollector:
    """Builds ``Labels`` from some rows at a time, so that all rows never exist as strings at once."""

    def __init__(self) -> None:
        # A text that has not been seen before gets the next code.
        self._code_of: dict[str, int] = defaultdict(count().__next__)
        self._codes = [np.empty(0, np.int32)]

    def __len__(self) -> int:
        """The number of different texts so far."""
        return len(self._code_of)

    def add(self, texts: Sequence[str]) -> None:
        """Append rows."""
        codes = map(self._code_of.__getitem__, texts)
        self._codes.append(np.fromiter(codes, np.int32, len(texts)))

    def labels(self) -> Labels:
        """The rows so far, with the names in the order in which they first came."""
        codes = np.concatenate(self._codes, dtype=np.int64)
        return Labels(tuple(self._code_of), codes)


def as_labels(column: np.ndarray) -> Labels:
    """Turn a flat array of any type into text. A missing value becomes an empty cell."""
    if column.dtype.kind == "S":  # as netCDF stores text
        column = np.char.decode(column, errors="replace")
    if column.dtype == object:
        # Objects of mixed types cannot be sorted, as np.unique would need.
        collector = LabelCollector()
        collector.add(list(map(str, column.tolist())))
        labels = collector.labels()
    else:
        values, codes = np.unique(column, return_inverse=True)
        # NumPy writes single precision with no more digits than it has.
        names = tuple(map(str, values if values.dtype == np.float32 else values.tolist()))
        labels = Labels(names, codes)
    return labels.renamed("" if name in _MISSING else name for name in labels.names)


def join_labels(columns: Sequence[Labels]) -> Labels:
    """Put some columns one below the other."""
    names: list[str] = []
    codes = []
    for labels in columns:
        codes.append(labels.codes + len(names))
        names += labels.names
    return Labels(tuple(names), np.concatenate(codes)).renamed(names)


def pair_labels(outer: Labels, inner: Labels) -> Labels:
    """Name each row by its texts in two columns, as ``outer:inner``."""
    size = len(inner.names)
    pairs, codes = np.unique(outer.codes * size + inner.codes, return_inverse=True)

    names = []
    for pair in pairs.tolist():
        outer_code, inner_code = divmod(pair, size)
        names.append(f"{outer.names[outer_code]}:{inner.names[inner_code]}")
    return Labels(tuple(names), codes).renamed(names)


def plain_label(text: str) -> str:
    """Undo what saving has done to a label: 3.0 is 3, and '=x is =x."""
    whole = _SAVED_AS_FLOAT.fullmatch(text)
    if whole:
        return whole[1]
    return _TEXT_MARK.sub("", text)


def is_empty(text: str) -> bool:
    """Tell whether a cell holds no number."""
    return text.strip().casefold() in _EMPTY


def is_no_value(text: str) -> bool:
    """Tell whether a cell names no gate, qubit or the like."""
    return text.strip().casefold() in _NO_VALUE


def _shorter_first(name: str) -> tuple[int, str]:
    return len(name), name
