"""From rows of counts to the character-weighted mean of each sequence."""

import numpy as np

from .counts._rows import Rows, distinct_keys
from .fitting._quantity import Bools, Floats, Ints, Sampling
from .fitting._signal import Signal

LEAKAGE = "0"
"""The label of the trivial sector, whose signal is the share of shots that have not leaked."""


class Scores:
    """The rows of a table, sorted into sequences and scored for each sector.

    Args:
        rows: The table.
        ground_state: Score only the outcome 0…0, as the paper does, and not each sector's observable.
    """

    def __init__(self, rows: Rows, *, ground_state: bool = False) -> None:
        self.rows = rows
        cell = np.unique(rows.stage * (rows.length.max() + 1) + rows.length, return_inverse=True)[1]
        _, first, self._sequence = np.unique(
            cell * len(rows.sequence.names) + rows.sequence.codes, return_index=True, return_inverse=True
        )
        self._lengths = rows.length[first]
        self.sampling = Sampling(cell[first])

        combinations, self._keys = distinct_keys(rows.keys, len(cell))
        scores = [rows.protocol.score(*combination) for combination in combinations]
        self._weights = np.array([score.weights[:, : rows.outcomes.shape[1]] for score in scores])
        self._measured = np.array([score.measured for score in scores])
        self._stratum = np.array([score.stratum for score in scores])
        if ground_state and not rows.protocol.offset:
            outcomes = rows.outcomes.shape[1]
            self._weights = self._weights[:, :, :1] * (outcomes * (np.arange(outcomes) == 0) - 1)
        self._ground_state = ground_state

    def signals(self, stage: int, among: Bools | None = None) -> dict[str, Signal | None]:
        """Give the signal of each sector that some rows of a stage measure.

        It is ``None`` where the variants that were played cannot isolate the sector.
        """
        rows = self.rows
        played = (rows.stage == stage) & (rows.shots > 0) & (True if among is None else among)
        signals = {}
        for k, sector in enumerate(rows.protocol.sectors):
            if (chosen := np.flatnonzero(played & self._measured[self._keys, k])).size:
                signals[sector.label] = (
                    self._fraction(chosen, rows.outcomes[:, 0])
                    if rows.protocol.offset
                    else self._weighted(chosen, k)
                )
        if rows.leaked is not None and played.any():
            signals[LEAKAGE] = self._fraction(np.flatnonzero(played), rows.shots - rows.leaked)
        return signals

    def _fraction(self, chosen: Ints, successes: Ints) -> Signal:
        sequences, which = np.unique(self._sequence[chosen], return_inverse=True)
        shots = np.bincount(which, self.rows.shots[chosen])
        return self._signal(sequences, np.bincount(which, successes[chosen]) / shots, shots, lowest=0)

    def _weighted(self, chosen: Ints, sector: int) -> Signal | None:
        """Average over shots within each kind of variant, and then over the kinds, each counting alike."""
        keys, strata = self._keys[chosen], self.rows.protocol.strata
        kinds, first, kind = np.unique(
            self._sequence[chosen] * strata + self._stratum[keys], return_index=True, return_inverse=True
        )
        shots = np.bincount(kind, self.rows.shots[chosen])
        totals = np.einsum("ro,ro->r", self._weights[keys, sector], self.rows.outcomes[chosen])
        scores = np.bincount(kind, totals) / shots
        character = self._weights[keys[first], sector, 0]
        if self._ground_state:
            character = character / (self.rows.outcomes.shape[1] - 1)
        sequences, which = np.unique(kinds // strata, return_inverse=True)
        played = np.bincount(which)

        offsets = self._offsets(scores, character, which, self._lengths[sequences])
        if offsets is None:
            return None
        values = np.bincount(which, scores - character * offsets[which]) / played
        precision = played**2 / np.maximum(np.bincount(which, character**2 / shots), 1e-12)
        return self._signal(sequences, values, np.minimum(precision, np.bincount(which, shots)), lowest=-1)

    def _offsets(self, scores: Floats, character: Floats, which: Ints, lengths: Ints) -> Floats | None:
        """Find what each sequence's readings have in common, such as the bias of the readout.

        The character cancels it by itself only when every variant was played.
        """
        weighed = np.abs(character) > 1e-9
        readings = np.divide(scores, character, out=np.zeros_like(scores), where=weighed)
        # A regression over the whole stage: reading = offset + character × (a slope for each length).
        point = np.unique(lengths, return_inverse=True)[1][which]
        lean = np.bincount(point, character) / np.maximum(np.bincount(point, character**2), 1e-12)
        contrast = weighed * (1 - character * lean[point])
        if contrast @ contrast < 1e-6:
            return None
        offsets = np.full(len(lengths), contrast @ readings / (contrast @ contrast))
        if self.rows.protocol.subgroup is None:
            # A sequence that has Paulis of both signs gives its own, which may change with the length.
            sides = [
                (np.bincount(which, side * readings), np.bincount(which, side))
                for side in (character > 0, character < 0)
            ]
            both = (sides[0][1] > 0) & (sides[1][1] > 0)
            offsets[both] = sum(total[both] / count[both] for total, count in sides) / 2
        return offsets

    def _signal(self, sequences: Ints, values: Floats, shots: Floats, lowest: float) -> Signal:
        lengths, point = np.unique(self._lengths[sequences], return_inverse=True)
        return Signal(lengths, point, sequences, values, shots, lowest, len(self._lengths))
