"""Timed pulses to samples in volts, for an AWG to play back."""

from ._compile import compile_pulses, device_qubits, with_readout
from ._export import describe_table
from ._gate import gate_program
from ._limits import gate_peaks
from ._program import AwgLimits, Channel, Program, Waveform
from ._table import PulseTable

__all__ = [
    "AwgLimits",
    "Channel",
    "Program",
    "PulseTable",
    "Waveform",
    "compile_pulses",
    "describe_table",
    "device_qubits",
    "gate_peaks",
    "gate_program",
    "with_readout",
]
