"""Finding a Station's dot device, and copying its calibration."""

from typing import NamedTuple

from qcodes.station import Station

from ...core import InputError, naming
from ...sequencer.device import Calibration
from ._device import DotDevice
from ._entry import is_device
from ._loading import loaded_instrument
from ._station import file_of, find_labs_model, instrument_entries, live_instrument


class DeviceEntry(NamedTuple):
    """A Station's dot device, as it was when it was read.

    Attributes:
        name: Its name in the Station.
        origin: What to call it in a message: its file if that is known, and else its name.
        calibration: A frozen copy of its values.
        model_file: The file with its simulated spins, if it names one.
    """

    name: str
    origin: str
    calibration: Calibration
    model_file: str | None


def describes_device(station: Station) -> bool:
    """Whether the Station's files have an entry for a dot device."""
    return bool(_described_devices(station))


def read_device(station: Station) -> DeviceEntry:
    """Load the Station's dot device, which talks to no hardware, and copy its calibration.

    Raises:
        InputError: If there is no dot device, or more than one, or if its values are wrong.
    """
    name = _find_device(station)
    file = file_of(station, name)
    with loaded_instrument(station, name) as device, naming(file):
        assert isinstance(device, DotDevice)
        model_file = device.model_file and find_labs_model(station, device.model_file)
        return DeviceEntry(name, file or name, device.calibration(), model_file)


def _find_device(station: Station) -> str:
    """The name of the Station's dot device. One that is open goes before those that are only described."""
    names = _open_devices(station) or _described_devices(station)
    if len(names) == 1:
        return names[0]

    files = {file_of(station, name) or "The Station" for name in instrument_entries(station)}
    source = ", ".join(sorted(files)) or "The Station"
    if names:
        raise InputError(f"{source}: there is more than one dot device: {', '.join(names)}. Keep one.")
    raise InputError(
        f"{source}: there is no dot device. Add an instrument of type spinrb.drivers.DotDevice, here or in "
        "a second Station file. `spinrb station lab` writes a template."
    )


def _open_devices(station: Station) -> list[str]:
    return [name for name in station.components if isinstance(live_instrument(station, name), DotDevice)]


def _described_devices(station: Station) -> list[str]:
    return [name for name, entry in instrument_entries(station).items() if is_device(entry)]
