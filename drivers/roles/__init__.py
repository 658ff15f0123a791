"""The roles of an AWG, a source and a digitizer, which adapters fill, and turning adapters off."""

from ._make_safe import make_safe
from ._roles import Adapter, Awg, AwgFile, AwgWiring, Capture, Digitizer, Source, SourceLimits, import_class

__all__ = [
    "Adapter",
    "Awg",
    "AwgFile",
    "AwgWiring",
    "Capture",
    "Digitizer",
    "Source",
    "SourceLimits",
    "import_class",
    "make_safe",
]
