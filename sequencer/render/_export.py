"""The pulse table as JSON, for a control stack that makes its own samples."""

import math
from collections.abc import Sequence
from typing import Any

from ...core import StoredFormat
from ..device import Device, Qubit
from ..schedule import microwave_envelope
from ._compile import CircuitTable
from ._lines import Lines
from ._segment import Segment

_FORMAT = StoredFormat()


def describe_table(table: CircuitTable, names: Sequence[str]) -> dict[str, Any]:
    """What the sample is to see, before any line is corrected, as values that JSON can hold.

    Args:
        table: From ``compile_pulses``.
        names: The name of each circuit.
    """
    lines = table.lines
    device = lines.device
    circuits = []
    for circuit, name in enumerate(names):
        steps = table.shot(circuit)
        circuits.append({"circuit": name, "steps": steps.tolist()})

    return {
        "format": _FORMAT.current,
        "sample_rate": lines.sample_rate,
        "shots": table.circuits.shots,
        "records": list(device.records),
        "qubits": {qubit.name: _describe_qubit(qubit, lines) for qubit in device.qubits},
        "exchange": {gate.name: gate.exchange.tolist() for gate in lines.gates},
        "segments": [_describe_segment(segment, device) for segment in table.segments],
        "circuits": circuits,
    }


def _describe_qubit(qubit: Qubit, lines: Lines) -> dict[str, Any]:
    source = lines.calibration.sources[qubit.source]
    envelope = microwave_envelope(qubit, lines.sample_rate)
    return {
        "frequency": qubit.frequency,
        "carrier": source.frequency,
        "envelope": envelope.tolist(),
    }


def _describe_segment(segment: Segment, device: Device) -> dict[str, Any]:
    gates = [line.name for line in device.lines]
    qubits = device.qubit_names
    pulses = []
    for start, qubit, turns in segment.pulses.tolist():
        pulses.append({"qubit": qubits[qubit], "start": start, "phase": math.tau * turns})

    return {
        "samples": segment.samples,
        "repeats": segment.repeats,
        "from": dict(zip(gates, segment.start, strict=True)),
        "to": dict(zip(gates, segment.end, strict=True)),
        "ramp": segment.ramp,
        "record": segment.trigger,
        "pulses": pulses,
        "exchanges": segment.exchanges.tolist(),
    }
