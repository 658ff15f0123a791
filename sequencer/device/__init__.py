"""The description of a sample.

``Calibration`` is the form that a lab writes and a run stores: the sample, and how it is wired to
the rack. Its ``part`` is what one experiment uses of it. Its ``device`` is the sample alone, which is
all that the scheduler sees.
"""

from ._calibration import Calibration
from ._device import Device, Levels, Line, MicrowavePulse, Pair, Qubit
from ._fields import Point
from ._rack_settings import AwgSettings, ClusterSettings, Connection, DigitizerSettings, SourceSettings
from ._reads import Read, ShotRecord
from ._sample_settings import (
    CrotSettings,
    ExchangeSettings,
    GateSettings,
    PairSettings,
    QubitSettings,
    TailSettings,
)
from ._shot_settings import (
    PARITY,
    BurstSettings,
    PreparationSettings,
    ReadoutSettings,
    ReadSettings,
    WaypointSettings,
)

__all__ = [
    "PARITY",
    "AwgSettings",
    "BurstSettings",
    "Calibration",
    "ClusterSettings",
    "Connection",
    "CrotSettings",
    "Device",
    "DigitizerSettings",
    "ExchangeSettings",
    "GateSettings",
    "Levels",
    "Line",
    "MicrowavePulse",
    "Pair",
    "PairSettings",
    "Point",
    "PreparationSettings",
    "Qubit",
    "QubitSettings",
    "Read",
    "ReadSettings",
    "ReadoutSettings",
    "ShotRecord",
    "SourceSettings",
    "TailSettings",
    "WaypointSettings",
]
