"""What to expect of an experiment.

``predict`` gives the exact decays and fidelities that a noise file implies, and ``hoeffding_shots`` the
shots that a precision takes.
"""

from ._predict import predict
from ._prediction import PredictedCurve, Prediction
from ._shots import hoeffding_shots

__all__ = ["PredictedCurve", "Prediction", "hoeffding_shots", "predict"]
