"""The set-up of a dry run: the one place outside the simulator that knows of it."""

from ._fidelity import true_fidelity
from ._twins import is_simulated_bench, reseed, simulate, station_racks

__all__ = ["is_simulated_bench", "reseed", "simulate", "station_racks", "true_fidelity"]
