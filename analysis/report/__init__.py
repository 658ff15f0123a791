"""Plots and report.html. Matplotlib and Jinja are imported only when something is drawn."""

from ._histogram import Histogram
from ._outputs import refuse_taken, write_outputs

__all__ = ["Histogram", "refuse_taken", "write_outputs"]
