"""An adapter for each model of instrument. One in a module of this package is found by itself."""

from ._find import find_adapter
from ._scpi import ScpiAdapter

__all__ = ["ScpiAdapter", "find_adapter"]
