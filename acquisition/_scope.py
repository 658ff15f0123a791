"""One shot on all channels, as an oscilloscope at the AWG's outputs would show it."""

from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure

from ..core import InputError, suggest, write_file
from ..drivers.controllers import CompiledPulses

_FORMATS = ("png", "svg", "pdf")


def save_shot(compiled: CompiledPulses, path: Path) -> None:
    """Draw a shot that is short enough to read and, if there is one, has an exchange pulse."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a plot cannot be saved as {kind!r}. {suggest(kind, _FORMATS)}")
    image = BytesIO()
    plot_shot(compiled).savefig(image, format=kind, dpi=130)
    write_file(path, image.getvalue())


def plot_shot(compiled: CompiledPulses) -> Figure:
    """Draw every channel and marker in use: the whole shot on the left, and its gates on the right."""
    views = compiled.scope_views()
    outputs = list(zip(*views.values(), strict=True))
    figure = Figure(figsize=(11, 1 + 1.15 * len(outputs)), layout="constrained")
    axes = figure.subplots(len(outputs), len(views), sharex="col", sharey="row", squeeze=False)
    for row, traces in zip(axes, outputs, strict=True):
        for ax, trace in zip(row, traces, strict=True):
            ax.plot(trace.times, trace.values, color="#0072B2", linewidth=0.8)
            ax.grid(alpha=0.3)
        output = traces[0]
        if output.marker:
            row[0].set(ylabel=f"{output.name}\nch {output.channel}, marker {output.marker}", ylim=(-0.2, 1.2))
            row[0].set_yticks([0, 1], ["low", "high"])
        else:
            row[0].set_ylabel(f"{output.name}\nch {output.channel} (V)")
    for top, bottom, title in zip(axes[0], axes[-1], views, strict=True):
        top.set_title(title)
        bottom.set_xlabel("Time (µs)")
    figure.align_ylabels()
    return figure
