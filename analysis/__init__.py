"""Counts to decays to fidelities to bounds; simulation and theory; plots."""

from ._analyze import analyze
from ._bounds import gate_bounds
from ._estimate import Estimate
from ._export import export_qasm
from ._result import Result
from .counts._counts import Counts, read_counts
from .report._plots import plot_decays, plot_residuals, plot_spread
from .simulation._noise import Noise
from .simulation._simulate import simulate
from .theory._predict import Prediction, predict
from .theory._shots import hoeffding_shots

__all__ = [
    "Counts",
    "Estimate",
    "Noise",
    "Prediction",
    "Result",
    "analyze",
    "export_qasm",
    "gate_bounds",
    "hoeffding_shots",
    "plot_decays",
    "plot_residuals",
    "plot_spread",
    "predict",
    "read_counts",
    "simulate",
]
