"""From rows of counts to the fitted curves of each stage.

``Scores`` gives the signal of each sector. ``fit_stages`` decides which signals can be fitted and
which share a decay, and gives a ``FittedStage`` for each stage that the protocol has.
"""

from ._fitted_stage import FittedStage
from ._obstacles import Obstacle
from ._plain import refit_plainly
from ._scores import LEAKAGE, Scores
from ._stages import fit_stages

__all__ = ["LEAKAGE", "FittedStage", "Obstacle", "Scores", "fit_stages", "refit_plainly"]
