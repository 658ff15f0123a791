"""Narrower bounds on a gate, and its coherent error, from stages that repeat it.

With n repeats, stochastic error grows as n and coherent error as n². Only the coherent part can add to
or cancel the layer's, so its size says how far the gate's fidelity can be from the plain ratio.
The bound is our own. It is derived to second order and checked numerically, not proved.
"""

from ._bound import process_fidelity_range, repeated_gate
from ._conditions import BEYOND_CHANCE, Reach, contradiction, is_within_reach, unsuitable_gate
from ._formula import coherent_weights
from ._losses import Losses, exact_losses, loss_of, stage_losses

__all__ = [
    "BEYOND_CHANCE",
    "Losses",
    "Reach",
    "coherent_weights",
    "contradiction",
    "exact_losses",
    "is_within_reach",
    "loss_of",
    "process_fidelity_range",
    "repeated_gate",
    "stage_losses",
    "unsuitable_gate",
]
