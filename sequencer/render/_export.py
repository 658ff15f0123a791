"""The pulse table as JSON, for a control stack that makes its own samples."""

import math
from collections.abc import Sequence
from typing import Any

from ...core import StoredFormat
from ..device import Device, MicrowavePulse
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
        "records": list(table.pulses.path.records),
        **_describe_microwaves(lines),
        **_describe_exchanges(lines),
        "segments": [_describe_segment(segment, device) for segment in table.segments],
        "circuits": circuits,
    }


def _describe_microwaves(lines: Lines) -> dict[str, Any]:
    """The π/2 pulses are listed under ``qubits``, and any others under ``bursts``."""
    device = lines.device
    sections: dict[str, Any] = {}
    for kind, pulse in enumerate(device.microwaves):
        key = "qubits" if kind < len(device.qubits) else "bursts"
        sections.setdefault(key, {})[pulse.setting] = _describe_pulse(pulse, lines)
    return sections


def _describe_exchanges(lines: Lines) -> dict[str, Any]:
    """The pulse of an only pair is under ``exchange``. Those of several, or of none, are under ``pairs``."""
    by_pair = {}
    for position, pair in enumerate(lines.device.pairs):
        by_pair[pair.setting] = {gate.name: gate.exchanges[position].tolist() for gate in lines.gates}
    if len(by_pair) == 1:
        (only,) = by_pair.values()
        return {"exchange": only}
    return {"pairs": by_pair}


def _describe_pulse(pulse: MicrowavePulse, lines: Lines) -> dict[str, Any]:
    source = lines.calibration.sources[pulse.source]
    envelope = microwave_envelope(pulse, lines.sample_rate)
    return {
        "frequency": pulse.frequency,
        "carrier": source.frequency,
        "envelope": envelope.tolist(),
    }


def _describe_segment(segment: Segment, device: Device) -> dict[str, Any]:
    gates = [line.name for line in device.lines]
    pulses = []
    for (start, _, turns), kind in zip(segment.pulses.tolist(), segment.kinds, strict=True):
        # A reader that knows only π/2 pulses then fails at any other, and does not play a wrong one.
        key = "qubit" if kind < len(device.qubits) else "burst"
        pulses.append({key: device.microwaves[kind].setting, "start": start, "phase": math.tau * turns})

    described = {
        "samples": segment.samples,
        "repeats": segment.repeats,
        "from": dict(zip(gates, segment.start, strict=True)),
        "to": dict(zip(gates, segment.end, strict=True)),
        "ramp": segment.ramp,
        "record": segment.trigger,
        "pulses": pulses,
        "exchanges": segment.exchanges.tolist(),
    }
    if len(device.pairs) != 1:
        described["pairs"] = [device.pairs[pair].setting for pair in segment.pairs]
    return described
