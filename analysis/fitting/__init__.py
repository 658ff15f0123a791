"""From counts to decays with errors. One fitter serves every protocol."""

from ._fit import Fit, FittedCurve, fit_signals
from ._plain import fit_plainly
from ._signal import Signal

__all__ = ["Fit", "FittedCurve", "Signal", "fit_plainly", "fit_signals"]
