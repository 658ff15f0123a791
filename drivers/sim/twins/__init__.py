"""A simulated twin of each instrument that has an adapter.

A twin takes the commands of the real instrument, and is written apart from the adapter that sends them.
It has one of three roles in its rack: ``AwgTwin``, ``SourceTwin`` or ``DigitizerTwin``.
A Qblox Cluster is both an AWG and a digitizer. Every twin is also a ``ScpiTwin``, except for the Cluster
and the ATS9360.
A new twin needs its own module and a row in ``TWINS``.
"""

from ._ats9360 import Ats9360Api, Ats9360Twin
from ._awg5014c import Awg5014cTwin
from ._awg5208 import Awg5208Twin
from ._e8267d import E8267dTwin
from ._keysight34465a import Keysight34465aTwin
from ._qblox import ClusterTwin
from ._qblox_stand_in import ClusterStandIn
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
    "CLUSTER": ClusterTwin,
}
"""Each twin, by the name that a model file or an adapter gives it."""

__all__ = [
    "TWINS",
    "Ats9360Api",
    "Ats9360Twin",
    "AwgTwin",
    "ClusterStandIn",
    "ClusterTwin",
    "DigitizerTwin",
    "ScpiTwin",
    "SourceTwin",
    "Twin",
]
