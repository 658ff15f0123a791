"""The ATS9360's driver for a simulated Station file, which cannot hand the stock driver an object."""

from typing import Any

from qcodes.instrument_drivers.AlazarTech import AlazarTechATS9360

from ._without_visa import RackHolder, find_twin
from .twins import Ats9360Twin


class SimulatedATS9360(RackHolder, AlazarTechATS9360):
    """The stock driver, on a twin in a simulated rack.

    Args:
        name: The instrument's name in QCoDeS.
        address: The twin's address in the rack's model.
        visalib: Selects the rack, as ``X@spinrb``.
        kwargs: For the stock driver.
    """

    def __init__(self, name: str, address: str, visalib: str, **kwargs: Any) -> None:
        library, twin = find_twin(address, visalib, Ats9360Twin, "ATS9360")
        super().__init__(name, api=twin.api(), **kwargs)
        self._hold_rack(library, address)
