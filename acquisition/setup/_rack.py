"""The open instruments of a run, each behind its adapter."""

from collections.abc import Generator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from qcodes.station import Station

from ...core import InstrumentError, refuse
from ...drivers.adapters import ScpiAdapter
from ...drivers.roles import Adapter, Awg, Digitizer, Source
from ...drivers.station import loaded_instrument
from ...sequencer.render import PulseTable
from ..dry_run import simulate, station_racks
from ._bench import Bench


@dataclass(frozen=True)
class Rack:
    """The adapters of a run.

    Attributes:
        sources: By their names in the calibration.
        station: What the snapshot records: the lab's Station, or in a dry run the device and the twins.
    """

    awg: Awg
    sources: Mapping[str, Source]
    digitizer: Digitizer
    station: Station

    @property
    def adapters(self) -> list[Adapter]:
        """All of them, in the order in which they are made safe: microwaves first."""
        return [*self.sources.values(), self.awg, self.digitizer]

    def identify(self) -> dict[str, str]:
        """Each instrument's identity, by its name. One error lists all that are not what they should be."""
        identities, faults = {}, []
        for adapter in self.adapters:
            try:
                identities[adapter.instrument.name] = adapter.identify()
            except InstrumentError as error:
                faults.append(str(error))
        if faults:
            raise InstrumentError("\n".join(faults))
        return identities

    def check(self, table: PulseTable) -> None:
        """Refuse what the lab's own set-up of the drivers would bar or alter. Nothing is sent."""
        problems = list(self.awg.problems({n: each.full_scale for n, each in table.lines.channels.items()}))
        for name, source in table.lines.calibration.sources.items():
            problems += self.sources[name].problems(source.frequency, source.power)
        refuse(problems)

    def snapshot(self) -> dict[str, Any]:
        """Read the settings of our instruments, and take the rest of the Station as it was last seen."""
        for adapter in self.adapters:
            # A driver may ask for an option that is not fitted. The wait for that reply is bounded,
            # and the error that it leaves in the queue is cleared.
            with adapter.task("taking a snapshot") if isinstance(adapter, ScpiAdapter) else nullcontext():
                adapter.instrument.snapshot(update=True)
            adapter.recover()
        return self.station.snapshot(update=False)


@contextmanager
def connect(bench: Bench, *, dry_run: bool) -> Generator[Rack]:
    """Open the instruments that the bench needs, or their twins. No output is turned on."""
    with ExitStack() as stack:
        device = stack.enter_context(loaded_instrument(bench.station, bench.device_name))
        if dry_run:
            instruments = stack.enter_context(simulate(bench))
            station = Station(device, *instruments.values(), default=False, update_snapshot=False)
        else:
            with station_racks(bench):
                instruments = {
                    m.name: stack.enter_context(loaded_instrument(bench.station, m.name))
                    for m in bench.members
                }
            station = bench.station
        yield Rack(
            bench.awg.adapter(instruments[bench.awg.name]),
            {name: source.adapter(instruments[source.name]) for name, source in bench.sources.items()},
            bench.digitizer.adapter(instruments[bench.digitizer.name]),
            station,
        )
