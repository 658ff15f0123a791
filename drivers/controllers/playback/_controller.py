"""The AWG, the sources and the digitizer of a device, and whether they can play its pulses."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from qcodes.station import Station

from ....core import InputError, naming, noting, refuse
from ....sequencer.device import Calibration, Connection
from ....sequencer.render import render_pulses
from ....sequencer.schedule import TimedPulses
from ...adapters import find_adapter
from ...roles import Adapter, Awg, Capture, Digitizer, Source, SourceLimits
from ...station import driver_of
from ..interface import Controller, NeededInstrument
from ._compiled import CompiledPlayback
from ._open import OpenPlayback
from ._problems import microwave_problems, record_problems, threshold_problems


class PlaybackController(Controller):
    """An AWG, the microwave sources that it modulates, and a digitizer that it triggers.

    The calibration names each of them, under ``awg``, ``sources`` and ``digitizer``. The adapter of each
    is the one that the calibration names too, or else the shipped one for the instrument's driver.
    """

    export_format = "awg"

    def __init__(self, station: Station, calibration: Calibration, origin: str) -> None:
        problems: list[str] = []

        def find(field: str, role: type[Adapter], connection: Connection) -> Any:
            """Give the instrument for one field of the calibration, or note why there is none."""
            with noting(problems), naming(f"{origin}: {field}"):
                driver = driver_of(station, connection.instrument)
                adapter = find_adapter(role, driver, connection.adapter)
                return NeededInstrument(connection.instrument, adapter)

        self._awg: NeededInstrument[Awg] = find("awg", Awg, calibration.awg)
        self._sources: dict[str, NeededInstrument[Source]] = {}
        for name, source in calibration.sources.items():
            self._sources[name] = find(f"sources.{name}", Source, source)
        self._digitizer: NeededInstrument[Digitizer] = find("digitizer", Digitizer, calibration.digitizer)
        refuse(problems)

    @property
    def pulse_generator(self) -> NeededInstrument[Awg]:
        """The AWG."""
        return self._awg

    @property
    def sources(self) -> Mapping[str, NeededInstrument[Source]]:
        """Every source of the calibration, by its name there."""
        return self._sources

    @property
    def instruments(self) -> list[NeededInstrument[Adapter]]:
        """The AWG, the sources and the digitizer."""
        return [self._awg, *self._sources.values(), self._digitizer]

    def problems(self, calibration: Calibration) -> list[str]:
        """Hold the sources' settings, the sidebands and the reads against the instruments' ranges."""
        names = [instrument.name for instrument in self.instruments]
        problems = microwave_problems(calibration, self._limits_of, names)
        with noting(problems):
            capture = self._capture(calibration)
            problems += threshold_problems(calibration, capture.input_range)
            problems += record_problems(calibration, capture)
        return problems

    def compile(self, pulses: TimedPulses, calibration: Calibration) -> CompiledPlayback:
        """Render the pulses on the AWG's grid, and check every sample.

        The AWG's granularity pads the pulses, and the digitizer's dead time can lengthen a shot. An
        upload ends where either the AWG's memory or the digitizer's is full.
        """
        problems = self.problems(calibration)
        # A digitizer's refusal is among the problems already, and the voltages can be checked without it.
        trigger_interval = 0.0
        with suppress(InputError):
            trigger_interval = self._capture(calibration).trigger_interval
        awg = self._awg.adapter
        table = None
        with noting(problems):
            table = render_pulses(pulses, calibration, awg.limits, trigger_interval)
        refuse(problems)
        assert table is not None
        return CompiledPlayback(
            table,
            self._capture(calibration),
            awg=awg,
            sources=[self._sources[name].adapter for name in calibration.sources],
            digitizer=self._digitizer.adapter,
        )

    def connect(self, instruments: Mapping[str, Any]) -> OpenPlayback:
        """Put each open instrument behind its adapter.

        Args:
            instruments: The lab's own QCoDeS drivers, or in a dry run those of their twins.
        """
        awg = self._awg.adapter(instruments[self._awg.name])
        sources = {}
        for name, source in self._sources.items():
            sources[name] = source.adapter(instruments[source.name])
        digitizer = self._digitizer.adapter(instruments[self._digitizer.name])
        return OpenPlayback(awg, sources, digitizer)

    def _limits_of(self, name: str, calibration: Calibration) -> SourceLimits:
        return self._sources[name].adapter.limits_for(calibration.sources[name])

    def _capture(self, calibration: Calibration) -> Capture:
        """How the digitizer takes the reads. It raises an ``InputError`` if it cannot."""
        digitizer = self._digitizer.adapter
        return digitizer.capture_inputs(
            calibration.digitizer, calibration.record_duration, calibration.inputs
        )
