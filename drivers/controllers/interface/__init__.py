"""What every controller implements: a ``Controller``, its ``CompiledPulses`` and its ``OpenController``."""

from ._compiled import CompiledPulses, ExportFile, GateWindow, ScopeTrace, Workload
from ._controller import Controller, NeededInstrument
from ._open import OpenController

__all__ = [
    "CompiledPulses",
    "Controller",
    "ExportFile",
    "GateWindow",
    "NeededInstrument",
    "OpenController",
    "ScopeTrace",
    "Workload",
]
