"""Plots and report.html. Matplotlib and Jinja are imported only when something is drawn."""

from ._histogram import Histogram
from ._outputs import refuse_taken, write_outputs
from ._plots import plot_decays, plot_residuals, plot_spread

__all__ = ["Histogram", "plot_decays", "plot_residuals", "plot_spread", "refuse_taken", "write_outputs"]
