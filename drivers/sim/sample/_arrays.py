"""Kinds of array, and the index arithmetic that lets a whole pass be handled without a loop."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]
Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]


def label_rows(*columns: NDArray[Any]) -> tuple[Indices, Indices]:
    """Number the distinct rows of a table, in the order in which they first appear.

    Returns:
        The label of each row, and for each label the first row that has it.

    >>> labels, first_rows = label_rows(np.array([7, 5, 7, 7]), np.array([1, 1, 1, 2]))
    >>> labels.tolist(), first_rows.tolist()
    ([0, 1, 0, 2], [0, 1, 3])
    """
    labels = first_rows = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, ranks = np.unique(column, return_inverse=True)
        # One integer stands for each pair of a label so far and a value in this column.
        pairs = labels * len(values) + ranks
        _, first_rows, labels = np.unique(pairs, return_index=True, return_inverse=True)

    by_appearance = np.argsort(first_rows)
    new_labels = np.argsort(by_appearance)
    return new_labels[labels], first_rows[by_appearance]


def starts_of(lengths: Indices) -> Indices:
    """Give where each of several runs begins, if they are laid end to end.

    >>> starts_of(np.array([2, 3, 4])).tolist()
    [0, 2, 5]
    """
    return np.cumsum(lengths) - lengths


def joined_ranges(starts: Indices, counts: Indices) -> Indices:
    """Join the runs of ``counts`` consecutive integers that begin at ``starts``.

    >>> joined_ranges(np.array([10, 3]), np.array([2, 3])).tolist()
    [10, 11, 3, 4, 5]
    """
    shifts = starts - starts_of(counts)
    return np.repeat(shifts, counts) + np.arange(counts.sum())


def are_constant(waveforms: Iterable[NDArray[Any]]) -> Flags:
    """Say for each waveform whether all its samples are equal."""
    return np.array([(waveform == waveform[0]).all() for waveform in waveforms])
