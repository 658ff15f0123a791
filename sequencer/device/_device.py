"""The sample as the scheduler sees it: qubits, pairs, lines and reads, and no instrument.

A qubit is known by its position in ``Device.qubits``. Values are SI, and volts are volts at the
gate, from the operating point.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ...core import InputError
from ..gates import GateDefinition
from ._fields import Point
from ._reads import Read, ReadoutKind, ShotRecord, names_of_readings, readout_kind_of, shot_records_of
from ._sample_settings import CrotSettings, ExchangeSettings, TailSettings
from ._shot_settings import BurstSettings, PreparationSettings, ReadoutSettings

Levels = tuple[float, ...]
"""A number for each gate electrode, in the order of ``Device.lines``."""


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
        envelope: The heights of equal slices of the pulse, in place of the Tukey envelope, or None.
        crosstalk_phases: The Z rotation that it picks up in a π/2 pulse on each qubit, in radians.
    """

    name: str
    source: str
    frequency: float
    amplitude: float
    duration: float
    taper: float
    envelope: tuple[float, ...] | None
    crosstalk_phases: tuple[float, ...]


@dataclass(frozen=True)
class MicrowavePulse:
    """One kind of microwave pulse: a qubit's π/2 pulse, that of a CROT, or the burst before the gates.

    Attributes:
        setting: The path of its settings in the calibration, such as ``q1`` or ``burst``.
        qubit: The position of the qubit that it turns, or None for the burst.
        source, frequency, amplitude, duration, taper, envelope: As for a ``Qubit``.
    """

    setting: str
    qubit: int | None
    source: str
    frequency: float
    amplitude: float
    duration: float
    taper: float
    envelope: tuple[float, ...] | None


@dataclass(frozen=True)
class Pair:
    """Two qubits that an exchange pulse couples.

    Attributes:
        setting: The path of its settings in the calibration: ``exchange``, or one such as ``pairs.left``.
        qubits: Their positions on the device. The first is the control of a CROT.
        entangler: Their two-qubit gate, with its recipe.
        exchange: One exchange pulse, and the microwaves of a CROT.
        phases: The Z rotation that each of ``qubits`` picks up in one exchange pulse with the other
            in 0, in radians.
    """

    setting: str
    qubits: tuple[int, int]
    entangler: GateDefinition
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
        tails: The slow terms of its step response.
        virtual: Volts on each electrode, this one included, for one volt on the virtual gate of this name.
    """

    name: str
    limit: float
    gain: float
    delay: float
    bias_tee: float | None
    tails: tuple[TailSettings, ...]
    virtual: Mapping[str, float]


@dataclass(frozen=True)
class Device:
    """All that timing the pulses of a shot needs to know. ``Calibration.device`` gives one.

    Attributes:
        qubits: The first is the highest bit of a state.
        pairs: The qubits that have a two-qubit gate between them.
        driven_together: Whether π/2 pulses on different qubits may overlap in time.
        gap: Seconds to wait after every pulse.
        lines: The gate electrodes that are pulsed.
        preparation: How a shot begins.
        burst: Off-resonant microwaves between the preparation and the gates, or None.
        readout: The timing that all reads share.
        reads: By name, in the order in which they are read.
        sample_rate: The grid of time, in samples a second. Each pulse lasts a whole number of them.
    """

    qubits: tuple[Qubit, ...]
    pairs: tuple[Pair, ...]
    driven_together: bool
    gap: float
    lines: tuple[Line, ...]
    preparation: PreparationSettings
    burst: BurstSettings | None
    readout: ReadoutSettings
    reads: Mapping[str, Read]
    sample_rate: float

    @property
    def qubit_names(self) -> list[str]:
        """The name of each qubit."""
        return [qubit.name for qubit in self.qubits]

    @property
    def readout_kind(self) -> ReadoutKind:
        """What the device reads: ``spins`` if each qubit has a read of its own."""
        return readout_kind_of(self.reads, self.qubit_names)

    @property
    def records(self) -> tuple[str, ...]:
        """The read behind each reading of a shot. With post-selection, the first half precede the gates."""
        return names_of_readings(self.shot_records)

    @property
    def shot_records(self) -> tuple[ShotRecord, ...]:
        """What each of a shot's triggers records, references included, in order of time."""
        return shot_records_of(self.reads, post_select=self.preparation.post_select)

    @cached_property
    def microwaves(self) -> tuple[MicrowavePulse, ...]:
        """Every kind of microwave pulse: each qubit's at its own position, each CROT's, and the burst."""
        pulses = []
        for position, qubit in enumerate(self.qubits):
            pulses.append(_microwave_pulse(qubit.name, position, qubit.source, qubit))
        for pair in self.pairs:
            if pair.exchange.crot:
                target = pair.qubits[1]
                source = self.qubits[target].source
                pulses.append(_microwave_pulse(f"{pair.setting}.crot", target, source, pair.exchange.crot))
        if self.burst:
            pulses.append(_microwave_pulse("burst", None, self.burst.source, self.burst))
        return tuple(pulses)

    def find_microwaves(self, setting: str) -> int:
        """The position in ``microwaves`` of the pulse with this ``setting``."""
        settings = [pulse.setting for pulse in self.microwaves]
        return settings.index(setting)

    def find_pair(self, first: int, second: int) -> int:
        """The position in ``pairs`` of two qubits, which may be given in either order.

        Raises:
            InputError: If no exchange pulse couples them.
        """
        for position, pair in enumerate(self.pairs):
            if pair.qubits in ((first, second), (second, first)):
                return position
        names = self.qubit_names
        raise InputError(
            f"The device has no exchange pulse for {names[first]} and {names[second]}, and so no two-qubit "
            "gate on them. A parity readout needs one even where the layers have none. Choose one qubit or "
            "two that are listed under pairs, or add these there."
        )

    def levels(self, point: Point) -> Levels:
        """Volts at each gate electrode, for a point that is given on virtual gates."""
        virtual_gates = {line.name: line.virtual for line in self.lines}
        levels = []
        for line in self.lines:
            shares = [volts * virtual_gates[gate].get(line.name, 0.0) for gate, volts in point.items()]
            levels.append(float(sum(shares)))
        return tuple(levels)


def _microwave_pulse(
    setting: str, qubit: int | None, source: str, shape: Qubit | CrotSettings | BurstSettings
) -> MicrowavePulse:
    return MicrowavePulse(
        setting=setting,
        qubit=qubit,
        source=source,
        frequency=shape.frequency,
        amplitude=shape.amplitude,
        duration=shape.duration,
        taper=shape.taper,
        envelope=None if isinstance(shape, BurstSettings) else shape.envelope,
    )
