"""Counts from noise channels, gate by gate and without pulses.

``Noise`` is the noise file, and ``simulate`` plays circuits through it. ``NoisyGates`` gives the transfer
matrix of any block under that noise, from which the theory finds what the counts should show.
"""

from ._gates import NoisyGates, noisy_gates
from ._noise import ErrorChannel, Noise, ReadoutErrors, Rotation, SlowRotation
from ._simulate import simulate
from ._slow import slow_matrices

__all__ = [
    "ErrorChannel",
    "Noise",
    "NoisyGates",
    "ReadoutErrors",
    "Rotation",
    "SlowRotation",
    "noisy_gates",
    "simulate",
    "slow_matrices",
]
