"""Columns of text, stored so that a million rows take little memory and little time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..quantities import Ints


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

    def texts(self) -> np.ndarray:
        """Each row's text, as an array of Python strings."""
        return self.for_each_row(self.names, object)

    def tiled(self, times: int) -> "Labels":
        """The whole column several times over."""
        return Labels(self.names, np.tile(self.codes, times))


class LabelCollector:
    """Builds ``Labels`` from some rows at a time, so that all rows never exist as strings at once."""

    def __init__(self) -> None:
        # A text that has not been seen before gets the next code.
        self._code_of: dict[str, int] = defaultdict(count().__next__)
        self._codes = [np.empty(0, np.int32)]

    def add(self, texts: Sequence[str]) -> None:
        """Append rows."""
        codes = map(self._code_of.__getitem__, texts)
        self._codes.append(np.fromiter(codes, np.int32, len(texts)))

    def labels(self) -> Labels:
        """The rows so far, with the names in the order in which they first came."""
        codes = np.concatenate(self._codes, dtype=np.int64)
        return Labels(tuple(self._code_of), codes)


def _shorter_first(name: str) -> tuple[int, str]:
    return len(name), name
