"""Which rows belong to one sequence, and whether rows that would be taken together belong together."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core import InputError
from ..quantities import Bools, Ints
from ._cells import Cells, first_row, listed
from ._columns import BATCH, RUN, SEED, SUBJECTS
from ._labels import Labels, is_no_value, pair_labels, plain_label

# In a column of settings, each text comes in at least this many rows on average.
_ROWS_OF_A_SETTING = 3


class Sequences(NamedTuple):
    """The ``sequence``, ``notes`` and ``doubts`` of ``Rows``."""

    labels: Labels
    notes: tuple[str, ...]
    doubts: tuple[str, ...]


class _Groups:
    """Rows that agree in some columns of integers, and so would be taken together."""

    def __init__(self, columns: Iterable[Ints], size: int) -> None:
        combined = np.zeros(size, np.int64)
        for column in columns:
            span = int(column.max()) + 1
            # Each column is one more digit of a number. Count the groups anew before that overflows.
            if int(combined.max()) * span >= 2**62:
                combined = np.unique(combined, return_inverse=True)[1]
            combined = combined * span + column
        self._order = np.argsort(combined)
        self.combined = combined
        # In the sorted order, from the second row on: whether a row is in the group of the one before.
        self._continues: Bools = np.diff(combined[self._order]) == 0
        self.repeated = int(self._continues.sum())

    def divided_by(self, labels: Labels) -> "_Groups":
        """Keep rows apart that differ in one more column."""
        return _Groups([self.combined, labels.codes], len(self.combined))

    def differ_in(self, labels: Labels) -> bool:
        """Tell whether some group holds more than one text of a column."""
        if not self.repeated:
            return False
        changes = np.diff(labels.codes[self._order]) != 0
        return bool(np.any(changes & self._continues))

    def places(self) -> Ints:
        """Count the rows of each group from 0, in the order of the table."""
        # Only here does the order within a group matter, and a stable sort takes longer.
        order = np.argsort(self.combined, kind="stable")
        positions = np.arange(len(order))
        is_first = np.append(True, ~self._continues)
        firsts = np.maximum.accumulate(positions * is_first)
        places = np.empty_like(positions)
        places[order] = positions - firsts
        return places


def find_sequences(
    cells: Cells, stage: Ints, length: Ints, written: Labels | None, keys: Sequence[Labels]
) -> Sequences:
    """Give each row its sequence, and refuse or point out rows that must not be added.

    Args:
        cells: The table.
        stage: Each row's stage.
        length: Each row's length.
        written: The column ``sequence``, if the table has it.
        keys: The columns that say which of its sequence's circuits a row is.
    """
    size = len(stage)
    labels = written or Labels(("0",), np.zeros(size, np.int64))
    key_codes = [column.codes for column in keys]
    groups = _Groups([stage, length, labels.codes, *key_codes], size)
    doubts = list(_check_subjects(cells, stage, groups))

    notes = []
    runs = _find_runs(cells, groups)
    if runs is not None:
        labels = pair_labels(runs, labels)
        groups = groups.divided_by(runs)
        notes.append(pooling_note(len(runs.names)))
    elif RUN in cells.columns and len(cells.columns[RUN].names) > 1:
        notes.append(f"The rows are of {len(cells.columns[RUN].names):,} runs, which were taken together.")

    settings = list(_check_settings(cells, groups))
    doubts += settings
    if written is None and groups.repeated:
        labels = _one_sequence_a_row(cells, labels, groups, has_variants=bool(keys))
        notes.append("The table names no sequences, so each row was taken as a random sequence of its own.")
    elif groups.repeated and not settings:
        notes += _note_repeats(cells, groups)
    return Sequences(labels, tuple(notes), tuple(doubts))


def pooling_note(runs: int) -> str:
    """Say that runs were pooled."""
    return f"{runs} runs were pooled, and their sequences were taken as drawn independently."


def find_subject(cells: Cells) -> dict[str, str]:
    """Give what all rows of a table say alike of what was measured, such as their ``qubit``."""
    subject = {}
    for name in SUBJECTS:
        if name in cells.own:
            texts = {text.strip() for text in cells.own[name].names if not is_no_value(text)}
            if len(texts) == 1:
                subject[name] = texts.pop()
    return subject


def _check_subjects(cells: Cells, stage: Ints, groups: _Groups) -> Iterator[str]:
    """Look for several gates, qubits or samples, and refuse them where they would be added up.

    Args:
        cells: The table.
        stage: Each row's stage.
        groups: The rows that would be added up.

    Yields:
        A warning for each column in which other rows differ.
    """
    for name in SUBJECTS:
        if name not in cells.own:
            continue
        labels = cells.own[name].renamed(text.strip() for text in cells.own[name].names)
        texts = [text for text in labels.names if not is_no_value(text)]
        if len(texts) < 2:
            continue
        remedy = f"Choose one, as with --where {name}={texts[0]}. To pool them, give --column {RUN}={name}."
        if groups.differ_in(labels):
            raise InputError(
                f"{cells.source}: rows that differ in {name} ({listed(texts)}) would be added up. {remedy}"
            )
        # Each stage has a gate of its own, but all must be of one qubit.
        if name != "gate" or _Groups([stage], len(stage)).differ_in(labels):
            yield f"The rows differ in {name} ({listed(texts)}), and the result is a mixture. {remedy}"


def _find_runs(cells: Cells, groups: _Groups) -> Labels | None:
    """Give each row's run, if equal labels of different runs must be kept apart."""
    if SEED in cells.columns:
        seeds = cells.words(SEED, plain_label)
        if len(seeds.names) > 1:
            return seeds
        return None
    # A run that holds only some Paulis or parities of a sequence must not be parted from the others.
    for runs in (cells.columns.get(RUN), cells.own.get("seed")):
        if runs is not None and groups.differ_in(runs):
            return runs
    return None


def _check_settings(cells: Cells, groups: _Groups) -> Iterator[str]:
    """Look for a column of the lab's own in which rows with the same keys differ."""
    for name, labels in cells.own.items():
        is_setting = len(labels.names) * _ROWS_OF_A_SETTING <= len(cells)
        if name and is_setting and groups.differ_in(labels):
            heading = cells.heading_of(name)
            yield (
                f"Rows that differ in {heading} ({listed(labels.names)}) were taken together. Choose "
                f"some, as with --where {heading}={labels.names[0].strip()}, or say what the column is, "
                f"with --column NAME={heading}, where NAME is sequence, {RUN} or {BATCH}."
            )


def _one_sequence_a_row(cells: Cells, labels: Labels, groups: _Groups, *, has_variants: bool) -> Labels:
    """Number the rows that have the same keys, in a table that names no sequences."""
    places = groups.places()
    if has_variants:
        cells.refuse(
            first_row(places > 0),
            "an earlier row has the same length and Pauli, and nothing says which rows are of one random "
            "sequence. Add a column sequence, or name it with --column sequence=HEADING.",
        )
    numbers = Labels(tuple(map(str, range(places.max() + 1))), places)
    return pair_labels(labels, numbers) if len(labels.names) > 1 else numbers


def _note_repeats(cells: Cells, groups: _Groups) -> Iterator[str]:
    """Rows of one seed, or of different batches, are the same circuit played again."""
    if SEED in cells.columns:
        return
    if BATCH in cells.columns:
        groups = groups.divided_by(cells.columns[BATCH])
    if groups.repeated:
        yield (
            f"{groups.repeated:,} rows repeat the labels of others, and were added to them as more shots. If "
            f"they are of other runs, say so in a column {RUN}, or pool the runs as separate files."
        )
