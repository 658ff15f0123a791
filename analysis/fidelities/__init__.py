"""From fitted decays to the fidelity of each stage, the qubits' correlations, and the gate's fidelity."""

from ._of_gate import gate_fidelity
from ._of_stage import correlation, estimate_fidelity, stage_fidelity

__all__ = ["correlation", "estimate_fidelity", "gate_fidelity", "stage_fidelity"]
