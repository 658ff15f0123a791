"""A run: batches, single shots, thresholds, the dataset, resuming."""

from ._resume import resume
from ._run import run
from ._stored_run import Run, load_run
from ._sweep import GateFidelity
from .readout import Peaks, fit_peaks

__all__ = ["GateFidelity", "Peaks", "Run", "fit_peaks", "load_run", "resume", "run"]
