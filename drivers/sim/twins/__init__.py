"""A simulated twin of each instrument that has an adapter."""

from ._ats9360 import Ats9360Api, Ats9360Twin
from ._awg5014c import Awg5014cTwin
from ._awg5208 import Awg5208Twin
from ._e8267d import E8267dTwin
from ._keysight34465a import Keysight34465aTwin
from ._scpi import ScpiTwin
from ._sgs100a import Sgs100aTwin
from ._twin import AwgTwin, DigitizerTwin, SourceTwin, Twin

TWINS: dict[str, type[Twin]] = {
    "AWG5014C": Awg5014cTwin,
    "AWG5208": Awg5208Twin,
    "SGS100A": Sgs100aTwin,
    "E8267D": E8267dTwin,
    "34465A": Keysight34465aTwin,
    "ATS9360": Ats9360Twin,
}

__all__ = ["Ats9360Api", "Ats9360Twin", "AwgTwin", "DigitizerTwin", "ScpiTwin", "SourceTwin", "Twin"]
