"""What to play: groups, protocols and pulses. Imports no QCoDeS and opens no instrument.

``sample_circuits`` draws the ``Circuits`` of an ``Experiment``, and ``compile_pulses`` turns them
into a ``PulseTable`` for the device that a ``Calibration`` describes. ``generate_group`` makes a
group of your own. The other names are the types that these take and give.
"""

from ..core import InputError
from .device import (
    AwgSettings,
    Calibration,
    Device,
    DigitizerSettings,
    ExchangeSettings,
    GateSettings,
    Line,
    Pair,
    PreparationSettings,
    Qubit,
    QubitSettings,
    ReadoutSettings,
    ReadSettings,
    SourceSettings,
)
from .gates import ExchangeStep, FrameStep, GateDefinition, GateSet, MicrowaveStep, NativeGate
from .groups import CompiledGate, Group, ListedGroup, Sector, generate_group
from .protocols import (
    Circuits,
    Experiment,
    Mixing,
    Probe,
    Protocol,
    Score,
    SectorSignal,
    StageKind,
    sample_circuits,
)
from .render import (
    AwgLimits,
    Channel,
    CircuitTable,
    DriveLine,
    GateLine,
    Lines,
    Program,
    PulseTable,
    Segment,
    Waveform,
    compile_pulses,
)
from .schedule import Move, Schedule, ShotPath, TimedPulses

__all__ = [
    "AwgLimits",
    "AwgSettings",
    "Calibration",
    "Channel",
    "CircuitTable",
    "Circuits",
    "CompiledGate",
    "Device",
    "DigitizerSettings",
    "DriveLine",
    "ExchangeSettings",
    "ExchangeStep",
    "Experiment",
    "FrameStep",
    "GateDefinition",
    "GateLine",
    "GateSet",
    "GateSettings",
    "Group",
    "InputError",
    "Line",
    "Lines",
    "ListedGroup",
    "MicrowaveStep",
    "Mixing",
    "Move",
    "NativeGate",
    "Pair",
    "PreparationSettings",
    "Probe",
    "Program",
    "Protocol",
    "PulseTable",
    "Qubit",
    "QubitSettings",
    "ReadSettings",
    "ReadoutSettings",
    "Schedule",
    "Score",
    "Sector",
    "SectorSignal",
    "Segment",
    "ShotPath",
    "SourceSettings",
    "StageKind",
    "TimedPulses",
    "Waveform",
    "compile_pulses",
    "generate_group",
    "sample_circuits",
]
