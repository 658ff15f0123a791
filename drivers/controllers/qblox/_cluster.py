"""The adapter of Qblox's own QCoDeS driver."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager
from fnmatch import fnmatchcase
from functools import partial
from typing import Any, ClassVar, Self, cast

from ....core import InstrumentError, signals_held
from ....sequencer.device import Calibration
from ...roles import Adapter
from ...station import limit_problems, scale_problems
from ._modules import QCM_RF, QRM, SEQUENCERS, ModuleKind, Port, modules_of, port_of
from ._score import ClusterUpload
from ._settings import ModuleSettings, named_markers, named_outputs, zero_offsets

# Only some modules, firmware or drivers have these. One that lacks a filter cannot have it on.
_OPTIONAL = ("_config", "_cal_type_default", "real_mode_en", "net_zero_pulse_en")
_CLEARING_STAMP = "id_clearing"
_CLEARING = {
    "program": "set_awg_offs 0,0\nset_mrk 0\nupd_param 4\nstop\n",
    "waveforms": {_CLEARING_STAMP: {"data": [0.0] * 4, "index": 0}},
    "weights": {},
    "acquisitions": {},
}
_STOPPED = ("IDLE", "STOPPED")
# How far a setting may differ when it is read back: the steps of an oscillator, and those of an offset.
_HERTZ = 1.0
_MILLIVOLTS = 0.1
_OTHER_UNITS = 1e-3


class ClusterAdapter(Adapter):
    """Drives those modules and outputs of a Cluster that one device names, and no others.

    Attributes:
        wiring: The whole device's calibration. ``wired_as`` gives a class that has one.
    """

    driver = "qblox_instruments.Cluster"
    twin = "CLUSTER"
    switches = ("*out?_offset*", "*offset_awg_path?", "*_lo_en", "*cont_mode_en*", "*marker_ovr_value")
    wiring: ClassVar[Calibration]

    def __init__(self, instrument: Any) -> None:
        super().__init__(instrument)
        self._outputs = named_outputs(self.wiring)
        self._markers = named_markers(self.wiring)
        listed = modules_of(self.wiring)
        self._read_slots = [port_of(read.input).slot for read in self.wiring.full_reads.values()]
        slots = {output.slot for output in self._outputs}.union(self._read_slots)
        self._kinds = {slot: listed[slot] for slot in sorted(slots)}
        self._expected: dict[Any, Any] = {}
        self._stamps: dict[Port, str] = {}
        self._taken: set[Port] = set()

    @classmethod
    def wired_as(cls, calibration: Calibration) -> type[Self]:
        """Give the adapter for one device. Even turning a Cluster off needs to know its outputs."""
        wired = type(cls.__name__, (cls,), {"wiring": calibration})
        return cast("type[Self]", wired)

    @classmethod
    def twin_driver(cls) -> None:
        """The twin brings its own driver, so a dry run needs none of Qblox's software."""

    @classmethod
    def power_set_by(cls, parameter: str, value: float) -> float | None:
        """The power of a QCM-RF is counted down from its full power, by its attenuation."""
        return -value if fnmatchcase(parameter, "*out?_att") else None

    @contextmanager
    def task(self, doing: str) -> Generator[None]:
        """Report whatever goes wrong inside as a fault of this instrument. Ctrl-C waits for the end.

        The driver can neither clear its link nor reopen it. If a reply were left unread, each later question
        would get the answer to the one before it, and no sequencer could be disconnected from its gate.
        """
        try:
            with signals_held(self.patience):
                yield
        except Exception as error:  # The driver raises many kinds.
            reason = str(error) or type(error).__name__
            raise InstrumentError(f"{self.instrument.name}: {doing}: {reason}") from error

    def module(self, slot: int) -> Any:
        """Give the driver's object for a module."""
        return self.instrument.submodules[f"module{slot}"]

    def identify(self) -> str:
        with self.task("asking for its modules"):
            for slot, kind in self._kinds.items():
                found = _kind_of(self.module(slot))
                if found != kind.name:
                    raise ValueError(f"slot {slot} has {found}, not {kind.name}. Correct cluster.modules.")
            identity = self.instrument.get_idn()
        modules = ", ".join(f"{kind.name} in slot {slot}" for slot, kind in self._kinds.items())
        return f"Qblox {identity['model']} {identity['serial_number']}: {modules}"

    def recover(self) -> None:
        with self.task("emptying the error queue"):
            for _ in range(self.instrument.get_num_system_error()):
                self.instrument.get_system_error()

    def problems(self, settings: ModuleSettings) -> Iterator[str]:
        """Say which of these settings the lab's limits bar, and where it has put a scale. Nothing is sent."""
        for slot, values in settings.items():
            yield from self._problems_of(self.module(slot), f"module{slot}", values)

    def sequencer_problems(self, settings: Mapping[Port, Mapping[str, Any]]) -> Iterator[str]:
        """The same for the settings of sequencers."""
        for (slot, index), values in settings.items():
            sequencer = self.module(slot).sequencers[index]
            yield from self._problems_of(sequencer, f"module{slot}.sequencer{index}", values)

    def apply(self, settings: ModuleSettings) -> None:
        """Make settings of the modules, which ``verify`` then watches."""
        with self.task("setting up"):
            for slot, values in settings.items():
                self._set(self.module(slot), values)
            self._confirm()

    def load(self, upload: ClusterUpload, passes: int) -> None:
        """Give each sequencer its settings and its program. The Cluster must be in its safe state."""
        for port, program in upload.programs.items():
            with self.task("uploading"):
                sequencer = self.module(port.slot).sequencers[port.position]
                self._clear_levels(port, program.track.name)
                # Drivers before 1.2 have no such parameter, and know only the first set.
                version = sequencer.parameters.get("isa_version")
                instruction_set = version()[0] if version else 1
                sequencer.sequence(program.sequence(passes, instruction_set))
                self._confirm()
                self._stamps[port] = program.stamp(passes)
                self._expect_program(port, self._stamps[port])
                self._set(sequencer, program.track.settings)
                self._confirm()

    def arm(self, upload: ClusterUpload) -> None:
        """Forget old records and flags, and get each sequencer ready."""
        with self.task("arming"):
            for (slot, index), program in upload.programs.items():
                module = self.module(slot)
                if program.track.records:
                    module.delete_acquisition_data(index, all=True)
                module.clear_sequencer_flags(index)
                module.arm_sequencer(index)
            self._confirm()

    def start(self, upload: ClusterUpload) -> None:
        """Start the armed sequencers. They wait for each other."""
        with self.task("starting"):
            for slot, index in upload.programs:
                self.module(slot).start_sequencer(index)
            self._confirm()

    def has_stopped(self, upload: ClusterUpload) -> bool:
        """Whether every sequencer has come to its end. One may say OKAY with a flag set, which raises."""
        states = set()
        with self.task("playing"):
            for (slot, index), program in upload.programs.items():
                status = self.module(slot).get_sequencer_status(index)
                _refuse_flags(status, program.track.name)
                states.add(status.state.name)
        return states == {"STOPPED"}

    def bins(self, sequencer: Port) -> Mapping[str, Any]:
        """Fetch the bins of a sequencer that has stopped."""
        with self.task("fetching the records"):
            acquisitions = self.module(sequencer.slot).get_acquisitions(sequencer.position)
            return acquisitions["records"]["acquisition"]["bins"]

    def verify(self) -> None:
        with self.task("checking the settings"):
            for port, stamp in self._stamps.items():
                self._expect_program(port, stamp)
            for parameter, value in self._expected.items():
                _expect(parameter, value)
            for slot, kind in self._kinds.items():
                for sequencer in self.module(slot).sequencers:
                    for connection in self._connections(sequencer, slot, kind):
                        _expect(connection, self._expected.get(connection, "off"))
                    if self._holds_marker(sequencer, slot):
                        raise ValueError(f"{sequencer.name} holds a source's marker high.")

    def make_safe(self) -> None:
        self._expected = {}
        self._stamps = {}
        failures = []
        for step in self._off_steps():
            try:
                with self.task("turning off"):
                    step()
            except InstrumentError as error:
                failures.append(error)
        if failures:
            raise failures[0]

    def _problems_of(self, owner: Any, path: str, values: Mapping[str, Any]) -> Iterator[str]:
        yield from scale_problems(self.instrument, *(f"{path}.{name}" for name in values))
        for parameter, value in _parameters(owner, values):
            if not isinstance(value, bool | str):
                yield from limit_problems(parameter, value)

    def _off_steps(self) -> Iterator[Callable[[], object]]:
        """The carriers go first, and the offsets that cancel their leakage last."""
        for slot, index in sorted(self._outputs):
            if self._kinds[slot] is QCM_RF:
                yield partial(_set_and_expect, self.module(slot).parameters[f"out{index}_lo_en"], False)
        for slot in self._kinds:
            for index in range(SEQUENCERS):
                yield partial(self._release, Port(slot, index))
        for slot, offsets in zero_offsets(self.wiring).items():
            for name in offsets:
                yield partial(self._zero, slot, name)

    def _zero(self, slot: int, name: str) -> None:
        """Zero an output's offset, unless the lab's limits bar that or its scale would send other volts."""
        problems = list(self.problems({slot: {name: 0.0}}))
        if problems:
            raise ValueError(problems[0])
        _set_and_expect(self.module(slot).parameters[name], 0.0)

    def _release(self, port: Port) -> None:
        """Stop a sequencer if it was loaded, reaches the device or reads it, and part it from the outputs.

        A sequencer that is stopped in mid-pulse may hold its last offset and its markers.
        """
        module = self.module(port.slot)
        sequencer = module.sequencers[port.position]
        connections = self._connections(sequencer, port.slot, self._kinds[port.slot])
        if port not in self._taken and not self._serves_device(port, sequencer, connections):
            return
        # A second attempt must still know it, though it is disconnected by then.
        self._taken.add(port)
        try:
            sequencer.stop_sequencer()
            sequencer.marker_ovr_value(0)
            _set_and_expect(sequencer.marker_ovr_en, True)
            sequencer.sync_en(False)
        finally:
            # This comes last, so that the run after a kill still finds the sequencer by its connections.
            for connection in connections:
                _set_and_expect(connection, "off")
        state = module.get_sequencer_status(port.position).state.name
        if state not in _STOPPED:
            raise ValueError(f"{sequencer.name} is {state} after it was stopped.")
        self._taken.remove(port)

    def _serves_device(self, port: Port, sequencer: Any, connections: list[Any]) -> bool:
        if self._kinds[port.slot] is QRM and port.position < self._read_slots.count(port.slot):
            return True
        is_connected = any(connection() != "off" for connection in connections)
        return is_connected or self._holds_marker(sequencer, port.slot)

    def _holds_marker(self, sequencer: Any, slot: int) -> bool:
        """A marker is high if any sequencer of its module says so, whichever outputs that one plays on."""
        markers = self._markers.get(slot)
        return bool(markers and sequencer.marker_ovr_value() & markers and sequencer.marker_ovr_en())

    def _clear_levels(self, port: Port, track: str) -> None:
        """Zero the offsets that an earlier program has left, or connecting would put them on a gate.

        They cannot be read back. So the program that zeroes them must be seen to arrive, and to end.
        """
        self._taken.add(port)
        module = self.module(port.slot)
        sequencer = module.sequencers[port.position]
        sequencer.stop_sequencer()
        sequencer.sync_en(False)
        for name, parameter in sequencer.parameters.items():
            if name.startswith("connect_out"):
                _set_and_expect(parameter, "off")
        sequencer.sequence(_CLEARING)
        self._confirm()
        self._expect_program(port, _CLEARING_STAMP)

        module.clear_sequencer_flags(port.position)
        module.arm_sequencer(port.position)
        module.start_sequencer(port.position)
        self._confirm()
        status = module.get_sequencer_status(port.position)
        _refuse_flags(status, track)
        if status.state.name != "STOPPED":
            raise ValueError(f"{sequencer.name} is {status.state.name}, and has not zeroed its offsets.")

    def _connections(self, sequencer: Any, slot: int, kind: ModuleKind) -> list[Any]:
        """A sequencer's parameters that would connect it to an output of the device."""
        indices = [index for index in range(kind.channels) if Port(slot, index) in self._outputs]
        return [sequencer.parameters[f"connect_out{index}"] for index in indices]

    def _set(self, owner: Any, values: Mapping[str, Any]) -> None:
        for parameter, value in _parameters(owner, values):
            if parameter.name.endswith("_config") and owner.is_rf_type:
                # Driver 1.1.1 reads these back from the other output of a QCM-RF.
                parameter(value)
                continue
            _set_and_expect(parameter, value)
            self._expected[parameter] = value

    def _expect_program(self, port: Port, stamp: str) -> None:
        """A program cannot be read back, so it is known by the name of one of its waveforms."""
        if stamp not in self.module(port.slot).get_waveforms(port.position):
            sequencer = f"module{port.slot}.sequencer{port.position}"
            raise ValueError(f"the program of {sequencer} is not the one that was uploaded.")

    def _confirm(self) -> None:
        """The driver of a real Cluster does not ask for errors by itself."""
        count = self.instrument.get_num_system_error()
        errors = [self.instrument.get_system_error() for _ in range(count)]
        if errors:
            raise ValueError("; ".join(errors))


