"""The native gates of a device: what each does ideally, and the steps by which it is played.

The compilers of circuits read a gate's unitary, and the scheduler reads its recipe. A step counts
qubits among the gate's own, so 0 is the gate's first qubit, wherever that is on the device.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ._native import NativeGate


@dataclass(frozen=True)
class FrameStep:
    """Turn one qubit's frame by the gate's angle. It takes no time."""

    qubit: int


@dataclass(frozen=True)
class MicrowaveStep:
    """Play one qubit's π/2 pulse, about the X axis of its frame."""

    qubit: int


@dataclass(frozen=True)
class ExchangeStep:
    """Play the exchange pulse of the gate's two qubits, and undo in their frames the phases that it gives."""


RecipeStep = FrameStep | MicrowaveStep | ExchangeStep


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
    qubit_count = round(math.log2(len(matrix)))
    return GateDefinition(name, qubit_count, partial(_at_any_angle, matrix), recipe)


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


@dataclass(frozen=True)
class GateSet:
    """The gates that a device plays: ``RZ`` and ``SX`` on every qubit, and one gate on each pair.

    >>> "cz" in CZ_GATE_SET, CZ_GATE_SET["cz"].recipe
    (True, (ExchangeStep(),))

    Attributes:
        entangler: The two-qubit gate.
    """

    entangler: GateDefinition

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    def __getitem__(self, name: str) -> GateDefinition:
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, GateDefinition]:
        return {gate.name: gate for gate in (RZ, SX, self.entangler)}


CZ_GATE_SET = GateSet(entangler=CZ)
"""The gates of a device whose exchange pulse is a CZ."""
