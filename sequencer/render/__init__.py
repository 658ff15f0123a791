"""Timed pulses to samples in volts, for an AWG to play back.

``render_pulses`` gives a ``PulseTable`` whose every sample is within every limit, and that divides
itself into uploads. Each upload is a ``Program``. ``compile_pulses`` does the same from circuits.
Padding, guards, repeated holds and the corrections of the lines are all added here.
"""

from ._compile import CircuitTable, compile_pulses, neighbour_problems
from ._export import describe_table
from ._gate import GateProgram, gate_program
from ._gate_samples import gate_samples
from ._limits import gate_peaks
from ._lines import DriveLine, GateLine, Lines
from ._predistortion import Predistortion
from ._program import AwgLimits, Channel, Program, Waveform
from ._render import render_pulses
from ._segment import Segment
from ._table import PulseTable

__all__ = [
    "AwgLimits",
    "Channel",
    "CircuitTable",
    "DriveLine",
    "GateLine",
    "GateProgram",
    "Lines",
    "Predistortion",
    "Program",
    "PulseTable",
    "Segment",
    "Waveform",
    "compile_pulses",
    "describe_table",
    "gate_peaks",
    "gate_program",
    "gate_samples",
    "neighbour_problems",
    "render_pulses",
]
