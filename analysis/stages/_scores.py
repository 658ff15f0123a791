"""From rows of counts to the character-weighted mean of each sequence."""

from dataclasses import replace

import numpy as np

from ..counts import Rows, distinct_keys
from ..fitting import Signal, with_noise_level
from ..quantities import Bools, Floats, Ints, Sampling
from ._readout_bias import sequence_offsets, unbiased_observable
from ._shared_noise import ScoredSignal, share_errors_over_time
from ._sorted_rows import find_runs, sort_rows
from ._walk import measure_walk

LEAKAGE = "0"
"""The label of the trivial sector, whose signal is the share of shots that have not leaked."""

# A Pauli that is expected this often is not missed by chance.
_TOO_OFTEN_TO_MISS = 10


class Scores:
    """The rows of a table, sorted into sequences and scored for each sector.

    Args:
        rows: The table.
        ground_state: Score only the outcome 0…0, as the paper does, and not each sector's observable.
        shared_noise: Look for noise that sequences share in time, and let the errors include it.

    Attributes:
        rows: The table.
        labels: Shape (sequences,). A number for each sequence's label, which other lengths may use too.
        sampling: How many sequences each stage and length has.
        shares_noise: Whether noise that they share was found.
    """

    def __init__(self, rows: Rows, *, ground_state: bool = False, shared_noise: bool = False) -> None:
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
        if protocol.readout == "spins" and not ground_state and not rows.only_ground_state:
            self._bias_prone = protocol.entwined

        stratum_of_key = np.array([score.stratum for score in scores])
        self._sorted = sort_rows(rows, keys, stratum_of_key[keys])
        self.labels = self._sorted.sequence_labels
        self.sampling = Sampling(
            self._sorted.first_sequences, self._sorted.point_stages, has_stated_errors=rows.stderr is not None
        )

        self.shares_noise = False
        self._whole_stages: dict[int, dict[str, Signal | None]] = {}
        if shared_noise and rows.batch is not None:
            self._allow_for_shared_noise()

    def signals(self, stage: int, among: Bools | None = None) -> dict[str, Signal | None]:
        """Give the signal of each sector that a stage measures, by the sector's label.

        A signal is ``None`` where the variants that were played cannot isolate the sector.

        Args:
            stage: The number of the stage in ``Rows.stage``, which is its ``repeats``.
            among: Shape (rows,), in the order of the table. The rows to use, by default all.
        """
        if among is None and stage in self._whole_stages:
            return self._whole_stages[stage]
        rows = self._sorted
        protocol = self.rows.protocol
        is_played = rows.played_in(stage)
        if among is not None:
            is_played &= among[rows.position]
        played = np.flatnonzero(is_played)

        signals = {}
        for position, sector in enumerate(protocol.sectors):
            measures_sector = self._measured[rows.key[played], position]
            chosen = played[measures_sector]
            if not chosen.size:
                continue
            if protocol.has_characters:
                signals[sector.label] = self._character_weighted(chosen, position)
            else:
                signals[sector.label] = self._survival(chosen)

        if self.rows.leaked is not None and played.size:
            stayed = rows.outcomes[played].sum(axis=1)
            signals[LEAKAGE] = self._fraction(played, stayed, rows.shots[played])
        return signals

    def lacks_a_variant(self, stage: int) -> bool:
        """Tell whether a stage never played a kind of Pauli that a sector needs, and not by chance."""
        rows = self._sorted
        protocol = self.rows.protocol
        is_played = rows.played_in(stage)
        for sector in protocol.entwined:
            chosen = is_played & self._measured[rows.key, sector]
            strata = rows.kind[chosen] % protocol.strata
            times_played = np.bincount(strata, minlength=protocol.strata)
            if times_played.min() == 0 and times_played.mean() >= _TOO_OFTEN_TO_MISS:
                return True
        return False

    def _allow_for_shared_noise(self) -> None:
        """Keep every stage's signals, with the errors of the stretches of time if those scatter."""
        stages = {kind.repeats: self.signals(kind.repeats) for kind in self.rows.protocol.stages}
        self._whole_stages = stages
        scored = [self._with_rows(stage, signals) for stage, signals in stages.items()]
        widened, sizes = share_errors_over_time(self.rows, self._sorted, [each for each in scored if each])
        if not sizes:
            return

        self.shares_noise = True
        self.sampling = self.sampling.with_further_units(len(self.labels), sizes)
        total = len(self.labels) + sum(sizes)
        for signals in stages.values():
            for label, signal in signals.items():
                # The periods do not tell when shots leaked, so that signal gets no share.
                if signal is not None:
                    signals[label] = widened.get(signal) or replace(signal, total=total)

    def _with_rows(self, stage: int, signals: dict[str, Signal | None]) -> list[ScoredSignal]:
        """Give each sector's signal the rows that it was made of, and the scores of their outcomes."""
        rows = self._sorted
        protocol = self.rows.protocol
        is_played = rows.played_in(stage) & rows.outcomes.any(axis=1)
        scored = []
        for position, sector in enumerate(protocol.sectors):
            signal = signals.get(sector.label)
            chosen = np.flatnonzero(is_played & self._measured[rows.key, position])
            if signal is None or not chosen.size:
                continue
            weights = self._weights[rows.key[chosen], position]
            if not protocol.has_characters:
                weights = np.tile([1.0, 0.0], (len(chosen), 1))
            scored.append(ScoredSignal(signal, chosen, np.asarray(weights, np.float64)))
        return scored

    def _survival(self, chosen: Ints) -> Signal | None:
        """Give the survival among the shots that have not leaked. Among all, B would decay too."""
        rows = self._sorted
        stayed = rows.outcomes[chosen].sum(axis=1)
        has_shots = stayed > 0
        if not has_shots.any():
            return None
        chosen = chosen[has_shots]
        survived = rows.outcomes[chosen, 0]
        return self._fraction(chosen, survived, stayed[has_shots])

    def _fraction(self, chosen: Ints, successes: Floats, trials: Floats) -> Signal:
        """Give the share of successes in each sequence, from their numbers in the ``chosen`` rows."""
        rows = self._sorted
        sequences = find_runs(rows.sequence[chosen])
        shots = np.add.reduceat(trials, sequences.starts)
        values = sequences.add_up(successes) / shots
        stderrs = self._stated_errors(chosen, sequences.starts)
        return self._signal(chosen[sequences.starts], values, shots, stderrs, lowest=0)

    def _character_weighted(self, chosen: Ints, sector: int) -> Signal | None:
        """Average over shots within each kind of variant, and then over the kinds, each counting alike.

        Args:
            chosen: The rows that measure the sector, as positions in the sorted order.
            sector: Its position in the protocol.
        """
        rows = self._sorted
        protocol = self.rows.protocol
        keys = rows.key[chosen]
        weights = self._weights[:, sector].take(keys, axis=0)
        outcomes = rows.outcomes.take(chosen, axis=0)
        row_scores = np.einsum("ro,ro->r", weights, outcomes)

        # From here on an array has an entry for each kind of variant that each sequence played.
        kinds = find_runs(rows.kind[chosen])
        first_rows = chosen[kinds.starts]
        shots = kinds.add_up(rows.shots[chosen])
        scores = kinds.add_up(row_scores) / shots
        character = self._characters[keys[kinds.starts], sector]
        sequences = find_runs(rows.sequence[first_rows])
        point = find_runs(rows.sequence_lengths[rows.sequence[first_rows]]).number
        kinds_played = np.bincount(sequences.number)

        # In the probability of 0…0 all sectors add up, and only the whole set of flips parts them.
        if self.rows.only_ground_state:
            strata_played = np.unique(rows.kind[first_rows] % protocol.strata)
            if len(strata_played) < protocol.strata:
                return None

        mean_squares = np.ones(len(scores))
        if sector in self._bias_prone and kinds_played.min() < protocol.strata:
            signs = weights[0] / weights[0, 0]
            frequencies = np.add.reduceat(outcomes, kinds.starts) / shots[:, None]
            flips = rows.kind[first_rows] % protocol.strata
            observable = unbiased_observable(signs, frequencies, flips, point)
            if observable is None:
                return None
            scores = character * (frequencies @ observable)
            mean_squares = frequencies @ observable**2

        are_paulis = protocol.subgroup is None
        offsets = sequence_offsets(scores, character, sequences.number, point, are_paulis=are_paulis)
        if offsets is None:
            return None
        corrected = scores - character * offsets[sequences.number]
        values = sequences.add_up(corrected) / kinds_played

        # Every variant is given the mean square of the characters. Weights that followed the
        # characters that a sequence happened to draw would bias the mean.
        variances = np.mean(character**2) / shots
        effective_shots = kinds_played**2 / sequences.add_up(variances)

        # What the first outcome gains, the others lose equally.
        slopes = np.abs(weights[:, 0] - weights[:, 1:].mean(axis=1)) if rows.stderr is not None else 1.0
        stderrs = self._stated_errors(chosen, kinds.starts[sequences.starts], slopes)
        signal = self._signal(first_rows[sequences.starts], values, effective_shots, stderrs, lowest=-1)
        return replace(signal, walk=measure_walk(self.rows, scores, mean_squares, shots, sequences))

    def _stated_errors(self, chosen: Ints, starts: Ints, slopes: Floats | float = 1.0) -> Floats | None:
        """Give the error of each sequence's mean, if the table states those of its rows.

        The rows of a sequence may rise and fall together, so their errors are added and not their squares.

        Args:
            chosen: The rows, as positions in the sorted order.
            starts: Where each sequence begins among them.
            slopes: The change of each row's score with its probability.
        """
        if self._sorted.stderr is None:
            return None
        errors = slopes * self._sorted.stderr[chosen]
        sizes = np.diff(starts, append=len(chosen))
        return np.add.reduceat(errors, starts) / sizes

    def _signal(
        self, first_rows: Ints, values: Floats, shots: Floats, stderrs: Floats | None, lowest: float
    ) -> Signal:
        """Make a signal of the first row, the mean, the shots and the stated error of each sequence."""
        rows = self._sorted
        sequence = rows.sequence[first_rows]
        lengths = rows.sequence_lengths[sequence]
        points = find_runs(lengths)
        signal = Signal(
            lengths=lengths[points.starts],
            point=points.number,
            sequence=sequence,
            values=values,
            shots=shots,
            lowest=lowest,
            total=len(rows.sequence_lengths),
            has_shots=self.rows.has_shots,
            stderrs=stderrs,
        )
        return signal if signal.has_shots else with_noise_level(signal)


def _ground_state_observable(outcomes: int) -> Ints:
    """Give the weight of each outcome in d P(0…0) − 1, which is 0 for a fully mixed state."""
    observable = np.full(outcomes, -1)
    observable[0] += outcomes
    return observable
