"""The sample as the scheduler sees it: qubits, pairs, lines and reads, and no instrument.

A qubit is known by its position in ``Device.qubits``. Values are SI, and volts are volts at the
gate, from the operating point.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ...core import InputError
from ..gates import GateSet
from ._fields import Point
from ._sample_settings import PARITY, ExchangeSettings, PreparationSettings, ReadoutSettings, ReadSettings

Levels = tuple[float, ...]
"""A number for each gate electrode, in the order of ``Device.lines``."""

ReadoutKind = Literal["parity", "spins"]


@dataclass(frozen=True)
class Qubit:
    """A qubit and its π/2 pulse.

    Attributes:
        name: What experiments call it.
        source: The name of the microwave line that reaches it.
        frequency: Its resonance, in hertz.
        amplitude: The peak of the pulse, in volts of I and Q.
        duration: Of the pulse, in seconds.
        taper: The fraction of the pulse that its Tukey envelope spends in the two edges.
        crosstalk_phase: The Z rotation that it picks up in a π/2 pulse on another qubit, in radians.
    """

    name: str
    source: str
    frequency: float
    amplitude: float
    duration: float
    taper: float
    crosstalk_phase: float


@dataclass(frozen=True)
class Pair:
    """Two qubits that an exchange pulse couples.

    Attributes:
        qubits: Their positions on the device.
        exchange: The pulse.
        phases: The Z rotation that each of ``qubits`` picks up in one pulse, in radians.
    """

    qubits: tuple[int, int]
    exchange: ExchangeSettings
    phases: tuple[float, float]


@dataclass(frozen=True)
class Line:
    """A gate electrode, and the cable that leads to it.

    Attributes:
        name: The gate's name.
        limit: The most volts that the gate may be given, of either sign.
        gain: The volts to send for each volt that is to arrive.
        delay: Seconds that a pulse takes to arrive.
        bias_tee: The time constant of the line's high-pass filter in seconds, if it has one.
        virtual: Volts on each electrode, this one included, for one volt on the virtual gate of this name.
    """

    name: str
    limit: float
    gain: float
    delay: float
    bias_tee: float | None
    virtual: Mapping[str, float]


@dataclass(frozen=True)
class Device:
    """All that timing the pulses of a shot needs to know. ``Calibration.device`` gives one.

    Attributes:
        qubits: The first is the highest bit of a state.
        pairs: The qubits that have a two-qubit gate between them.
        gate_set: The native gates, and how each is played.
        driven_together: Whether π/2 pulses on different qubits may overlap in time.
        lines: The gate electrodes that are pulsed.
        preparation: How a shot begins.
        readout: The timing that all reads share.
        reads: By name, in the order in which they are read.
        sample_rate: The grid of time, in samples a second. Each pulse lasts a whole number of them.
    """

    qubits: tuple[Qubit, ...]
    pairs: tuple[Pair, ...]
    gate_set: GateSet
    driven_together: bool
    lines: tuple[Line, ...]
    preparation: PreparationSettings
    readout: ReadoutSettings
    reads: Mapping[str, ReadSettings]
    sample_rate: float

    @property
    def qubit_names(self) -> list[str]:
        """The name of each qubit."""
        return [qubit.name for qubit in self.qubits]

    @property
    def readout_kind(self) -> ReadoutKind:
        """What the device reads."""
        return readout_kind_of(self.reads)

    @property
    def records(self) -> tuple[str, ...]:
        """The read behind each of a shot's records. With post-selection, the first half precede the gates."""
        return records_of(self.reads, self.preparation)

    def find_pair(self, first: int, second: int) -> int:
        """The position in ``pairs`` of two qubits, which may be given in either order.

        Raises:
            InputError: If no exchange pulse couples them.
        """
        for position, pair in enumerate(self.pairs):
            if pair.qubits in ((first, second), (second, first)):
                return position
        coupled = [self._name_pair(*pair.qubits) for pair in self.pairs]
        raise InputError(
            f"The device has no exchange pulse for {self._name_pair(first, second)}, and so no two-qubit "
            f"gate on them. Choose a pair that has one: {'; '.join(coupled) or 'there is none'}."
        )

    def levels(self, point: Point) -> Levels:
        """Volts at each gate electrode, for a point that is given on virtual gates."""
        virtual_gates = {line.name: line.virtual for line in self.lines}
        levels = []
        for line in self.lines:
            shares = [volts * virtual_gates[gate].get(line.name, 0.0) for gate, volts in point.items()]
            levels.append(float(sum(shares)))
        return tuple(levels)

    def _name_pair(self, first: int, second: int) -> str:
        names = self.qubit_names
        return f"{names[first]} and {names[second]}"


def readout_kind_of(reads: Mapping[str, ReadSettings]) -> ReadoutKind:
    """Whether these reads give the parity or each spin."""
    return "parity" if PARITY in reads else "spins"


def records_of(reads: Mapping[str, ReadSettings], preparation: PreparationSettings) -> tuple[str, ...]:
    """The name of the read behind each record of a shot."""
    if preparation.post_select:
        return (*reads, *reads)
    return tuple(reads)
