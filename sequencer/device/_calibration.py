"""The calibration as it is written and stored: a frozen copy of the dot device's parameters.

Values are SI. Volts are volts at the gate, from the operating point, and for I and Q volts at the
source's input. An imperfection is entered as it was measured, and the compiler undoes it.
"""

from collections.abc import Sequence
from typing import Self

from pydantic import model_validator

from ..gates import ENTANGLERS
from ._consistency import inconsistencies
from ._device import Device, Line, Pair, Qubit
from ._part import take_part
from ._reads import ReadoutKind, ShotRecord, names_of_readings, readout_kind_of, shot_records_of
from ._sample_settings import GateSettings, PairSettings, QubitSettings
from ._sections import Sections


class Calibration(Sections):
    """All that the compiler and a run need to know of a device, and of its wiring.

    Attributes:
        awg: The instrument that plays the pulses, and its clock.
        digitizer: The instrument that takes the records, and its trigger.
        cluster: A Qblox Cluster, in place of both.
        sources: The microwave sources, by name.
        gates: The gate electrodes that are pulsed, by name.
        qubits: The qubits, by name. The first is the highest bit of a state.
        drive: Whether π/2 pulses on different qubits may overlap in time.
        gap: Seconds to wait after every microwave or exchange pulse.
        exchange: For a device with two qubits, their exchange pulse. It is short for ``pairs``.
        pairs: The qubits that are coupled, with their exchange pulses, by name.
        preparation: How a shot begins.
        burst: Off-resonant microwaves before the gates.
        readout: The timing that the reads share.
        reads: By name, in the order in which they are read.
    """

    @property
    def readout_kind(self) -> ReadoutKind:
        """What the device reads: ``spins`` if each qubit has a read of its own."""
        return readout_kind_of(self.full_reads, list(self.qubits))

    @property
    def records(self) -> tuple[str, ...]:
        """The read behind each reading of a shot. With post-selection, the first half precede the gates."""
        return names_of_readings(self.shot_records)

    @property
    def shot_records(self) -> tuple[ShotRecord, ...]:
        """What each of a shot's triggers records, references included, in order of time."""
        return shot_records_of(self.full_reads, post_select=self.preparation.post_select)

    @property
    def record_duration(self) -> float:
        """The seconds of the longest record. The digitizer takes all of them for so long."""
        return max(read.duration for read in self.full_reads.values())

    @property
    def inputs(self) -> tuple[int, ...]:
        """The digitizer's inputs that the reads use, in rising order."""
        inputs = set()
        for read in self.full_reads.values():
            inputs |= {read.input, read.q_input or read.input}
        return tuple(sorted(inputs))

    @property
    def device(self) -> Device:
        """The sample that this describes, without the rack."""
        names = list(self.qubits)
        return Device(
            qubits=tuple(_qubit(name, settings, names) for name, settings in self.qubits.items()),
            pairs=tuple(
                _pair(self.path_of_pair(name), settings, names) for name, settings in self.couplings.items()
            ),
            driven_together=self.drive == "together",
            gap=self.gap,
            lines=tuple(_line(name, settings) for name, settings in self.gates.items()),
            preparation=self.preparation,
            burst=self.burst,
            readout=self.readout,
            reads=self.full_reads,
            sample_rate=self.awg.sample_rate,
        )

    def first_qubits(self, count: int) -> tuple[str, ...]:
        """The qubits of an experiment that names none: the first pair for two, and else the first ones."""
        pairs = list(self.couplings.values())
        if count == 2 and pairs:
            return pairs[0].qubits
        return tuple(self.qubits)[:count]

    def part(self, qubits: Sequence[str], asked_by: str = "the experiment") -> Self:
        """The calibration of some qubits alone, with only the pairs, reads, gates and sources that they need.

        It has a read for each of them if there are such, and else the one read that sees most of them.
        Other qubits in a read stay as they are prepared, and the part's read does not list them: its
        ``one_reads`` is the side on which the qubits that it does list are odd. A device that is written
        with ``exchange``, and has a read of the parity or of each spin, is always used whole.

        Args:
            qubits: Their names, in any order. The part keeps the device's order.
            asked_by: The file that names them, for messages.

        Raises:
            InputError: If the device lacks one of them, or no read sees any.
        """
        return take_part(self, qubits, asked_by)

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        problems = list(inconsistencies(self))
        if problems:
            raise ValueError(" ".join(problems))
        return self


def _qubit(name: str, settings: QubitSettings, names: list[str]) -> Qubit:
    crosstalk = [settings.crosstalk_phases.get(other, settings.crosstalk_phase) for other in names]
    crosstalk[names.index(name)] = 0.0
    return Qubit(
        name=name,
        source=settings.source,
        frequency=settings.frequency,
        amplitude=settings.amplitude,
        duration=settings.duration,
        taper=settings.taper,
        envelope=settings.envelope,
        crosstalk_phases=tuple(crosstalk),
    )


def _pair(path: str, settings: PairSettings, names: list[str]) -> Pair:
    first, second = settings.qubits
    return Pair(
        setting=path,
        qubits=(names.index(first), names.index(second)),
        entangler=ENTANGLERS[settings.recipe],
        exchange=settings,
        phases=(settings.cz_phase[first], settings.cz_phase[second]),
    )


def _line(name: str, settings: GateSettings) -> Line:
    return Line(
        name=name,
        limit=settings.limit,
        gain=10 ** (settings.attenuation / 20),
        delay=settings.delay,
        bias_tee=settings.bias_tee,
        tails=settings.tails,
        virtual=settings.virtual | {name: 1.0},
    )
