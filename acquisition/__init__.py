"""A run: batches, single shots, thresholds, the dataset, resuming."""

from ._finished import Run, load_run
from ._resume import resume
from ._run import run
from ._sweep import GateFidelity
from .readout._threshold import Peaks, fit_peaks

__all__ = ["GateFidelity", "Peaks", "Run", "fit_peaks", "load_run", "resume", "run"]
