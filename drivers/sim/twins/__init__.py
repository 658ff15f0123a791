"""A simulated twin of each instrument that has an adapter."""

from ._awg5014c import Awg5014cTwin
from ._keysight34465a import Keysight34465aTwin
from ._sgs100a import Sgs100aTwin
from ._twin import Twin

TWINS: dict[str, type[Twin]] = {
    "AWG5014C": Awg5014cTwin,
    "SGS100A": Sgs100aTwin,
    "34465A": Keysight34465aTwin,
}
