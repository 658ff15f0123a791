"""From counts to the fitted curves of each stage."""

from ._scores import LEAKAGE, Scores
from ._second_order import second_order, unevenness
from ._stages import FittedStage, fit_stages, refit_plainly
from ._unusable import Fault
from ._words import place

__all__ = [
    "LEAKAGE",
    "Fault",
    "FittedStage",
    "Scores",
    "fit_stages",
    "place",
    "refit_plainly",
    "second_order",
    "unevenness",
]
