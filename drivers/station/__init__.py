"""Station files, and the dot device as a QCoDeS instrument.

An *entry* is what a Station file says about one instrument. This package reads entries without
opening anything, loads an instrument when it is needed, and finds what a lab has done to a
driver's parameters: limits, scales, and parameters of its own in their place.
"""

from ._device import DotDevice
from ._entry import find_model_file, is_device, is_simulated, simulated_rack
from ._entry_parameters import ParameterLink, initial_values, option_problems, parameter_options
from ._labs_parameters import limit_problems, parameter_links, parameters_of, scale_problems
from ._loading import free_name, loaded_instrument
from ._read_device import DeviceEntry, describes_device, read_device
from ._station import address_of, driver_of, file_of, instrument_entries, live_instrument
from ._station_file import FileStation, read_station

__all__ = [
    "DeviceEntry",
    "DotDevice",
    "FileStation",
    "ParameterLink",
    "address_of",
    "describes_device",
    "driver_of",
    "file_of",
    "find_model_file",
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
