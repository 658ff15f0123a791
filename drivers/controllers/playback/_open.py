"""Playing an upload on the AWG, and trusting its records only once the instruments have confirmed them."""

import time
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from ....core import InstrumentError, refuse
from ....sequencer.device import Calibration
from ...roles import Adapter, Awg, AwgFile, AwgWiring, Digitizer, Source
from ..interface import CompiledPulses, OpenController
from ._compiled import CompiledPlayback

_POLL_SECONDS = 0.005


class OpenPlayback(OpenController):
    """The adapters of an open AWG, its sources and its digitizer.

    Attributes:
        awg: Plays the gate voltages, I and Q, the sources' markers and the digitizer's triggers.
        sources: By their names in the calibration.
        digitizer: Takes one record for each trigger.
    """

    def __init__(self, awg: Awg, sources: Mapping[str, Source], digitizer: Digitizer) -> None:
        self.awg = awg
        self.sources = sources
        self.digitizer = digitizer
        self.adapters = [*sources.values(), awg, digitizer]
        self.pulse_generator = awg
        self.patience = awg.patience
        self._adapters_in_use = self.adapters
        self._input_count = 1

    def check(self, compiled: CompiledPulses) -> None:
        """Ask the AWG's and the sources' adapters what their drivers would bar."""
        assert isinstance(compiled, CompiledPlayback)
        channels = compiled.table.lines.channels
        full_scales = {number: channel.full_scale for number, channel in channels.items()}
        problems = list(self.awg.problems(full_scales))
        for name, settings in compiled.calibration.sources.items():
            problems += self.sources[name].problems(settings.frequency, settings.power)
        refuse(problems)

    def inspect(self, calibration: Calibration) -> None:
        """Look for settings that would change the power or the volts on this calibration's lines."""
        self.awg.set_wiring(self._awg_wiring(calibration))
        for adapter in self._adapters_for(calibration):
            adapter.inspect()

    def configure(self, calibration: Calibration) -> None:
        """Set the carriers and powers, which turns the sources off, and set the digitizer up.

        A source that this part of the device does not use is only turned off.
        """
        self.inspect(calibration)
        for name, source in self.sources.items():
            if name not in calibration.sources:
                source.make_safe()
                continue
            settings = calibration.sources[name]
            source.set_wiring(settings)
            source.configure(settings.frequency, settings.power)
        self._adapters_in_use = self._adapters_for(calibration)

        inputs = calibration.inputs
        self.digitizer.configure_inputs(calibration.digitizer, calibration.record_duration, inputs)
        self._input_count = len(inputs)

    def load(self, upload: AwgFile, calibration: Calibration) -> None:
        """Load the AWG and start it, and turn the microwaves on last."""
        # Configuring turns the sources off, so that the sample is not driven while the AWG loads.
        self.configure(calibration)
        self.awg.load(upload)
        self.awg.start()
        for name in calibration.sources:
            self.sources[name].start()

    def play(self, upload: AwgFile, passes: int, on_pass: Callable[[int], object]) -> NDArray[np.float32]:
        """Arm the digitizer once, trigger the AWG for each pass, and fetch all records together."""
        program = upload.program
        records_per_pass = program.records
        records_in_all = records_per_pass * passes
        self.digitizer.arm(records_in_all)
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
        self._confirm(len(records), records_in_all)
        # Someone else may have used a shared instrument meanwhile.
        for adapter in self._adapters_in_use:
            adapter.verify()
        self._refuse_overload(records)
        return records.reshape(records_in_all, self._input_count, -1)

    def _awg_wiring(self, calibration: Calibration) -> AwgWiring:
        bandwidths = {gate.channel: 0.0 for gate in calibration.gates.values()}
        marker_volts: dict[tuple[int, int], float] = {}
        for name, source in calibration.sources.items():
            pulses = [pulse for pulse in calibration.device.microwaves if pulse.source == name]
            sidebands = [abs(pulse.frequency - source.frequency) for pulse in pulses]
            bandwidths[source.i_channel] = bandwidths[source.q_channel] = max(sidebands, default=0.0)

            volts = self.sources[name].limits.marker_volts
            output = source.marker_output
            if volts and output:
                # Sources may share a marker.
                marker_volts[output] = max(volts, marker_volts.get(output, 0.0))
        return AwgWiring(bandwidths, marker_volts)

    def _adapters_for(self, calibration: Calibration) -> list[Adapter]:
        """All adapters but those of the sources that this part of the device leaves out."""
        sources = [self.sources[name] for name in calibration.sources]
        return [*sources, self.awg, self.digitizer]

    def _refuse_overload(self, records: NDArray[np.float32]) -> None:
        """An adapter gives an infinite value for a voltage beyond the digitizer's range."""
        if not np.isfinite(records).all():
            name = self.digitizer.instrument.name
            raise InstrumentError(
                f"{name}: the sensor's signal overloaded the input. "
                "Raise digitizer.input_range, or lower the amplifier's gain."
            )

    def _wait_for(self, records: int, pass_seconds: float) -> int:
        """Give the digitizer's count once it is high enough, or the time for that is up.

        Args:
            records: The count to wait for.
            pass_seconds: How long the pass that was just triggered takes.
        """
        # Just after its trigger an AWG may still say that it waits, when the whole pass is yet to come.
        deadline = time.monotonic() + pass_seconds + self.digitizer.patience
        count = self.digitizer.count()
        while count < records and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            count = self.digitizer.count()
        return count

    def _confirm(self, count: int, expected: int) -> None:
        """Refuse records whose number is not that of the triggers: each later one would be misplaced."""
        if count != expected:
            cause = "a trigger was lost" if count < expected else "there was an extra trigger"
            name = self.digitizer.instrument.name
            raise InstrumentError(
                f"{name}: {cause}: it took {count:,} records, and the AWG sent "
                f"{expected:,} triggers. Check the trigger's cable, level and termination."
            )
