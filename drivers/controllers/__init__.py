"""Controllers: whatever plays timed pulses on a sample and returns the sensor's records.

Acquisition knows the instruments only through the three classes of this interface:

- A ``Controller`` names the instruments that a calibration needs, and compiles pulses. It opens nothing.
- ``CompiledPulses`` have passed every limit, and are divided into uploads.
- An ``OpenController`` drives the open instruments.

``find_controller`` is the one place that decides which controller a device uses.
"""

from ._find import find_controller, output_instruments
from .interface import (
    CompiledPulses,
    Controller,
    ExportFile,
    GateWindow,
    NeededInstrument,
    OpenController,
    ScopeTrace,
    Workload,
)

__all__ = [
    "CompiledPulses",
    "Controller",
    "ExportFile",
    "GateWindow",
    "NeededInstrument",
    "OpenController",
    "ScopeTrace",
    "Workload",
    "find_controller",
    "output_instruments",
]
