"""Each qubit's own error, where the layers are single-qubit Cliffords."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ...sequencer.gates import count_gates, pauli_labels
from ...sequencer.groups import cliffords
from ...sequencer.protocols import Protocol
from ..quantities import Estimate, Sampling
from ..results import QubitBudget
from ..stages import LEAKAGE, FittedStage
from ._scatter import coherent_share

_CLIFFORD_PROTOCOLS = ("two-for-one", "simultaneous", "standard")


def qubit_budgets(
    reference: FittedStage, sampling: Sampling, names: Sequence[str], compiled: bool
) -> dict[str, QubitBudget]:
    """Give the budget of each qubit that has a sector to itself, by the qubit's name.

    Args:
        reference: The fits of the reference stage.
        sampling: Gives the fitted numbers their intervals.
        names: Those of the qubits.
        compiled: Whether spinrb compiled the layers. If not, nothing is said of pulses.
    """
    # No sector tells which qubit has leaked.
    if LEAKAGE in reference.own and reference.own[LEAKAGE].decay.value < 1:
        return {}
    decays = reference.own_decays()
    budgets = {}
    for name, label in _own_sectors(reference.protocol, names).items():
        if label not in decays:
            continue
        decay = sampling.estimate(decays[label], lowest=0, highest=1)
        pulses = _pulses_per_clifford() if compiled else None
        budgets[name] = QubitBudget(
            fidelity=_fidelity(decay),
            pulses_per_clifford=pulses,
            error_per_pulse=_error_per_pulse(decay, pulses) if pulses else None,
            coherent_share=coherent_share(reference.own[label]),
        )
    return budgets


def _own_sectors(protocol: Protocol, names: Sequence[str]) -> dict[str, str]:
    """The label of the sector that is a qubit's X, Y and Z, by the name of each qubit that has one."""
    if protocol.name not in _CLIFFORD_PROTOCOLS:
        return {}
    labels = {}
    for position, name in enumerate(names):
        on_this_alone = [_acts_only_on(position, pauli) for pauli in pauli_labels(protocol.qubits)]
        for sector in protocol.sectors:
            if np.array_equal(sector.has_pauli, on_this_alone):
                labels[name] = sector.label
    return labels


def _acts_only_on(position: int, pauli: str) -> bool:
    acted_on = [index for index, letter in enumerate(pauli) if letter != "I"]
    return acted_on == [position]


@cache
def _pulses_per_clifford() -> float:
    group = cliffords(1)
    pulses = []
    for element in range(group.order):
        _, count = count_gates(group.compile(element))
        pulses.append(count)
    return float(np.mean(pulses))


def _fidelity(decay: Estimate) -> Estimate:
    return Estimate(
        value=(1 + decay.value) / 2,
        stderr=decay.stderr / 2,
        low=(1 + decay.low) / 2,
        high=(1 + decay.high) / 2,
    )


def _error_per_pulse(decay: Estimate, pulses: float) -> Estimate:
    """Share a Clifford's decay among its pulses. By convention they pay for the idle time too."""

    def error(of_clifford: float) -> float:
        of_pulse = of_clifford ** (1 / pulses)
        return (1 - of_pulse) / 2

    return Estimate(
        value=error(decay.value),
        stderr=decay.stderr / (2 * pulses),
        low=error(decay.high),
        high=error(decay.low),
    )
