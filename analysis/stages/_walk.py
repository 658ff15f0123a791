"""What counted shots say of a signal, beyond its values, that lets its scatter show coherent errors."""

import numpy as np

from ..counts import Rows
from ..fitting import Walk
from ..quantities import Floats
from ._sorted_rows import Runs


def measure_walk(
    rows: Rows, scores: Floats, mean_squares: Floats, shots: Floats, sequences: Runs
) -> Walk | None:
    """Give a character-weighted signal's ``Walk``, or ``None`` unless its shots were counted as +1 or −1.

    Args:
        rows: The table.
        scores: The mean score of each kind of variant that each sequence played.
        mean_squares: The mean of the squared scores of its shots.
        shots: Their number.
        sequences: Which of these belong to one sequence, whose value is their plain mean.
    """
    are_counts = rows.has_shots and rows.stderr is None
    has_every_outcome = not rows.only_ground_state and rows.leaked is None
    are_paulis = rows.protocol.subgroup is None
    if not (are_counts and has_every_outcome and are_paulis):
        return None

    # A rotation lowers the signal if its axis anticommutes with the measured Pauli, as half of all do.
    harmful_axes = 4**rows.protocol.qubits // 2

    # A single shot shows no noise. Taking it to have none errs on the side of more scatter.
    of_one_shot = mean_squares - scores**2
    of_kinds = np.divide(of_one_shot, shots - 1, out=np.zeros(len(shots)), where=shots > 1)
    kinds_played = np.bincount(sequences.number)
    shot_noise = sequences.add_up(of_kinds) / kinds_played**2
    return Walk(harmful_axes, shot_noise)
