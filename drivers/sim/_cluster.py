"""The Cluster's driver for a simulated Station file."""

from typing import Any

from pyvisa.highlevel import open_visa_library

from ._library import SimVisaLibrary
from .twins import ClusterStandIn, ClusterTwin


class SimulatedCluster(ClusterStandIn):
    """Stands in for ``qblox_instruments.Cluster``, on a twin in a simulated rack.

    Args:
        name: The instrument's name in QCoDeS.
        address: The twin's address in the rack's model.
        visalib: Selects the rack, as ``X@spinrb``.
        kwargs: As for any QCoDeS instrument.
    """

    def __init__(self, name: str, address: str, visalib: str, **kwargs: Any) -> None:
        library = open_visa_library(visalib) if visalib.endswith("@spinrb") else None
        twin = library.twin_at(address) if isinstance(library, SimVisaLibrary) else None
        if not isinstance(library, SimVisaLibrary) or not isinstance(twin, ClusterTwin):
            raise ValueError(f"{visalib} has no Cluster at {address}. Give that twin's address in the model.")
        super().__init__(name, twin, **kwargs)
        # The session keeps the rack from being reset while this instrument is open.
        self._library = library
        self._session, _ = library.open(None, address)

    def close(self) -> None:
        # A driver that failed to open has no library.
        library = getattr(self, "_library", None)
        if library is not None:
            library.close(self._session)
            library.release()
        super().close()
