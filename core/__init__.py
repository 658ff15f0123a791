"""What every package shares: errors, reading what users write, atomic files and format versions."""

from ._atomic import write_file
from ._errors import InputError, InstrumentError, naming, noting, refuse, require, suggest
from ._formats import StoredFormat
from ._settings import Settings, describe_errors, match, validate
from ._text import StrPath, read_text
from ._versioned import Versioned, origin_of
from ._yaml import read_yaml

__all__ = [
    "InputError",
    "InstrumentError",
    "Settings",
    "StoredFormat",
    "StrPath",
    "Versioned",
    "describe_errors",
    "match",
    "naming",
    "noting",
    "origin_of",
    "read_text",
    "read_yaml",
    "refuse",
    "require",
    "suggest",
    "validate",
    "write_file",
]
