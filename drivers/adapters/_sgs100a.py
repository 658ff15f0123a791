"""The Rohde & Schwarz SGS100A."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core import InstrumentError
from ...sequencer.device import SourceSettings
from ..roles import SourceLimits
from ._source import PowerShift, ScpiSource

_NARROW_SIDEBAND = 50e6  # Hz, with the wideband setting off
# The share of the carrier's frequency that a sideband may reach. It binds only below 2.5 GHz.
_WIDE_SHARE = 0.2


class Sgs100aAdapter(ScpiSource):
    """Needs the option for IQ modulation, and with a marker that for pulses. The marker goes to TRIG.

    Both bandwidths use the same connectors, so the wide one is the usual one.
    """

    driver = "qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A"
    model = "SGS100A"
    twin = "SGS100A"
    # The driver allows 20 GHz, which takes an SGU100A. IQ modulation starts at 80 MHz.
    limits = SourceLimits(
        model="SGS100A",
        min_frequency=80e6,
        max_frequency=12.75e9,
        min_power=-120,
        max_power=25,
        max_sideband=500e6,
        max_iq=0.5,
        marker_volts=1.5,  # The threshold of TRIG is 1 V, which is an AWG's factory level.
    )
    power_shifts = (PowerShift("SOUR:POW:OFFS", "level offset"), PowerShift("SOUR:IQ:CRES", "crest factor"))
    resets = ("SOUR:PULM:STAT 0", "SOUR:OPM NORM", "SOUR:FREQ:OFFS 0", "OUTP:AMOD AUTO")
    messages = 57

    @classmethod
    def limits_for(cls, settings: SourceSettings) -> SourceLimits:
        widest = _NARROW_SIDEBAND if settings.iq_inputs == "standard" else cls.limits.max_sideband
        return replace(cls.limits, max_sideband=min(widest, _WIDE_SHARE * settings.frequency))

    def modulation(self) -> Mapping[str, Any]:
        if not self.is_gated:
            return {"IQ_state": True}
        return {
            "IQ_state": True,
            "trigger_connector_mode": "PEMS",
            "pulsemod_source": "EXT",
            "pulsemod_polarity": "NORM",
            "pulsemod_state": True,
        }

    def further_settings(self) -> Mapping[str, str]:
        return {"SOUR:IQ:WBST": "0" if self.iq_inputs == "standard" else "1"}

    def confirm_settings(self) -> None:
        super().confirm_settings()
        # The instrument caps its output at this limit, and still reads back the level that was set.
        limit = float(self.ask("SOUR:POW:LIM?"))
        if self._power > limit:
            raise InstrumentError(
                f"{self.instrument.name}: its level limit is {limit:g} dBm, so it cannot give "
                f"{self._power:g} dBm. Lower the source's power, or raise SOUR:POW:LIM on the instrument."
            )
