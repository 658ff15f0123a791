"""What can be told or made of an experiment without playing it. Nothing here turns an output on.

``check`` holds it against a station, ``plan`` tells what it will take and give, and ``export`` writes
it for another control stack.
"""

from ._check import CheckResult, check
from ._export import export
from ._forecast import Effort, Forecast
from ._plan import Plan, plan

__all__ = ["CheckResult", "Effort", "Forecast", "Plan", "check", "export", "plan"]
