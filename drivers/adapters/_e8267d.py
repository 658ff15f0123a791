"""The Keysight E8267D. Its driver comes with the optional extra ``e8267d``."""

from typing import ClassVar

from ..roles import SourceLimits
from ._source import ScpiSource


class E8267dAdapter(ScpiSource):
    """Takes I and Q at the front inputs, and the marker at GATE/PULSE/TRIGGER."""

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
    )
    modulation: ClassVar = {
        "freq_mode": "CW",
        "freq_offset": 0.0,
        # Levelling would raise the power between pulses, to make up for the silence.
        "alc_enabled": False,
        "IQsource1": "EXT",
        "IQmodulator_enabled": True,
        "pulse_modulation_source": "EXT",
        "pulse_modulation_enabled": True,
        "modulation_rf": True,
    }
