"""The error budget of a result. An *error* is 1 − F, with F an average fidelity."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from ..quantities import Estimate


@dataclass(frozen=True)
class QubitBudget:
    """One qubit's error in the layers of the reference stage.

    Attributes:
        fidelity: Of a single-qubit Clifford on this qubit, while the others play theirs.
        pulses_per_clifford: The mean number of π/2 pulses. ``None`` unless spinrb compiled the circuits.
        error_per_pulse: By convention, with the idle time charged to the pulses. ``None`` likewise.
        coherent_share: The rough share of the error that is coherent or slow noise, from the scatter
            between sequences. ``None`` if the scatter shows none.
    """

    fidelity: Estimate
    pulses_per_clifford: float | None
    error_per_pulse: Estimate | None
    coherent_share: float | None


@dataclass(frozen=True)
class GateBudget:
    """The interleaved gate's error.

    Attributes:
        error: One less the gate's estimate, and a convention like it.
        coherent: The part that grows as the square of the repeats. ``None`` without the repeated bound.
        coherent_by_qubits: That part on each qubit alone and on both, under keys such as ``"q1"`` and
            ``"q1+q2"``. It is empty where the sectors do not tell.
    """

    error: Estimate
    coherent: Estimate | None = None
    coherent_by_qubits: Mapping[str, Estimate] = field(default_factory=dict)


class SuspectCode(StrEnum):
    """Every kind of likely miscalibration. A code is never renamed, nor given another meaning."""

    QUBIT_PULSES = "qubit-pulses"
    GATE_PHASE = "gate-phase"
    GATE_EXCHANGE = "gate-exchange"
    GATE_COHERENT = "gate-coherent"


@dataclass(frozen=True)
class Suspect:
    """A likely miscalibration. The result's numbers hold in spite of it.

    Attributes:
        code: What kind it is.
        qubits: The names of those that it is on.
        error: Roughly what it costs.
        text: What was seen and what to check, in whole sentences.
    """

    code: SuspectCode
    qubits: tuple[str, ...]
    error: float
    text: str


@dataclass(frozen=True)
class Budget:
    """Where the error is, and what to look at next.

    Attributes:
        qubits: By name. It is empty unless the layers are single-qubit Cliffords.
        gate: ``None`` if no gate was interleaved, or it has no estimate.
        suspects: The likely miscalibrations, the largest first.
    """

    qubits: Mapping[str, QubitBudget] = field(default_factory=dict)
    gate: GateBudget | None = None
    suspects: tuple[Suspect, ...] = ()
