"""The native gates: what each does ideally, and the steps by which it is played.

The compilers of circuits read a gate's unitary, and the scheduler reads its recipe. A step counts
qubits among the gate's own, so 0 is the gate's first qubit, wherever that is on the device.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ._native import NativeGate
from ._paulis import count_qubits


@dataclass(frozen=True)
class FrameStep:
    """Turn one qubit's frame, by ``angle`` in radians or else by the gate's own. It takes no time."""

    qubit: int
    angle: float | None = None


@dataclass(frozen=True)
class MicrowaveStep:
    """Play one qubit's π/2 pulse, about the X axis of its frame."""

    qubit: int


@dataclass(frozen=True)
class ExchangeStep:
    """Play the exchange pulse of the gate's two qubits, and undo in their frames the phases that it gives.

    If it is ``driven``, a burst during the pulse turns the second qubit by π when the first is in 1.
    """

    driven: bool = False


@dataclass(frozen=True)
class WaitStep:
    """Leave the gate's qubits alone, for ``seconds`` or else for the gate's own time."""

    seconds: float | None = None


RecipeStep = FrameStep | MicrowaveStep | ExchangeStep | WaitStep


@dataclass(frozen=True)
class GateDefinition:
    """One kind of native gate.

    Attributes:
        name: What circuits call it. It is stored with every run.
        qubit_count: The number of qubits that it acts on.
        matrix: Gives its ideal unitary for an angle in radians, which a fixed gate ignores.
        recipe: The steps that play it, in order of time.
    """

    name: str
    qubit_count: int
    matrix: Callable[[float], np.ndarray]
    recipe: tuple[RecipeStep, ...]

    def on(self, *qubits: int, angle: float = 0.0) -> NativeGate:
        """This gate on some qubits of a circuit."""
        return NativeGate(self.name, qubits, angle)

    def unitary(self, angle: float = 0.0) -> np.ndarray:
        """The ideal matrix on the gate's own qubits, with the first as the highest bit."""
        return self.matrix(angle)


def fixed_gate(name: str, unitary: np.ndarray, recipe: tuple[RecipeStep, ...]) -> GateDefinition:
    """Define a gate that takes no angle.

    Args:
        name: What circuits are to call it.
        unitary: Shape (2^q, 2^q) for q qubits, with the first as the highest bit.
        recipe: The steps that play it, in order of time.
    """
    matrix = np.array(unitary, complex)
    matrix.flags.writeable = False
    return GateDefinition(name, count_qubits(matrix), partial(_at_any_angle, matrix), recipe)


def _at_any_angle(matrix: np.ndarray, _angle: float) -> np.ndarray:
    # A lambda would do, but a pulse table that holds one could not be pickled.
    return matrix


def _z_rotation(angle: float) -> np.ndarray:
    return np.diag([cmath.exp(-0.5j * angle), cmath.exp(0.5j * angle)])


RZ = GateDefinition("rz", qubit_count=1, matrix=_z_rotation, recipe=(FrameStep(0),))
"""exp(−i angle Z / 2), played as a change of frame."""

SX = fixed_gate("sx", np.array([[1, -1j], [-1j, 1]]) / math.sqrt(2), recipe=(MicrowaveStep(0),))
"""exp(−i π X / 4), played as one π/2 pulse."""

CZ = fixed_gate("cz", np.diag([1, 1, 1, -1]), recipe=(ExchangeStep(),))
"""The controlled Z, played as one exchange pulse."""

IDLE = fixed_gate("idle", np.eye(2), recipe=(WaitStep(),))
"""The identity, played as a wait. In place of an angle it has its duration in seconds."""

_FLIP_BOTH = (MicrowaveStep(0), MicrowaveStep(1)) * 2
_ECHOED_HALF = (ExchangeStep(), *_FLIP_BOTH)
# Each half is diag(1, 1, 1, −i). With the flips they make diag(1, i, i, 1), a CZ with an S on each qubit.
_UNDO_S = (FrameStep(0, -math.pi / 2), FrameStep(1, -math.pi / 2))

DECOUPLED_CZ = fixed_gate("decoupled_cz", CZ.unitary(), recipe=(*_ECHOED_HALF, *_ECHOED_HALF, *_UNDO_S))
"""The controlled Z, as two halves of the exchange with π on both qubits after each. It echoes detuning."""

CROT = fixed_gate(
    "crot",
    np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, -1j], [0, 0, -1j, 0]]),
    recipe=(ExchangeStep(driven=True),),
)
"""exp(−i π X / 2) on the second qubit if the first is in 1, played as a burst while the exchange is on."""

ENTANGLERS = {"cz": CZ, "decoupled-cz": DECOUPLED_CZ, "crot": CROT}
"""The two-qubit gates that a pair can have, by the name of their recipe in a Station file."""

NATIVE_GATES = {gate.name: gate for gate in (RZ, SX, IDLE, *ENTANGLERS.values())}
"""Every gate that some device plays, by its name in circuits."""
