"""What a Station says of the device and its controller, found out without opening any instrument."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from os import PathLike
from typing import Any

from qcodes.station import Station

from ...core import InputError, StrPath, naming, noting, refuse
from ...drivers.controllers import CompiledPulses, Controller, find_controller
from ...drivers.roles import Adapter
from ...drivers.station import loaded_instrument, read_device, read_station
from ...sequencer.device import Calibration
from ...sequencer.protocols import Circuits, Experiment, fit_to_device, readout_problems
from ...sequencer.render import neighbour_problems
from ...sequencer.schedule import schedule_circuits
from ...station_configs import station_file
from ._open import OpenStation, is_twin, open_instruments
from ._problems import station_problems

StationLike = Station | StrPath | Sequence[StrPath] | None
"""A live Station, one or more Station files, or nothing for the shipped simulated station."""


@dataclass(frozen=True)
class ResolvedStation:
    """A Station's device and the controller that plays on it.

    Attributes:
        station: The lab's own, or one that was read from files.
        device_name: The device's name in the Station.
        origin: The file, or else the name, of the device, for messages.
        calibration: What is to be played. A later change to the device does not reach it.
        model_file: The device's file of simulated spins, if it names one.
        controller: For the instruments that the calibration names.
    """

    station: Station
    device_name: str
    origin: str
    calibration: Calibration
    model_file: str | None
    controller: Controller

    @property
    def simulated(self) -> bool:
        """Whether the Station's own instruments are simulated twins, even without a dry run."""
        return is_twin(self.station, self.controller.pulse_generator.name)

    @property
    def output_names(self) -> list[str]:
        """The instruments that drive the sample, in the order in which they are turned off."""
        return [output.name for output in self.controller.outputs]

    def complete(self, experiment: Experiment) -> Experiment:
        """Give an experiment the device's own qubits, gate and readout, where it names none."""
        return fit_to_device(experiment, self.calibration, self.origin)

    def compile_circuits(self, circuits: Circuits) -> CompiledPulses:
        """Turn circuits into pulses for the controller, and hold them against every limit.

        The result's ``calibration`` is the part of the device that the circuits use.

        Raises:
            InputError: Lists all that is wrong.
        """
        with naming(self.origin):
            part = self.calibration.part(circuits.experiment.qubits)
        device = part.device
        problems = self.controller.problems(part)
        problems += neighbour_problems(self.calibration, part)
        compiled = None
        with noting(problems):
            pulses = schedule_circuits(circuits, device)
            problems += readout_problems(circuits.experiment, device)
            compiled = self.controller.compile(pulses, part)
        refuse(f"{self.origin}: {problem}" for problem in problems)
        assert compiled is not None
        return compiled

    @contextmanager
    def open(self, *, dry_run: bool) -> Generator[OpenStation]:
        """Open the controller's instruments, and ask each who it is. No output is turned on.

        Args:
            dry_run: Open a simulated twin in place of each. The Station's own are not touched.

        Raises:
            InstrumentError: An instrument cannot be opened, or is not the model that it should be.
        """
        with ExitStack() as stack:
            device = stack.enter_context(loaded_instrument(self.station, self.device_name))
            if dry_run:
                # A run on real instruments never imports the simulator.
                from ..dry_run import open_twins, uses_derived_model

                derived_model = uses_derived_model(self)
                instruments = stack.enter_context(open_twins(self))
                station = Station(device, *instruments.values(), default=False, update_snapshot=False)
            else:
                names = [instrument.name for instrument in self.controller.instruments]
                instruments = stack.enter_context(open_instruments(self.station, names))
                station = self.station
                derived_model = False
            controller = self.controller.connect(instruments)
            yield OpenStation(controller, controller.identify(), station, derived_model)

    @contextmanager
    def open_output(self, name: str) -> Generator[Adapter]:
        """Open one of ``output_names`` by itself, so that it can be turned off if others are out of reach."""
        adapters = {output.name: output.adapter for output in self.controller.outputs}
        with open_instruments(self.station, [name]) as instruments:
            yield adapters[name](instruments[name])


def as_station(station: StationLike) -> Station:
    """Read Station files, if that is what was given. No instrument is loaded."""
    if isinstance(station, Station):
        return station
    if isinstance(station, str | PathLike):
        return read_station([station])
    if station is None:
        return read_station([station_file("default")])
    is_list = isinstance(station, list | tuple | set | Iterator)
    files: list[Any] = list(station) if is_list else [station]
    for file in files:
        if not isinstance(file, str | PathLike):
            raise InputError(
                f"station is of the type {type(file).__name__}. Give the Station that holds the device and "
                "its instruments, as in Station(device, awg, source, digitizer), or the Station's files."
            )
    return read_station(files or [station_file("default")])


def resolve_station(station: StationLike = None, calibration: Calibration | None = None) -> ResolvedStation:
    """Find a Station's device and its controller, and check their entries. Only the device is loaded.

    Args:
        station: A live Station, or Station files, or nothing for the shipped simulated station.
        calibration: One to use in place of the device's present calibration.

    Raises:
        InputError: Lists all that is wrong.
    """
    is_default = not station
    station = as_station(station)
    device = read_device(station)
    origin = "The default station" if is_default else device.origin
    calibration = calibration or device.calibration
    controller = find_controller(station, calibration, origin)
    refuse(station_problems(station, controller.instruments, calibration, origin))
    return ResolvedStation(station, device.name, origin, calibration, device.model_file, controller)
