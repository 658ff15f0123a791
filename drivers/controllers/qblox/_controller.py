"""The Cluster and the sources of a device, and whether they can play its pulses."""

from collections.abc import Mapping
from typing import Any

from qcodes.station import Station

from ....core import InputError, naming, noting, refuse
from ....sequencer.device import Calibration
from ....sequencer.render import AwgLimits, render_pulses
from ....sequencer.schedule import TimedPulses
from ...adapters import find_adapter
from ...roles import Adapter, Source, SourceLimits, import_class
from ...station import driver_of
from ..interface import Controller, NeededInstrument
from ..playback import microwave_problems, threshold_problems
from ._cluster import ClusterAdapter
from ._compiled import CompiledCluster
from ._modules import QCM, is_built_in, port_of
from ._open import OpenCluster
from ._problems import RF_LIMITS, connector_problems, pulse_problems, read_problems
from ._read_track import input_range
from ._settings import named_outputs

_SPARE_MARKER = 8
_HIGHEST_CHANNEL = 204  # the last output of slot 20
# A part of a shot lasts long enough for the jumps to it and from it. Which channels and markers there are
# is checked beforehand, and the memory afterwards.
_TABLE_LIMITS = AwgLimits(
    model=QCM.name,
    channels=_HIGHEST_CHANNEL,
    markers=_SPARE_MARKER,
    max_full_scale=QCM.full_scale,
    min_samples=64,
)
_DRIVER_NAMES = ("Cluster", "ClusterStandIn")


class QbloxController(Controller):
    """A Cluster, and the microwave sources that its QCMs modulate.

    A source whose ``instrument`` is the Cluster itself is an output of a QCM-RF.
    """

    export_format = "q1asm"

    def __init__(self, station: Station, calibration: Calibration, origin: str) -> None:
        problems = [f"{origin}: {problem}" for problem in connector_problems(calibration)]
        name = calibration.awg.instrument
        with noting(problems), naming(f"{origin}: cluster"):
            _require_cluster(driver_of(station, name))
        self._cluster = NeededInstrument(name, ClusterAdapter.wired_as(calibration))

        self._sources: dict[str, NeededInstrument[Source]] = {}
        for name, source in calibration.sources.items():
            if is_built_in(source, calibration):
                continue
            with noting(problems), naming(f"{origin}: sources.{name}"):
                adapter = find_adapter(Source, driver_of(station, source.instrument), source.adapter)
                self._sources[name] = NeededInstrument(source.instrument, adapter)
        refuse(problems)

    @classmethod
    def output_instruments(cls, calibration: Calibration) -> set[str]:
        """The Cluster, the sources, and each of the Cluster's connectors that is in use."""
        cluster = calibration.awg.instrument
        names = super().output_instruments(calibration)
        for slot, index in named_outputs(calibration):
            names.add(f"{cluster}.module{slot}.out{index}")
        for slot, index in map(port_of, calibration.inputs):
            names.add(f"{cluster}.module{slot}.in{index}")
        return names

    @property
    def pulse_generator(self) -> NeededInstrument[ClusterAdapter]:
        """The Cluster."""
        return self._cluster

    @property
    def sources(self) -> Mapping[str, NeededInstrument[Source]]:
        """The sources that are not outputs of a QCM-RF, by their names in the calibration."""
        return self._sources

    @property
    def instruments(self) -> list[NeededInstrument[Adapter]]:
        """The Cluster and the sources."""
        return [self._cluster, *self._sources.values()]

    def problems(self, calibration: Calibration) -> list[str]:
        """Hold the wiring, the pulses, the sources and the reads against what the listed modules can do."""
        problems = list(connector_problems(calibration))
        problems += pulse_problems(calibration)
        problems += read_problems(calibration)
        names = [instrument.name for instrument in self.instruments]
        problems += microwave_problems(calibration, self._limits_of, names)
        with noting(problems):
            problems += threshold_problems(calibration, input_range(calibration))
        return problems

    def compile(self, pulses: TimedPulses, calibration: Calibration) -> CompiledCluster:
        """Check every sample of each output, which is the sum of its sequencers, and write their routines."""
        problems = self.problems(calibration)
        table = None
        with noting(problems):
            table = render_pulses(pulses, _with_trigger(calibration), _TABLE_LIMITS)
        refuse(problems)
        assert table is not None
        sources = [self._sources[name].adapter for name in calibration.sources if name in self._sources]
        return CompiledCluster(table, calibration, self._cluster.adapter, sources)

    def connect(self, instruments: Mapping[str, Any]) -> OpenCluster:
        """Put each open instrument behind its adapter.

        Args:
            instruments: The lab's own QCoDeS drivers, or in a dry run those of their twins.
        """
        sources = {}
        for name, source in self._sources.items():
            sources[name] = source.adapter(instruments[source.name])
        return OpenCluster(self._cluster.adapter(instruments[self._cluster.name]), sources)

    def _limits_of(self, name: str, calibration: Calibration) -> SourceLimits:
        source = calibration.sources[name]
        if is_built_in(source, calibration):
            return RF_LIMITS
        return self._sources[name].adapter.limits_for(source)


def _require_cluster(driver: type | str) -> None:
    """Qblox's own driver is not imported for this, as a dry run and an export do without it."""
    if isinstance(driver, str):
        if driver.startswith("qblox_instruments.") and driver.endswith(".Cluster"):
            return
        driver = import_class(driver)
    if not any(base.__name__ in _DRIVER_NAMES for base in driver.__mro__):
        raise InputError(f"{driver.__name__} is no Cluster. Name an instrument of {ClusterAdapter.driver}.")


def _with_trigger(calibration: Calibration) -> Calibration:
    """A table marks its records with a trigger. That is given a marker which no module has."""
    source, *_ = calibration.sources.values()
    trigger = {"trigger_channel": source.i_channel, "trigger_marker": _SPARE_MARKER}
    digitizer = calibration.digitizer.model_copy(update=trigger)
    return calibration.model_copy(update={"digitizer": digitizer})
