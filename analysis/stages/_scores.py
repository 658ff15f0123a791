"""From rows of counts to the character-weighted mean of each sequence."""

import numpy as np

from ..counts import Rows, distinct_keys
from ..fitting import Signal
from ..quantities import Bools, Floats, Ints, Sampling

LEAKAGE = "0"
"""The label of the trivial sector, whose signal is the share of shots that have not leaked."""

_NO_LUCK = 10  # a Pauli that is expected this often is not missed by chance


class Scores:
    """The rows of a table, sorted into sequences and scored for each sector.

    Args:
        rows: The table.
        ground_state: Score only the outcome 0…0, as the paper does, and not each sector's observable.

    Attributes:
        labels: Shape (sequences,). A number for each sequence's label, which other lengths may use too.
    """

    def __init__(self, rows: Rows, *, ground_state: bool = False) -> None:
        self.rows = rows
        combinations, keys = distinct_keys(rows.keys, len(rows.stage))
        scores = [rows.protocol.score(*combination) for combination in combinations]
        self._measured = np.array([score.measured for score in scores])
        self._weights = np.array([score.weights[:, : rows.outcomes.shape[1]] for score in scores])
        self._characters = self._weights[:, :, 0]
        self._centred = (
            rows.protocol.entwined if rows.protocol.readout == "spins" and not ground_state else ()
        )
        if ground_state and not rows.protocol.offset:
            outcomes = rows.outcomes.shape[1]
            self._weights = self._weights[:, :, :1] * (outcomes * (np.arange(outcomes) == 0) - 1)

        # Sorted once, so that each stage, length, sequence and kind of variant is a run of rows.
        cell = rows.stage * (rows.length.max() + 1) + rows.length
        sequence = np.searchsorted(np.unique(cell), cell) * len(rows.sequence.names) + rows.sequence.codes
        kind = sequence * rows.protocol.strata + np.array([score.stratum for score in scores])[keys]
        self._order = order = np.argsort(kind)
        first, self._sequence = _runs(sequence[order])
        self._kind, self._keys, self._stage = kind[order], keys[order], rows.stage[order]
        self._outcomes, self._shots = rows.outcomes[order].astype(float), rows.shots[order].astype(float)
        self._lengths, self.labels = rows.length[order[first]], rows.sequence.codes[order[first]]
        self.sampling = Sampling(_runs(cell[order[first]])[0])

    def signals(self, stage: int, among: Bools | None = None) -> dict[str, Signal | None]:
        """Give the signal of each sector that a stage measures, from all rows or ``among`` some.

        It is ``None`` where the variants that were played cannot isolate the sector.
        """
        protocol = self.rows.protocol
        wanted = True if among is None else among[self._order]
        played = np.flatnonzero((self._stage == stage) & (self._shots > 0) & wanted)
        signals = {}
        for k, sector in enumerate(protocol.sectors):
            if (chosen := played[self._measured[self._keys[played], k]]).size:
                signals[sector.label] = (
                    self._survival(chosen) if protocol.offset else self._weighted(chosen, k)
                )
        if self.rows.leaked is not None and played.size:
            signals[LEAKAGE] = self._fraction(played, self._outcomes[played].sum(axis=1), self._shots[played])
        return signals

    def lacks_a_variant(self, stage: int) -> bool:
        """Tell whether a kind of Pauli that a sector needs was never played, and not by chance."""
        strata, played = self.rows.protocol.strata, (self._stage == stage) & (self._shots > 0)
        tallies = (
            np.bincount(self._kind[played & self._measured[self._keys, k]] % strata, minlength=strata)
            for k in self.rows.protocol.entwined
        )
        return any(tally.min() == 0 and tally.mean() >= _NO_LUCK for tally in tallies)

    def _survival(self, chosen: Ints) -> Signal | None:
        """Among the shots that have not leaked. Among all, the asymptote would decay too."""
        stayed = self._outcomes[chosen].sum(axis=1)
        if not (chosen := chosen[stayed > 0]).size:
            return None
        return self._fraction(chosen, self._outcomes[chosen, 0], stayed[stayed > 0])

    def _fraction(self, chosen: Ints, successes: Floats, trials: Floats) -> Signal:
        first, which = _runs(self._sequence[chosen])
        shots = np.add.reduceat(trials, first)
        return self._signal(
            self._sequence[chosen[first]], np.bincount(which, successes) / shots, shots, lowest=0
        )

    def _weighted(self, chosen: Ints, sector: int) -> Signal | None:
        """Average over shots within each kind of variant, and then over the kinds, each counting alike."""
        keys = self._keys[chosen]
        first, kind = _runs(self._kind[chosen])
        shots = np.bincount(kind, self._shots[chosen])
        weights, outcomes = self._weights[:, sector].take(keys, axis=0), self._outcomes.take(chosen, axis=0)
        scores = np.bincount(kind, np.einsum("ro,ro->r", weights, outcomes)) / shots
        character = self._characters[keys[first], sector]
        starts, which = _runs(self._sequence[chosen[first]])
        sequences, played = self._sequence[chosen[first[starts]]], np.bincount(which)
        point = _runs(self._lengths[sequences])[1][which]

        if sector in self._centred and played.min() < self.rows.protocol.strata:
            frequencies = np.add.reduceat(outcomes, first) / shots[:, None]
            flips = self._kind[chosen[first]] % self.rows.protocol.strata
            observable = _without_bias(weights[0] / weights[0, 0], frequencies, flips, point)
            if observable is None:
                return None
            scores = character * (frequencies @ observable)
        offsets = self._offsets(scores, character, which, point)
        if offsets is None:
            return None
        values = np.bincount(which, scores - character * offsets[which]) / played
        # The mean square, not each one's own: weights that followed the drawn characters would bias the mean.
        precision = played**2 / np.bincount(which, np.mean(character**2) / shots)
        return self._signal(sequences, values, precision, lowest=-1)

    def _offsets(self, scores: Floats, character: Floats, which: Ints, point: Ints) -> Floats | None:
        """Find what each sequence's readings have in common, such as the bias of the readout.

        The character cancels it by itself only when every variant was played.
        """
        weighed = np.abs(character) > 1e-9
        readings = np.divide(scores, character, out=np.zeros_like(scores), where=weighed)
        if (common := _common_offset(readings, character, point)) is None:
            return None
        offsets = np.full(which[-1] + 1, common)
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
        first, point = _runs(self._lengths[sequences])
        return Signal(
            self._lengths[sequences[first]], point, sequences, values, shots, lowest, len(self._lengths)
        )


