"""Opening a Station's instruments. The simulator is imported only where one of them is simulated."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from qcodes.station import Station

from ...drivers.controllers import CompiledPulses, OpenController
from ...drivers.station import (
    instrument_entries,
    is_simulated,
    live_instrument,
    loaded_instrument,
    simulated_rack,
)
from ...sequencer.protocols import Circuits

_SIMULATOR = "spinrb.drivers.sim"


@dataclass(frozen=True)
class OpenStation:
    """A Station whose controller is open.

    Attributes:
        controller: Drives the instruments.
        identities: What each instrument says it is, by its name.
        station: What a snapshot records: the lab's Station, or in a dry run the device and the twins.
        derived_model: Whether the spins are simulated, and were made to fit the calibration.
    """

    controller: OpenController
    identities: dict[str, str]
    station: Station
    derived_model: bool

    @property
    def simulated(self) -> bool:
        """Whether the instruments are twins in this process, by a dry run or by the Station's own entries."""
        return _reaches_twin(self.controller.pulse_generator.instrument)

    @property
    def clock(self) -> Callable[[], float]:
        """Gives the seconds by which a run is timed. Twins in this process go by their rack's own clock."""
        if not self.simulated:
            return time.monotonic
        from ..dry_run import rack_clock

        return rack_clock(self.controller.pulse_generator.instrument)

    def snapshot(self) -> dict[str, Any]:
        """Read the settings of our instruments, and take the rest of the Station as it was last seen."""
        self.controller.read_settings()
        return self.station.snapshot(update=False)

    def true_fidelity(self, circuits: Circuits, compiled: CompiledPulses) -> float | None:
        """Give the interleaved gate's fidelity on simulated spins. It is None without them or the gate.

        The controller must have been configured.
        """
        if not self.simulated:
            return None
        from ..dry_run import true_fidelity

        return true_fidelity(circuits, compiled, self.controller.pulse_generator)

    def reseed(self, *seed: int) -> None:
        """Start the noise of simulated spins anew, from these numbers. Real spins are left alone."""
        if self.simulated:
            from ..dry_run import reseed

            reseed(self.controller.pulse_generator.instrument, seed)


@contextmanager
def open_instruments(station: Station, names: Sequence[str]) -> Generator[dict[str, Any]]:
    """Give the Station's own instruments by their names, loading those that are not open yet."""
    entries = instrument_entries(station)
    unopened = [name for name in names if live_instrument(station, name) is None]
    rack_references = [simulated_rack(entries[name]) for name in unopened]
    racks = {reference for reference in rack_references if reference}
    with ExitStack() as opened:
        with ExitStack() as while_loading:
            if racks:
                from ..dry_run import racks_ready

                while_loading.enter_context(racks_ready(racks))
            instruments = {}
            for name in names:
                instruments[name] = opened.enter_context(loaded_instrument(station, name))
        yield instruments


def is_twin(station: Station, name: str) -> bool:
    """Whether a Station's instrument is simulated in this process, or will be once it is loaded."""
    instrument = live_instrument(station, name)
    if instrument is None:
        return is_simulated(instrument_entries(station)[name])
    return _reaches_twin(instrument)


def _reaches_twin(instrument: Any) -> bool:
    """Whether the driver, or the VISA library behind it, is the simulator's."""
    visa_handle = getattr(instrument, "visa_handle", None)
    library = getattr(visa_handle, "visalib", None)
    # Names are compared, since asking the simulator would mean importing it.
    return any(type(part).__module__.startswith(_SIMULATOR) for part in (instrument, library))
