"""An experiment with the choices that it leaves to its device."""

import numbers
from collections.abc import Sequence
from typing import Any

from ...core import InputError, naming, origin_of
from ..device import Calibration, Device
from ..gates import CZ, ENTANGLER_NAMES
from ..groups import OwnGates, entangler_of, write_own_gate
from ._experiment import OPEN_KEYS, Experiment, as_written, fill_in
from ._gates import read_interleaved, read_own_gates


def fit_to_device(experiment: Experiment, calibration: Calibration, origin: str) -> Experiment:
    """Fill in the qubits, the gate, the readout and the native gates that an experiment leaves open.

    The result describes its circuits by itself, so stored runs and counts tables need no device.

    Args:
        experiment: What it names is kept.
        calibration: Of the whole device.
        origin: The device's file or name, for messages.

    Raises:
        InputError: The device lacks a qubit or a gate that is named, or no read sees the qubits.
    """
    names_nothing = all(as_written(experiment, key) is None for key in OPEN_KEYS)
    if names_nothing and not calibration.couplings:
        # With no pair, the default of 2-for-1 benchmarking has no meaning.
        experiment = fill_in(experiment, protocol="standard", qubits=1, gate=None)

    qubits = _choose_qubits(experiment, calibration)
    with naming(origin):
        device = calibration.part(qubits, origin_of(experiment)).device
    own_gates = _own_gates(device, qubits)
    readout = experiment.readout or device.readout_kind
    parity_of = _qubits_read(device, qubits) if readout == "parity" else None
    other_than_cz = [write_own_gate(gate, qubits) for gate in own_gates if gate.name != CZ.name]

    fitted = fill_in(
        experiment,
        qubits=qubits,
        gate=_choose_gate(experiment, own_gates),
        readout=readout,
        parity_of=experiment.parity_of or parity_of,
        native_gates=experiment.native_gates or other_than_cz or None,
    )
    with naming(origin_of(experiment)):
        _check_gates(fitted, own_gates)
    return fitted


def readout_problems(experiment: Experiment, device: Device) -> list[str]:
    """Say why a device's reads cannot give what the experiment counts, if they cannot.

    Args:
        experiment: That of some circuits.
        device: The part of the device that they use.
    """
    if experiment.readout == "spins" and device.readout_kind == "parity":
        return [
            "reads: this device reads only the parity, but the experiment has 'readout: spins'. "
            "Remove that line, or give the device a read for each qubit."
        ]
    expected = experiment.parity_of or experiment.qubits
    read = _qubits_read(device, experiment.qubits)
    if read != expected:
        return [
            f"reads: the device reads the parity of {', '.join(read)}, but the circuits are made for that of "
            f"{', '.join(expected)}. Give the experiment 'parity_of: [{', '.join(read)}]'."
        ]
    return []


def _choose_qubits(experiment: Experiment, calibration: Calibration) -> tuple[str, ...]:
    """The qubits that are named. A mere number, or nothing, stands for the device's first ones."""
    written = as_written(experiment, "qubits")
    count = len(experiment.qubits)
    is_a_count_that_fits = isinstance(written, numbers.Real) and count <= len(calibration.qubits)
    if written is not None and not is_a_count_that_fits:
        return experiment.qubits
    first = calibration.first_qubits(count)
    # A device that lists q2 before q1 still gives them in their usual order.
    return experiment.qubits if set(first) == set(experiment.qubits) else first


def _choose_gate(experiment: Experiment, own_gates: OwnGates) -> Any:
    """The gate as it was written, since one that names no qubits is placed anew. Or else the pair's own."""
    written = as_written(experiment, "gate")
    if written is not None or experiment.gate is None:
        return written
    return ENTANGLER_NAMES[entangler_of(own_gates, (0, 1)).name]


def _own_gates(device: Device, qubits: Sequence[str]) -> OwnGates:
    """The gate of each pair among the experiment's qubits, the plain CZs included."""
    gates = []
    for pair in device.pairs:
        names = [device.qubit_names[position] for position in pair.qubits]
        if set(names) <= set(qubits):
            gates.append(pair.entangler.on(*map(qubits.index, names)))
    return tuple(gates)


def _qubits_read(device: Device, qubits: Sequence[str]) -> tuple[str, ...]:
    seen = {name for read in device.reads.values() for name in read.qubits}
    return tuple(name for name in qubits if name in seen)


def _check_gates(experiment: Experiment, own_gates: OwnGates) -> None:
    """Refuse a two-qubit gate that the experiment names as native, and its pair does not have."""
    if experiment.gate is not None:
        read_interleaved(experiment.gate, experiment.qubits, own_gates)

    stated = read_own_gates(experiment.native_gates or (), experiment.qubits)
    for gate in own_gates:
        if entangler_of(stated, gate.qubits) != entangler_of(own_gates, gate.qubits):
            raise InputError(
                f"native_gates: the device's gate is {write_own_gate(gate, experiment.qubits)}, and not what "
                "is listed. Remove the key to get the device's own."
            )
