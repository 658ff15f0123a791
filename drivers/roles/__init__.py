"""The roles of an AWG, a source and a digitizer, which adapters fill, and turning adapters off."""

from ._awg import Awg, AwgFile, AwgWiring
from ._digitizer import Capture, Digitizer
from ._make_safe import make_safe
from ._roles import Adapter, how_to_install, import_class
from ._source import Source, SourceLimits

__all__ = [
    "Adapter",
    "Awg",
    "AwgFile",
    "AwgWiring",
    "Capture",
    "Digitizer",
    "Source",
    "SourceLimits",
    "how_to_install",
    "import_class",
    "make_safe",
]
