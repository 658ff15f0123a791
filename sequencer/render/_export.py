"""The pulse table as JSON, for a control stack that makes its own samples."""

import math
from collections.abc import Sequence
from typing import Any

from ..schedule import tukey_window
from ._segment import Segment
from ._table import PulseTable

_FORMAT = 1


def describe_table(table: PulseTable, names: Sequence[str]) -> dict[str, Any]:
    """What the sample is to see, before any line is corrected. ``names`` names the circuits."""
    lines, calibration = table.lines, table.lines.calibration
    return {
        "format": _FORMAT,
        "sample_rate": lines.sample_rate,
        "shots": table.circuits.shots,
        "records": list(calibration.records),
        "qubits": {
            name: {
                "frequency": qubit.frequency,
                "carrier": calibration.sources[qubit.source].frequency,
                "envelope": (
                    qubit.amplitude * tukey_window(qubit.duration, qubit.taper, lines.sample_rate)
                ).tolist(),
            }
            for name, qubit in calibration.qubits.items()
        },
        "exchange": {gate.name: gate.exchange.tolist() for gate in lines.gates},
        "segments": [_describe_segment(segment, table) for segment in table.segments],
        "circuits": [
            {"circuit": name, "steps": table.shot(circuit).tolist()} for circuit, name in enumerate(names)
        ],
    }


def _describe_segment(segment: Segment, table: PulseTable) -> dict[str, Any]:
    calibration = table.lines.calibration
    qubits = list(calibration.qubits)
    return {
        "samples": segment.samples,
        "repeats": segment.repeats,
        "from": dict(zip(calibration.gates, segment.start, strict=True)),
        "to": dict(zip(calibration.gates, segment.end, strict=True)),
        "ramp": segment.ramp,
        "record": segment.trigger,
        "pulses": [
            {"qubit": qubits[qubit], "start": start, "phase": math.tau * turns}
            for start, qubit, turns in segment.pulses.tolist()
        ],
        "exchanges": segment.exchanges.tolist(),
    }
