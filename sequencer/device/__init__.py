"""The description of a sample.

``Calibration`` is the form that a lab writes and a run stores: the sample, and how it is wired to
the rack. Its ``device`` is the sample alone, which is all that the scheduler sees.
"""

from ._calibration import Calibration
from ._device import Device, Levels, Line, Pair, Qubit
from ._fields import Point
from ._rack_settings import AwgSettings, Connection, DigitizerSettings, SourceSettings
from ._sample_settings import (
    PARITY,
    ExchangeSettings,
    GateSettings,
    PreparationSettings,
    QubitSettings,
    ReadoutSettings,
    ReadSettings,
)

__all__ = [
    "PARITY",
    "AwgSettings",
    "Calibration",
    "Connection",
    "Device",
    "DigitizerSettings",
    "ExchangeSettings",
    "GateSettings",
    "Levels",
    "Line",
    "Pair",
    "Point",
    "PreparationSettings",
    "Qubit",
    "QubitSettings",
    "ReadSettings",
    "ReadoutSettings",
    "SourceSettings",
]
