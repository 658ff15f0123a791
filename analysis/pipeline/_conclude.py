"""What the stages say together: the bound from the repeats, and the error budget."""

import json
from dataclasses import replace

from ...sequencer.protocols import qubit_names
from ..budget import error_budget
from ..quantities import Sampling
from ..repeats import repeated_gate, stage_losses
from ..results import CodedWarning, Result, WarningCode
from ..stages import FittedStage


def conclude(result: Result, stages: list[FittedStage], sampling: Sampling, compiled: bool) -> Result:
    """Name the result's gate, narrow its bounds if it was repeated, and add the budget.

    Args:
        result: Has every stage, and the plain bounds.
        stages: The fits behind it.
        sampling: Gives the fitted numbers their intervals.
        compiled: Whether spinrb compiled the circuits, and so knows their pulses.
    """
    protocol = stages[0].protocol
    names = qubit_names(json.loads(protocol.description).get("qubits", protocol.qubits))
    losses = stage_losses(stages, sampling)
    warnings = []

    gate = result.gate
    if gate is not None:
        assert protocol.gate is not None
        # The identity stands in for the gate of a table that does not name its own.
        is_named = compiled or protocol.gate.name.split()[0] != "I"
        name = protocol.gate.name if is_named else None
        # Nor does such a table say which qubit of the lab's its only one is.
        gate = replace(gate, name=name, qubits=names if compiled or len(names) > 1 else ())
    if gate is not None and result.further_stages:
        repeated = repeated_gate(protocol, losses, gate)
        gate = replace(gate, repeated=repeated)
        if repeated.reason is not None:
            text = f"The repeats give no narrower bound. {repeated.reason}"
            warnings.append(CodedWarning(WarningCode.NO_REPEATED_BOUND, text))

    budget = error_budget(stages, sampling, gate, losses, names, compiled)
    return replace(result, gate=gate, budget=budget).extended(warnings)
