"""An adapter for each model of instrument, which fills a role by driving the stock QCoDeS driver.

Any adapter in a module of this package is found without being listed. ``ScpiAdapter`` is the base
for an instrument that speaks SCPI, and a lab's own adapter may derive from it too.
"""

from ._find import find_adapter, shipped_adapters
from ._scpi import ScpiAdapter

__all__ = ["ScpiAdapter", "find_adapter", "shipped_adapters"]
