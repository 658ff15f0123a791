"""Simulated twins in place of a lab's instruments."""

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from typing import Any

from ...drivers.sim import RACKS, Rack, rack_of, read_model
from ...drivers.sim.sample import SimulatedSample
from ...drivers.station import free_name
from ._driver_limits import copy_limits
from ._lab import ImitatedLab
from ._models import find_model


@contextmanager
def open_twins(lab: ImitatedLab) -> Generator[dict[str, Any]]:
    """Open each instrument's stock driver on a twin in a new rack, by its name in the Station.

    The Station's own instruments are neither loaded, written to nor closed.
    """
    model, twin_names = find_model(lab)
    with Rack(model) as rack:
        twins = {}
        for instrument in lab.controller.instruments:
            name = instrument.name
            twins[name] = open_twin(rack, twin_names[name], instrument.adapter.twin_driver(), name)
        with_outputs = lab.controller.output_instruments(lab.calibration)
        for name, twin in twins.items():
            if name in with_outputs:
                copy_limits(lab.station, name, twin)
        yield twins


def open_twin(rack: Rack, twin_name: str, driver: type | None, name: str) -> Any:
    """Open a QCoDeS driver on one of a rack's twins, under ``name`` or, if that is taken, a name like it."""
    # Drivers greet on standard output, where --json allows nothing else.
    with redirect_stdout(StringIO()):
        return rack.open(twin_name, driver, free_name(name))


@contextmanager
def racks_ready(references: Iterable[str]) -> Generator[None]:
    """Build the racks that a Station's own entries select, for the time in which those entries are loaded.

    A wrong model file is then refused before any driver opens, and not logged as a failed connection.

    Args:
        references: The ``X`` of each ``visalib: X@spinrb``.
    """
    racks = {}
    for reference in references:
        if reference not in RACKS:
            racks[reference] = Rack(read_model(reference))
    RACKS.update(racks)
    try:
        yield
    finally:
        # An open instrument keeps its rack. One that is opened after the last has closed gets a new one.
        for reference in racks:
            del RACKS[reference]


def rack_clock(instrument: Any) -> Callable[[], float]:
    """Give a function that reads the seconds on the clock of a twin's rack."""
    rack = rack_of(instrument)
    assert rack is not None
    return lambda: rack.clock.elapsed


def reseed(instrument: Any, seed: Sequence[int]) -> None:
    """Start the noise of the spins behind a twin anew, from their model's seed and these numbers."""
    rack = rack_of(instrument)
    if rack is not None and isinstance(rack.sample, SimulatedSample):
        rack.sample.reseed(*seed)
