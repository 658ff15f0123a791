"""What can happen to the spins between two blocks: a preparation, a jump of fast noise, or a read."""

from enum import IntEnum

import numpy as np

from ._arrays import Complexes

Z_FIRST = np.array([1, 1, -1, -1])
"""The diagonal of the first spin's Z, on the states 00, 01, 10 and 11."""

Z_SECOND = np.array([1, -1, 1, -1])
Z_BOTH = Z_FIRST * Z_SECOND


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

    # This leaves the state alone. It marks a place where the blocks leave the order of their indices.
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
