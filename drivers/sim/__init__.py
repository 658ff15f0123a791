"""Simulated instruments on pyvisa-sim, wired to simulated spins."""

from ._alazar import SimulatedATS9360
from ._library import SimVisaLibrary, rack_of
from ._model import RackModel, TwinModel, model_path, read_model
from ._rack import RACKS, Rack
from ._server import serve

WRAPPER_CLASS = SimVisaLibrary


__all__ = [
    "RACKS",
    "WRAPPER_CLASS",
    "Rack",
    "RackModel",
    "SimulatedATS9360",
    "TwinModel",
    "model_path",
    "rack_of",
    "read_model",
    "serve",
]
