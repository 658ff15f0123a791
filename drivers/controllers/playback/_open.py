"""Playing an upload on the AWG, and trusting its records only once the instruments have confirmed them."""

import time
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from ....core import InstrumentError, refuse
from ....sequencer.device import Calibration
from ...roles import Awg, AwgFile, Digitizer, Source
from ..interface import CompiledPulses, OpenController
from ._compiled import CompiledPlayback

_POLL_SECONDS = 0.005


class OpenPlayback(OpenController):
    """The adapters of an open AWG, its sources and its digitizer.

    Attributes:
        sources: By their names in the calibration.
    """

    def __init__(self, awg: Awg, sources: Mapping[str, Source], digitizer: Digitizer) -> None:
        self.awg = awg
        self.sources = sources
        self.digitizer = digitizer
        self.adapters = [*sources.values(), awg, digitizer]
        self.pulse_generator = awg
        self.patience = awg.patience

    def check(self, compiled: CompiledPulses) -> None:
        assert isinstance(compiled, CompiledPlayback)
        channels = compiled.table.lines.channels
        full_scales = {number: channel.full_scale for number, channel in channels.items()}
        problems = list(self.awg.problems(full_scales))
        for name, settings in compiled.calibration.sources.items():
            problems += self.sources[name].problems(settings.frequency, settings.power)
        refuse(problems)

    def configure(self, calibration: Calibration) -> None:
        for name, source in self.sources.items():
            settings = calibration.sources[name]
            source.configure(settings.frequency, settings.power)
        self.digitizer.configure(calibration.digitizer, calibration.readout.duration)

    def load(self, upload: AwgFile, calibration: Calibration) -> None:
        # Configuring turns the sources off, so that the sample is not driven while the AWG loads.
        self.configure(calibration)
        self.awg.load(upload)
        self.awg.start()
        for source in self.sources.values():
            source.start()

    def play(self, upload: AwgFile, passes: int, on_pass: Callable[[int], object]) -> NDArray[np.float32]:
        program = upload.program
        records_per_pass = program.records
        self.digitizer.arm(records_per_pass * passes)
        on_pass(0)
        for done in range(1, passes + 1):
            self.awg.play()
            # Records are counted after every pass. Otherwise a trigger that is lost in one pass and an
            # extra one in another would cancel.
            expected = records_per_pass * done
            count = self._wait_for(expected, program.duration)
            self._confirm(count, expected)
            on_pass(done)
        records = self.digitizer.fetch()
        self._confirm(len(records), records_per_pass * passes)
        # Someone else may have used a shared instrument meanwhile.
        for adapter in self.adapters:
            adapter.verify()
        if not np.isfinite(records).all():
            raise InstrumentError(
                f"{self.digitizer.instrument.name}: the sensor's signal overloaded the input. "
                "Raise digitizer.input_range, or lower the amplifier's gain."
            )
        return records

    def _wait_for(self, records: int, pass_seconds: float) -> int:
        """Give the digitizer's count once it has reached ``records``, or the time for that is up."""
        # Just after its trigger an AWG may still say that it waits, when the whole pass is yet to come.
        deadline = time.monotonic() + pass_seconds + self.digitizer.patience
        count = self.digitizer.count()
        while count < records and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            count = self.digitizer.count()
        return count

    def _confirm(self, count: int, expected: int) -> None:
        if count != expected:
            cause = "a trigger was lost" if count < expected else "there was an extra trigger"
            raise InstrumentError(
                f"{self.digitizer.instrument.name}: {cause}: it took {count:,} records, and the AWG sent "
                f"{expected:,} triggers. Check the trigger's cable, level and termination."
            )
