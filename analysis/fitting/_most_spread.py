"""How much slow noise the scatter between the sequences leaves room for.

Slow noise is a rotation within each shot. Each sequence adds those rotations up in its own way, so the
sequences differ even after many shots. Where they hardly differ, little of the error can be slow.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..quantities import Floats
from ._least_squares import Solution
from ._mixture import MOST_SPREAD
from ._points import Points
from ._signal import Signal

# A spread is ruled out if the scatter falls short of what it needs by this many standard errors.
_SIGNIFICANT = 2.3

# The rotations add up as a random walk only while the signal has lost less than this.
_MOST_LOSS = 1.5

# The spreads that are tested lie closest where they are small.
_SPREADS = MOST_SPREAD * np.linspace(0, 1, 101) ** 2


class _Scatter(NamedTuple):
    """Variances between the sequences of the lengths that can tell.

    Attributes:
        excess: Shape (lengths,). What is left of each without the shot noise.
        from_shots: Shape (lengths,). The shot noise.
        freedom: Shape (lengths,). The degrees of freedom.
        needed: Shape (spreads, lengths). The least excess that each of ``_SPREADS`` would cause.
    """

    excess: Floats
    from_shots: Floats
    freedom: Floats
    needed: Floats


def most_spreads(signals: Sequence[Signal], points: Points, solution: Solution) -> Floats:
    """Give the greatest spread that each decay may have, from 0 to ``MOST_SPREAD``.

    Args:
        signals: One for each curve.
        points: Their means, laid end to end.
        solution: The exponentials through those points, whose decays lie between 0 and 1.
    """
    limits = np.full(len(solution.parameters), MOST_SPREAD)
    if any(signal.walk is None for signal in signals):
        return limits
    for which, decay in enumerate(solution.parameters):
        scatters = []
        for curve in np.unique(points.curve[points.decay == which]):
            scatters.append(_scatter(signals[curve], solution.values[points.curve == curve], decay))
        joined = _Scatter(*(np.concatenate(parts, axis=-1) for parts in zip(*scatters, strict=True)))
        if joined.needed.any():
            limits[which] = _greatest_spread(joined)
    return limits


def _scatter(signal: Signal, heights: Floats, decay: float) -> _Scatter:
    """Compare the sequences of an observable, whose curve has these heights at its lengths."""
    assert signal.walk is not None
    lengths = signal.lengths
    losses = -np.log(decay) * lengths
    can_tell = (signal.sizes > 1) & (lengths > 1) & (losses <= _MOST_LOSS)
    excess = signal.scatter - signal.average(signal.walk.shot_noise)
    from_shots = signal.average(signal.shot_variance(signal.means))

    # A sequence's loss is the squared length of a walk along the harmful axes. Its relative variance is
    # the spread over their number, less what the steps' own squares have taken of it.
    own_squares = 1 / np.maximum(lengths, 1)
    share = (1 - own_squares) / signal.walk.harmful_axes
    spreads = _SPREADS[:, None]
    slopes = heights * losses / (1 + spreads * losses)
    needed = spreads * share * slopes**2
    freedom = signal.sizes.astype(np.float64) - 1
    return _Scatter(excess[can_tell], from_shots[can_tell], freedom[can_tell], needed[:, can_tell])


def _greatest_spread(scatter: _Scatter) -> float:
    """Test each spread but 0 against the scatter, and give the first above all that pass."""
    needed = scatter.needed[1:]
    variances = 2 * (scatter.from_shots + needed) ** 2 / scatter.freedom
    keenness = needed / variances
    # Scatter below the shot noise is luck, and rules out no more than none would.
    seen = np.maximum(keenness @ scatter.excess, 0)
    expected = np.sum(keenness * needed, axis=1)
    by_chance = np.sqrt(np.sum(keenness**2 * variances, axis=1))
    passes = expected - seen < _SIGNIFICANT * by_chance
    greatest = _SPREADS[1:][passes].max(initial=0)
    is_ruled_out = greatest < _SPREADS
    return float(_SPREADS[is_ruled_out].min(initial=MOST_SPREAD))
