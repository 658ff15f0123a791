"""From rows of counts to the character-weighted mean of each sequence.

Variants that act alike on the start state, as II and ZZ do on |00⟩, are of one kind. The protocol
calls such a kind a stratum.
"""

from typing import NamedTuple

import numpy as np

from ..counts import Rows, distinct_keys
from ..fitting import Signal
from ..quantities import Bools, Floats, Ints, Sampling
from ._readout_bias import sequence_offsets, unbiased_observable

LEAKAGE = "0"
"""The label of the trivial sector, whose signal is the share of shots that have not leaked."""

# A Pauli that is expected this often is not missed by chance.
_TOO_OFTEN_TO_MISS = 10


class Scores:
    """The rows of a table, sorted into sequences and scored for each sector.

    Args:
        rows: The table.
        ground_state: Score only the outcome 0…0, as the paper does, and not each sector's observable.

    Attributes:
        rows: The table.
        labels: Shape (sequences,). A number for each sequence's label, which other lengths may use too.
        sampling: How many sequences each stage and length has.
    """

    def __init__(self, rows: Rows, *, ground_state: bool = False) -> None:
        self.rows = rows
        protocol = rows.protocol

        # A key is what a row says of its variant and its probe. A table has few distinct ones.
        distinct, keys = distinct_keys(rows.keys, len(rows.stage))
        scores = [protocol.score(*key) for key in distinct]
        outcomes = rows.outcomes.shape[1]
        # The weights have the shape (keys, sectors, outcomes), and the next two (keys, sectors).
        self._weights = np.array([score.weights[:, :outcomes] for score in scores])
        self._measured = np.array([score.measured for score in scores])
        self._characters = self._weights[:, :, 0]
        if ground_state and protocol.has_characters:
            self._weights = self._weights[:, :, :1] * _ground_state_observable(outcomes)

        # In these sectors the bias of one spin's readout would let another sector's decay through.
        self._bias_prone: frozenset[int] = frozenset()
        if protocol.readout == "spins" and not ground_state:
            self._bias_prone = protocol.entwined

        # Each row gets a number for its stage and length, a finer one for its sequence, and a still finer
        # one for its kind of variant. One sort then puts the rows of each of the three side by side.
        stage_and_length = rows.stage * (rows.length.max() + 1) + rows.length
        point = np.searchsorted(np.unique(stage_and_length), stage_and_length)
        sequence = point * len(rows.sequence.names) + rows.sequence.codes
        strata = np.array([score.stratum for score in scores])
        kind = sequence * protocol.strata + strata[keys]
        order = np.argsort(kind)
        sequences = _find_runs(sequence[order])

        # These have an entry for each row, in sorted order.
        self._order = order
        self._sequence = sequences.number
        self._kind = kind[order]
        self._keys = keys[order]
        self._stage = rows.stage[order]
        self._outcomes = rows.outcomes[order].astype(float)
        self._shots = rows.shots[order].astype(float)

        # These have an entry for each sequence.
        first_rows = order[sequences.starts]
        self._lengths = rows.length[first_rows]
        self.labels = rows.sequence.codes[first_rows]
        self.sampling = Sampling(_find_runs(point[first_rows]).starts)

    def signals(self, stage: int, among: Bools | None = None) -> dict[str, Signal | None]:
        """Give the signal of each sector that a stage measures, by the sector's label.

        A signal is ``None`` where the variants that were played cannot isolate the sector.

        Args:
            stage: The number of the stage in ``Rows.stage``, which is its ``repeats``.
            among: Shape (rows,), in the order of the table. The rows to use, by default all.
        """
        protocol = self.rows.protocol
        is_played = self._is_played(stage)
        if among is not None:
            is_played &= among[self._order]
        played = np.flatnonzero(is_played)

        signals = {}
        for position, sector in enumerate(protocol.sectors):
            measures_sector = self._measured[self._keys[played], position]
            chosen = played[measures_sector]
            if not chosen.size:
                continue
            if protocol.has_characters:
                signals[sector.label] = self._character_weighted(chosen, position)
            else:
                signals[sector.label] = self._survival(chosen)

        if self.rows.leaked is not None and played.size:
            stayed = self._outcomes[played].sum(axis=1)
            signals[LEAKAGE] = self._fraction(played, stayed, self._shots[played])
        return signals

    def lacks_a_variant(self, stage: int) -> bool:
        """Tell whether a stage never played a kind of Pauli that a sector needs, and not by chance."""
        protocol = self.rows.protocol
        is_played = self._is_played(stage)
        for sector in protocol.entwined:
            chosen = is_played & self._measured[self._keys, sector]
            strata = self._kind[chosen] % protocol.strata
            times_played = np.bincount(strata, minlength=protocol.strata)
            if times_played.min() == 0 and times_played.mean() >= _TOO_OFTEN_TO_MISS:
                return True
        return False

    def _is_played(self, stage: int) -> Bools:
        return (self._stage == stage) & (self._shots > 0)

    def _survival(self, chosen: Ints) -> Signal | None:
        """Give the survival among the shots that have not leaked. Among all, B would decay too."""
        stayed = self._outcomes[chosen].sum(axis=1)
        has_shots = stayed > 0
        if not has_shots.any():
            return None
        chosen = chosen[has_shots]
        survived = self._outcomes[chosen, 0]
        return self._fraction(chosen, survived, stayed[has_shots])

    def _fraction(self, chosen: Ints, successes: Floats, trials: Floats) -> Signal:
        """Give the share of successes in each sequence, from their numbers in the ``chosen`` rows."""
        sequences = _find_runs(self._sequence[chosen])
        shots = np.add.reduceat(trials, sequences.starts)
        values = np.bincount(sequences.number, successes) / shots
        return self._signal(chosen[sequences.starts], values, shots, lowest=0)

    def _character_weighted(self, chosen: Ints, sector: int) -> Signal | None:
        """Average over shots within each kind of variant, and then over the kinds, each counting alike.

        Args:
            chosen: The rows that measure the sector, as positions in the sorted order.
            sector: Its position in the protocol.
        """
        protocol = self.rows.protocol
        keys = self._keys[chosen]
        weights = self._weights[:, sector].take(keys, axis=0)
        outcomes = self._outcomes.take(chosen, axis=0)
        row_scores = np.einsum("ro,ro->r", weights, outcomes)

        # From here on an array has an entry for each kind of variant that each sequence played.
        kinds = _find_runs(self._kind[chosen])
        first_rows = chosen[kinds.starts]
        shots = np.bincount(kinds.number, self._shots[chosen])
        scores = np.bincount(kinds.number, row_scores) / shots
        character = self._characters[keys[kinds.starts], sector]
        sequences = _find_runs(self._sequence[first_rows])
        point = _find_runs(self._lengths[self._sequence[first_rows]]).number
        kinds_played = np.bincount(sequences.number)

        if sector in self._bias_prone and kinds_played.min() < protocol.strata:
            signs = weights[0] / weights[0, 0]
            frequencies = np.add.reduceat(outcomes, kinds.starts) / shots[:, None]
            flips = self._kind[first_rows] % protocol.strata
            observable = unbiased_observable(signs, frequencies, flips, point)
            if observable is None:
                return None
            scores = character * (frequencies @ observable)

        are_paulis = protocol.subgroup is None
        offsets = sequence_offsets(scores, character, sequences.number, point, are_paulis=are_paulis)
        if offsets is None:
            return None
        corrected = scores - character * offsets[sequences.number]
        values = np.bincount(sequences.number, corrected) / kinds_played

        # Every variant is given the mean square of the characters. Weights that followed the
        # characters that a sequence happened to draw would bias the mean.
        variances = np.mean(character**2) / shots
        effective_shots = kinds_played**2 / np.bincount(sequences.number, variances)
        return self._signal(first_rows[sequences.starts], values, effective_shots, lowest=-1)

    def _signal(self, first_rows: Ints, values: Floats, shots: Floats, lowest: float) -> Signal:
        """Make a signal of the first row, the mean and the shots of each sequence."""
        sequence = self._sequence[first_rows]
        lengths = self._lengths[sequence]
        points = _find_runs(lengths)
        return Signal(
            lengths=lengths[points.starts],
            point=points.number,
            sequence=sequence,
            values=values,
            shots=shots,
            lowest=lowest,
            total=len(self._lengths),
        )


def _ground_state_observable(outcomes: int) -> Ints:
    """Give the weight of each outcome in d P(0…0) − 1, which is 0 for a fully mixed state."""
    observable = np.full(outcomes, -1)
    observable[0] += outcomes
    return observable


class _Runs(NamedTuple):
    """The stretches of equal values in an array.

    Attributes:
        starts: Shape (runs,). Where each begins.
        number: Shape (values,). The run that each value is in, from 0.
    """

    starts: Ints
    number: Ints


def _find_runs(values: Ints) -> _Runs:
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    return _Runs(starts=np.flatnonzero(is_new), number=np.cumsum(is_new) - 1)
