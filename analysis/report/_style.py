"""How every plot looks, and how it is saved."""

from __future__ import annotations

from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, without its yellow. Nothing is told apart by colour alone.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
GREY = "#666666"
LIGHT_GREY = "#c8c8c8"

_COLUMN_INCHES = 3.4
LEGEND_COLUMNS = 2

_PAPER: Any = {
    "font.size": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1,
    "lines.markersize": 4,
    "svg.hashsalt": "spinrb",  # With it, the same figure always gives the same bytes.
}


class Picture(NamedTuple):
    """A figure in both formats."""

    png: bytes
    svg: bytes


def stylesheet() -> str:
    """The CSS of a report."""
    return Path(__file__).with_name("report.css").read_text("utf-8")


def axes_or_new(ax: Axes | None) -> Axes:
    """The caller's axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    _, ax = pyplot.subplots(layout="constrained")
    return ax


def legend_above(ax: Axes, **options: Any) -> None:
    """Put the legend above the axes, where it can hide no data. ``options`` are Matplotlib's."""
    handles, _ = ax.get_legend_handles_labels()
    if handles:
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=LEGEND_COLUMNS, frameon=False, **options)


def picture(draw: Callable[[Figure], object], height: float) -> Picture:
    """Draw a figure that is one journal column wide, whatever the caller's style and backend are.

    Args:
        draw: Is given the empty figure.
        height: In inches.
    """
    from matplotlib import style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    png = BytesIO()
    svg = BytesIO()
    with style.context(["default", _PAPER]):
        figure = Figure((_COLUMN_INCHES, height), dpi=300)
        FigureCanvasAgg(figure)
        draw(figure)
        # Laid out once. A figure with a layout engine of its own is drawn twice for each file.
        ConstrainedLayoutEngine().execute(figure)
        figure.savefig(png, format="png")
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return Picture(png.getvalue(), svg.getvalue())
