"""Station files, and the dot device as a QCoDeS instrument."""

from ._device import DotDevice
from ._entry_parameters import Link, initial_values, option_problems, parameter_options
from ._labs_parameters import beyond_limits, links_of, parameters_of, rescaled
from ._station import (
    address_of,
    describe_driver,
    describes_device,
    entries,
    file_of,
    free_name,
    live,
    loaded,
    read_device,
)
from ._station_file import FileStation, is_device, is_simulated, read_station, simulated_rack

__all__ = [
    "DotDevice",
    "FileStation",
    "Link",
    "address_of",
    "beyond_limits",
    "describe_driver",
    "describes_device",
    "entries",
    "file_of",
    "free_name",
    "initial_values",
    "is_device",
    "is_simulated",
    "links_of",
    "live",
    "loaded",
    "option_problems",
    "parameter_options",
    "parameters_of",
    "read_device",
    "read_station",
    "rescaled",
    "simulated_rack",
]
