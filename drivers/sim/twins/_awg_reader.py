"""Reads .awg files as the instrument would. It shares nothing with the adapter's writer."""

import struct
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._sequence import Samples, Step
from ._settings import ScpiError

_NUMBER_FORMATS = {2: "<h", 4: "<l", 8: "<d"}
_PREDEFINED_WAVEFORMS = 20
# The level of each 14-bit code, of which 8191 is zero.
_LEVELS = ((np.arange(2**14) - 8191) / 8191).astype(np.float32)

Tables = defaultdict[bytes, dict[bytes, bytes]]


@dataclass(frozen=True)
class AwgSetup:
    """An .awg file's contents. ``settings`` is by record name."""

    settings: dict[str, float]
    waveforms: dict[str, Samples]
    steps: list[Step]


def read_awg_file(data: bytes) -> AwgSetup:
    """Decode a file, or raise ``ScpiError``."""
    try:
        return _read(data)
    except (struct.error, LookupError, ValueError) as error:
        raise ScpiError(-250, f"Mass storage error; invalid setup file: {error}".replace('"', "'")) from None


def _read(data: bytes) -> AwgSetup:
    if not data.startswith(b"MAGIC\0", 8):
        raise ValueError("it does not begin with MAGIC")
    tables = _tables(data)
    settings = {
        (b"%b_%b" % (stem, ending) if stem else ending).decode("ascii"): _number(value)
        for stem, table in tables.items()
        for ending, value in table.items()
        if not stem.startswith((b"WAVEFORM", b"SEQUENCE", b"OUTPUT"))
    }
    if not 5000 <= settings["MAGIC"] < 6000 or settings["VERSION"] != 1:
        raise ValueError("it is for another instrument or version")
    return AwgSetup(settings, _waveforms(tables), _steps(tables))


def _tables(data: bytes) -> Tables:
    """Sort the values by the two parts of their names: ``SEQUENCE_WAIT`` and ``12``, say."""
    tables: Tables = defaultdict(dict)
    sizes, position, end = struct.Struct("<2I").unpack_from, 0, len(data)
    while position < end:
        name_size, value_size = sizes(data, position)
        middle = position + 8 + name_size
        stem, _, ending = data[position + 8 : middle - 1].rpartition(b"_")
        position = middle + value_size
        if data[middle - 1]:
            raise ValueError("a name lacks its final zero")
        tables[stem][ending] = data[middle:position]
    if position > end:
        raise ValueError("it ends inside a record")
    return tables


def _waveforms(tables: Tables) -> dict[str, Samples]:
    waveforms = {}
    for number, name in tables[b"WAVEFORM_NAME"].items():
        if int(number) <= _PREDEFINED_WAVEFORMS:
            raise ValueError("a waveform has the number of a predefined one")
        words = np.frombuffer(tables[b"WAVEFORM_DATA"][number], "<u2")
        stated = _number(tables[b"WAVEFORM_TYPE"][number]), _number(tables[b"WAVEFORM_LENGTH"][number])
        if stated != (1, len(words)):
            raise ValueError("a waveform is not of the integer type, or not of its stated length")
        waveforms[_text(name)] = Samples(_LEVELS.take(words & 0x3FFF), (words >> 14).astype(np.uint8))
    return waveforms


def _steps(tables: Tables) -> list[Step]:
    numbers = [b"%d" % number for number in range(1, len(tables[b"SEQUENCE_WAIT"]) + 1)]

    def column(field: bytes, decode: Callable[[bytes], Any]) -> Iterator[Any]:
        table = tables[b"SEQUENCE_" + field]
        decoded = {value: decode(value) for value in set(table.values())}
        return (decoded[table[number]] for number in numbers)

    channels = [channel for channel in (1, 2, 3, 4) if b"SEQUENCE_WAVEFORM_NAME_CH_%d" % channel in tables]
    names = [column(b"WAVEFORM_NAME_CH_%d" % channel, _text) for channel in channels]
    if numbers and not channels:
        raise ValueError("the steps have no waveforms")
    rows = zip(*(column(field, _number) for field in (b"LOOP", b"WAIT", b"GOTO")), *names, strict=True)
    return [
        Step(dict(zip(channels, row, strict=True)), loop, wait != 0, goto) for loop, wait, goto, *row in rows
    ]


def _number(value: bytes) -> float:
    return struct.unpack(_NUMBER_FORMATS[len(value)], value)[0]


def _text(value: bytes) -> str:
    if not value.endswith(b"\0"):
        raise ValueError("a string lacks its final zero")
    return value[:-1].decode("ascii")
