"""The ATS9360's driver for a simulated Station file, which cannot hand the stock driver an object."""

from typing import Any

from pyvisa.highlevel import open_visa_library
from qcodes.instrument_drivers.AlazarTech import AlazarTechATS9360

from ._library import SimVisaLibrary
from .twins import Ats9360Twin


class SimulatedATS9360(AlazarTechATS9360):
    """The stock driver, on a twin in a simulated rack.

    Args:
        name: The instrument's name in QCoDeS.
        address: The twin's address in the rack's model.
        visalib: Selects the rack, as ``X@spinrb``.
        kwargs: For the stock driver.
    """

    def __init__(self, name: str, address: str, visalib: str, **kwargs: Any) -> None:
        library, twin = _find_twin(address, visalib)
        super().__init__(name, api=twin.api(), **kwargs)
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


def _find_twin(address: str, visalib: str) -> tuple[SimVisaLibrary, Ats9360Twin]:
    library = open_visa_library(visalib) if visalib.endswith("@spinrb") else None
    if isinstance(library, SimVisaLibrary):
        twin = library.twin_at(address)
        if isinstance(twin, Ats9360Twin):
            return library, twin
    raise ValueError(f"{visalib} has no ATS9360 at {address}. Give the address of that twin in the model.")
