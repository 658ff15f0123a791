"""The true fidelity of a compiled gate on the simulated spins."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...drivers.roles import Awg
from ...drivers.sim import Rack as SimulatedRack
from ...drivers.sim import rack_of
from ...drivers.sim.cables import Playback
from ...drivers.sim.sample import SimulatedSample
from ...drivers.sim.twins import AwgTwin
from ...sequencer.render import Program, PulseTable, gate_program
from ._twins import open_twin


def true_fidelity(awg: Awg, table: PulseTable) -> float | None:
    """Give the average fidelity of the interleaved gate, or None if there is none or the AWG is real.

    The gate is played once, by itself, with the sources as they are configured. Its channel is
    averaged over the model's noise, so the value has no statistical error. A qubit that the
    experiment does not use starts in 0 and is traced out.
    """
    simulated = rack_of(awg.instrument)
    circuits = table.circuits
    if simulated is None or circuits.gate_block is None or circuits.gate_unitary is None:
        return None
    gate = gate_program(circuits.gate_block, table)
    playback = _decode(gate.program, type(awg), simulated)
    tones = {name: replace(tone, on=True) for name, tone in simulated.tones().items()}
    start, stop = (round(seconds * playback.sample_rate) for seconds in (gate.start, gate.stop))
    channel = SimulatedSample(simulated.model.sample).channel(playback, tones, start, stop)
    frame = np.kron(*(np.exp([-0.5j * angle, 0.5j * angle]) for angle in gate.angles))
    channel = np.kron(frame, frame.conj())[:, None] * channel
    qubits = list(table.pulses.qubits)
    return _average_fidelity(_on_qubits(channel, qubits), circuits.gate_unitary)


def _decode(program: Program, adapter: type[Awg], simulated: SimulatedRack) -> Playback:
    """Upload a program to a second rack, so that the run's own keeps its state, its clock and its faults."""
    with SimulatedRack(simulated.model) as rack:
        twin = next(name for name, twin in rack.twins.items() if isinstance(twin, AwgTwin))
        awg = adapter(open_twin(rack, twin, adapter, "gate_probe"))
        awg.load(awg.encode(program))
        awg.start()
        return rack.playback()


def _on_qubits(channel: NDArray, qubits: list[int]) -> NDArray:
    """Reduce a channel on both of the device's qubits to one on these, in this order."""
    # Four pairs of axes, a qubit each: the output's rows and columns, and then the input's.
    tensor = channel.reshape((2,) * 8)
    if qubits[0] == 1:
        tensor = tensor.transpose(1, 0, 3, 2, 5, 4, 7, 6)
    if len(qubits) == 1:
        tensor = np.trace(tensor[..., 0, :, 0], axis1=1, axis2=3)
    return tensor.reshape(4 ** len(qubits), -1)


def _average_fidelity(channel: NDArray, unitary: NDArray) -> float:
    dimension = len(unitary)
    overlap = np.vdot(np.kron(unitary, unitary.conj()), channel).real
    return min(float((overlap / dimension + 1) / (dimension + 1)), 1.0)
