"""The noise file."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, StringConstraints, field_validator, model_validator

from ...core import Settings, Versioned
from ...sequencer.gates import read_matrix
from ...sequencer.protocols import is_matrix, matrix_text, qubit_names

_KINDS = ("depolarizing", "relaxation", "dephasing", "rotation", "random_unitary", "kraus", "leakage")
PLACES = ("layer", "local", "gate", "sx", "rz", "cz")
"""The keys of a noise file that list errors."""
ENTANGLING_PLACE = "cz"
"""The key whose errors follow every entangling native gate, whatever its name."""

Probability = Annotated[float, Field(ge=0, le=1)]


def _by_qubit(written: Any) -> Any:
    return written if isinstance(written, Mapping) else {"all": written}


PerQubit = Annotated[dict[str, Probability], BeforeValidator(_by_qubit)]
"""One probability for all qubits, or one for each qubit by name."""


class Rotation(Settings):
    """The coherent error exp(−i angle P / 2).

    Attributes:
        axis: The Pauli P, such as Z or ZZ.
        angle: In radians.
    """

    axis: Annotated[str, StringConstraints(to_upper=True, pattern=r"^[IXYZixyz]{1,5}$")]
    angle: float


class SlowRotation(Settings):
    """A rotation about a Z axis, whose angle is a Gaussian number that holds still for at least a shot.

    One number scales both angles, so the error of the layer and that of the gate add or cancel.

    Attributes:
        axis: A Pauli with an I or a Z for each qubit. ZI is a shift of the first qubit's frequency.
        layer: The standard deviation of the angle after each layer and the recovery gate, in radians.
        gate: That after the interleaved gate. With the opposite sign, it turns against the layer's.
        drawn: Anew for each ``shot``, for each ``pass`` through all circuits, or as ``1/f`` noise in time.
    """

    axis: Annotated[str, StringConstraints(to_upper=True)]
    layer: float = Field(0.0, ge=-1, le=1)
    gate: float = Field(0.0, ge=-1, le=1)
    drawn: Literal["shot", "pass", "1/f"] = "shot"

    @field_validator("axis")
    @classmethod
    def _diagonal(cls, axis: str) -> str:
        if "Z" not in axis or set(axis) - set("IZ"):
            raise ValueError(f"slow noise turns about Z, and not {axis}. Write an axis such as ZI, IZ or ZZ.")
        return axis

    @model_validator(mode="after")
    def _has_an_angle(self) -> Self:
        if not {"layer", "gate"} & self.model_fields_set:
            raise ValueError("give the standard deviation of the angle under layer, gate or both.")
        return self


class ErrorChannel(Settings):
    """One error, on the qubits of the gate that it follows, or on those of them that ``qubits`` names.

    Attributes:
        depolarizing: The probability that these qubits, together, are replaced by the mixed state.
        relaxation: The probability that each qubit falls from 1 to 0.
        dephasing: The fraction of each qubit's coherence that is lost.
        rotation: A coherent error.
        random_unitary: The average gate fidelity of a unitary error that is drawn from the seed.
        kraus: The matrices of any map. What they lose of the trace has leaked.
        leakage: The probability that the shot leaves the qubits' states for good.
        qubits: The names of the qubits that it strikes. By default, all those of the gate.
        per_gate: Draw another random unitary for each distinct gate.
    """

    depolarizing: Probability | None = None
    relaxation: Probability | None = None
    dephasing: Probability | None = None
    rotation: Rotation | None = None
    random_unitary: float | None = Field(None, ge=0.5, le=1)
    kraus: Any = None
    leakage: Probability | None = None
    qubits: tuple[str, ...] | None = None
    per_gate: bool = False

    @field_validator("qubits", mode="before")
    @classmethod
    def _names(cls, written: Any) -> Any:
        if written is None:
            return None
        # Inside a list, a number is refused as a name and not taken as a count of qubits.
        names = written if isinstance(written, list | tuple) else [written]
        return qubit_names(names)

    @field_validator("kraus")
    @classmethod
    def _physical(cls, written: Any) -> Any:
        if written is None:
            return None
        is_list = isinstance(written, list | tuple | np.ndarray) and not is_matrix(written)
        if not is_list:
            written = [written]
        matrices = [read_matrix(matrix) for matrix in written]
        shapes = {matrix.shape for matrix in matrices}
        if len(shapes) != 1:
            raise ValueError("give one or more matrices, all of one size.")

        total = sum(matrix.conj().T @ matrix for matrix in matrices)
        most_kept = np.linalg.eigvalsh(total)[-1]
        if most_kept > 1 + 1e-6:
            raise ValueError(f"Σ K†K reaches {most_kept:.7f}, and may not exceed 1. Check the matrices.")
        return tuple(map(matrix_text, matrices))

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = [kind for kind in _KINDS if getattr(self, kind) is not None]
        if len(given) != 1:
            raise ValueError(f"an error has exactly one of {', '.join(_KINDS)}. Start each with its own '-'.")
        if self.per_gate and self.random_unitary is None:
            raise ValueError("per_gate belongs to a random_unitary. Remove it.")
        return self


class ReadoutErrors(Settings):
    """The probabilities of a wrong bit, by qubit or for ``all``. For a parity, 0 is even and 1 is odd.

    Attributes:
        zero_as_one: That a 0 is read as 1.
        one_as_zero: That a 1 is read as 0.
    """

    zero_as_one: PerQubit = Field(default={})
    one_as_zero: PerQubit = Field(default={})


def _as_list(written: Any) -> Any:
    if isinstance(written, int | float | str):
        raise ValueError(
            f"{written!r} does not say which kind of error. Write one such as {{depolarizing: 0.01}}."
        )
    if isinstance(written, Mapping | ErrorChannel):
        return [written]
    return written or ()


Errors = Annotated[tuple[ErrorChannel, ...], BeforeValidator(_as_list), Field(max_length=100)]


def _as_rotations(written: Any) -> Any:
    if isinstance(written, int | float | str):
        raise ValueError(f"{written!r} names no axis. Write a rotation such as {{axis: ZI, layer: 0.05}}.")
    if isinstance(written, Mapping | SlowRotation):
        return [written]
    return written or ()


SlowRotations = Annotated[tuple[SlowRotation, ...], BeforeValidator(_as_rotations), Field(max_length=6)]


class Noise(Versioned):
    """The errors of a simulated device. Each list is applied in order, after what it is named for.

    Attributes:
        format: The version of the file.
        layer: Once after each random layer, and after the recovery gate.
        local: Within those, after each round of single-qubit gates: k + 1 times for k CZs.
        gate: After the interleaved gate, beyond the errors of its native gates.
        sx: After each π/2 pulse.
        rz: After each change of frame.
        cz: After each CZ or other entangling native gate, also in the recovery gate.
        slow: Rotations that differ from shot to shot, after all other errors of a layer or the gate.
        preparation: The probability that a qubit starts in 1.
        readout: One probability of a wrong bit, or ``zero_as_one`` and ``one_as_zero``.
        leaked: Whether a leaked shot is ``detected``, or read as all ``ones`` (odd, for a parity).
        seed: For the random unitaries. The shots are drawn from the experiment's seed.

    >>> Noise(cz={"depolarizing": 0.01}, readout=0.02).readout.one_as_zero
    {'all': 0.02}
    """

    layer: Errors = ()
    local: Errors = ()
    gate: Errors = ()
    sx: Errors = ()
    rz: Errors = ()
    cz: Errors = ()
    slow: SlowRotations = ()
    preparation: PerQubit = Field(default={})
    readout: ReadoutErrors = ReadoutErrors()
    leaked: Literal["detected", "ones"] = "detected"
    seed: int = Field(0, ge=0)

    # Tells type checkers that a value may come in any of the forms that a file allows.
    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)

    __init__.__pydantic_base_init__ = True  # pyright: ignore[reportFunctionMemberAccess]

    @field_validator("readout", mode="before")
    @classmethod
    def _symmetric(cls, written: Any) -> Any:
        """Take one number, or one for each qubit, as the error in both directions."""
        if isinstance(written, Mapping):
            names_a_direction = any("zero" in str(key).lower() for key in written)
            is_symmetric = not names_a_direction
        else:
            is_symmetric = isinstance(written, int | float | str)
        if is_symmetric:
            return {"zero_as_one": written, "one_as_zero": written}
        return written
