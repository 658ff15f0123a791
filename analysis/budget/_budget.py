"""The budget of the qubits and of the gate, put together."""

from collections.abc import Sequence

from ..quantities import Sampling
from ..repeats import Losses
from ..results import Budget, Gate
from ..stages import FittedStage
from ._gate import gate_budget
from ._qubits import qubit_budgets
from ._suspects import gate_suspects, qubit_suspects


def error_budget(
    stages: Sequence[FittedStage],
    sampling: Sampling,
    gate: Gate | None,
    losses: Losses,
    names: Sequence[str],
    compiled: bool,
) -> Budget:
    """Divide the error among the qubits and the gate, and name the likely miscalibrations.

    Args:
        stages: The fits of every stage, the reference first.
        sampling: Gives the fitted numbers their intervals.
        gate: The interleaved gate, if there is one.
        losses: Of each stage that has a fidelity.
        names: Those of the qubits.
        compiled: Whether spinrb compiled the circuits, and so knows their pulses.
    """
    qubits = qubit_budgets(stages[0], sampling, names, compiled)
    suspects = list(qubit_suspects(qubits, has_gate=gate is not None))

    of_gate = None
    if gate is not None:
        of_gate = gate_budget(stages, sampling, gate)
    if gate is not None and of_gate is not None:
        suspects += gate_suspects(stages[0].protocol, gate, of_gate, losses)

    suspects.sort(key=lambda suspect: suspect.error, reverse=True)
    return Budget(qubits, of_gate, tuple(suspects))
