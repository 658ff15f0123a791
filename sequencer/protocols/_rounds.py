"""The layout of a round, which has one sequence of every stage and length."""

import numpy as np

from ._experiment import Experiment


class RoundLayout:
    """Where the sequences and the random layers of a round lie. All rounds have the same layout.

    The layers of a round's sequences are counted end to end, and each is one *row*.

    Attributes:
        repeats: For each sequence, its stage: how often the gate follows each layer.
        lengths: For each sequence, its number of random layers.
        first_rows: For each sequence that has layers, the row of its first layer.
        repeats_by_row: For each row, how often the gate follows it.
    """

    def __init__(self, experiment: Experiment) -> None:
        sequences = []
        for stage in experiment.stage_kinds:
            for length in experiment.stages[stage.name]:
                sequences.append((length, stage.repeats))
        # The stages at one length are played side by side, since their ratio matters most.
        sequences.sort()

        self.lengths, self.repeats = np.array(sequences).T
        starts = np.cumsum(self.lengths) - self.lengths
        self.first_rows = starts[self.has_layers]
        self.repeats_by_row = self.repeats.repeat(self.lengths)

    @property
    def has_layers(self) -> np.ndarray:
        """For each sequence, whether it is more than preparation and readout."""
        return self.lengths > 0

    @property
    def rows(self) -> int:
        """The number of random layers in a round."""
        return len(self.repeats_by_row)

    @property
    def body_sizes(self) -> np.ndarray:
        """For each sequence, the number of blocks after its first layer and before its recovery gate."""
        return (1 + self.repeats) * self.lengths - self.has_layers

    def sequence_keys(self, rounds: int) -> np.ndarray:
        """Shape (sequences of all rounds, 3): stage, length and round, in the order of play."""
        stages = np.tile(self.repeats, rounds)
        lengths = np.tile(self.lengths, rounds)
        round_numbers = np.arange(rounds).repeat(len(self.lengths))
        return np.column_stack([stages, lengths, round_numbers])

    def bodies(self, later_layers: np.ndarray, gate: int) -> np.ndarray:
        """The blocks of all bodies, end to end in the order of play.

        Args:
            later_layers: Shape (rows that are not first, rounds): the block of each such layer.
            gate: The block of the interleaved gate.
        """
        # Each place in a round plays one row of these choices. The gate has the last row.
        gate_row, rounds = later_layers.shape
        choices = np.vstack([later_layers, np.full(rounds, gate)])

        # Every layer takes one place, and the gates after it take the next ones.
        widths = 1 + self.repeats_by_row
        layer_places = np.cumsum(widths) - widths
        chosen = np.full(widths.sum(), gate_row)
        chosen[np.delete(layer_places, self.first_rows)] = np.arange(len(later_layers))
        # A first layer belongs to the head.
        chosen = np.delete(chosen, layer_places[self.first_rows])
        return choices[chosen].T.ravel()
