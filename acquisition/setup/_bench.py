"""What a Station says of the device and its instruments, found out without opening any of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import combinations
from os import PathLike
from typing import Any, Generic, Self, TypeVar

from qcodes.station import Station

from ...core import StrPath, naming, noting, refuse
from ...drivers.adapters import find_adapter
from ...drivers.roles import Adapter, Awg, Capture, Digitizer, Source
from ...drivers.station import (
    address_of,
    driver_of,
    file_of,
    initial_values,
    instrument_entries,
    is_simulated,
    live_instrument,
    option_problems,
    read_device,
    read_station,
)
from ...sequencer.device import Calibration, Connection
from ...sequencer.protocols import Circuits, Experiment
from ...sequencer.render import PulseTable, compile_pulses, with_readout
from ...station_configs import station_file

A = TypeVar("A", bound=Adapter, covariant=True)
_OFF = ("0", "0.0", "off", "false")

StationLike = Station | StrPath | Sequence[StrPath] | None
"""A live Station, one or more Station files, or nothing for the shipped simulated station."""


def as_station(station: StationLike) -> Station:
    """Read Station files, if that is what was given. No instrument is loaded."""
    if isinstance(station, Station):
        return station
    return read_station(
        [station] if isinstance(station, str | PathLike) else station or [station_file("default")]
    )


@dataclass(frozen=True)
class Member(Generic[A]):
    """An instrument that a run needs: its name in the Station, and the class of its adapter."""

    name: str
    adapter: type[A]


@dataclass(frozen=True)
class Prepared:
    """An experiment that passed every check: its pulses, the circuits of each upload, and its records."""

    table: PulseTable
    uploads: list[range]
    capture: Capture


@dataclass(frozen=True)
class Bench:
    """A Station's device, with its calibration as it was when described, and the instruments it names.

    Attributes:
        station: The lab's own, or a ``FileStation``.
        device_name: The device's name in the Station.
        origin: The file, or else the name, of the device, for messages.
        model_file: The device's file of simulated spins, if it names one.
        sources: By their names in the calibration.
    """

    station: Station
    device_name: str
    origin: str
    calibration: Calibration
    model_file: str | None
    awg: Member[Awg]
    sources: Mapping[str, Member[Source]]
    digitizer: Member[Digitizer]

    @classmethod
    def describe(cls, station: StationLike = None, calibration: Calibration | None = None) -> Self:
        """Find the adapters for a calibration, by default the device's. Only the device is loaded."""
        is_given, station = bool(station), as_station(station)
        name, origin, present, model_file = read_device(station)
        origin = origin if is_given else "The default station"
        calibration = calibration or present
        problems: list[str] = []

        def member(field: str, role: type[A], connection: Connection) -> Any:
            with noting(problems), naming(f"{origin}: {field}"):
                driver = driver_of(station, connection.instrument)
                return Member(connection.instrument, find_adapter(role, driver, connection.adapter))

        bench = cls(
            station,
            name,
            origin,
            calibration,
            model_file,
            member("awg", Awg, calibration.awg),
            {n: member(f"sources.{n}", Source, source) for n, source in calibration.sources.items()},
            member("digitizer", Digitizer, calibration.digitizer),
        )
        refuse(problems)
        refuse([*bench._mixed_rack(), *bench._shared_addresses(), *bench._entry_problems()])
        return bench

    @property
    def members(self) -> list[Member[Adapter]]:
        """Every instrument that a run needs."""
        return [self.awg, *self.sources.values(), self.digitizer]

    def complete(self, experiment: Experiment) -> Experiment:
        """Give an experiment that names no readout the station's own."""
        return with_readout(experiment, self.calibration)

    def prepare(self, circuits: Circuits) -> Prepared:
        """Compile the circuits and hold them against every limit. One error lists all that is wrong."""
        problems = list(self._source_problems())
        capture = table = None
        with noting(problems):
            capture = self.digitizer.adapter.capture(
                self.calibration.digitizer, self.calibration.readout.duration
            )
            problems += self._threshold_problems(capture.input_range)
        with noting(problems):
            interval = capture.trigger_interval if capture else 0.0
            table = compile_pulses(circuits, self.calibration, self.awg.adapter.limits, interval)
        refuse(f"{self.origin}: {problem}" for problem in problems)
        assert table is not None
        assert capture is not None
        return Prepared(table, table.uploads(capture.max_records), capture)

    def _mixed_rack(self) -> Iterator[str]:
        """Real microwaves beside a simulated AWG would drive the sample, and measure nothing."""
        described = {
            m.name: entry for m in self.members if (entry := instrument_entries(self.station).get(m.name))
        }
        simulated = [name for name, entry in described.items() if is_simulated(entry)]
        if simulated and (real := [name for name in described if name not in simulated]):
            yield (
                f"{self.origin}: the rack is only partly simulated: {', '.join(simulated)} with an @spinrb "
                f"visalib, and {', '.join(real)} without. Remove every such visalib, and use --dry-run."
            )

    def _shared_addresses(self) -> Iterator[str]:
        """Two sources of one model would both pass as themselves, and one would get the other's power."""
        addresses = {member.name: address_of(self.station, member.name) for member in self.members}
        for one, other in combinations(addresses, 2):
            if addresses[one] and addresses[one] == addresses[other]:
                yield (
                    f"{file_of(self.station, other) or self.origin}: {one} and {other} have one address, "
                    f"{addresses[one]}. Give each its own."
                )

    def _entry_problems(self) -> Iterator[str]:
        for member in self.members:
            if live_instrument(self.station, member.name) is None:
                entry = instrument_entries(self.station)[member.name]
                problems = list(option_problems(member.name, entry)) or self._unsafe_initial_values(
                    member, entry
                )
                file = file_of(self.station, member.name) or "The Station"
                yield from (f"{file}: {problem}" for problem in problems)

    def _unsafe_initial_values(self, member: Member[Adapter], entry: Mapping[str, Any]) -> Iterator[str]:
        """QCoDeS sets these as it loads an instrument: before we know who answers, or turn anything off."""
        sources = self.calibration.sources.values()
        limit = min(
            (each.power_limit for each in sources if each.instrument == member.name), default=math.inf
        )
        for path, target, value in initial_values(entry):
            start = f"{member.name}.{path} has an initial_value that sets {target} to {value!r}"
            is_switch = any(fnmatchcase(target, switch) for switch in member.adapter.switches)
            if is_switch and str(value).casefold() not in _OFF:
                yield f"{start}, which would put out a signal before anything is checked. Remove it."
            if target == "power" and isinstance(value, int | float) and value > limit:
                yield f"{start} dBm, beyond its limit of {limit:g} dBm. Lower it, or remove it."

    def _threshold_problems(self, span: float) -> Iterator[str]:
        for name, read in self.calibration.reads.items():
            if read.threshold is not None and abs(read.threshold) > span:
                yield (
                    f"reads.{name}.threshold is {read.threshold:g} V, which no reading can cross within the "
                    f"digitizer's range, ±{span:g} V. Give it in volts, or remove it."
                )

    def _source_problems(self) -> Iterator[str]:
        names = [member.name for member in self.members]
        for name, source in self.calibration.sources.items():
            limits = self.sources[name].adapter.limits
            field = f"sources.{name}"
            if names.count(source.instrument) > 1:
                yield f"{field}.instrument: {source.instrument!r} has more than one role. Name another."
            if source.power > source.power_limit:
                yield (
                    f"{field}.power is {source.power:g} dBm, beyond its limit of {source.power_limit:g} dBm. "
                    "Lower it, or raise power_limit if the sample can take it."
                )
            for key, value, low, high, unit in (
                ("frequency", source.frequency, limits.min_frequency, limits.max_frequency, "Hz"),
                ("power", source.power, limits.min_power, limits.max_power, "dBm"),
                ("limit", source.limit, 0, limits.max_iq, "V"),
            ):
                if not low <= value <= high:
                    yield (
                        f"{field}.{key} is {value:g} {unit}, outside the range of the {limits.model}. "
                        f"Choose from {low:g} to {high:g} {unit}."
                    )
        for name, qubit in self.calibration.qubits.items():
            limits = self.sources[qubit.source].adapter.limits
            sideband = qubit.frequency - self.calibration.sources[qubit.source].frequency
            if abs(sideband) > limits.max_sideband:
                yield (
                    f"{name}.frequency is {sideband / 1e6:+,.1f} MHz from its carrier, beyond the IQ "
                    f"bandwidth of the {limits.model}, ±{limits.max_sideband / 1e6:,.0f} MHz. "
                    f"Move sources.{qubit.source}.frequency closer."
                )
