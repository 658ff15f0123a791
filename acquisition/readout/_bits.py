"""From readings to bits, and from bits to outcomes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...sequencer.device import PARITY, Calibration
from ..dataset import NO_BIT, records_of


def needed_reads(calibration: Calibration, qubits: Sequence[str]) -> list[str]:
    """Name the reads that see any of an experiment's qubits. Only they need a threshold."""
    return [name for name, read in calibration.full_reads.items() if set(read.qubits) & set(qubits)]


def after_gates(values: NDArray[Any], calibration: Calibration) -> dict[str, NDArray[Any]]:
    """From an array of shape (records, shots), take the row of each read that follows the gates."""
    reads = calibration.reads
    last_rows = values[-len(reads) :]
    return dict(zip(reads, last_rows, strict=True))


def to_bits(
    readings: NDArray[np.float32], calibration: Calibration, thresholds: Mapping[str, float]
) -> NDArray[np.uint8]:
    """Compare readings with their thresholds.

    Args:
        readings: In volts, shape (records, shots).
        calibration: Says which read each record is, and on which side it reads a 1.
        thresholds: In volts, by read. A read before the gates shares that of the read after them.

    Returns:
        Shape (records, shots). A bit is 1 for odd parity, or for a spin in state 1. A read without
        a threshold gives ``NO_BIT``.
    """
    bits = np.full(readings.shape, NO_BIT, np.uint8)
    for index, read in enumerate(calibration.records):
        if read in thresholds:
            is_one = np.greater if calibration.reads[read].one_reads == "high" else np.less
            bits[index] = is_one(readings[index], np.float32(thresholds[read]))
    return bits


def is_prepared(bits: NDArray[np.uint8], calibration: Calibration) -> NDArray[np.bool_]:
    """Tell whether the reads before each shot's gates found the prepared state.

    Args:
        bits: Shape (records, shots).
        calibration: Says what is prepared.

    Returns:
        Shape (shots,). All are true if nothing is read before the gates.
    """
    state = dict(zip(calibration.qubits, calibration.preparation.state, strict=True))
    expected = {}
    for name, read in calibration.full_reads.items():
        expected[name] = sum(int(state[qubit]) for qubit in read.qubits) % 2
    prepared = np.ones(bits.shape[1], bool)
    for record, found in zip(records_of(calibration), bits, strict=True):
        if record.before:
            prepared &= (found == expected[record.read]) | (found == NO_BIT)
    return prepared


def to_outcomes(
    bits: NDArray[np.uint8], calibration: Calibration, qubits: Sequence[str], readout: str
) -> NDArray[np.uint8]:
    """Number each shot's outcome.

    Args:
        bits: Shape (records, shots).
        calibration: Says which read each record is.
        qubits: Those of the experiment, in its order.
        readout: What the experiment counts, ``"parity"`` or ``"spins"``.

    Returns:
        Shape (shots,). With parity, 1 is odd. With spins, it is the binary number that the qubits'
        bits make, the first qubit being the highest digit.
    """
    bits_by_read = after_gates(bits, calibration)
    if calibration.readout_kind == PARITY:
        (of_only_read,) = bits_by_read.values()
        return of_only_read
    bits_by_qubit = {read.qubits[0]: bits_by_read[name] for name, read in calibration.full_reads.items()}
    outcomes = np.zeros(bits.shape[1], np.uint8)
    for qubit in qubits:
        if readout == PARITY:
            outcomes ^= bits_by_qubit[qubit]
        else:
            outcomes = 2 * outcomes + bits_by_qubit[qubit]
    return outcomes.astype(np.uint8, copy=False)
