"""Fine calibration: from rough frequencies, amplitudes and phases to the device's own limit.

``tune`` plays the steps and returns a ``TuneResult``, which can be applied to a live device or written as
a new Station file. The other names are the types that those return and raise.
"""

from ._result import StepRecord, TunedValue, TuneResult
from ._tune import tune
from .fringes import PhaseFit, TuneError

__all__ = ["PhaseFit", "StepRecord", "TuneError", "TuneResult", "TunedValue", "tune"]
