"""Devices that have given fidelities, from the one that is easiest to measure to the hardest."""

import math
from typing import Any

from ...core import InputError
from ...sequencer.gates import count_gates
from ...sequencer.protocols import Experiment, find_protocol
from ..simulation import Noise

WORST_READOUT = 0.1
"""The probability of a wrong bit that the hardest device has, if none is given."""


def rough_devices(
    experiment: Experiment, reference: float, gate: float, readout: float | None = None
) -> tuple[Noise, ...]:
    """Give depolarizing noise, under which sequences agree, and then aligned coherent errors.

    Args:
        experiment: Says what a layer and the gate are.
        reference: The average fidelity of a layer.
        gate: That of the interleaved gate.
        readout: The probability of a wrong bit. By default from 0 to ``WORST_READOUT``.
    """
    for name, value in (("reference", reference), ("gate", gate)):
        if not 0.5 < value < 1:
            raise InputError(f"The {name} fidelity is {value!r}. Give one between 0.5 and 1, such as 0.995.")
    if readout is not None and not 0 <= readout < 0.5:
        raise InputError(f"The readout error is {readout!r}. Give a probability below 0.5, such as 0.03.")
    protocol = find_protocol(experiment)
    d = 2**protocol.qubits
    # The recovery repeats a CZ's error. Where layers hold CZs, their fidelity includes it already.
    local = all(count_gates(generator.block)[0] == 0 for generator in protocol.generators)
    is_cz = protocol.gate is not None and count_gates(protocol.gate.block) == (1, 0)
    place = "cz" if local and is_cz and protocol.qubits == 2 else "gate"

    def device(errors: list[dict[str, Any]], wrong: float) -> Noise:
        layer, interleaved = ({**error, "qubits": experiment.qubits} for error in errors)
        extra = {place: interleaved} if protocol.gate else {}
        return Noise(layer=layer, readout=wrong if readout is None else readout, **extra)

    def rotation(axis: str, fidelity: float) -> dict[str, Any]:
        return {"rotation": {"axis": axis, "angle": 2 * math.acos(math.sqrt(((d + 1) * fidelity - 1) / d))}}

    axes = dict.fromkeys(("Z".ljust(protocol.qubits, "I"), "Z" * protocol.qubits))
    return (
        device([{"depolarizing": (1 - f) * d / (d - 1)} for f in (reference, gate)], 0),
        *(device([rotation(axis, f) for f in (reference, gate)], WORST_READOUT) for axis in axes),
    )
