"""From fitted decays to the fidelity of each stage, the qubits' correlations, and the gate's fidelity."""

from ._of_gate import gate_fidelity
from ._of_stage import correlation, estimate_fidelity, stage_fidelity
from ._slow_share import least_slow_share, slow_noise

__all__ = [
    "correlation",
    "estimate_fidelity",
    "gate_fidelity",
    "least_slow_share",
    "slow_noise",
    "stage_fidelity",
]
