"""How far a curve with the gate is off its decay at each length, for reasons known beforehand.

There are two reasons. The gate takes a few layers to mix the sectors. And the recovery gate, whose noise
belongs to the amplitude, is not the same at every length unless the layers alone make it random.
"""

from functools import lru_cache

import numpy as np

from ...sequencer.gates import count_gates
from ...sequencer.protocols import Protocol, StageKind
from ..quantities import Floats, Ints

# A mixed sector is off by at most this times (mixing rate)^m. With CZ, whose rate is 1/3, that is half
# a gate's error at m = 1, where the recovery holds 1 CZ and not 1.5.
_MIXING_AMPLITUDE = 1.5

# The gates make from a little to all of a stage's error. Where the straying matters, they make most of it.
_USUAL_SHARE_OF_GATES = 0.6

# The size of the recovery gate is averaged over this many random sequences.
_SEQUENCES = 400

# By this length the product of the layers and gates has settled, into a cycle whose period divides it.
_SETTLED = 24

# Sizes that differ by fewer standard errors than this are taken as equal.
_SIGNIFICANT = 4.0


def transients(protocol: Protocol, stage: StageKind, lengths: Ints, mixing_rate: float) -> Floats:
    """Give the most by which each length's mean is off, as a fraction of itself and of 1 − decay.

    Args:
        protocol: What was measured.
        stage: In the reference stage only length 0 is off.
        lengths: Ascending. The recovery gate at each is compared with that at the longest.
        mixing_rate: The factor by which the sector nears a shared decay with each layer, or 0 if it
            shares none.
    """
    from_mixing = np.zeros(len(lengths))
    if mixing_rate:
        from_mixing += _MIXING_AMPLITUDE * mixing_rate**lengths
    # Without a layer the recovery gate is no random one, and may lack as much as a layer's error.
    from_mixing[lengths == 0] = np.maximum(from_mixing[lengths == 0], 1)
    if stage.repeats == 0 or protocol.is_whole:
        return from_mixing

    shorter_by, uncertainty = _shorter_recovery(protocol, stage, lengths)
    recovery_matters_more = np.abs(shorter_by) > from_mixing + uncertainty
    return np.where(recovery_matters_more, shorter_by, from_mixing)


def expected_transients(protocol: Protocol, stage: StageKind, lengths: Ints, mixing_rate: float) -> Floats:
    """Give how far each length is likely to lie above the curve, in the unit of ``transients``.

    This holds for the mean of all sectors that share a decay, in which the mixing itself cancels. What
    is left is the recovery gate, which grows from nothing to its full size as the sectors mix. The
    arguments are those of ``transients``.
    """
    full_size, _ = _recovery_size(protocol, stage, _SETTLED)
    first_size, _ = _recovery_size(protocol, stage, 1)
    # After one iSWAP the recovery gate is longer than usual, and it settles by swinging to and fro.
    rate = mixing_rate if first_size < full_size else -mixing_rate
    from_mixing = full_size * rate**lengths

    shorter_by, uncertainty = _shorter_recovery(protocol, stage, lengths)
    missing_gates = np.where(np.abs(shorter_by - from_mixing) > uncertainty, shorter_by, from_mixing)
    return _USUAL_SHARE_OF_GATES * missing_gates


def _shorter_recovery(protocol: Protocol, stage: StageKind, lengths: Ints) -> tuple[Floats, Floats]:
    """Give how much smaller the recovery gate is than at the longest length, and how much may be chance."""
    equivalent_lengths = np.where(lengths > _SETTLED, _SETTLED + lengths % _SETTLED, lengths)
    recoveries = [_recovery_size(protocol, stage, length) for length in equivalent_lengths.tolist()]
    sizes, variances = np.array(recoveries).T
    by_chance = _SIGNIFICANT * np.sqrt(variances + variances[-1]) + 1e-9
    return sizes[-1] - sizes, by_chance


@lru_cache(maxsize=1024)
def _recovery_size(protocol: Protocol, stage: StageKind, length: int) -> tuple[float, float]:
    """Give the mean size of the recovery gate, and the variance of that mean.

    The unit is what the stage plays after each layer. Entangling gates are counted if the interleaved
    gate has any, and pulses if not.
    """
    assert protocol.gate is not None
    gate_entanglers, gate_pulses = count_gates(protocol.gate.block)
    unit = stage.repeats * (gate_entanglers or gate_pulses)
    if length == 0 or unit == 0:
        return 0.0, 0.0

    elements = _draw_recoveries(protocol, stage)[length].tolist()
    size_of = {}
    for element in set(elements):
        entanglers, pulses = count_gates(protocol.compile(element))
        size_of[element] = (entanglers if gate_entanglers else pulses) / unit
    sizes = [size_of[element] for element in elements]
    return float(np.mean(sizes)), float(np.var(sizes) / _SEQUENCES)


@lru_cache(maxsize=32)
def _draw_recoveries(protocol: Protocol, stage: StageKind) -> dict[int, np.ndarray]:
    """Draw the recovery gates of some sequences of each length, the same ones every time."""
    assert protocol.layers is not None
    assert protocol.gate_element is not None
    group = protocol.group
    rng = np.random.default_rng(0)

    # A step is a random layer with the gates that follow it. The shape is (lengths, sequences).
    steps = rng.choice(protocol.layers, (2 * _SETTLED, _SEQUENCES))
    for _ in range(stage.repeats):
        steps = group.multiply(protocol.gate_element, steps)

    product = steps[0]
    recoveries = {1: group.inverse(product)}
    for length, step in enumerate(steps[1:], start=2):
        product = group.multiply(step, product)
        recoveries[length] = group.inverse(product)
    return recoveries
