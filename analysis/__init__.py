"""Counts to decays to fidelities to bounds; simulation and theory; plots."""

from .counts import Counts, read_counts
from .export import export_qasm
from .pipeline import analyze
from .quantities import Estimate
from .report import plot_decays, plot_residuals, plot_spread
from .results import Bounds, CodedWarning, Curve, Gate, Result, Stage, WarningCode, gate_bounds
from .simulation import Noise, simulate
from .theory import Prediction, hoeffding_shots, predict

__all__ = [
    "Bounds",
    "CodedWarning",
    "Counts",
    "Curve",
    "Estimate",
    "Gate",
    "Noise",
    "Prediction",
    "Result",
    "Stage",
    "WarningCode",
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
