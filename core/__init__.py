"""What every package shares.

- Errors: ``InputError`` for a mistake of the user's, ``InstrumentError`` for a fault of an instrument.
  ``naming``, ``noting`` and ``refuse`` gather all of a user's mistakes into one message.
- Reading what users write: ``read_text``, ``read_yaml``, and ``Settings`` with ``validate``.
  ``to_si`` reads a value with a unit.
- Writing a file wholly or not at all: ``write_file``. ``YamlText`` changes single values of one.
- Versions and migrations: ``StoredFormat``, and ``Versioned`` for settings that are a whole file.
- Ctrl-C and its like: ``SignalTrap``, and ``signals_held`` for a block that must not be cut short.
"""

from ._atomic import write_file
from ._errors import InputError, InstrumentError, naming, noting, refuse, require, suggest
from ._formats import StoredFormat
from ._plain_errors import describe_errors
from ._settings import Settings, match, unit_of, validate
from ._signals import SignalTrap, signals_held
from ._text import StrPath, read_text
from ._units import to_si
from ._versioned import Versioned, origin_of
from ._yaml import read_yaml
from ._yaml_text import YamlText

__all__ = [
    "InputError",
    "InstrumentError",
    "Settings",
    "SignalTrap",
    "StoredFormat",
    "StrPath",
    "Versioned",
    "YamlText",
    "describe_errors",
    "match",
    "naming",
    "noting",
    "origin_of",
    "read_text",
    "read_yaml",
    "refuse",
    "require",
    "signals_held",
    "suggest",
    "to_si",
    "unit_of",
    "validate",
    "write_file",
]
