"""Taking the readout's bias off the signal.

A character sums to zero over all variants, and so cancels a bias by itself if every variant was played.
Where variants are drawn at random or are missing, the bias must be estimated.

Each array here has an entry for each kind of variant that each sequence played.
"""

import numpy as np

from ..quantities import Floats, Ints

# A character that is smaller than this is zero but for rounding.
_ZERO = 1e-9


def sequence_offsets(
    scores: Floats, character: Floats, sequence: Ints, point: Ints, *, are_paulis: bool
) -> Floats | None:
    """Find what the readings of each sequence have in common, such as the bias of the readout.

    Args:
        scores: The mean reading, times the character.
        character: The character in the sector at hand.
        sequence: The sequence, numbered from 0 and ascending.
        point: The length, numbered from 0.
        are_paulis: Whether the variants are Paulis, whose characters are ±1.

    Returns:
        Shape (sequences,), or ``None`` if the variants cannot tell an offset from the signal.
    """
    has_weight = np.abs(character) > _ZERO
    readings = np.divide(scores, character, out=np.zeros_like(scores), where=has_weight)
    common = _common_offset(readings, character, point)
    if common is None:
        return None
    offsets = np.full(sequence[-1] + 1, common)
    if not are_paulis:
        return offsets

    # A sequence that has Paulis of both signs gives its own offset, which may change with the length.
    is_plus = character > 0
    is_minus = character < 0
    plus_count = np.bincount(sequence, is_plus)
    minus_count = np.bincount(sequence, is_minus)
    has_both = (plus_count > 0) & (minus_count > 0)
    plus_mean = np.bincount(sequence, is_plus * readings)[has_both] / plus_count[has_both]
    minus_mean = np.bincount(sequence, is_minus * readings)[has_both] / minus_count[has_both]
    offsets[has_both] = (plus_mean + minus_mean) / 2
    return offsets


def unbiased_observable(signs: Floats, frequencies: Floats, flips: Ints, point: Ints) -> Floats | None:
    """Turn the observable Z₁Z₂ into (Z₁ − b₁)(Z₂ − b₂), which the biases b do not mix with Z₁ and Z₂.

    Args:
        signs: Shape (outcomes,). The observable, as ±1 for each outcome.
        frequencies: Shape (variants, outcomes). How often each outcome came, as a fraction.
        flips: The qubits that the variant flips, as bits.
        point: The length, numbered from 0.

    Returns:
        Shape (outcomes,), or ``None`` if the variants cannot give the bias of some qubit.
    """
    outcomes = np.arange(len(signs))
    # A qubit takes part in the observable if flipping it alone changes the sign.
    is_one_qubit = np.bitwise_count(outcomes) == 1
    qubit_bits = outcomes[is_one_qubit & (signs < 0)]

    observable = np.ones(len(signs))
    for bit in qubit_bits:
        z = np.where(outcomes & bit, -1.0, 1.0)
        bias = _common_offset(frequencies @ z, z[flips], point)
        if bias is None:
            return None
        observable *= z - bias
    return observable


def _common_offset(readings: Floats, character: Floats, point: Ints) -> float | None:
    """Fit reading = offset + character × (a signal for each length) over a stage, if the variants allow."""
    # The offset shows only in the part of a constant that the character cannot mimic at each length.
    norms = np.maximum(np.bincount(point, character**2), 1e-12)
    overlaps = np.bincount(point, character) / norms
    has_weight = np.abs(character) > _ZERO
    distinct = has_weight * (1 - character * overlaps[point])
    norm = distinct @ distinct
    if norm < 1e-6:
        return None
    return float(distinct @ readings / norm)
