"""Two simulated spins, the lines that lead to them and the sensor that reads them."""

from ._hamiltonian import propagate
from ._lines import capacitance_matrix
from ._model import SampleModel
from ._sample import SimulatedSample

__all__ = ["SampleModel", "SimulatedSample", "capacitance_matrix", "propagate"]
