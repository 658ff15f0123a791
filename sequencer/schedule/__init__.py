"""Native gates to timed pulses: what the sample is to see, with nothing of any instrument.

``schedule_circuits`` times an experiment's circuits, and ``schedule_gates`` plain lists of gates.
Both give ``TimedPulses``, which a controller plays. The rest is what a controller needs to read
them: their parts, the path of a shot, and the shapes of the pulses.
"""

from ._block import schedule_block
from ._circuits import schedule_circuits
from ._path import Move, ShotPath, shot_path
from ._schedule import EXCHANGE, PULSE, Schedule, join, unpack
from ._shapes import exchange_pulse, microwave_envelope, whole_samples
from ._timed_pulses import TimedPulses, schedule_gates

__all__ = [
    "EXCHANGE",
    "PULSE",
    "Move",
    "Schedule",
    "ShotPath",
    "TimedPulses",
    "exchange_pulse",
    "join",
    "microwave_envelope",
    "schedule_block",
    "schedule_circuits",
    "schedule_gates",
    "shot_path",
    "unpack",
    "whole_samples",
]
