"""The true fidelity of a compiled gate on the simulated spins."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...drivers.controllers import CompiledPulses
from ...drivers.roles import Adapter
from ...drivers.sim import Rack, rack_of
from ...drivers.sim.sample import SampleModel, SimulatedSample
from ...drivers.sim.twins import AwgTwin
from ...sequencer.device import Calibration
from ...sequencer.protocols import Circuits
from ._ideal_pulses import z_rotations
from ._twins import open_twin


def true_fidelity(circuits: Circuits, compiled: CompiledPulses, pulse_generator: Adapter) -> float | None:
    """Give the average fidelity of the interleaved gate, or None if there is none or the spins are real.

    The gate is played once, by itself, with the sources as they are configured. Its channel is
    averaged over the model's noise, so the value has no statistical error. A qubit that the
    experiment does not use starts in 0 and is traced out. Spins are solved two at a time, so a gate
    on more has no value either.

    Args:
        circuits: They name the gate.
        compiled: Their pulses.
        pulse_generator: The adapter of the open instrument that takes the uploads.
    """
    rack = rack_of(pulse_generator.instrument)
    if rack is None or circuits.gate_block is None or circuits.gate_unitary is None:
        return None
    if len(compiled.calibration.qubits) > 2:
        return None

    # The gate is uploaded to a second rack, so that the run's own keeps its state, clock and faults.
    with Rack(rack.model) as second_rack:
        twin_name = next(name for name, twin in second_rack.twins.items() if isinstance(twin, AwgTwin))
        probe = open_twin(second_rack, twin_name, pulse_generator.twin_driver(), "gate_probe")
        window = compiled.load_gate(circuits.gate_block, probe)
        playback = second_rack.playback()

    tones = {name: replace(tone, on=True) for name, tone in rack.tones().items()}
    sample = rack.model.sample
    spins = _spin_names(sample, compiled.calibration)
    lateness = _lateness(sample, spins[0], compiled.calibration)
    start = round((window.start + lateness) * playback.sample_rate)
    stop = start + round((window.stop - window.start) * playback.sample_rate)
    channel = SimulatedSample(sample).channel(playback, tones, start, stop, spins)

    # A qubit that is alone is simulated beside a blank, whose frame does not matter.
    angles = (*window.angles, 0.0)[:2]
    to_circuit_frame = z_rotations(angles)
    channel = np.kron(to_circuit_frame, to_circuit_frame.conj())[:, None] * channel
    channel = _on_qubits(channel, compiled.pulses.qubits)
    return _average_fidelity(channel, circuits.gate_unitary)


def _spin_names(sample: SampleModel, calibration: Calibration) -> list[str]:
    """Give the spin behind each qubit. A model that has other names for them has them in order."""
    if calibration.qubits.keys() <= sample.spins.keys():
        return list(calibration.qubits)
    return list(sample.spins)


def _lateness(sample: SampleModel, first_spin: str, calibration: Calibration) -> float:
    """Give the seconds by which the first qubit's microwaves arrive later than the calibration expects.

    The spins have no clock but their pulses, so the gate begins when those arrive. A delay that all
    lines share then does no harm, and a line that is out of step with the microwaves does.
    """
    first_qubit, *_ = calibration.qubits.values()
    expected = calibration.sources[first_qubit.source].delay
    source = sample.spins[first_spin].source
    return sample.sources[source].delay - expected


def _on_qubits(channel: NDArray, qubits: Sequence[int]) -> NDArray:
    """Reduce a channel on both of the device's qubits to one on some of them.

    Args:
        channel: Acts on a density matrix that is flattened row by row, shape (16, 16).
        qubits: The positions on the device of those to keep, in the order that they are to have.
    """
    # There are four pairs of axes, with one axis for each qubit in a pair: the output's rows, the
    # output's columns, the input's rows and the input's columns.
    tensor = channel.reshape((2,) * 8)
    if qubits[0] == 1:
        tensor = tensor.transpose(1, 0, 3, 2, 5, 4, 7, 6)
    if len(qubits) == 1:
        other_starts_in_zero = tensor[..., 0, :, 0]
        tensor = np.trace(other_starts_in_zero, axis1=1, axis2=3)
    return tensor.reshape(4 ** len(qubits), -1)


def _average_fidelity(channel: NDArray, unitary: NDArray) -> float:
    """Give the fidelity of a channel to a unitary, averaged over all pure states."""
    dimension = len(unitary)
    ideal_channel = np.kron(unitary, unitary.conj())
    overlap = np.vdot(ideal_channel, channel).real
    fidelity = (overlap / dimension + 1) / (dimension + 1)
    # Rounding can take a perfect gate just beyond 1.
    return min(float(fidelity), 1.0)