def _kind_of(module: Any) -> str:
    if not module.present():
        return "no module"
    name = module.module_type.name
    return f"{name}-RF" if module.is_rf_type else name


def _parameters(owner: Any, values: Mapping[str, Any]) -> Iterator[tuple[Any, Any]]:
    for name, value in values.items():
        if name in owner.parameters or not name.endswith(_OPTIONAL):
            yield owner.parameters[name], value


def _set_and_expect(parameter: Any, value: Any) -> None:
    parameter(value)
    _expect(parameter, value)


def _expect(parameter: Any, value: Any) -> None:
    found = parameter()
    if isinstance(value, float):
        tolerance = {"Hz": _HERTZ, "mV": _MILLIVOLTS}.get(parameter.unit, _OTHER_UNITS)
        is_right = math.isclose(found, value, abs_tol=tolerance)
    else:
        is_right = found == value
    if not is_right:
        raise ValueError(f"{parameter.full_name} is {found!r}, not {value!r}. Is another program using it?")


def _refuse_flags(status: Any, track: str) -> None:
    """Raise if a sequencer's status has a flag. The scope's flags are of a trace that is not used."""
    flags = [flag.name for flag in (*status.err_flags, *status.warn_flags, *status.info_flags)]
    harmful = [flag for flag in flags if flag != "ACQ_BINNING_DONE" and not flag.startswith("ACQ_SCOPE")]
    if not harmful:
        return
    is_overload = any("OUT_OF_RANGE" in flag for flag in harmful)
    remedy = " Raise digitizer.input_range, or lower the amplifier's gain." if is_overload else ""
    raise ValueError(f"the sequencer of {track} reports {', '.join(harmful)}.{remedy}")
