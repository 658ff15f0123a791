"""The one measurement behind every step: a phase that grows with the number of repetitions.

A ``Scan`` lists the circuits, and ``fit_phase`` finds from their bits the angle of one repetition.
"""

from ._fit import PhaseFit, TuneError, fit_phase, stderr_of
from ._scan import QUADRATURES, Scan, ScanBits

__all__ = ["QUADRATURES", "PhaseFit", "Scan", "ScanBits", "TuneError", "fit_phase", "stderr_of"]
