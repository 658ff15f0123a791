"""How a Station file reaches a twin whose driver does not use VISA: an ATS9360 or a Cluster."""

from typing import Any, TypeVar

from pyvisa.highlevel import open_visa_library
from qcodes.instrument import Instrument

from ._library import SimVisaLibrary
from .twins import Twin

_Kind = TypeVar("_Kind", bound=Twin)


def find_twin(address: str, visalib: str, kind: type[_Kind], label: str) -> tuple[SimVisaLibrary, _Kind]:
    """Give the library of a simulated rack, and the twin at one of its addresses.

    Args:
        address: The twin's address in the rack's model.
        visalib: Selects the rack, as ``X@spinrb``.
        kind: The class that the twin must have.
        label: What a refusal calls that kind.
    """
    library = open_visa_library(visalib) if visalib.endswith("@spinrb") else None
    if isinstance(library, SimVisaLibrary):
        twin = library.twin_at(address)
        if isinstance(twin, kind):
            return library, twin
        library.release()
    raise ValueError(f"{visalib} has no {label} at {address}. Give the address of that twin in the model.")


class RackHolder(Instrument):
    """A driver that keeps its rack from being reset for as long as it is open, as a VISA instrument does."""

    # A driver that failed to open holds nothing.
    _library: SimVisaLibrary | None = None
    _session: Any = None

    def _hold_rack(self, library: SimVisaLibrary, address: str) -> None:
        self._library = library
        self._session, _ = library.open(None, address)

    def close(self) -> None:
        if self._library is not None:
            self._library.close(self._session)
            self._library.release()
        super().close()
