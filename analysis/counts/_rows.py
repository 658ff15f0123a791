"""The checked content of a counts table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...sequencer.protocols import Protocol, StageKind
from ..quantities import Floats, Ints
from ._columns import BATCH, LEAKED, PROBABILITY, STDERR, as_probability, count_columns
from ._labels import Labels

_MOST_DIGITS = 17  # A label of this many digits fits in a 64-bit integer.
_DECIMALS = 12  # of a probability, which hides the rounding of its product with the shots
_EXACT_BELOW = 2**53  # A float holds every whole number below this.


@dataclass(frozen=True, eq=False)
class Rows:
    """Arrays with an entry for each row, in the order of the table.

    Attributes:
        protocol: What the rows measure.
        inferred: Whether that was told from the columns, because the table does not say.
        stage: The ``repeats`` of its ``StageKind``: 0 for the reference stage, 1 for the interleaved one.
        length: The number of random layers.
        sequence: Names a random sequence within a stage and length.
        keys: The columns ``protocol.columns``, which say which of its sequence's circuits a row is.
        outcomes: Shape (rows, outcomes). In standard benchmarking: survived, and not. They are floats
            if they come from probabilities that are no whole numbers of shots.
        leaked: Shots that were seen to have leaked, and are not among the outcomes.
        batch: The order in time.
        periods: The outcomes again, split by when in its own time each row got them: shape (periods,
            rows, outcomes). A run knows this, and its counts.csv keeps it.
        has_shots: Whether the shots are known. If not, the outcomes of a row are probabilities, and the
            row has the weight of one shot.
        stderr: The standard error of the probability of the first outcome, if the table states it.
        has_sequences: Whether the table names its sequences. If not, a row may be a mean over several.
        only_ground_state: Whether only the outcome 0…0 was given. The others then share the rest equally.
        seed: The seed that drew all the sequences, if it is known.
        notes: What was assumed in reading the table, in whole sentences.
        doubts: Where its rows may not belong together, in whole sentences.
        subject: What the table says of all its rows, such as their ``qubit``.
    """

    protocol: Protocol
    inferred: bool
    stage: Ints
    length: Ints
    sequence: Labels
    keys: tuple[Labels, ...]
    outcomes: Ints | Floats
    leaked: Ints | None
    batch: Floats | None
    periods: Ints | None = None
    has_shots: bool = True
    stderr: Floats | None = None
    has_sequences: bool = True
    only_ground_state: bool = False
    seed: str | None = None
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    subject: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for array in (self.stage, self.length, self.outcomes, self.leaked, self.batch):
            if array is not None:
                array.flags.writeable = False

    @cached_property
    def shots(self) -> Ints:
        """All shots of each row, leaked ones included."""
        shots = np.rint(self.outcomes.sum(axis=1)).astype(np.int64)
        if self.leaked is not None:
            shots += self.leaked
        return shots

    def by_period(self) -> "Rows":
        """Give a row for each period of each row, with the periods in the order in time."""
        if self.periods is None or self.batch is None:
            return self
        times = len(self.periods)
        period = np.arange(times)[:, None]
        batch = times * self.batch + period  # shape (periods, rows)
        return replace(
            self,
            stage=np.tile(self.stage, times),
            length=np.tile(self.length, times),
            sequence=self.sequence.tiled(times),
            keys=tuple(labels.tiled(times) for labels in self.keys),
            outcomes=np.concatenate(self.periods),
            leaked=None,
            batch=batch.ravel(),
            periods=None,
        )

    def columns(self) -> dict[str, np.ndarray]:
        """Give the columns as a file has them. Labels and batches are integers if they all can be."""
        protocol = self.protocol
        columns = {
            "stage": _stage_names(self.stage),
            "length": self.length,
        }
        if self.has_sequences or len(self.sequence.names) > 1:
            columns["sequence"] = _sequence_column(self.sequence)
        for name, labels in zip(protocol.columns, self.keys, strict=True):
            columns[name] = labels.texts()

        are_counts = self.outcomes.dtype.kind == "i" and self.stderr is None
        columns |= self._count_columns() if are_counts else self._probability_columns()

        if self.leaked is not None:
            columns[LEAKED] = self.leaked
        if self.batch is not None:
            columns[BATCH] = _batch_column(self.batch)
        return columns

    def _count_columns(self) -> dict[str, np.ndarray]:
        counts = self.outcomes.T
        if self.protocol.counts_survival:
            counts = (counts[0], self.shots.copy())
        return dict(zip(count_columns(self.protocol), counts, strict=True))

    def _probability_columns(self) -> dict[str, np.ndarray]:
        shots = np.where(self.shots > 0, self.shots, np.nan)
        fractions = np.round(self.outcomes.T / shots, _DECIMALS)
        if self.only_ground_state or len(fractions) == 2:
            columns = {PROBABILITY: fractions[0]}
        else:
            names = map(as_probability, count_columns(self.protocol))
            columns = dict(zip(names, fractions, strict=True))
        if self.has_shots:
            columns["shots"] = self.shots.copy()
        if self.stderr is not None:
            columns[STDERR] = self.stderr.copy()
        return columns


def distinct_keys(keys: tuple[Labels, ...], rows: int) -> tuple[list[tuple[str, ...]], Ints]:
    """Find the distinct combinations of some columns.

    Args:
        keys: The columns. With none, all rows have the one empty combination.
        rows: The number of rows.

    Returns:
        The texts of each combination, and each row's index among the combinations.
    """
    # A row's codes are the digits of one number, with the first column as the highest.
    combined = np.zeros(rows, np.int64)
    for labels in keys:
        combined = combined * len(labels.names) + labels.codes
    distinct = np.unique(combined)
    combinations = [_texts_of(number, keys) for number in distinct.tolist()]
    return combinations, np.searchsorted(distinct, combined)


def _texts_of(combined: int, keys: tuple[Labels, ...]) -> tuple[str, ...]:
    texts = []
    for labels in reversed(keys):
        combined, code = divmod(combined, len(labels.names))
        texts.append(labels.names[code])
    return tuple(reversed(texts))


def _stage_names(stage: Ints) -> np.ndarray:
    most_repeats = stage.max(initial=0)
    names = tuple(StageKind(repeats).name for repeats in range(most_repeats + 1))
    return Labels(names, stage).texts()


def _sequence_column(sequence: Labels) -> np.ndarray:
    if all(map(_is_plain_integer, sequence.names)):
        return sequence.for_each_row(sequence.names, np.int64)
    return sequence.texts()


def _is_plain_integer(label: str) -> bool:
    """Whether a label is the same after it was an integer, which 007 is not."""
    return label.isdecimal() and len(label) <= _MOST_DIGITS and label == str(int(label))


def _batch_column(batch: Floats) -> np.ndarray:
    is_whole = batch % 1 == 0
    is_exact = np.abs(batch) < _EXACT_BELOW
    if np.all(is_whole & is_exact):
        return batch.astype(np.int64)
    return batch
