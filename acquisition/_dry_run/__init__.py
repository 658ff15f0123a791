"""The set-up of a dry run: the one place outside the simulator that knows of it."""

from ._fidelity import true_fidelity
from ._twins import reseed, simulate, station_racks

__all__ = ["reseed", "simulate", "station_racks", "true_fidelity"]
