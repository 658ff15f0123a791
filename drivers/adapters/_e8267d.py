"""The Keysight E8267D. Its driver comes with the optional extra ``e8267d``."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...sequencer.device import SourceSettings
from ..roles import SourceLimits
from ._source import PowerShift, ScpiSource

# The wideband inputs of option 016, in Hz.
_LOWEST_WIDEBAND_CARRIER = 3.2e9
_WIDEBAND_SIDEBAND = 1e9

# Modulations that come with options, and would act beside ours.
_OPTIONAL_MODULATIONS = ("PULM", "WDM", "AM:WID", "AM1", "AM2", "FM1", "FM2", "PM1", "PM2")


class E8267dAdapter(ScpiSource):
    """Takes I and Q at the front inputs or the rear wideband ones, and the marker at GATE/PULSE/TRIGGER."""

    driver = "qcodes_contrib_drivers.drivers.Keysight.Keysight_E8267D.Keysight_E8267D"
    model = "E8267D"
    twin = "E8267D"
    limits = SourceLimits(
        model="E8267D",
        min_frequency=250e3,
        max_frequency=20e9,
        min_power=-130,
        max_power=25,
        max_sideband=80e6,
        max_iq=0.5,
        marker_volts=1.0,
    )
    power_shifts = (
        PowerShift("POW:OFFS", "amplitude offset"),
        PowerShift("POW:REF:STAT", "amplitude reference"),
        PowerShift("CORR:STAT", "flatness correction"),
    )
    resets = (
        *(f"{modulation}:STAT 0" for modulation in _OPTIONAL_MODULATIONS),
        "POW:ATT:AUTO 1",
        "POW:MODE FIX",
        "FREQ:MULT 1",
        "FREQ:REF:STAT 0",
        "DM:SOUR2 OFF",
        "DM:POL NORM",
    )
    messages = 81

    @classmethod
    def limits_for(cls, settings: SourceSettings) -> SourceLimits:
        if settings.iq_inputs != "wideband":
            return cls.limits
        return replace(cls.limits, min_frequency=_LOWEST_WIDEBAND_CARRIER, max_sideband=_WIDEBAND_SIDEBAND)

    def modulation(self) -> Mapping[str, Any]:
        # Levelling would raise the power between pulses, to make up for the silence.
        settings = {"freq_mode": "CW", "freq_offset": 0.0, "alc_enabled": False}
        if self.iq_inputs == "wideband":
            settings |= {"IQmodulator_enabled": False, "wideband_IQ_enabled": True}
        else:
            settings |= {"IQsource1": "EXT", "IQmodulator_enabled": True}
        if self.is_gated:
            settings |= {"pulse_modulation_source": "EXT", "pulse_modulation_enabled": True}
        return settings | {"modulation_rf": True}

    def further_settings(self) -> Mapping[str, str]:
        return {"PULM:EXT:POL": "NORM"} if self.is_gated else {}
