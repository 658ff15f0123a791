"""What can happen to the spins between two blocks: a preparation, a jump of fast noise, or a read.

Events are handled in arrays, by their *keys*. A key is one integer for an event's kind and its position,
which is the number of blocks that were played before it. Sorted keys are in the order of time.
"""

from enum import IntEnum

import numpy as np
from numpy.random import Generator

from ._arrays import Complexes, Indices

Z_FIRST = np.array([1, 1, -1, -1])
"""The diagonal of the first spin's Z, on the states 00, 01, 10 and 11."""

Z_SECOND = np.array([1, -1, 1, -1])
Z_BOTH = Z_FIRST * Z_SECOND

_BASIS_STATES = np.eye(4, dtype=complex)
# What a flip of the first spin, and of the second, changes in the index of a basis state.
_SPIN_BITS = np.array([0b10, 0b01])


class SpinEvent(IntEnum):
    """Events between the same two blocks happen in this order."""

    # These replace the state. The first two begin a new shot.
    FORGET = 0  # The state is taken to be random.
    PREPARE = 1
    SCRAMBLE = 2  # A ramp was too fast, and leaves a random state.

    # These act on the state, through their Kraus operators.
    DEPHASE_FIRST = 3
    DEPHASE_SECOND = 4
    DEPHASE_BOTH = 5
    RELAX_FIRST = 6
    RELAX_SECOND = 7
    READ_FIRST = 8
    READ_SECOND = 9
    READ_PARITY = 10

    # This leaves the state alone. It marks a place where the blocks leave the order of their indices,
    # or a read of other spins than these two.
    NOTHING = 11


JUMPS = np.arange(SpinEvent.DEPHASE_FIRST, SpinEvent.READ_FIRST)
"""The events of fast noise."""


def _kraus_operators() -> Complexes:
    operators = np.zeros((len(SpinEvent), 2, 4, 4), complex)

    for dephase, read, signs in (
        (SpinEvent.DEPHASE_FIRST, SpinEvent.READ_FIRST, Z_FIRST),
        (SpinEvent.DEPHASE_SECOND, SpinEvent.READ_SECOND, Z_SECOND),
        (SpinEvent.DEPHASE_BOTH, SpinEvent.READ_PARITY, Z_BOTH),
    ):
        # Dephasing has only outcome 0. A read projects on +1 for outcome 0, and on −1 for outcome 1.
        operators[dephase, 0] = np.diag(signs)
        operators[read, 0] = np.diag(signs > 0)
        operators[read, 1] = np.diag(signs < 0)

    # Relaxation resets a spin at a rate that does not depend on its state, so jumps can be drawn ahead.
    from_zero = [[1, 0], [0, 0]]
    from_one = [[0, 1], [0, 0]]
    reset = np.array([from_zero, from_one])
    operators[SpinEvent.RELAX_FIRST] = np.kron(reset, np.eye(2))
    operators[SpinEvent.RELAX_SECOND] = np.kron(np.eye(2), reset)
    return operators


KRAUS = _kraus_operators()
"""The operators of outcomes 0 and 1 of each jump and read, shape (events, 2, 4, 4)."""


def event_keys(positions: Indices, events: Indices | SpinEvent) -> Indices:
    """Give the keys of events, which may be all of one kind.

    >>> keys = event_keys(np.array([0, 5]), SpinEvent.PREPARE)
    >>> [part.tolist() for part in split_keys(keys)]
    [[0, 5], [1, 1]]
    """
    return positions * len(SpinEvent) + events


def split_keys(keys: Indices) -> tuple[Indices, Indices]:
    """Give the positions and the kinds of the events with these keys."""
    return np.divmod(keys, len(SpinEvent))


def apply_events(events: Indices, states: Complexes, prepared: int, error: float, rng: Generator) -> Indices:
    """Apply one event to each of several states.

    Args:
        events: The kind of each event.
        states: State vectors, shape (events, 4), which are changed in place.
        prepared: The index of the state that a preparation is meant to leave.
        error: The probability that it leaves each spin flipped.
        rng: Draws the errors of preparations, and the outcomes.

    Returns:
        The outcome of each event, 0 or 1. Only that of a read means anything to the sensor.
    """
    replaced = np.flatnonzero(events <= SpinEvent.SCRAMBLE)
    if len(replaced):
        states[replaced] = _fresh_states(events[replaced], prepared, error, rng)

    outcomes = np.zeros(len(events), np.int64)
    has_operators = (events > SpinEvent.SCRAMBLE) & (events < SpinEvent.NOTHING)
    acted_on = np.flatnonzero(has_operators)
    if len(acted_on):
        outcomes[acted_on], states[acted_on] = _collapse(events[acted_on], states[acted_on], rng)
    return outcomes


def _fresh_states(events: Indices, prepared: int, error: float, rng: Generator) -> Complexes:
    """Give the state that each event leaves, shape (events, 4).

    A random state is the prepared one with each spin flipped half of the time.
    """
    flip_chances = np.where(events == SpinEvent.PREPARE, error, 0.5)
    draws = rng.random((len(events), len(_SPIN_BITS)))
    flipped = draws < flip_chances[:, None]

    flipped_bits = flipped @ _SPIN_BITS
    return _BASIS_STATES[prepared ^ flipped_bits]


def _collapse(events: Indices, states: Complexes, rng: Generator) -> tuple[Indices, Complexes]:
    """Draw each event's outcome by Born's rule. Give the outcomes, and the states that they leave."""
    # What each outcome's operator makes of each state, shape (events, outcomes, 4).
    branches = np.einsum("noab,nb->noa", KRAUS[events], states)
    weights = (np.abs(branches) ** 2).sum(axis=2)

    draws = rng.random(len(events)) * weights.sum(axis=1)
    outcomes = (draws < weights[:, 1]).astype(np.int64)

    taken = np.arange(len(events)), outcomes
    norms = np.sqrt(weights[taken])
    return outcomes, branches[taken] / norms[:, None]
