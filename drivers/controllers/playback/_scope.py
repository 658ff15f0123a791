"""One shot on all channels, as an oscilloscope at the AWG's outputs would show it."""

import numpy as np
from numpy.typing import NDArray

from ....sequencer.device import Calibration
from ....sequencer.render import Program, PulseTable
from ..interface import ScopeTrace

_MAX_POINTS_IN_STEP = 20_000
_READABLE_PULSES = 10
_ANALOGUE = 0


def typical_circuit(table: PulseTable) -> int:
    """Choose a circuit that is short enough to read and, if there is one, has an exchange pulse."""
    exchanges = _sum_by_circuit(table, [len(segment.exchanges) for segment in table.segments])
    pulses = _sum_by_circuit(table, [len(segment.pulses) for segment in table.segments])
    lacks_exchange = exchanges == 0
    distance_from_readable = abs(pulses - _READABLE_PULSES)
    best_first = np.lexsort((distance_from_readable, lacks_exchange))
    return int(best_first[0])


def scope_views(table: PulseTable, circuit: int) -> dict[str, list[ScopeTrace]]:
    """Trace every channel and marker in use, over a circuit's whole shot and over its gates alone."""
    program = table.program(circuit, circuit + 1)
    segments = [table.segments[index] for index in table.shot(circuit)]
    samples = [segment.samples * segment.repeats for segment in segments]
    edges = np.cumsum([0, *samples]) * 1e6 / program.sample_rate
    with_gates = np.flatnonzero([segment.microwaves for segment in segments])
    steps_in_view = {
        "The whole shot": range(len(segments)),
        "Its gates": range(with_gates[0], with_gates[-1] + 1),
    }
    views = {}
    for title, steps in steps_in_view.items():
        views[title] = []
        for (channel, marker), name in _outputs(table.lines.calibration):
            times, values = _trace(program, channel, marker, steps, edges)
            views[title].append(ScopeTrace(name, channel, marker, times, values))
    return views


def _sum_by_circuit(table: PulseTable, by_segment: list[int]) -> NDArray[np.int64]:
    by_step = np.array(by_segment)[table.steps]
    return np.add.reduceat(by_step, table.shot_starts[:-1])


def _outputs(calibration: Calibration) -> list[tuple[tuple[int, int], str]]:
    """List each (channel, marker) in use with its name, the analogue outputs first."""
    analogue = {}
    for name, gate in calibration.gates.items():
        analogue[gate.channel, _ANALOGUE] = name
    digitizer = calibration.digitizer
    markers = {(digitizer.trigger_channel, digitizer.trigger_marker): "trigger"}
    for name, source in calibration.sources.items():
        analogue[source.i_channel, _ANALOGUE] = f"{name} I"
        analogue[source.q_channel, _ANALOGUE] = f"{name} Q"
        markers[source.marker_channel, source.marker] = name
    return sorted(analogue.items()) + sorted(markers.items())


def _trace(
    program: Program, channel: int, marker: int, steps: range, edges: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Give the times and the values of one output. ``edges`` are the times at which the steps begin."""
    numbers = [each.number for each in program.channels]
    column = numbers.index(channel)
    times = []
    values = []
    for step in steps:
        waveform = program.waveforms[program.steps[step, column]]
        samples = waveform.volts
        if marker != _ANALOGUE:
            samples = (waveform.markers >> (marker - 1)) & 1
        if len(samples) > _MAX_POINTS_IN_STEP:
            samples = _detect_peaks(samples)
        times.append(np.linspace(edges[step], edges[step + 1], len(samples)))
        values.append(samples)
    return np.concatenate(times), np.concatenate(values)


def _detect_peaks(samples: NDArray) -> NDArray:
    """Keep the lowest and the highest sample of each interval, as a scope does, so no pulse is missed."""
    intervals = _MAX_POINTS_IN_STEP // 2
    starts = np.linspace(0, len(samples), intervals, endpoint=False).astype(int)
    lowest = np.minimum.reduceat(samples, starts)
    highest = np.maximum.reduceat(samples, starts)
    return np.column_stack([lowest, highest]).ravel()
