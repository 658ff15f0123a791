"""The AWG, the sources and the digitizer of a device, and whether they can play its pulses."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from qcodes.station import Station

from ....core import InputError, naming, noting, refuse
from ....sequencer.device import Calibration, Connection
from ....sequencer.render import render_pulses
from ....sequencer.schedule import TimedPulses
from ...adapters import find_adapter
from ...roles import Adapter, Awg, Capture, Digitizer, Source
from ...station import driver_of
from ..interface import Controller, NeededInstrument
from ._compiled import CompiledPlayback
from ._open import OpenPlayback


class PlaybackController(Controller):
    """An AWG, the microwave sources that it modulates, and a digitizer that it triggers."""

    export_format = "awg"

    def __init__(self, station: Station, calibration: Calibration, origin: str) -> None:
        problems: list[str] = []

        def find(field: str, role: type[Adapter], connection: Connection) -> Any:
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

    @classmethod
    def output_instruments(cls, calibration: Calibration) -> set[str]:
        sources = {source.instrument for source in calibration.sources.values()}
        return {calibration.awg.instrument, *sources}

    @property
    def pulse_generator(self) -> NeededInstrument[Awg]:
        return self._awg

    @property
    def sources(self) -> Mapping[str, NeededInstrument[Source]]:
        return self._sources

    @property
    def instruments(self) -> list[NeededInstrument[Adapter]]:
        return [self._awg, *self._sources.values(), self._digitizer]

    def problems(self, calibration: Calibration) -> list[str]:
        problems = []
        for name in calibration.sources:
            problems += self._source_problems(name, calibration)
        problems += self._sideband_problems(calibration)
        with noting(problems):
            capture = self._capture(calibration)
            problems += _threshold_problems(calibration, capture.input_range)
        return problems

    def compile(self, pulses: TimedPulses, calibration: Calibration) -> CompiledPlayback:
        problems = self.problems(calibration)
        # A digitizer's refusal is among the problems already, and the voltages can be checked without it.
        trigger_interval = 0.0
        with suppress(InputError):
            trigger_interval = self._capture(calibration).trigger_interval
        try:
            table = render_pulses(pulses, calibration, self._awg.adapter.limits, trigger_interval)
        except InputError as error:
            refuse([*problems, *error.args])
            raise
        refuse(problems)
        return CompiledPlayback(
            table,
            self._capture(calibration),
            awg=self._awg.adapter,
            sources=[source.adapter for source in self._sources.values()],
            digitizer=self._digitizer.adapter,
        )

    def connect(self, instruments: Mapping[str, Any]) -> OpenPlayback:
        awg = self._awg.adapter(instruments[self._awg.name])
        sources = {}
        for name, source in self._sources.items():
            sources[name] = source.adapter(instruments[source.name])
        digitizer = self._digitizer.adapter(instruments[self._digitizer.name])
        return OpenPlayback(awg, sources, digitizer)

    def _capture(self, calibration: Calibration) -> Capture:
        return self._digitizer.adapter.capture(calibration.digitizer, calibration.readout.duration)

    def _source_problems(self, name: str, calibration: Calibration) -> Iterator[str]:
        source = calibration.sources[name]
        field = f"sources.{name}"
        names = [instrument.name for instrument in self.instruments]
        if names.count(source.instrument) > 1:
            yield f"{field}.instrument: {source.instrument!r} has more than one role. Name another."
        if source.power > source.power_limit:
            yield (
                f"{field}.power is {source.power:g} dBm, beyond its limit of {source.power_limit:g} dBm. "
                "Lower it, or raise power_limit if the sample can take it."
            )
        limits = self._sources[name].adapter.limits
        ranges = (
            ("frequency", source.frequency, limits.min_frequency, limits.max_frequency, "Hz"),
            ("power", source.power, limits.min_power, limits.max_power, "dBm"),
            ("limit", source.limit, 0, limits.max_iq, "V"),
        )
        for key, value, low, high, unit in ranges:
            if not low <= value <= high:
                yield (
                    f"{field}.{key} is {value:g} {unit}, outside the range of the {limits.model}. "
                    f"Choose from {low:g} to {high:g} {unit}."
                )

    def _sideband_problems(self, calibration: Calibration) -> Iterator[str]:
        for name, qubit in calibration.qubits.items():
            limits = self._sources[qubit.source].adapter.limits
            carrier = calibration.sources[qubit.source].frequency
            sideband = qubit.frequency - carrier
            if abs(sideband) > limits.max_sideband:
                yield (
                    f"{name}.frequency is {sideband / 1e6:+,.1f} MHz from its carrier, beyond the IQ "
                    f"bandwidth of the {limits.model}, ±{limits.max_sideband / 1e6:,.0f} MHz. "
                    f"Move sources.{qubit.source}.frequency closer."
                )


def _threshold_problems(calibration: Calibration, input_range: float) -> Iterator[str]:
    for name, read in calibration.reads.items():
        if read.threshold is not None and abs(read.threshold) > input_range:
            yield (
                f"reads.{name}.threshold is {read.threshold:g} V, which no reading can cross within the "
                f"digitizer's range, ±{input_range:g} V. Give it in volts, or remove it."
            )
