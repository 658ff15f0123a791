"""The checked content of a counts table."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...sequencer.protocols import STAGES, Protocol
from ..quantities import Floats, Ints
from ._cells import Labels
from ._columns import BATCH, LEAKED, count_columns


@dataclass(frozen=True, eq=False)
class Rows:
    """Arrays with an entry for each row, in the order of the table.

    Attributes:
        protocol: What the rows measure.
        inferred: Whether that was told from the columns, because the table does not say.
        stage: 0 for the reference stage, 1 for the interleaved one.
        length: The number of random layers.
        sequence: Names a random sequence within a stage and length.
        keys: The columns ``protocol.columns``.
        outcomes: Shape (rows, outcomes). In standard benchmarking: survived, and not.
        leaked: Shots that were seen to have leaked, and are not among the outcomes.
        batch: The order in time.
        periods: The outcomes again, split by when in its own time each row got them: shape (periods,
            rows, outcomes). Only a run knows this, and no file holds it.
    """

    protocol: Protocol
    inferred: bool
    stage: Ints
    length: Ints
    sequence: Labels
    keys: tuple[Labels, ...]
    outcomes: Ints
    leaked: Ints | None
    batch: Floats | None
    periods: Ints | None = None

    def __post_init__(self) -> None:
        for array in (self.stage, self.length, self.outcomes, self.leaked, self.batch):
            if array is not None:
                array.flags.writeable = False

    @cached_property
    def shots(self) -> Ints:
        return self.outcomes.sum(axis=1) + (0 if self.leaked is None else self.leaked)

    def by_period(self) -> "Rows":
        """Give a row for each period of each row, with the periods in the order in time."""
        if self.periods is None or self.batch is None:
            return self
        times = len(self.periods)

        def tiled(labels: Labels) -> Labels:
            return Labels(labels.names, np.tile(labels.codes, times))

        return replace(
            self,
            stage=np.tile(self.stage, times),
            length=np.tile(self.length, times),
            sequence=tiled(self.sequence),
            keys=tuple(map(tiled, self.keys)),
            outcomes=np.concatenate(self.periods),
            batch=(times * self.batch + np.arange(times)[:, None]).ravel(),
            periods=None,
        )

    def columns(self) -> dict[str, np.ndarray]:
        """Give the columns as a file has them. Labels and batches are integers if they all can be."""
        numbered = all(
            name.isdecimal() and len(name) < 18 and name == str(int(name)) for name in self.sequence.names
        )
        counts = (self.outcomes[:, 0], self.shots.copy()) if self.protocol.offset else self.outcomes.T
        columns = {
            "stage": Labels(STAGES, self.stage).texts(),
            "length": self.length,
            "sequence": np.array(self.sequence.names, np.int64)[self.sequence.codes]
            if numbered
            else self.sequence.texts(),
            **{name: labels.texts() for name, labels in zip(self.protocol.columns, self.keys, strict=True)},
            **dict(zip(count_columns(self.protocol), counts, strict=True)),
        }
        if self.leaked is not None:
            columns[LEAKED] = self.leaked
        if self.batch is not None:
            whole = np.all((self.batch % 1 == 0) & (np.abs(self.batch) < 2**53))
            columns[BATCH] = self.batch.astype(np.int64) if whole else self.batch
        return columns


def distinct_keys(keys: tuple[Labels, ...], rows: int) -> tuple[list[tuple[str, ...]], Ints]:
    """Find the distinct combinations of some columns, and which of them each row has."""
    combined = np.zeros(rows, np.int64)
    for labels in keys:
        combined = combined * len(labels.names) + labels.codes
    distinct = np.unique(combined)
    codes = np.unravel_index(distinct, [1, *(len(labels.names) for labels in keys)])[1:]
    texts = [
        tuple(labels.names[c[k]] for labels, c in zip(keys, codes, strict=True)) for k in range(len(distinct))
    ]
    return texts, np.searchsorted(distinct, combined)
