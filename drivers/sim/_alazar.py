"""The ATS9360's driver for a simulated Station file, which cannot hand the stock driver an object."""

from typing import Any

from pyvisa.highlevel import open_visa_library
from qcodes.instrument_drivers.AlazarTech import AlazarTechATS9360

from ._library import SimVisaLibrary
from .twins import Ats9360Twin


class SimulatedATS9360(AlazarTechATS9360):
    """The stock driver, on the twin that the rack of ``visalib`` has at ``address``."""

    def __init__(self, name: str, address: str, visalib: str, **kwargs: Any) -> None:
        library = open_visa_library(visalib) if visalib.endswith("@spinrb") else None
        if not isinstance(library, SimVisaLibrary) or not isinstance(
            twin := library.twin_at(address), Ats9360Twin
        ):
            raise ValueError(
                f"{visalib} has no ATS9360 at {address}. Give the address of that twin in the model."
            )
        super().__init__(name, api=twin.api(), **kwargs)
        # The session keeps the rack from being reset while this instrument is open.
        self._library = library
        self._session, _ = library.open(None, address)

    def close(self) -> None:
        if library := getattr(self, "_library", None):
            library.close(self._session)
            library.release()
        super().close()
