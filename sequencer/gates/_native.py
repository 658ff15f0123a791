"""The gates that circuits are made of."""

from typing import NamedTuple


class NativeGate(NamedTuple):
    """One gate as a device plays it.

    Attributes:
        name: ``"rz"`` is exp(−i angle Z / 2), played as a change of frame. ``"sx"`` is
            exp(−i π X / 4), one π/2 pulse. ``"idle"`` is a wait. ``"cz"``, ``"decoupled_cz"`` and
            ``"crot"`` are the two-qubit gates that a pair can have. Any other name is that of a gate for
            which no pulse is calibrated.
        qubits: Positions in the experiment's list of qubits.
        angle: Radians, for ``"rz"``. For ``"idle"`` it is the duration, in seconds.
    """

    name: str
    qubits: tuple[int, ...]
    angle: float = 0.0


Block = tuple[NativeGate, ...]
"""A layer, an interleaved gate or a recovery gate, in order of time. No gate moves out of its block."""
