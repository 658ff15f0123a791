"""Simulated spins, the lines that lead to them and the sensors that read them.

``SimulatedSample`` plays what its cables carry, and ``SampleModel`` says what it is. A dry run derives a
model from a calibration with ``propagate`` and ``capacitance_matrix``.

A pass of the AWG goes through these modules in turn. The first six steps run once for an upload, and the
last two in every pass, with new noise.

1. ``_steps`` and ``_channel_volts``: the AWG's outputs as functions of time.
2. ``_wiring``: what the lines and the modulators make of them.
3. ``_cutting``: the pass cut into short blocks, of which most are played many times.
4. ``_pairing`` and ``_duos``: the spins divided into twos, which are solved apart.
5. ``_blocks``, ``_hamiltonian``, ``_propagators`` and ``_heating``: each distinct block's unitary.
6. ``_timeline``: when the spins are prepared and read.
7. ``_trajectories``, with ``_wander``, ``_noise``, ``_jumps`` and ``_events``: the outcome of each read.
8. ``_sensor``: the voltages that the digitizer sees.
"""

from ._cable_models import GateModel, SourceModel
from ._model import SampleModel
from ._propagators import propagate
from ._sample import SimulatedSample
from ._spin_models import PairModel
from ._wiring import capacitance_matrix

__all__ = [
    "GateModel",
    "PairModel",
    "SampleModel",
    "SimulatedSample",
    "SourceModel",
    "capacitance_matrix",
    "propagate",
]
