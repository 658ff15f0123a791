"""What to play: groups, protocols and pulses. Imports no QCoDeS and opens no instrument."""

from ._errors import InputError
from .groups._generate import generate_group
from .protocols._circuits import Circuits
from .protocols._experiment import Experiment
from .protocols._sampler import sample_circuits
from .pulses._calibration import Calibration
from .pulses._compile import compile_pulses

__all__ = [
    "Calibration",
    "Circuits",
    "Experiment",
    "InputError",
    "compile_pulses",
    "generate_group",
    "sample_circuits",
]
