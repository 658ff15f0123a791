"""The files that a run, a simulation or an analysis leaves, and the plots in them.

``write_outputs`` writes them all. Each plot can also be drawn on the caller's own axes. Matplotlib and
Jinja are slow to import, so they are imported only when something is drawn. The style is handed on for the
report of a tune-up.
"""

from ._budget import plot_budget
from ._histogram import Clouds, Histogram
from ._outputs import refuse_taken, write_outputs
from ._plots import plot_decays, plot_residuals, plot_spread
from ._style import COLOURS, MARKERS, legend_above, picture, stylesheet

__all__ = [
    "COLOURS",
    "MARKERS",
    "Clouds",
    "Histogram",
    "legend_above",
    "picture",
    "plot_budget",
    "plot_decays",
    "plot_residuals",
    "plot_spread",
    "refuse_taken",
    "stylesheet",
    "write_outputs",
]
