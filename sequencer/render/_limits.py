"""The limits of the sample and of the AWG, held against the final samples, after every correction."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ._lines import DriveLine, GateLine, Lines
from ._render import Samples
from ._segment import Segment

_ROUNDING = 1 + 2**-22  # of float32, so that a level exactly at its limit passes
_SAMPLES_AT_ONCE = 2**18


def table_problems(segments: Sequence[Segment], lines: Lines) -> list[str]:
    """Render every segment, and name each line that exceeds a limit."""
    problems: dict[str, str] = {}
    for samples in _portions(segments, lines):
        problems = limit_problems(samples) | problems
    return list(problems.values())


def gate_peaks(segments: Sequence[Segment], lines: Lines) -> dict[str, float]:
    """Render every segment, and give the volts that each gate's limit is held against."""
    portions = [samples.gate_peaks for samples in _portions(segments, lines)]
    return {gate.name: max(float(peaks[gate.name].max()) for peaks in portions) for gate in lines.gates}


def _portions(segments: Sequence[Segment], lines: Lines) -> Iterator[Samples]:
    portion = np.cumsum([segment.samples for segment in segments]) // _SAMPLES_AT_ONCE
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(portion)) + 1).tolist(), len(segments)]):
        yield Samples(segments[start:stop], lines)


def limit_problems(samples: Samples) -> dict[str, str]:
    """A message for each line that exceeds a limit. A sample that is not a number exceeds them all."""
    problems = {f"gates.{gate.name}": _gate_problem(gate, samples) for gate in samples.lines.gates}
    problems |= {f"sources.{drive.name}": _drive_problem(drive, samples) for drive in samples.lines.drives}
    return {field: f"{field}: {problem}" for field, problem in problems.items() if problem}


def _gate_problem(gate: GateLine, samples: Samples) -> str | None:
    worst = int(samples.gate_peaks[gate.name].argmax())
    volts = float(samples.gate_peaks[gate.name][worst])
    if volts <= gate.settings.limit * _ROUNDING:
        return _range_problem(gate.settings.channel, samples)
    return (
        f"a pulse of {volts:.4g} V is beyond its limit of {gate.settings.limit:g} V. "
        f"{_remedy(samples.segments[worst], samples.lines)}, or raise the limit if the sample can take it."
    )


def _drive_problem(drive: DriveLine, samples: Samples) -> str | None:
    source = drive.settings
    i, q = samples.volts[source.i_channel], samples.volts[source.q_channel]
    volts = math.sqrt((i * i + q * q).max())
    if volts <= source.limit * _ROUNDING:
        return _range_problem(source.i_channel, samples) or _range_problem(source.q_channel, samples)
    return (
        f"a pulse of {volts:.4g} V on I and Q is beyond its limit of {source.limit:g} V. Lower the qubits' "
        "amplitude and lengthen their duration. Amplitudes add up where qubits are driven together."
    )


def _range_problem(channel: int, samples: Samples) -> str | None:
    lines, played = samples.lines, samples.volts[channel]
    volts, full_scale = float(max(played.max(), -played.min())), lines.channels[channel].full_scale
    if volts <= full_scale * _ROUNDING:
        return None
    return (
        f"channel {channel} needs {volts:.4g} V, beyond the range of the {lines.limits.model} there, "
        f"±{full_scale:g} V. Use a smaller pulse or less attenuation."
    )


def _remedy(segment: Segment, lines: Lines) -> str:
    if segment.microwaves:
        return "Lower exchange.amplitude"
    points = {"preparation.point": lines.calibration.preparation.point}
    points |= {f"reads.{name}.point": read.point for name, read in lines.calibration.reads.items()}
    for field, point in points.items():
        if any(point.values()) and lines.levels(point) in (segment.start, segment.end):
            return f"Move {field} closer to zero"
    return "Lengthen readout.compensation"
