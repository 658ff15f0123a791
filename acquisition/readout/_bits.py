"""From a digitizer's records to readings, from readings to bits, and from bits to outcomes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...sequencer.device import PARITY, Calibration
from ..dataset import records_of


def to_readings(
    traces: NDArray[np.float32], calibration: Calibration, point_duration: float
) -> NDArray[np.float32]:
    """Reduce each record to one voltage.

    Blockade holds for the whole record, so a parity's reading is the mean. A spin that tunnels
    leaves a short blip at a random time, so its reading is the furthest that the trace's moving
    average goes towards the side on which a 1 is read.

    Args:
        traces: In volts, shape (shots, records, points).
        calibration: Says which read each record is, and how long a blip lasts.
        point_duration: Seconds for each point.

    Returns:
        Volts, shape (records, shots).
    """
    shots, records, points = traces.shape
    blip_points = round((calibration.readout.blip_width or 0) / point_duration)
    window = min(max(blip_points, 1), points)
    readings = np.empty((records, shots), np.float32)
    for index, read in enumerate(calibration.records):
        record = traces[:, index]
        if calibration.full_reads[read].signal == "level" or window == points:
            readings[index] = record.mean(axis=1, dtype=float)
        else:
            furthest = np.max if _one_is_high(read, calibration) else np.min
            readings[index] = furthest(_moving_sums(record, window), axis=1) / window
    return readings


def _moving_sums(traces: NDArray[np.float32], window: int) -> NDArray[np.float64]:
    """Sum each stretch of ``window`` neighbouring points, in traces of shape (shots, points)."""
    shots, points = traces.shape
    sums_so_far = np.zeros((shots, points + 1))
    np.cumsum(traces, axis=1, dtype=float, out=sums_so_far[:, 1:])
    return sums_so_far[:, window:] - sums_so_far[:, :-window]


def _one_is_high(read: str, calibration: Calibration) -> bool:
    return calibration.reads[read].one_reads == "high"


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
        Shape (records, shots). A bit is 1 for odd parity, or for a spin in state 1.
    """
    bits = np.empty(readings.shape, bool)
    for index, read in enumerate(calibration.records):
        threshold = np.float32(thresholds[read])
        if _one_is_high(read, calibration):
            bits[index] = readings[index] > threshold
        else:
            bits[index] = readings[index] < threshold
    return bits.view(np.uint8)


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
            prepared &= found == expected[record.read]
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
