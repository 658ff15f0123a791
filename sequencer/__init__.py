"""What to play: groups, protocols and pulses. Imports no QCoDeS and opens no instrument."""

from ..core import InputError
from .device import Calibration
from .groups import generate_group
from .protocols import Circuits, Experiment, sample_circuits
from .render import compile_pulses

__all__ = [
    "Calibration",
    "Circuits",
    "Experiment",
    "InputError",
    "compile_pulses",
    "generate_group",
    "sample_circuits",
]
