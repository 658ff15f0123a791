"""QCoDeS instruments: the dot device, and an adapter for each AWG, source and digitizer.

Beside the device, the names here are those that an adapter of a lab's own needs.
"""

from ..core import InstrumentError
from ..sequencer.device import DigitizerSettings, SourceSettings
from ..sequencer.render import AwgLimits, Program
from .adapters import ScpiAdapter
from .roles import Awg, AwgFile, AwgWiring, Capture, Digitizer, Source, SourceLimits
from .station import DotDevice

__all__ = [
    "Awg",
    "AwgFile",
    "AwgLimits",
    "AwgWiring",
    "Capture",
    "Digitizer",
    "DigitizerSettings",
    "DotDevice",
    "InstrumentError",
    "Program",
    "ScpiAdapter",
    "Source",
    "SourceLimits",
    "SourceSettings",
]
