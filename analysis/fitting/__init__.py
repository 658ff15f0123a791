"""From the mean of each random sequence to decays with errors. One fitter serves every protocol.

``fit_signals`` fits one ``Signal``, or several that share a decay or an asymptote. It fits an
exponential, and may then allow for slow noise with a mixture of them. ``fit_plainly`` is the
paper's unweighted fit.
"""

from ._curves import Fit, FittedCurve
from ._fit import fit_signals
from ._mixture import MOST_SPREAD
from ._models import EXPONENTIAL
from ._noise_level import with_noise_level
from ._plain import fit_plainly
from ._signal import Signal, Walk

__all__ = [
    "EXPONENTIAL",
    "MOST_SPREAD",
    "Fit",
    "FittedCurve",
    "Signal",
    "Walk",
    "fit_plainly",
    "fit_signals",
    "with_noise_level",
]
