"""The set-up of a dry run. This is the one place outside the simulator that imports it.

It puts twins in place of a Station's instruments, finds the simulated spins that they are wired to,
and tells what only a simulation can know: a gate's true fidelity, and the perfect calibration.
"""

from ._fidelity import true_fidelity
from ._models import find_model, uses_derived_model
from ._perfect_calibration import perfect_calibration
from ._twins import open_twins, rack_clock, racks_ready, reseed

__all__ = [
    "find_model",
    "open_twins",
    "perfect_calibration",
    "rack_clock",
    "racks_ready",
    "reseed",
    "true_fidelity",
    "uses_derived_model",
]
