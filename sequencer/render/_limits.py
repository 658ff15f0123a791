"""The limits of the sample and of the AWG, held against the final samples, after every correction.

Each comparison asks whether a peak is within its limit, so that a sample that is not a number fails.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ..schedule import shot_path
from ._lines import DriveLine, GateLine, Lines
from ._samples import Samples
from ._segment import Segment

_ROUNDING = 1 + 2**-22  # of float32, so that a level exactly at its limit passes
_SAMPLES_AT_ONCE = 2**18


def table_problems(segments: Sequence[Segment], lines: Lines) -> list[str]:
    """Render every segment, and give the first problem of each line that exceeds a limit."""
    problems: dict[str, str] = {}
    for samples in _render_in_portions(segments, lines):
        problems = limit_problems(samples) | problems
    return list(problems.values())


def gate_peaks(segments: Sequence[Segment], lines: Lines) -> dict[str, float]:
    """Render every segment, and give for each gate the volts that its limit is held against.

    Args:
        segments: Those of a pulse table.
        lines: Those of the same table.
    """
    peaks = {gate.name: 0.0 for gate in lines.gates}
    for samples in _render_in_portions(segments, lines):
        for name, volts in samples.gate_peaks.items():
            peaks[name] = max(peaks[name], float(volts.max()))
    return peaks


def limit_problems(samples: Samples) -> dict[str, str]:
    """A message for each line that exceeds a limit, by the line's field in the calibration."""
    problems = {}
    for gate in samples.lines.gates:
        problems[f"gates.{gate.name}"] = _gate_problem(gate, samples)
    for drive in samples.lines.drives:
        problems[f"sources.{drive.name}"] = _drive_problem(drive, samples)
    return {field: f"{field}: {problem}" for field, problem in problems.items() if problem}


def _render_in_portions(segments: Sequence[Segment], lines: Lines) -> Iterator[Samples]:
    """Render a few segments at a time, so that a table of any size takes little memory."""
    ends = np.cumsum([segment.samples for segment in segments])
    portion_of_segment = ends // _SAMPLES_AT_ONCE
    _, firsts = np.unique(portion_of_segment, return_index=True)
    for start, stop in pairwise([*firsts.tolist(), len(segments)]):
        yield Samples(segments[start:stop], lines)


def _gate_problem(gate: GateLine, samples: Samples) -> str | None:
    peaks = samples.gate_peaks[gate.name]
    worst = int(peaks.argmax())
    volts = float(peaks[worst])
    limit = gate.settings.limit
    if volts <= limit * _ROUNDING:
        return _range_problem(gate.settings.channel, samples)
    remedy = _remedy(samples.segments[worst], samples.lines)
    return (
        f"a pulse of {volts:.4g} V is beyond its limit of {limit:g} V. "
        f"{remedy}, or raise the limit if the sample can take it."
    )


def _drive_problem(drive: DriveLine, samples: Samples) -> str | None:
    source = drive.settings
    i = samples.volts[source.i_channel]
    q = samples.volts[source.q_channel]
    volts = math.sqrt((i * i + q * q).max())
    if volts <= source.limit * _ROUNDING:
        return _range_problem(source.i_channel, samples) or _range_problem(source.q_channel, samples)
    remedy = _drive_remedy(drive, samples.lines)
    return f"a pulse of {volts:.4g} V on I and Q is beyond its limit of {source.limit:g} V. {remedy}"


def _drive_remedy(drive: DriveLine, lines: Lines) -> str:
    """Name the amplitude of a CROT or of the burst, if that is larger than the source allows."""
    device = lines.device
    for pulse in device.microwaves[len(device.qubits) :]:
        if pulse.source == drive.name and pulse.amplitude > drive.settings.limit:
            return f"Lower {pulse.setting}.amplitude."
    return (
        "Lower the qubits' amplitude and lengthen their duration. "
        "Amplitudes add up where qubits are driven together."
    )


def _range_problem(channel: int, samples: Samples) -> str | None:
    lines = samples.lines
    played = samples.volts[channel]
    volts = float(max(played.max(), -played.min()))
    full_scale = lines.channels[channel].full_scale
    if volts <= full_scale * _ROUNDING:
        return None
    return (
        f"channel {channel} needs {volts:.4g} V, beyond the range of the {lines.limits.model} there, "
        f"±{full_scale:g} V. Use a smaller pulse or less attenuation."
    )


def _remedy(segment: Segment, lines: Lines) -> str:
    """Name the setting that gives a segment its level."""
    if len(segment.pairs):
        pairs = [lines.device.pairs[pair] for pair in np.unique(segment.pairs)]
        return "Lower " + " or ".join(f"{pair.setting}.amplitude" for pair in pairs)
    path = shot_path(lines.device)
    for move in path.before + path.after:
        if any(move.levels) and move.levels in (segment.start, segment.end):
            return f"Move {move.setting} closer to zero"
    if any(segment.area):
        return "Lengthen readout.compensation"
    return "Move the points closer to zero"
