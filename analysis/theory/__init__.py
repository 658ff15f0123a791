"""What to expect of an experiment: exact decays, and the shots that a precision takes."""

from ._predict import Prediction, predict
from ._shots import hoeffding_shots

__all__ = ["Prediction", "hoeffding_shots", "predict"]