def _common_offset(readings: Floats, character: Floats, point: Ints) -> float | None:
    """Fit reading = offset + character × (a slope for each length) over a stage, if the variants allow."""
    lean = np.bincount(point, character) / np.maximum(np.bincount(point, character**2), 1e-12)
    contrast = (np.abs(character) > 1e-9) * (1 - character * lean[point])
    return float(contrast @ readings / (contrast @ contrast)) if contrast @ contrast >= 1e-6 else None


def _without_bias(signs: Floats, frequencies: Floats, flips: Ints, point: Ints) -> Floats | None:
    """Turn the observable Z₁Z₂ into (Z₁ − b₁)(Z₂ − b₂), which biases b do not mix with Z₁ and Z₂.

    Args:
        signs: Shape (outcomes,). The observable.
        frequencies: Shape (variants, outcomes).
        flips: Shape (variants,). The qubits that each one flips, as bits.
        point: Shape (variants,). Each one's length, numbered from 0.
    """
    outcomes, observable = np.arange(len(signs)), np.ones(len(signs))
    for bit in outcomes[(np.bitwise_count(outcomes) == 1) & (signs < 0)]:
        z = np.where(outcomes & bit, -1.0, 1.0)
        if (bias := _common_offset(frequencies @ z, z[flips], point)) is None:
            return None
        observable *= z - bias
    return observable


def _runs(values: Ints) -> tuple[Ints, Ints]:
    """Find where each run of equal values starts, and which run each value is in."""
    is_new = np.concatenate([[True], values[1:] != values[:-1]])
    return np.flatnonzero(is_new), np.cumsum(is_new) - 1
