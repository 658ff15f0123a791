"""Station files, and the dot device as a QCoDeS instrument."""

from ._device import DotDevice
from ._entry_parameters import ParameterLink, initial_values, option_problems, parameter_options
from ._labs_parameters import limit_problems, parameter_links, parameters_of, scale_problems
from ._station import (
    address_of,
    describes_device,
    driver_of,
    file_of,
    free_name,
    instrument_entries,
    live_instrument,
    loaded_instrument,
    read_device,
)
from ._station_file import FileStation, is_device, is_simulated, read_station, simulated_rack

__all__ = [
    "DotDevice",
    "FileStation",
    "ParameterLink",
    "address_of",
    "describes_device",
    "driver_of",
    "file_of",
    "free_name",
    "initial_values",
    "instrument_entries",
    "is_device",
    "is_simulated",
    "limit_problems",
    "live_instrument",
    "loaded_instrument",
    "option_problems",
    "parameter_links",
    "parameter_options",
    "parameters_of",
    "read_device",
    "read_station",
    "scale_problems",
    "simulated_rack",
]
