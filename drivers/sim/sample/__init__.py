"""Two simulated spins, the lines that lead to them and the sensor that reads them."""

from ._hamiltonian import propagate
from ._model import SampleModel
from ._sample import SimulatedSample

__all__ = ["SampleModel", "SimulatedSample", "propagate"]
