"""Experiments on a Station: checking, planning, running, resuming and loading them.

- Before a run: ``check``, ``plan``, and ``export`` for another control stack.
- A run: ``run``, ``resume`` and ``load_run``, which all return a ``Run``.
- In a QCoDeS sweep: the parameter ``GateFidelity``.
- For any sensor's readings: ``fit_peaks``.

The other names are the types that those take and return.
"""

from ..analysis.planning import Precision
from ..drivers.controllers import Workload
from ..drivers.link import Timing
from ._resume import resume
from ._run import run
from ._stored_run import Run, load_run
from ._sweep import GateFidelity
from .dataset import Location, RunSource
from .preview import CheckResult, Effort, Forecast, Plan, check, export, plan
from .readout import Peaks, fit_peaks
from .setup import StationLike

__all__ = [
    "CheckResult",
    "Effort",
    "Forecast",
    "GateFidelity",
    "Location",
    "Peaks",
    "Plan",
    "Precision",
    "Run",
    "RunSource",
    "StationLike",
    "Timing",
    "Workload",
    "check",
    "export",
    "fit_peaks",
    "load_run",
    "plan",
    "resume",
    "run",
]
