"""From a digitizer's records to readings, from readings to bits, and from bits to outcomes."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...sequencer.device import PARITY, Calibration
from ._threshold import fit_peaks

FIT_SHOTS = 2**20
"""The most shots that go into a histogram."""


class Record(NamedTuple):
    """One of a shot's records: which read it is, and whether it precedes the gates."""

    read: str
    before: bool


def records_of(calibration: Calibration) -> list[Record]:
    """List a shot's records in order of time."""
    first_after = len(calibration.records) - len(calibration.reads)
    return [Record(read, index < first_after) for index, read in enumerate(calibration.records)]


def to_readings(
    traces: NDArray[np.float32], calibration: Calibration, point_duration: float
) -> NDArray[np.float32]:
    """Reduce traces, shape (shots, records, points), to one voltage each, shape (records, shots).

    Blockade holds for the whole record, so a parity's reading is the mean. A spin that tunnels
    leaves a short blip at a random time, so its reading is the furthest that the trace's moving
    average goes towards the side on which a 1 is read.
    """
    shots, records, points = traces.shape
    width = min(max(round((calibration.readout.blip_width or 0) / point_duration), 1), points)
    readings = np.empty((records, shots), np.float32)
    for index, read in enumerate(calibration.records):
        if read == PARITY or width == points:
            readings[index] = traces[:, index].mean(axis=1, dtype=float)
            continue
        sums = np.zeros((shots, points + 1))
        np.cumsum(traces[:, index], axis=1, dtype=float, out=sums[:, 1:])
        furthest = np.max if calibration.reads[read].one_reads == "high" else np.min
        readings[index] = furthest(sums[:, width:] - sums[:, :-width], axis=1) / width
    return readings


def after_gates(values: NDArray[Any], calibration: Calibration) -> dict[str, NDArray[Any]]:
    """From an array of shape (records, shots), take the rows of the reads that follow the gates."""
    return dict(zip(calibration.reads, values[-len(calibration.reads) :], strict=True))


def find_thresholds(readings: NDArray[np.float32], calibration: Calibration) -> dict[str, float] | None:
    """Give each read its threshold: the calibration's, or else a fitted one. None if a fit finds one peak."""
    thresholds = {}
    for read, row in after_gates(readings, calibration).items():
        if (by_hand := calibration.reads[read].threshold) is not None:
            thresholds[read] = by_hand
        elif peaks := fit_peaks(row):
            thresholds[read] = peaks.threshold
        else:
            return None
    return thresholds


def to_bits(
    readings: NDArray[np.float32], calibration: Calibration, thresholds: Mapping[str, float]
) -> NDArray[np.uint8]:
    """Threshold readings, shape (records, shots). A bit is 1 for odd parity, or a spin in state 1."""
    bits = np.empty(readings.shape, bool)
    for index, read in enumerate(calibration.records):
        side = np.greater if calibration.reads[read].one_reads == "high" else np.less
        side(readings[index], np.float32(thresholds[read]), out=bits[index])
    return bits.view(np.uint8)


def is_prepared(bits: NDArray[np.uint8], calibration: Calibration) -> NDArray[np.bool_]:
    """Whether each shot's reads before the gates found the prepared state. True where there are none."""
    expected = dict(zip(calibration.qubits, map(int, calibration.preparation.state), strict=True))
    expected[PARITY] = sum(expected.values()) % 2
    kept = np.ones(bits.shape[1], bool)
    for record, row in zip(records_of(calibration), bits, strict=True):
        if record.before:
            kept &= row == expected[record.read]
    return kept


def to_outcomes(
    bits: NDArray[np.uint8], calibration: Calibration, qubits: Sequence[str], readout: str
) -> NDArray[np.uint8]:
    """Number each shot's outcome: 1 for odd parity, or the bits of ``qubits`` with the first the highest."""
    after = after_gates(bits, calibration)
    if PARITY in after:
        return after[PARITY]
    outcomes = np.zeros(bits.shape[1], np.uint8)
    for qubit in qubits:
        if readout != PARITY:
            outcomes <<= 1
        outcomes ^= after[qubit]
    return outcomes
