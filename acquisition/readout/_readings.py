"""From a digitizer's records to readings."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...sequencer.device import Calibration, Read
from ._peaks import project

# Real volts, or I + iQ.
_Volts = NDArray[Any]


def to_readings(records: NDArray[np.float32], calibration: Calibration, point_duration: float) -> _Volts:
    """Reduce each record to one voltage, less that of its reference if it has one.

    Blockade holds for the whole record, so the reading of a level is the mean. A spin that tunnels
    leaves a short blip at a random time, so its reading is the furthest that the trace's moving
    average goes towards the side on which a 1 is read.

    Args:
        records: In volts, shape (shots, shot records, inputs, points).
        calibration: Says which read each record is, which inputs it is on, and how long it lasts.
        point_duration: Seconds for each point.

    Returns:
        Shape (records, shots), where a reference is not among the records. They are I + iQ, as
        complex64, if any read has two quadratures, and else float32.
    """
    reads = calibration.full_reads
    blip_points = max(round((calibration.readout.blip_width or 0) / point_duration), 1)
    readings = []
    reference: _Volts | float = 0.0
    for position, record in enumerate(calibration.shot_records):
        read = reads[record.read]
        # Every record is taken for as long as the longest read lasts.
        is_shorter = record.duration < calibration.record_duration
        points = max(round(record.duration / point_duration), 1) if is_shorter else None
        traces = _own_traces(records[:, position, :, :points], read, calibration.inputs)
        if record.reference:
            reference = _level(traces, read, point_duration)
            continue
        if read.signal == "blip" and blip_points < traces.shape[1]:
            averages = _moving_averages(_baseband(traces, read, point_duration), blip_points)
            readings.append(_furthest(averages - np.reshape(reference, (-1, 1)), read))
        else:
            readings.append(_level(traces, read, point_duration) - reference)
        reference = 0.0
    any_complex = any(read.is_complex for read in reads.values())
    return np.array(readings, np.complex64 if any_complex else np.float32)


def to_real(readings: _Volts, calibration: Calibration, angles: Mapping[str, float]) -> NDArray[np.float32]:
    """Project the readings of each read with two quadratures on its axis.

    Args:
        readings: Shape (records, shots), as is the result.
        calibration: Says which read each record is.
        angles: The axes in radians, by read. A read that needs one and has none gives NaN.
    """
    if not np.iscomplexobj(readings):
        return readings
    real = np.real(readings).copy()
    for index, name in enumerate(calibration.records):
        if calibration.full_reads[name].is_complex:
            real[index] = project(readings[index], angles.get(name, np.nan))
    return real


def _own_traces(record: NDArray[np.float32], read: Read, inputs: tuple[int, ...]) -> _Volts:
    """From a record of shape (shots, inputs, points), take what the read's own inputs saw."""
    in_phase = record[:, inputs.index(read.input)]
    if read.q_input is None:
        return in_phase
    return in_phase + 1j * record[:, inputs.index(read.q_input)]


def _level(traces: _Volts, read: Read, point_duration: float) -> _Volts:
    """Give the mean of each trace, or at an intermediate frequency the z of its Re(z exp(2πi f t))."""
    points = traces.shape[1]
    # A record of one point is a mean already, and its instrument has done any demodulating.
    if points == 1:
        return traces[:, 0]
    if read.intermediate_frequency is None:
        return traces.mean(axis=1, dtype=np.result_type(traces, float))

    # A fit, unlike a plain mixer, is exact with an offset and for a record that ends within a period.
    carrier = _carrier(read.intermediate_frequency, points, point_duration)
    if np.iscomplexobj(traces):
        weights, _ = np.linalg.pinv(np.column_stack([carrier, np.ones(points)]))
        return traces @ weights.astype(np.complex64)
    shapes = np.column_stack([np.real(carrier), -np.imag(carrier), np.ones(points)])
    of_i, of_q, _ = np.linalg.pinv(shapes).astype(np.float32)
    return traces @ of_i + 1j * (traces @ of_q)


def _baseband(traces: _Volts, read: Read, point_duration: float) -> _Volts:
    """Mix traces down from the intermediate frequency, if there is one. They still need averaging."""
    if read.intermediate_frequency is None:
        return traces
    carrier = _carrier(read.intermediate_frequency, traces.shape[1], point_duration)
    # One input has half of its signal at the negative frequency.
    gain = 1 if np.iscomplexobj(traces) else 2
    without_offset = traces - traces.mean(axis=1, keepdims=True)
    return without_offset * (gain * carrier.conj()).astype(np.complex64)


def _carrier(frequency: float, points: int, point_duration: float) -> _Volts:
    times = np.arange(points) * point_duration
    return np.exp(2j * np.pi * frequency * times)


def _moving_averages(traces: _Volts, window: int) -> _Volts:
    """Average each stretch of ``window`` neighbouring points, in traces of shape (shots, points)."""
    shots, points = traces.shape
    precise = np.result_type(traces, float)
    sums_so_far = np.zeros((shots, points + 1), precise)
    np.cumsum(traces, axis=1, dtype=precise, out=sums_so_far[:, 1:])
    return (sums_so_far[:, window:] - sums_so_far[:, :-window]) / window


def _furthest(traces: _Volts, read: Read) -> _Volts:
    """Give the point of each trace that lies furthest towards the side of a 1."""
    heights = traces
    if read.is_complex:
        heights = np.abs(traces) if read.angle is None else project(traces, read.angle)
    find = np.argmax if read.one_reads == "high" else np.argmin
    return traces[np.arange(len(traces)), find(heights, axis=1)]
