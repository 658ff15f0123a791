"""Shots that belong to no run, such as a tune-up's, thresholded by their own histograms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...sequencer.device import Calibration
from ..dataset import Thresholds
from ._bins import MOST_READINGS
from ._bits import after_gates, is_prepared, to_bits
from ._readings import to_real
from ._readout_fit import ReadoutFit


@dataclass(frozen=True)
class ReadShots:
    """What the reads after the gates gave. Each array has the shape of the shots.

    Attributes:
        readings: For each qubit, those of the read that sees it, in volts along the read's axis. Where no
            axis could be found they are the I quadrature.
        bits: Those readings thresholded. It is empty if a read shows one peak and is given no threshold.
        prepared: Whether post-selection keeps each shot.
    """

    readings: dict[str, NDArray[np.float32]]
    bits: dict[str, NDArray[np.uint8]]
    prepared: NDArray[np.bool_]


def read_shots(readings: NDArray[Any], calibration: Calibration, qubits: Sequence[str]) -> ReadShots:
    """Fit the axes and thresholds that a calibration does not give, and apply them.

    Args:
        readings: From ``to_readings``, but with the shots along any number of axes after the first.
        calibration: The part of the device that they were played on.
        qubits: Those whose reads need a threshold.
    """
    shape = readings.shape[1:]
    flat = readings.reshape(len(readings), -1)
    unknown = Thresholds(first_batch=0, volts=None)
    found = ReadoutFit(flat[:, -MOST_READINGS:], unknown, calibration, qubits, asked={}).thresholds

    def by_qubit(values: NDArray[Any]) -> dict[str, NDArray[Any]]:
        seen = {}
        for name, row in after_gates(values, calibration).items():
            seen |= dict.fromkeys(calibration.full_reads[name].qubits, row.reshape(shape))
        return seen

    if found is None:
        return ReadShots(by_qubit(np.real(flat)), bits={}, prepared=np.ones(shape, bool))
    real = to_real(flat, calibration, found.angles)
    bits = to_bits(real, calibration, found.volts or {})
    return ReadShots(by_qubit(real), by_qubit(bits), is_prepared(bits, calibration).reshape(shape))
