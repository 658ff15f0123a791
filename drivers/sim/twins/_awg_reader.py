"""Reads .awg files as the instrument would. It shares nothing with the adapter's writer."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ._sequence import Samples, Step
from ._settings import ScpiError

_NUMBER_FORMATS = {2: "<h", 4: "<l", 8: "<d"}
_PREDEFINED_WAVEFORMS = 20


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
    except (struct.error, KeyError, ValueError) as error:
        raise ScpiError(-250, f"Mass storage error; invalid setup file: {error}".replace('"', "'")) from None


def _read(data: bytes) -> AwgSetup:
    settings: dict[str, float] = {}
    numbered: dict[str, defaultdict[int, dict[str, memoryview]]] = {
        "WAVEFORM": defaultdict(dict),
        "SEQUENCE": defaultdict(dict),
    }
    for name, value in _records(data):
        kind, _, rest = name.partition("_")
        if kind in numbered:
            field, _, number = rest.rpartition("_")
            numbered[kind][int(number)][field] = value
        elif kind != "OUTPUT":
            settings[name] = _number(value)
    if list(settings)[:2] != ["MAGIC", "VERSION"] or not 5000 <= settings["MAGIC"] < 6000:
        raise ValueError("it does not begin with MAGIC and VERSION")
    if min(numbered["WAVEFORM"], default=_PREDEFINED_WAVEFORMS + 1) <= _PREDEFINED_WAVEFORMS:
        raise ValueError("a waveform has the number of a predefined one")
    waveforms = {_text(fields["NAME"]): _samples(fields) for fields in numbered["WAVEFORM"].values()}
    rows = numbered["SEQUENCE"]
    return AwgSetup(settings, waveforms, [_step(rows[number]) for number in range(1, len(rows) + 1)])


def _records(data: bytes) -> Iterator[tuple[str, memoryview]]:
    view, position = memoryview(data), 0
    while position < len(data):
        name_size, value_size = struct.unpack_from("<2I", data, position)
        middle = position + 8 + name_size
        name, position = view[position + 8 : middle], middle + value_size
        if position > len(data):
            raise ValueError("it ends inside a record")
        yield _text(name), view[middle:position]


def _samples(fields: dict[str, memoryview]) -> Samples:
    words = np.frombuffer(fields["DATA"], "<u2")
    if _number(fields["TYPE"]) != 1 or _number(fields["LENGTH"]) != len(words):
        raise ValueError("a waveform is not of the integer type, or not of its stated length")
    levels = (words % 2**14).astype(np.float32) / np.float32(8191) - 1
    return Samples(levels, (words // 2**14).astype(np.uint8))


def _step(fields: dict[str, memoryview]) -> Step:
    names = {
        int(field[-1]): _text(value) for field, value in fields.items() if field.startswith("WAVEFORM_NAME")
    }
    if not names:
        raise ValueError("a step has no waveform")
    return Step(
        names, int(_number(fields["LOOP"])), bool(_number(fields["WAIT"])), int(_number(fields["GOTO"]))
    )


def _number(value: memoryview) -> float:
    return struct.unpack(_NUMBER_FORMATS[len(value)], value)[0]


def _text(value: memoryview) -> str:
    if value[-1:] != b"\0":
        raise ValueError("a string lacks its final zero")
    return str(value[:-1], "ascii")
