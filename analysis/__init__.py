"""From counts to decays, fidelities and bounds on a gate. Nothing here touches an instrument.

``read_counts`` reads a table, ``analyze`` gives its ``Result``, and the ``plot_`` functions
draw that. ``simulate`` makes counts under a ``Noise``, and ``predict`` gives what they would
show without statistical errors. ``export_qasm`` writes the circuits for another control stack.
"""

from .counts import Counts, read_counts
from .export import export_qasm
from .pipeline import analyze
from .quantities import Estimate
from .report import plot_budget, plot_decays, plot_residuals, plot_spread
from .results import (
    Bounds,
    Budget,
    CodedWarning,
    Curve,
    Gate,
    GateBudget,
    QubitBudget,
    RepeatedGate,
    Result,
    Stage,
    Suspect,
    SuspectCode,
    WarningCode,
    gate_bounds,
    results_table,
)
from .simulation import ErrorChannel, Noise, ReadoutErrors, Rotation, SlowRotation, simulate
from .theory import PredictedCurve, Prediction, hoeffding_shots, predict

__all__ = [
    "Bounds",
    "Budget",
    "CodedWarning",
    "Counts",
    "Curve",
    "ErrorChannel",
    "Estimate",
    "Gate",
    "GateBudget",
    "Noise",
    "PredictedCurve",
    "Prediction",
    "QubitBudget",
    "ReadoutErrors",
    "RepeatedGate",
    "Result",
    "Rotation",
    "SlowRotation",
    "Stage",
    "Suspect",
    "SuspectCode",
    "WarningCode",
    "analyze",
    "export_qasm",
    "gate_bounds",
    "hoeffding_shots",
    "plot_budget",
    "plot_decays",
    "plot_residuals",
    "plot_spread",
    "predict",
    "read_counts",
    "results_table",
    "simulate",
]
