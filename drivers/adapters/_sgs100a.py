"""The Rohde & Schwarz SGS100A."""

from typing import ClassVar

from ..roles import SourceLimits
from ._source import ScpiSource


class Sgs100aAdapter(ScpiSource):
    """Needs the options for IQ and for pulse modulation. The marker goes to the TRIG connector."""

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
    )
    modulation: ClassVar = {
        "IQ_state": True,
        "trigger_connector_mode": "PEMS",
        "pulsemod_source": "EXT",
        "pulsemod_polarity": "NORM",
        "pulsemod_state": True,
    }
