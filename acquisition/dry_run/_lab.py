"""What a dry run needs to know of the lab that it imitates."""

from typing import Protocol

from qcodes.station import Station

from ...drivers.controllers import Controller
from ...sequencer.device import Calibration


class ImitatedLab(Protocol):
    """A Station with its device and controller. A ``ResolvedStation`` is one, and explains each attribute."""

    @property
    def station(self) -> Station: ...

    @property
    def device_name(self) -> str: ...

    @property
    def origin(self) -> str: ...

    @property
    def calibration(self) -> Calibration: ...

    @property
    def model_file(self) -> str | None: ...

    @property
    def controller(self) -> Controller: ...
