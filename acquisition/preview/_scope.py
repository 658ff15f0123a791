"""A drawing of one shot, as an oscilloscope at the outputs would show it."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from ...core import InputError, StrPath, suggest, write_file
from ...drivers.controllers import ScopeTrace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FILE_TYPES = ("png", "svg", "pdf")
_INCHES_PER_OUTPUT = 1.15

Views = Mapping[str, Sequence[ScopeTrace]]
"""Under each title, a trace for each output. All views have the same outputs."""


def save_views(views: Views, path: StrPath) -> None:
    """Draw the views in a file of the type that its name ends in."""
    file_type = Path(path).suffix.lower().lstrip(".")
    if file_type not in _FILE_TYPES:
        raise InputError(
            f"{path}: a plot cannot be saved as {file_type!r}. {suggest(file_type, _FILE_TYPES)}"
        )
    image = BytesIO()
    plot_views(views).savefig(image, format=file_type, dpi=130)
    write_file(path, image.getvalue())


def plot_views(views: Views) -> "Figure":
    """Draw a column for each view, with a row for each output."""
    # Imported here, so that loading a run does not wait for matplotlib.
    from matplotlib.figure import Figure

    outputs = next(iter(views.values()))
    height = 1 + _INCHES_PER_OUTPUT * len(outputs)
    figure = Figure(figsize=(11, height), layout="constrained")
    grid = figure.subplots(len(outputs), len(views), sharex="col", sharey="row", squeeze=False)
    for column, title in zip(grid.T, views, strict=True):
        for axes, trace in zip(column, views[title], strict=True):
            axes.plot(trace.times, trace.values, color="#0072B2", linewidth=0.8)
            axes.grid(alpha=0.3)
        column[0].set_title(title)
        column[-1].set_xlabel("Time (µs)")
    for axes, trace in zip(grid[:, 0], outputs, strict=True):
        _label_output(axes, trace)
    figure.align_ylabels()
    return figure


def _label_output(axes: "Axes", trace: ScopeTrace) -> None:
    label = f"{trace.name}\nch {trace.channel}"
    if trace.marker:
        axes.set_ylabel(f"{label}, marker {trace.marker}")
        axes.set_ylim(-0.2, 1.2)
        axes.set_yticks([0, 1], ["low", "high"])
    else:
        axes.set_ylabel(f"{label} (V)")
