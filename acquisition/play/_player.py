"""Playing a batch, and trusting it only once the instruments have confirmed it."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ...core import InstrumentError
from ...drivers.roles import AwgFile
from ...sequencer.device import Calibration
from ...sequencer.render import Program
from ..setup._rack import Rack
from ._safe_state import make_safe

_log = logging.getLogger(__name__)

ATTEMPTS = 4
_POLL_SECONDS = 0.005


class Player:
    """Drives a rack through one batch after another."""

    def __init__(self, rack: Rack, calibration: Calibration) -> None:
        self._rack, self._calibration = rack, calibration
        self._awg, self._digitizer = rack.awg, rack.digitizer
        self._loaded: AwgFile | None = None

    def configure(self) -> None:
        """Set up the sources, which turns them off, and the digitizer."""
        calibration = self._calibration
        for name, source in self._rack.sources.items():
            source.configure(calibration.sources[name].frequency, calibration.sources[name].power)
        self._digitizer.configure(calibration.digitizer, calibration.readout.duration)

    def play(self, file: AwgFile, passes: int, on_pass: Callable[[int], object]) -> NDArray[np.float32]:
        """Return the records of ``passes`` passes in volts, shape (records, points).

        After a fault the whole batch is played again, from the safe state. ``on_pass`` is told how
        many of the batch's passes are done, from 0 when the first is about to begin.
        """
        attempt = 1
        while True:
            try:
                if attempt > 1:
                    self._recover(attempt)
                if self._loaded is not file:
                    self._set_up(file)
                return self._take(file.program, passes, on_pass)
            except InstrumentError as error:
                if attempt == ATTEMPTS:
                    raise InstrumentError(f"A batch failed {ATTEMPTS} times in a row. {error}") from error
                _log.warning("A batch is played again, after attempt %d of %d: %s", attempt, ATTEMPTS, error)
                self._loaded = None
                attempt += 1

    def _recover(self, attempt: int) -> None:
        # An instrument that cannot be reached now is reported below, if it still cannot.
        with suppress(InstrumentError):
            make_safe(self._rack.adapters)
        # The first retry is at once. Later ones give a link the time to come back.
        time.sleep((attempt - 2) * self._awg.patience)
        for adapter in self._rack.adapters:
            adapter.recover()

    def _set_up(self, file: AwgFile) -> None:
        # For every upload, so that the sample is not driven while the AWG loads.
        self.configure()
        self._awg.load(file)
        self._awg.start()
        for source in self._rack.sources.values():
            source.start()
        self._loaded = file

    def _take(self, program: Program, passes: int, on_pass: Callable[[int], object]) -> NDArray[np.float32]:
        per_pass = program.records
        self._digitizer.arm(per_pass * passes)
        on_pass(0)
        for done in range(1, passes + 1):
            self._awg.play()
            # Counted after every pass, or a trigger lost in one and an extra one in another would cancel.
            self._confirm(self._wait_for(per_pass * done, program.duration), per_pass * done)
            on_pass(done)
        records = self._digitizer.fetch()
        self._confirm(len(records), per_pass * passes)
        # Someone else may have used a shared instrument meanwhile.
        for adapter in self._rack.adapters:
            adapter.verify()
        if not np.isfinite(records).all():
            raise InstrumentError(
                f"{self._digitizer.instrument.name}: the sensor's signal overloaded the input. "
                "Raise digitizer.input_range, or lower the amplifier's gain."
            )
        return records

    def _wait_for(self, records: int, seconds: float) -> int:
        # An AWG may still say that it waits just after its trigger, when the whole pass is yet to come.
        deadline = time.monotonic() + seconds + self._digitizer.patience
        while (count := self._digitizer.count()) < records and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        return count

    def _confirm(self, count: int, expected: int) -> None:
        if count != expected:
            cause = "a trigger was lost" if count < expected else "there was an extra trigger"
            raise InstrumentError(
                f"{self._digitizer.instrument.name}: {cause}: it took {count:,} records, and the AWG sent "
                f"{expected:,} triggers. Check the trigger's cable, level and termination."
            )
