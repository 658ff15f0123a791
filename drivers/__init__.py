"""QCoDeS instruments: the dot device, and an adapter for each AWG, source and digitizer.

Beside the device, the names here are those that an adapter of a lab's own needs.
"""

from ..sequencer.pulses._calibration import DigitizerSettings
from ..sequencer.pulses._program import AwgLimits, Program
from ._device import DotDevice
from ._errors import InstrumentError
from ._roles import Awg, AwgFile, Capture, Digitizer, Source, SourceLimits
from .adapters._scpi import ScpiAdapter

__all__ = [
    "Awg",
    "AwgFile",
    "AwgLimits",
    "Capture",
    "Digitizer",
    "DigitizerSettings",
    "DotDevice",
    "InstrumentError",
    "Program",
    "ScpiAdapter",
    "Source",
    "SourceLimits",
]
