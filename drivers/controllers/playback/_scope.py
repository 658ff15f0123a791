"""One shot on all channels, as an oscilloscope at the AWG's outputs would show it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....sequencer.device import Calibration
from ....sequencer.render import Program, PulseTable
from ..interface import ScopeTrace

_MAX_POINTS_IN_STEP = 20_000
_READABLE_PULSES = 10
_ANALOGUE = 0


class _ProbedOutput(NamedTuple):
    """A connector of the AWG.

    Attributes:
        channel: The number of its channel.
        marker: The number of the channel's marker, or ``_ANALOGUE``.
        name: What it is wired to.
    """

    channel: int
    marker: int
    name: str


def typical_circuit(table: PulseTable) -> int:
    """Choose a circuit that is short enough to read and, if there is one, has an exchange pulse.

    Returns:
        Its index in the table. Of several that are equally good, it is the first.
    """
    exchanges = _sum_by_circuit(table, [len(segment.exchanges) for segment in table.segments])
    pulses = _sum_by_circuit(table, [len(segment.pulses) for segment in table.segments])
    lacks_exchange = exchanges == 0
    distance_from_readable = abs(pulses - _READABLE_PULSES)
    # The last key is the one that counts most.
    best_first = np.lexsort((distance_from_readable, lacks_exchange))
    return int(best_first[0])


def scope_views(table: PulseTable, circuit: int) -> dict[str, list[ScopeTrace]]:
    """Trace every channel and marker in use.

    Args:
        table: The pulses.
        circuit: The one whose shot is shown.

    Returns:
        The traces over the whole shot, and those over its gates alone, each under a title.
    """
    program = table.program(circuit, circuit + 1)
    segments = [table.segments[index] for index in table.shot(circuit)]
    samples = [segment.duration for segment in segments]
    edges = np.cumsum([0, *samples]) * 1e6 / program.sample_rate

    steps_with_gates = np.flatnonzero([segment.microwaves for segment in segments])
    first_gates = steps_with_gates[0]
    last_gates = steps_with_gates[-1]
    steps_in_view = {
        "The whole shot": range(len(segments)),
        "Its gates": range(first_gates, last_gates + 1),
    }
    outputs = _outputs(table.lines.calibration)
    views = {}
    for title, steps in steps_in_view.items():
        views[title] = [_trace(program, output, steps, edges) for output in outputs]
    return views


def _sum_by_circuit(table: PulseTable, by_segment: list[int]) -> NDArray[np.int64]:
    """Add up a number that each segment has, over the steps of each circuit's shot."""
    by_step = np.array(by_segment)[table.steps]
    return np.add.reduceat(by_step, table.shot_starts[:-1])


def _outputs(calibration: Calibration) -> list[_ProbedOutput]:
    """List the outputs that are in use by their channels, the analogue ones first."""
    digitizer = calibration.digitizer
    analogue = []
    markers = [_ProbedOutput(digitizer.trigger_channel, digitizer.trigger_marker, "trigger")]
    for name, gate in calibration.gates.items():
        analogue.append(_ProbedOutput(gate.channel, _ANALOGUE, name))
    for name, source in calibration.sources.items():
        analogue.append(_ProbedOutput(source.i_channel, _ANALOGUE, f"{name} I"))
        analogue.append(_ProbedOutput(source.q_channel, _ANALOGUE, f"{name} Q"))
        if source.marker_output:
            markers.append(_ProbedOutput(*source.marker_output, name))
    # Sources may share a marker, which is then shown once.
    by_connector = {(output.channel, output.marker): output for output in markers}
    return sorted(analogue) + sorted(by_connector.values())


def _trace(program: Program, output: _ProbedOutput, steps: range, edges: NDArray[np.float64]) -> ScopeTrace:
    """Follow one output through some steps of a shot.

    Args:
        program: The samples of the shot.
        output: The one to follow.
        steps: Those that are in view.
        edges: The microseconds at which each step of the shot begins, and then those of its end.
    """
    channel, marker, name = output
    numbers = [each.number for each in program.channels]
    column = numbers.index(channel)
    times = []
    values = []
    for step in steps:
        waveform = program.waveforms[program.steps[step, column]]
        samples = waveform.volts
        if marker != _ANALOGUE:
            # Marker 1 is the lowest bit.
            samples = (waveform.markers >> (marker - 1)) & 1
        if len(samples) > _MAX_POINTS_IN_STEP:
            samples = _detect_peaks(samples)
        start, stop = edges[step : step + 2]
        times.append(np.linspace(start, stop, len(samples)))
        values.append(samples)
    return ScopeTrace(name, channel, marker, np.concatenate(times), np.concatenate(values))


def _detect_peaks(samples: NDArray) -> NDArray:
    """Keep the lowest and the highest sample of each interval, as a scope does, so no pulse is missed.

    Returns:
        ``_MAX_POINTS_IN_STEP`` values, in which a lowest and a highest alternate.
    """
    intervals = _MAX_POINTS_IN_STEP // 2
    starts = np.linspace(0, len(samples), intervals, endpoint=False).astype(int)
    lowest = np.minimum.reduceat(samples, starts)
    highest = np.maximum.reduceat(samples, starts)
    return np.column_stack([lowest, highest]).ravel()
