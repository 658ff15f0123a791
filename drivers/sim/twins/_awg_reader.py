"""Reads .awg files as the instrument would. It shares nothing with the adapter's writer.

A file is a list of records. Each has the size of its name, the size of its value, the name and the value.
A name ends in the number of the waveform, step or channel that it is about, as ``SEQUENCE_WAIT_12`` does.
"""

import struct
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ._sequence import SequenceRow, StoredWaveform
from ._settings import invalid_file

_RECORD_SIZES = struct.Struct("<2I")
# By their size in bytes.
_NUMBER_FORMATS = {2: "<h", 4: "<l", 8: "<d"}
_PREDEFINED_WAVEFORMS = 20
_INTEGER_WAVEFORM = 1
_CHANNELS = (1, 2, 3, 4)

# A sample is a word with a code in its lower 14 bits, and the two markers above them.
_CODE_BITS = 14
_CODES = 2**_CODE_BITS
_ZERO_CODE = 8191
_LEVEL_OF_CODE = ((np.arange(_CODES) - _ZERO_CODE) / _ZERO_CODE).astype(np.float32)

# The records' values by the two parts of their names, such as ``SEQUENCE_WAIT`` and ``12``.
_Tables = defaultdict[bytes, dict[bytes, bytes]]
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class AwgSetup:
    """An .awg file's contents.

    Attributes:
        settings: The numbers for the instrument's settings, by the name of each one's record.
        waveforms: By name.
        steps: The sequence.
    """

    settings: dict[str, float]
    waveforms: dict[str, StoredWaveform]
    steps: list[SequenceRow]


def read_awg_file(data: bytes) -> AwgSetup:
    """Decode a file, or raise ``ScpiError``."""
    try:
        return _read(data)
    except (struct.error, LookupError, ValueError) as error:
        raise invalid_file("setup", error) from None


def _read(data: bytes) -> AwgSetup:
    if not data.startswith(b"MAGIC\0", _RECORD_SIZES.size):
        raise ValueError("it does not begin with MAGIC")
    tables = _tables(data)
    settings = _settings(tables)
    if not 5000 <= settings["MAGIC"] < 6000 or settings["VERSION"] != 1:
        raise ValueError("it is for another instrument or version")
    return AwgSetup(settings, _waveforms(tables), _steps(tables))


def _tables(data: bytes) -> _Tables:
    tables: _Tables = defaultdict(dict)
    # The loop runs for every cell of the sequence's table, so what it needs is looked up before it.
    read_sizes = _RECORD_SIZES.unpack_from
    before_name = _RECORD_SIZES.size
    end = len(data)

    position = 0
    while position < end:
        name_size, value_size = read_sizes(data, position)
        name_start = position + before_name
        value_start = name_start + name_size
        position = value_start + value_size

        final_zero = value_start - 1
        if data[final_zero] != 0:
            raise ValueError("a name lacks its final zero")
        stem, _, ending = data[name_start:final_zero].rpartition(b"_")
        tables[stem][ending] = data[value_start:position]

    if position > end:
        raise ValueError("it ends inside a record")
    return tables


def _settings(tables: _Tables) -> dict[str, float]:
    """Give the records that are numbers for the instrument's settings, by their whole names."""
    settings = {}
    for stem, table in tables.items():
        if stem.startswith((b"WAVEFORM", b"SEQUENCE", b"OUTPUT")):
            continue
        for ending, value in table.items():
            name = stem + b"_" + ending if stem else ending
            settings[name.decode("ascii")] = _number(value)
    return settings


def _waveforms(tables: _Tables) -> dict[str, StoredWaveform]:
    waveforms = {}
    for number, name in tables[b"WAVEFORM_NAME"].items():
        if int(number) <= _PREDEFINED_WAVEFORMS:
            raise ValueError("a waveform has the number of a predefined one")

        words = np.frombuffer(tables[b"WAVEFORM_DATA"][number], "<u2")
        stated_type = _number(tables[b"WAVEFORM_TYPE"][number])
        stated_length = _number(tables[b"WAVEFORM_LENGTH"][number])
        if stated_type != _INTEGER_WAVEFORM or stated_length != len(words):
            raise ValueError("a waveform is not of the integer type, or not of its stated length")

        levels = _LEVEL_OF_CODE.take(words & (_CODES - 1))
        markers = (words >> _CODE_BITS).astype(np.uint8)
        waveforms[_text(name)] = StoredWaveform(levels, markers)
    return waveforms


def _steps(tables: _Tables) -> list[SequenceRow]:
    count = len(tables[b"SEQUENCE_WAIT"])
    numbers = [b"%d" % number for number in range(1, count + 1)]

    names_by_channel = {}
    for channel in _CHANNELS:
        stem = b"SEQUENCE_WAVEFORM_NAME_CH_%d" % channel
        if stem in tables:
            names_by_channel[channel] = _column(tables[stem], numbers, _text)
    if count and not names_by_channel:
        raise ValueError("the steps have no waveforms")

    repeats = _column(tables[b"SEQUENCE_LOOP"], numbers, _number)
    waits = _column(tables[b"SEQUENCE_WAIT"], numbers, _number)
    gotos = _column(tables[b"SEQUENCE_GOTO"], numbers, _number)
    steps = []
    for row in range(count):
        waveforms = {channel: names[row] for channel, names in names_by_channel.items()}
        steps.append(SequenceRow(waveforms, repeats[row], waits[row] != 0, gotos[row]))
    return steps


def _column(
    table: dict[bytes, bytes], numbers: list[bytes], decode: Callable[[bytes], _Value]
) -> list[_Value]:
    """Give one field of the steps with these numbers. Each distinct value is decoded once."""
    decoded = {value: decode(value) for value in set(table.values())}
    return [decoded[table[number]] for number in numbers]


def _number(value: bytes) -> Any:
    """Read an integer or a float, as the value's size tells."""
    (number,) = struct.unpack(_NUMBER_FORMATS[len(value)], value)
    return number


def _text(value: bytes) -> str:
    if not value.endswith(b"\0"):
        raise ValueError("a string lacks its final zero")
    return value[:-1].decode("ascii")
