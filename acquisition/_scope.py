"""One shot on all channels, as an oscilloscope at the AWG's outputs would show it."""

from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..core import InputError, suggest, write_file
from ..sequencer.render import Program, PulseTable

_FORMATS = ("png", "svg", "pdf")
_MAX_POINTS = 20_000


def save_shot(table: PulseTable, path: Path) -> None:
    """Draw a shot that is short enough to read and, if there is one, has an exchange pulse."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a plot cannot be saved as {kind!r}. {suggest(kind, _FORMATS)}")
    exchanges = np.array([len(segment.exchanges) for segment in table.segments])
    pulses = np.array([len(segment.pulses) for segment in table.segments])
    exchanges, pulses = (np.add.reduceat(n[table.steps], table.shot_starts[:-1]) for n in (exchanges, pulses))
    image = BytesIO()
    plot_shot(table, int(np.lexsort((abs(pulses - 10), exchanges == 0))[0])).savefig(
        image, format=kind, dpi=130
    )
    write_file(path, image.getvalue())


def plot_shot(table: PulseTable, circuit: int) -> Figure:
    """Draw every channel and marker in use: the whole shot on the left, and its gates on the right."""
    program = table.program(circuit, circuit + 1)
    segments = [table.segments[index] for index in table.shot(circuit)]
    edges = np.cumsum([0, *(s.samples * s.repeats for s in segments)]) * 1e6 / program.sample_rate
    gates = np.flatnonzero([segment.microwaves for segment in segments])
    views = {"The whole shot": range(len(segments)), "Its gates": range(gates[0], gates[-1] + 1)}

    outputs = _outputs(table)
    figure = Figure(figsize=(11, 1 + 1.15 * len(outputs)), layout="constrained")
    axes = figure.subplots(len(outputs), 2, sharex="col", sharey="row", squeeze=False)
    for row, ((channel, marker), name) in zip(axes, outputs.items(), strict=True):
        for ax, steps in zip(row, views.values(), strict=True):
            ax.plot(*_trace(program, channel, marker, steps, edges), color="#0072B2", linewidth=0.8)
            ax.grid(alpha=0.3)
        if marker:
            row[0].set(ylabel=f"{name}\nch {channel}, marker {marker}", ylim=(-0.2, 1.2))
            row[0].set_yticks([0, 1], ["low", "high"])
        else:
            row[0].set_ylabel(f"{name}\nch {channel} (V)")
    for top, bottom, title in zip(axes[0], axes[-1], views, strict=True):
        top.set_title(title)
        bottom.set_xlabel("Time (µs)")
    figure.align_ylabels()
    return figure


def _outputs(table: PulseTable) -> dict[tuple[int, int], str]:
    """The name of each (channel, marker) in use, with marker 0 for the analogue output."""
    calibration = table.lines.calibration
    analogue = {(gate.channel, 0): name for name, gate in calibration.gates.items()}
    markers = {(calibration.digitizer.trigger_channel, calibration.digitizer.trigger_marker): "trigger"}
    for name, source in calibration.sources.items():
        analogue |= {(source.i_channel, 0): f"{name} I", (source.q_channel, 0): f"{name} Q"}
        markers[source.marker_channel, source.marker] = name
    return dict(sorted(analogue.items()) + sorted(markers.items()))


def _trace(
    program: Program, channel: int, marker: int, steps: range, edges: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    column = [each.number for each in program.channels].index(channel)
    times, values = [], []
    for step in steps:
        waveform = program.waveforms[program.steps[step, column]]
        samples = (waveform.markers >> (marker - 1)) & 1 if marker else waveform.volts
        if len(samples) > _MAX_POINTS:  # like a scope's peak detection, so that no pulse is missed
            starts = np.linspace(0, len(samples), _MAX_POINTS // 2, endpoint=False).astype(int)
            samples = np.ravel([f.reduceat(samples, starts) for f in (np.minimum, np.maximum)], order="F")
        times.append(np.linspace(edges[step], edges[step + 1], len(samples)))
        values.append(samples)
    return np.concatenate(times), np.concatenate(values)
