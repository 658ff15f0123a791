"""Twins in place of a bench's instruments."""

from collections.abc import Generator, Sequence
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from typing import Any

from ...drivers.roles import Adapter, Awg
from ...drivers.sim import RACKS, rack_of
from ...drivers.sim import Rack as SimulatedRack
from ...drivers.sim.sample import SimulatedSample
from ...drivers.station import free_name, instrument_entries, is_simulated, live_instrument, simulated_rack
from ..setup._bench import Bench
from ._models import find_model, read_model_file
from ._set_up import copy_set_up


@contextmanager
def simulate(bench: Bench) -> Generator[dict[str, Any]]:
    """Open each instrument's stock driver on a twin in a new rack, by its name in the Station.

    The Station's own instruments are neither loaded, written to nor closed.
    """
    model, names = find_model(bench)
    with SimulatedRack(model) as rack:
        twins = {m.name: open_twin(rack, names[m.name], m.adapter, m.name) for m in bench.members}
        for member in (bench.awg, *bench.sources.values()):
            copy_set_up(bench, member, twins[member.name])
        yield twins


@contextmanager
def station_racks(bench: Bench) -> Generator[None]:
    """Have ready the racks that the Station's own entries select, so that PyVISA need read no model file."""
    unopened = [
        member.name for member in bench.members if live_instrument(bench.station, member.name) is None
    ]
    references = {simulated_rack(instrument_entries(bench.station)[name]) for name in unopened}
    racks = {each: SimulatedRack(read_model_file(each)) for each in references if each and each not in RACKS}
    RACKS.update(racks)
    try:
        yield
    finally:
        # An open instrument keeps its rack. One that is opened after the last has closed gets a new one.
        for reference in racks:
            del RACKS[reference]


def is_simulated_bench(bench: Bench) -> bool:
    """Whether the Station's own instruments are twins already."""
    if (awg := live_instrument(bench.station, bench.awg.name)) is not None:
        return rack_of(awg) is not None
    return is_simulated(instrument_entries(bench.station)[bench.awg.name])


def open_twin(rack: SimulatedRack, twin: str, adapter: type[Adapter], name: str) -> Any:
    """Open the driver that an adapter needs, under ``name`` or, if that is taken, a name like it."""
    # Drivers greet on standard output, where --json allows nothing else.
    with redirect_stdout(StringIO()):
        return rack.open(twin, adapter.driver_class(), free_name(name))


def reseed(awg: Awg, seed: Sequence[int]) -> None:
    """Start a simulated sample's noise anew, from its model's seed and these numbers. A real one has none."""
    simulated = rack_of(awg.instrument)
    if simulated is not None and isinstance(simulated.sample, SimulatedSample):
        simulated.sample.reseed(*seed)
