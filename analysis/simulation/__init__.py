"""Counts from noise channels, gate by gate and without pulses."""

from ._gates import NoisyGates, noisy_gates
from ._noise import Noise
from ._simulate import simulate

__all__ = ["Noise", "NoisyGates", "noisy_gates", "simulate"]
