"""Coherent errors that are large enough to be worth a new calibration."""

import math
from collections.abc import Iterator, Mapping

from ...sequencer.protocols import Protocol
from ..quantities import Estimate
from ..repeats import BEYOND_CHANCE, Losses, unsuitable_gate
from ..results import Gate, GateBudget, QubitBudget, Suspect, SuspectCode

# A qubit is named if most of its error is coherent, and that part is as large as this. Slow noise of the
# size that is usual in silicon looks coherent too, and stays below it.
_QUBIT_SHARE = 0.5
_QUBIT_ERROR = 0.002

# The gate is named if a coherent part is at least this share of its error.
_GATE_SHARE = 0.1


def qubit_suspects(qubits: Mapping[str, QubitBudget], *, has_gate: bool) -> Iterator[Suspect]:
    """Name each qubit whose error in the layers is large and mostly coherent."""
    for name, budget in qubits.items():
        share = budget.coherent_share or 0
        error = share * (1 - budget.fidelity.value)
        if share < _QUBIT_SHARE or error < _QUBIT_ERROR:
            continue
        tuned = tuple(qubits) if len(qubits) == 2 else (name,)
        command = _tune_command(tuned, "frequency,amplitude,crosstalk,cz-phase")
        text = (
            f"{name} has a coherent error of about {error:.2g} in each layer, as its sequences differ far "
            "more than their shots do. Check its frequency, its amplitude and the phase from the other "
            f"qubits' pulses, with {command}. If they are right, it is slow noise."
        )
        if has_gate:
            text += " It can cancel the gate's error, so go by the bounds and not by the estimate."
        yield Suspect(SuspectCode.QUBIT_PULSES, (name,), error, text)


def gate_suspects(protocol: Protocol, gate: Gate, budget: GateBudget, losses: Losses) -> list[Suspect]:
    """Name each large coherent part of the gate's error, with its qubits if the sectors tell them.

    Args:
        protocol: Has the gate.
        gate: Names the qubits.
        budget: Its error and the parts of it.
        losses: Of each stage that has a fidelity.
    """
    names = gate.qubits
    least = _GATE_SHARE * budget.error.value
    coherent = budget.coherent or _coherent_from_two_gates(protocol, losses)
    is_coherent = coherent is not None and _stands_out(coherent, least)

    located = []
    for qubits in [*((name,) for name in names), names]:
        part = budget.coherent_by_qubits.get("+".join(qubits))
        if part is None:
            continue
        # Once the whole is beyond doubt, a part needs only to be clear of zero.
        is_share_of_it = is_coherent and part.low > 0 and part.value >= least
        if is_share_of_it or _stands_out(part, least):
            located.append(_located(qubits, part.value, names))
    if located or coherent is None or not is_coherent:
        return located

    command = _tune_command(names, "exchange,cz-phase")
    text = (
        f"The gate has a coherent error of about {coherent.value:.2g}. Check the exchange amplitude and "
        f"each qubit's cz_phase, with {command}. If they are right, it is slow noise."
    )
    return [Suspect(SuspectCode.GATE_COHERENT, names, coherent.value, text)]


def _located(qubits: tuple[str, ...], error: float, pair: tuple[str, ...]) -> Suspect:
    # A rotation of two qubits by a small angle about one Pauli has 1 − F = angle²/5.
    angle = math.sqrt(5 * error)
    size = f"a coherent error of about {error:.2g} in each gate, as from a rotation by {angle:.2g} rad"
    if len(qubits) == 1:
        command = _tune_command(pair, "frequency,cz-phase")
        text = (
            f"{qubits[0]} has {size}. Check its cz_phase and its frequency, with {command}. "
            "If they are right, it is slow noise."
        )
        return Suspect(SuspectCode.GATE_PHASE, qubits, error, text)
    command = _tune_command(pair, "exchange,cz-phase")
    text = (
        f"The pair has {size}. Check the exchange amplitude, with {command}. "
        "If it is right, the exchange has slow noise."
    )
    return Suspect(SuspectCode.GATE_EXCHANGE, qubits, error, text)


def _tune_command(qubits: tuple[str, ...], steps: str) -> str:
    return f"`spinrb tune --qubits {','.join(qubits)} --steps {steps}`"


def _coherent_from_two_gates(protocol: Protocol, losses: Losses) -> Estimate | None:
    """Give the n² term through n = 0, 1 and 2. It is coarse, but shows an error that wraps round later."""
    if not {0, 1, 2} <= set(losses.by_repeats) or unsuitable_gate(protocol):
        return None
    d = 2**protocol.qubits
    scale = d / (d + 1)
    return losses.combine({0: scale / 2, 1: -scale, 2: scale / 2})


def _stands_out(error: Estimate, least: float) -> bool:
    """Tell whether an error is as large as ``least``, and above zero by more than chance explains."""
    margin = error.value - error.low
    return error.value >= least and error.value > BEYOND_CHANCE * margin
