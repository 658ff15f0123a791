"""Native gates to a schedule, by following each gate's recipe."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ...core import InputError
from ..device import Device
from ..gates import ExchangeStep, FrameStep, MicrowaveStep, NativeGate
from ._schedule import EXCHANGE, PULSE, Schedule
from ._shapes import whole_samples


def schedule_block(block: Iterable[NativeGate], qubits: Sequence[int], device: Device) -> Schedule:
    """Time some native gates, with each pulse as early as it can be.

    Args:
        block: The gates, in order of time.
        qubits: The position on the device of each qubit that the gates count.
        device: Gives the gates' recipes, and the durations and phases of its pulses.

    Raises:
        InputError: If the device has no such gate, or none on those qubits.
    """
    scheduler = _BlockScheduler(device, qubits)
    for gate in block:
        scheduler.add(gate)
    return scheduler.finish()


class _BlockScheduler:
    """The pulses of a block so far. Times are in samples, and frames in turns."""

    def __init__(self, device: Device, qubits: Sequence[int]) -> None:
        self._device = device
        self._on_device = qubits
        self._widths = [whole_samples(qubit.duration, device.sample_rate) for qubit in device.qubits]
        self._free_at = [0] * len(device.qubits)
        self._frames = [0.0] * len(device.qubits)
        self._pulses: list[tuple[int, int, float]] = []
        self._exchanges: list[tuple[int, int]] = []

    def add(self, gate: NativeGate) -> None:
        """Follow the recipe of one more gate."""
        gate_set = self._device.gate_set
        try:
            definition = gate_set[gate.name]
        except KeyError:
            entangler = gate_set.entangler.name.upper()
            raise InputError(
                f"The experiment needs the gate {gate.name!r}, for which no pulse is calibrated: the device "
                f"plays π/2 pulses, Z rotations and {entangler}. Use `spinrb simulate` or `spinrb export` "
                "instead."
            ) from None

        qubits = [self._on_device[qubit] for qubit in gate.qubits]
        for step in definition.recipe:
            match step:
                case FrameStep():
                    self._frames[qubits[step.qubit]] += gate.angle / math.tau
                case MicrowaveStep():
                    self._add_pulse(qubits[step.qubit])
                case ExchangeStep():
                    self._add_exchange(*qubits)

    def finish(self) -> Schedule:
        """Correct the phases for crosstalk, which is known only once every pulse has its time."""
        pulses = []
        for start, qubit, frame in self._pulses:
            middle = start + self._widths[qubit] / 2
            phase = frame - self._crosstalk(qubit, until=middle)
            pulses.append((start, qubit, phase))

        frames = []
        for qubit, frame in enumerate(self._frames):
            frames.append(frame - self._crosstalk(qubit, until=math.inf))

        return Schedule(
            samples=max(self._free_at),
            pulses=np.array(pulses, PULSE),
            exchanges=np.array(self._exchanges, EXCHANGE),
            frames=np.array(frames),
        )

    def _add_pulse(self, qubit: int) -> None:
        together = self._device.driven_together
        start = self._free_at[qubit] if together else max(self._free_at)
        self._pulses.append((start, qubit, self._frames[qubit]))
        self._free_at[qubit] = start + self._widths[qubit]

    def _add_exchange(self, first: int, second: int) -> None:
        """No other pulse plays during an exchange pulse, as that shifts the qubits' frequencies."""
        device = self._device
        position = device.find_pair(first, second)
        pair = device.pairs[position]

        start = max(self._free_at)
        stop = start + whole_samples(pair.exchange.duration, device.sample_rate)
        self._exchanges.append((start, position))
        self._free_at = [stop] * len(device.qubits)
        for qubit, phase in zip(pair.qubits, pair.phases, strict=True):
            self._frames[qubit] -= phase / math.tau

    def _crosstalk(self, qubit: int, until: float) -> float:
        """The turns that a qubit has picked up from the pulses on the others, by some sample."""
        fractions_played = []
        for start, other, _ in self._pulses:
            if other != qubit and start < until:
                # A pulse that is still playing has done only a part of its harm.
                fraction = (until - start) / self._widths[other]
                fractions_played.append(min(fraction, 1))
        phase = self._device.qubits[qubit].crosstalk_phase
        return sum(fractions_played) * phase / math.tau
