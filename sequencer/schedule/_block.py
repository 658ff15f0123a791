"""Native gates to a schedule, by following each gate's recipe."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...core import InputError
from ..device import Device, Pair
from ..gates import NATIVE_GATES, ExchangeStep, FrameStep, GateDefinition, MicrowaveStep, NativeGate, WaitStep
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


class _Pulse(NamedTuple):
    """A row of ``PULSE``."""

    start: int
    qubit: int
    phase: float
    kind: int


class _BlockScheduler:
    """The pulses of a block so far. Times are in samples, and frames in turns."""

    def __init__(self, device: Device, qubits: Sequence[int]) -> None:
        self._device = device
        self._on_device = qubits
        self._widths = [self._samples(pulse.duration) for pulse in device.microwaves]
        self._gap = self._samples(device.gap)
        self._free_at = [0] * len(device.qubits)
        self._frames = [0.0] * len(device.qubits)
        self._pulses: list[_Pulse] = []
        self._exchanges: list[tuple[int, int]] = []

    def add(self, gate: NativeGate) -> None:
        """Follow the recipe of one more gate."""
        qubits = [self._on_device[qubit] for qubit in gate.qubits]
        for step in self._definition(gate.name, qubits).recipe:
            match step:
                case FrameStep():
                    angle = gate.angle if step.angle is None else step.angle
                    self._frames[qubits[step.qubit]] += angle / math.tau
                case MicrowaveStep():
                    self._add_pulse(qubits[step.qubit])
                case ExchangeStep():
                    self._add_exchange(self._device.find_pair(*qubits), driven=step.driven)
                case WaitStep():
                    seconds = gate.angle if step.seconds is None else step.seconds
                    self._wait(qubits, seconds)

    def finish(self) -> Schedule:
        """Correct the phases for crosstalk, which is known only once every pulse has its time."""
        pulses = []
        for start, qubit, frame, kind in self._pulses:
            middle = start + self._widths[kind] / 2
            phase = frame - self._crosstalk(qubit, until=middle)
            pulses.append((start, qubit, phase, kind))

        frames = []
        for qubit, frame in enumerate(self._frames):
            frames.append(frame - self._crosstalk(qubit, until=math.inf))

        return Schedule(
            samples=max(self._free_at),
            pulses=np.array(pulses, PULSE),
            exchanges=np.array(self._exchanges, EXCHANGE),
            frames=np.array(frames),
        )

    def _definition(self, name: str, qubits: list[int]) -> GateDefinition:
        """Find a gate's recipe, and refuse one for which these qubits have no pulses."""
        if name not in NATIVE_GATES:
            raise InputError(
                f"The experiment needs the gate {name!r}, for which no pulse is calibrated: the device "
                "plays π/2 pulses, Z rotations and each pair's own gate. Use `spinrb simulate` or "
                "`spinrb export` instead."
            )
        definition = NATIVE_GATES[name]
        if definition.qubit_count == 2:
            pair = self._device.pairs[self._device.find_pair(*qubits)]
            self._require_own_gate(pair, name, qubits)
        return definition

    def _require_own_gate(self, pair: Pair, name: str, qubits: list[int]) -> None:
        if name != pair.entangler.name:
            raise InputError(
                f"{pair.setting}.recipe is {pair.exchange.recipe}, but the circuits were compiled to the "
                f"gate {name!r}. Draw them again for this device, or change the recipe back."
            )
        if pair.exchange.crot and tuple(qubits) != pair.qubits:
            names = self._device.qubit_names
            raise InputError(
                f"{pair.setting}: its CROT has {names[pair.qubits[0]]} as the control, but the circuits have "
                f"{names[qubits[0]]}. Draw them again for this device, or swap the pair's qubits."
            )

    def _add_pulse(self, qubit: int) -> None:
        together = self._device.driven_together
        start = self._free_at[qubit] if together else max(self._free_at)
        self._pulses.append(_Pulse(start, qubit, self._frames[qubit], kind=qubit))
        self._free_at[qubit] = start + self._widths[qubit] + self._gap

    def _add_exchange(self, position: int, *, driven: bool) -> None:
        """No other pulse plays during an exchange pulse, as that shifts the qubits' frequencies."""
        pair = self._device.pairs[position]
        start = max(self._free_at)
        width = self._samples(pair.exchange.duration)
        self._exchanges.append((start, position))
        if driven:
            self._add_crot(pair, start, width)

        self._free_at = [start + width + self._gap] * len(self._free_at)
        for qubit, phase in zip(pair.qubits, pair.phases, strict=True):
            self._frames[qubit] -= phase / math.tau

    def _add_crot(self, pair: Pair, exchange_start: int, exchange_width: int) -> None:
        assert pair.exchange.crot is not None
        target = pair.qubits[1]
        kind = self._device.find_microwaves(f"{pair.setting}.crot")
        margin = (exchange_width - self._widths[kind]) // 2
        phase = self._frames[target] + pair.exchange.crot.phase / math.tau
        self._pulses.append(_Pulse(exchange_start + margin, target, phase, kind))

    def _wait(self, qubits: list[int], seconds: float) -> None:
        start = max(self._free_at[qubit] for qubit in qubits)
        for qubit in qubits:
            self._free_at[qubit] = start + self._samples(seconds)

    def _crosstalk(self, qubit: int, until: float) -> float:
        """The turns that a qubit has picked up from the π/2 pulses on the others, by some sample."""
        phases = self._device.qubits[qubit].crosstalk_phases
        played = [0.0] * len(phases)
        for start, other, _, kind in self._pulses:
            # What the microwaves of a CROT do is a part of its pair's phases.
            if kind == other and start < until:
                # A pulse that is still playing has done only a part of its harm.
                fraction = (until - start) / self._widths[kind]
                played[other] += min(fraction, 1)
        radians = sum(count * phase for count, phase in zip(played, phases, strict=True))
        return radians / math.tau

    def _samples(self, seconds: float) -> int:
        return whole_samples(seconds, self._device.sample_rate)
