"""Simulated instruments on pyvisa-sim, wired to simulated spins.

A ``Rack`` is built from a ``RackModel``, which ``read_model`` reads from a file. It holds a *twin* of each
instrument, which the stock QCoDeS driver talks to as it would to the real one. PyVISA reaches the twins
through the library ``X@spinrb``, or on loopback TCP with ``serve``.

``twins`` has the instruments and ``sample`` the spins. Neither knows the other: all that passes between
them is in ``cables``.
"""

from ._alazar import SimulatedATS9360
from ._cluster import SimulatedCluster
from ._library import SimVisaLibrary, rack_of
from ._model import RackModel, TwinModel, read_model
from ._rack import RACKS, Rack
from ._server import serve

WRAPPER_CLASS = SimVisaLibrary
"""The name under which PyVISA looks for a backend's library."""

__all__ = [
    "RACKS",
    "WRAPPER_CLASS",
    "Rack",
    "RackModel",
    "SimulatedATS9360",
    "SimulatedCluster",
    "TwinModel",
    "rack_of",
    "read_model",
    "serve",
]
