"""The calibration as it is written and stored: a frozen copy of the dot device's parameters.

Values are SI. Volts are volts at the gate, from the operating point, and for I and Q volts at the
source's input. An imperfection is entered as it was measured, and the compiler undoes it.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, Self

from pydantic import Field, model_validator

from ...core import Versioned, suggest
from ..gates import CZ_GATE_SET
from ._device import Device, Line, Pair, Qubit, ReadoutKind, readout_kind_of, records_of
from ._fields import Name
from ._rack_settings import AwgSettings, DigitizerSettings, SourceSettings
from ._sample_settings import (
    PARITY,
    ExchangeSettings,
    GateSettings,
    PreparationSettings,
    QubitSettings,
    ReadoutSettings,
    ReadSettings,
)


class Calibration(Versioned):
    """All that the compiler and a run need to know of a device with two qubits, and of its wiring.

    Attributes:
        awg: The instrument that plays the pulses, and its clock.
        digitizer: The instrument that takes the records, and its trigger.
        sources: The microwave sources, by name.
        gates: The gate electrodes that are pulsed, by name.
        qubits: The qubits, by name. The first is the highest bit of a state.
        drive: Whether π/2 pulses on different qubits may overlap in time.
        exchange: The pulse of the CZ.
        preparation: How a shot begins.
        readout: The timing that all reads share.
        reads: Either ``parity`` or each qubit's name, in the order in which they are read.
    """

    awg: AwgSettings
    digitizer: DigitizerSettings
    sources: dict[Name, SourceSettings] = Field(min_length=1)
    gates: dict[Name, GateSettings] = Field(min_length=1)
    qubits: dict[Name, QubitSettings] = Field(min_length=2, max_length=2)
    drive: Literal["in-turn", "together"] = "in-turn"
    exchange: ExchangeSettings
    preparation: PreparationSettings
    readout: ReadoutSettings
    reads: dict[Name, ReadSettings]

    @property
    def readout_kind(self) -> ReadoutKind:
        """What the device reads."""
        return readout_kind_of(self.reads)

    @property
    def records(self) -> tuple[str, ...]:
        """The read behind each of a shot's records. With post-selection, the first half precede the gates."""
        return records_of(self.reads, self.preparation)

    @property
    def inputs(self) -> tuple[int, ...]:
        """The digitizer's inputs that the reads use, in ascending order."""
        return (self.digitizer.input,)

    @property
    def device(self) -> Device:
        """The sample that this describes, without the rack."""
        first, second = self.qubits.values()
        pair = Pair(qubits=(0, 1), exchange=self.exchange, phases=(first.cz_phase, second.cz_phase))
        return Device(
            qubits=tuple(_qubit(name, settings) for name, settings in self.qubits.items()),
            pairs=(pair,),
            gate_set=CZ_GATE_SET,
            driven_together=self.drive == "together",
            lines=tuple(_line(name, settings) for name, settings in self.gates.items()),
            preparation=self.preparation,
            readout=self.readout,
            reads=self.reads,
            sample_rate=self.awg.sample_rate,
        )

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        problems = [*self._unknown_sources(), *self._unknown_gates(), *self._unknown_reads()]
        if problems:
            raise ValueError(" ".join(problems))
        return self

    def _unknown_sources(self) -> Iterator[str]:
        for name, qubit in self.qubits.items():
            if qubit.source not in self.sources:
                hint = suggest(qubit.source, self.sources)
                yield f"{name}.source: unknown source {qubit.source!r}. {hint}"

    def _unknown_gates(self) -> Iterator[str]:
        for field, names in self._fields_that_name_gates():
            for name in names:
                if name not in self.gates:
                    yield f"{field}: unknown gate {name!r}. {suggest(name, self.gates)}"
        for name, gate in self.gates.items():
            own_entry = gate.virtual.get(name, 1)
            if own_entry != 1:
                yield f"gates.{name}.virtual: a gate's own entry is 1, not {own_entry}. Remove it."

    def _fields_that_name_gates(self) -> Iterator[tuple[str, Iterable[str]]]:
        yield "exchange.gate", [self.exchange.gate]
        yield "preparation.point", self.preparation.point
        for name, read in self.reads.items():
            yield f"reads.{name}.point", read.point
        for name, gate in self.gates.items():
            yield f"gates.{name}.virtual", gate.virtual

    def _unknown_reads(self) -> Iterator[str]:
        names = set(self.reads)
        if names != {PARITY} and names != set(self.qubits):
            yield f"reads: has {list(self.reads)}. Give either ['parity'] or {list(self.qubits)}."


def _qubit(name: str, settings: QubitSettings) -> Qubit:
    return Qubit(
        name=name,
        source=settings.source,
        frequency=settings.frequency,
        amplitude=settings.amplitude,
        duration=settings.duration,
        taper=settings.taper,
        crosstalk_phase=settings.crosstalk_phase,
    )


def _line(name: str, settings: GateSettings) -> Line:
    return Line(
        name=name,
        limit=settings.limit,
        gain=10 ** (settings.attenuation / 20),
        delay=settings.delay,
        bias_tee=settings.bias_tee,
        virtual=settings.virtual | {name: 1.0},
    )
