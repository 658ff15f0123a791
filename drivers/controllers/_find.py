"""Which controller a device uses."""

from qcodes.station import Station

from ...sequencer.device import Calibration
from .interface import Controller
from .playback import PlaybackController
from .qblox import QbloxController


def find_controller(station: Station, calibration: Calibration, origin: str) -> Controller:
    """Give the controller for the instruments that a calibration names. None of them is opened.

    Args:
        station: Holds those instruments, or describes them in its files.
        calibration: The device's.
        origin: The file, or else the name, of the device, for messages.

    Raises:
        InputError: Lists each instrument that is missing or has no adapter.
    """
    return _kind_of_controller(calibration)(station, calibration, origin)


def output_instruments(calibration: Calibration) -> set[str]:
    """Name the instruments, and a Cluster's connectors, with which a calibration drives the sample."""
    return _kind_of_controller(calibration).output_instruments(calibration)


def _kind_of_controller(calibration: Calibration) -> type[Controller]:
    return QbloxController if calibration.cluster else PlaybackController
