"""Devices that have given fidelities, from the one that is easiest to measure to the hardest."""

import math
from typing import Any

from ...core import InputError
from ...sequencer.gates import count_gates
from ...sequencer.protocols import Experiment, Protocol, find_protocol
from ..simulation import Noise

WORST_READOUT = 0.1
"""The probability of a wrong bit that the hardest device has, if none is given."""

_Error = dict[str, Any]  # as it is written in a noise file


def rough_devices(
    experiment: Experiment, reference: float, gate: float, readout: float | None = None
) -> tuple[Noise, ...]:
    """Make devices with these fidelities, for a plan when nothing more is known.

    The first has depolarizing noise, under which all sequences agree. The others have coherent errors
    about one axis, which spread the sequences the most.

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
    dimension = 2**protocol.qubits

    def device(layer_error: _Error, gate_error: _Error, usual_readout: float) -> Noise:
        qubits = {"qubits": experiment.qubits}
        errors = {"layer": layer_error | qubits}
        if protocol.gate:
            errors[_key_of_gate_error(protocol)] = gate_error | qubits
        return Noise(readout=usual_readout if readout is None else readout, **errors)

    easiest = device(_depolarizing(reference, dimension), _depolarizing(gate, dimension), 0)
    devices = [easiest]
    for axis in _axes(protocol.qubits):
        layer_error = _rotation(axis, reference, dimension)
        gate_error = _rotation(axis, gate, dimension)
        devices.append(device(layer_error, gate_error, WORST_READOUT))
    return tuple(devices)


def _axes(qubits: int) -> list[str]:
    """Z on the first qubit alone, and Z on all of them."""
    if qubits == 1:
        return ["Z"]
    return ["Z".ljust(qubits, "I"), "Z" * qubits]


def _depolarizing(fidelity: float, dimension: int) -> _Error:
    """The depolarizing error with this average fidelity."""
    probability = (1 - fidelity) * dimension / (dimension - 1)
    return {"depolarizing": probability}


def _rotation(axis: str, fidelity: float, dimension: int) -> _Error:
    """The rotation about a Pauli with this average fidelity. Its process fidelity is cos²(angle / 2)."""
    process_fidelity = ((dimension + 1) * fidelity - 1) / dimension
    angle = 2 * math.acos(math.sqrt(process_fidelity))
    return {"rotation": {"axis": axis, "angle": angle}}


def _key_of_gate_error(protocol: Protocol) -> str:
    """Choose the key of ``Noise`` under which the interleaved gate's error goes.

    If the gate is a CZ, those in the recovery have its error too, so it goes under ``cz``. That would
    be wrong where the layers hold CZs, as the layers' fidelity includes them already.
    """
    if protocol.gate is None or protocol.qubits != 2:
        return "gate"
    for generator in protocol.generators:
        entangling, _ = count_gates(generator.block)
        if entangling:
            return "gate"
    entangling, pulses = count_gates(protocol.gate.block)
    return "cz" if entangling == 1 and pulses == 0 else "gate"
