"""Two simulated spins, the lines that lead to them and the sensor that reads them."""

from ._hamiltonian import propagate
from ._lines import capacitance_matrix
from ._model import GateModel, SampleModel, SourceModel
from ._sample import SimulatedSample

__all__ = ["GateModel", "SampleModel", "SimulatedSample", "SourceModel", "capacitance_matrix", "propagate"]
