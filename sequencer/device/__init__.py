"""The calibration of a device: its qubits, lines and reads."""

from ._calibration import (
    PARITY,
    Calibration,
    Connection,
    DigitizerSettings,
    ExchangeSettings,
    GateSettings,
    Point,
    ReadSettings,
    SourceSettings,
)

__all__ = [
    "PARITY",
    "Calibration",
    "Connection",
    "DigitizerSettings",
    "ExchangeSettings",
    "GateSettings",
    "Point",
    "ReadSettings",
    "SourceSettings",
]
