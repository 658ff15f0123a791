"""How far an interleaved curve is off its exponential at each length, for reasons known beforehand.

The gate takes a few layers to mix the sectors. And the recovery gate, whose noise belongs to the
amplitude, is not the same at every length unless the layers alone make it random.
"""

from functools import cache, lru_cache
from itertools import accumulate

import numpy as np

from ...sequencer.gates import count_gates
from ...sequencer.protocols import Protocol
from ..quantities import Floats, Ints

# Times λ^m. With CZ (λ = 1/3) that is half a gate's error at m = 1, where the recovery holds 1 CZ
# and not 1.5.
_MIXING = 1.5
_WALKS = 400
# By this length a random walk has settled, into a cycle whose period divides it.
_SETTLED = 24
_SIGNIFICANT = 4.0


def transients(protocol: Protocol, lengths: Ints, *, mixed: bool) -> Floats:
    """Give the most by which each length's mean is off, as a fraction of itself and of 1 − decay.

    Args:
        protocol: One with a gate.
        lengths: Ascending. The longest is the yardstick for the recovery gate.
        mixed: Whether the sector shares its decay with others.
    """
    mixing = np.zeros(len(lengths))
    if mixed and protocol.transient:
        mixing += _MIXING * protocol.transient**lengths
    if protocol.is_whole:
        return mixing
    steps = np.where(lengths > _SETTLED, _SETTLED + lengths % _SETTLED, lengths)
    sizes, variances = np.array([_recovery_size(protocol, step) for step in steps.tolist()]).T
    shorter = sizes[-1] - sizes
    is_beyond = np.abs(shorter) > mixing + _SIGNIFICANT * np.sqrt(variances + variances[-1]) + 1e-9
    return np.where(is_beyond, shorter, mixing)


@lru_cache(maxsize=1024)
def _recovery_size(protocol: Protocol, length: int) -> tuple[float, float]:
    """Give the recovery's mean number of native gates, in units of the gate's own, and its variance.

    Entangling gates are counted if the gate has any, and pulses if not.
    """
    assert protocol.gate is not None
    kind = 0 if count_gates(protocol.gate.block)[0] else 1
    if not length or not (own := count_gates(protocol.gate.block)[kind]):
        return 0.0, 0.0
    size = cache(lambda element: count_gates(protocol.group.compile(element))[kind] / own)
    sizes = [size(element) for element in _recoveries(protocol)[length].tolist()]
    return float(np.mean(sizes)), float(np.var(sizes) / _WALKS)


@lru_cache(maxsize=32)
def _recoveries(protocol: Protocol) -> dict[int, np.ndarray]:
    """Draw the recovery gates of some interleaved sequences of each length, the same ones every time."""
    assert protocol.layers is not None
    assert protocol.gate_element is not None
    group, rng = protocol.group, np.random.default_rng(0)
    steps = group.multiply(protocol.gate_element, rng.choice(protocol.layers, (2 * _SETTLED, _WALKS)))
    products = accumulate(steps, lambda earlier, later: group.multiply(later, earlier))
    return {length: group.inverse(product) for length, product in enumerate(products, 1)}
