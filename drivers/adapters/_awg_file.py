"""Writes the AWG5000 series' .awg files.

A file is a list of records: the lengths of a name and of a value, the name, and the value, all
little-endian. Settings come first, then the waveforms, then the steps.
"""

import io
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...sequencer.render import Program, Waveform
from ._rounding import whole_steps
from ._tektronix import amplitude, check_range, waveform_name

_CHANNELS = (1, 2, 3, 4)

# These two tables hold the factory values of what a lab may have set, and loading a file would reset.
# The type matters: an int is stored in 16 bits, and a float in 64.
_CHANNEL_DEFAULTS: dict[str, int | float] = {
    "ANALOG_DIRECT_OUTPUT": 0,
    "ANALOG_FILTER": 10,
    "ANALOG_AMPLITUDE": 0.6,
    "ANALOG_OFFSET": 0.0,
    "MARKER1_SKEW": 0.0,
    "MARKER1_HIGH": 1.0,
    "MARKER1_LOW": 0.0,
    "MARKER2_SKEW": 0.0,
    "MARKER2_HIGH": 1.0,
    "MARKER2_LOW": 0.0,
    "EXTERNAL_ADD": 0,
    "CHANNEL_SKEW": 0.0,
    "DC_OUTPUT_LEVEL": 0.0,
}
_COMMON_DEFAULTS: dict[str, int | float] = {
    "CLOCK_SOURCE": 1,
    "REFERENCE_SOURCE": 1,
    "EXTERNAL_REFERENCE_TYPE": 1,
    "REFERENCE_CLOCK_FREQUENCY_SELECTION": 1,
    "REFERENCE_MULTIPLIER_RATE": 1,
    "DIVIDER_RATE": 1,
    "TRIGGER_INPUT_IMPEDANCE": 1,
    "TRIGGER_INPUT_SLOPE": 1,
    "TRIGGER_INPUT_POLARITY": 1,
    "TRIGGER_INPUT_THRESHOLD": 1.4,
    "EVENT_INPUT_IMPEDANCE": 2,
    "EVENT_INPUT_POLARITY": 1,
    "EVENT_INPUT_THRESHOLD": 1.4,
    "JUMP_TIMING": 2,
}

# A sample is a 16-bit word: fourteen bits of offset binary, and above them the two markers.
_BYTES_PER_SAMPLE = 2
_ZERO_CODE = 8191
_MARKER_SHIFT = 14

_FIRST_WAVEFORM = 21  # Lower numbers belong to the predefined waveforms.
_WAVEFORMS_AT_ONCE = 64
_INTEGER_FORMAT = 1
_EXTERNAL_TRIGGER = 1
_SEQUENCE_MODE = 4
# Year, month, weekday, day and time. It is fixed so that a program always gives the same bytes.
_TIMESTAMP = struct.pack("<8H", 2020, 1, 3, 1, 0, 0, 0, 0)

_lengths = struct.Struct("<II").pack
_short = struct.Struct("<h").pack
_long = struct.Struct("<l").pack
_double = struct.Struct("<d").pack


def write_awg_file(program: Program) -> bytes:
    """Write a program, with every channel off and factory values for the settings that it does not need."""
    names = [_terminated(waveform_name(program, index)) for index in range(len(program.waveforms))]
    settings = _setting_records(program, labs={})
    waveforms = _waveform_records(program.waveforms, names)
    steps = _step_records(program, names)
    return b"".join([settings, *waveforms, *steps])


def keep_settings(data: bytes, program: Program, labs: Mapping[str, float]) -> bytes:
    """Put a lab's values in place of the factory values in a file.

    Args:
        data: What ``write_awg_file`` gave.
        program: The program that it holds.
        labs: The lab's values, by the names of their records.
    """
    # The settings take the same number of bytes whatever their values are.
    settings = _setting_records(program, labs)
    return settings + memoryview(data)[len(settings) :]


def _factory_settings() -> dict[str, int | float]:
    settings = dict(_COMMON_DEFAULTS)
    for number in _CHANNELS:
        for name, value in _CHANNEL_DEFAULTS.items():
            settings[f"{name}_{number}"] = value
    return settings


def _setting_records(program: Program, labs: Mapping[str, float]) -> bytes:
    values: dict[str, int | float] = {
        "MAGIC": 5000,
        "VERSION": 1,
        "SAMPLING_RATE": float(program.sample_rate),
        "TRIGGER_SOURCE": _EXTERNAL_TRIGGER,  # The internal timer would start passes by itself.
        "RUN_MODE": _SEQUENCE_MODE,
        "RUN_STATE": 0,
    }
    for name, factory_value in _factory_settings().items():
        stored_as = type(factory_value)
        values[name] = stored_as(labs.get(name, factory_value))
    for number in _CHANNELS:
        values[f"CHANNEL_STATE_{number}"] = 0
    for channel in program.channels:
        values[f"ANALOG_AMPLITUDE_{channel.number}"] = amplitude(channel.full_scale)
        values[f"ANALOG_OFFSET_{channel.number}"] = 0.0
    return b"".join(_setting_record(name, value) for name, value in values.items())


def _setting_record(name: str, value: int | float) -> bytes:
    name_bytes = _terminated(name)
    value_bytes = _double(value) if isinstance(value, float) else _short(value)
    return _lengths(len(name_bytes), len(value_bytes)) + name_bytes + value_bytes


def _waveform_records(waveforms: Sequence[Waveform], names: list[bytes]) -> Iterator[bytes]:
    count = len(waveforms)
    columns = {
        b"WAVEFORM_NAME": names,
        b"WAVEFORM_TYPE": [_short(_INTEGER_FORMAT)] * count,
        b"WAVEFORM_LENGTH": [_long(len(waveform.volts)) for waveform in waveforms],
        b"WAVEFORM_TIMESTAMP": [_TIMESTAMP] * count,
        b"WAVEFORM_DATA": _encode_waveforms(waveforms),
    }
    numbers = range(_FIRST_WAVEFORM, _FIRST_WAVEFORM + count)
    return _table_records(columns, numbers)


def _encode_waveforms(waveforms: Sequence[Waveform]) -> list[bytes]:
    """Give the bytes of each waveform's samples."""
    encoded = [b""] * len(waveforms)
    for indices in _groups(waveforms):
        group = [waveforms[index] for index in indices]
        volts = np.concatenate([waveform.volts for waveform in group])
        markers = np.concatenate([waveform.markers for waveform in group])
        words = io.BytesIO(_encode_samples(volts, markers, group[0].full_scale))
        for index, waveform in zip(indices, group, strict=True):
            encoded[index] = words.read(_BYTES_PER_SAMPLE * len(waveform.volts))
    return encoded


def _groups(waveforms: Sequence[Waveform]) -> Iterator[list[int]]:
    """Give the indices of some waveforms at a time that have the same full scale.

    Most waveforms are so short that NumPy's overhead would count if each were encoded by itself.
    """
    by_full_scale: dict[float, list[int]] = defaultdict(list)
    for index, waveform in enumerate(waveforms):
        by_full_scale[waveform.full_scale].append(index)
    for indices in by_full_scale.values():
        for first in range(0, len(indices), _WAVEFORMS_AT_ONCE):
            yield indices[first : first + _WAVEFORMS_AT_ONCE]


def _encode_samples(volts: NDArray[np.float32], markers: NDArray[np.uint8], full_scale: float) -> bytes:
    check_range(volts, full_scale)
    codes_per_volt = 2 * _ZERO_CODE / amplitude(full_scale)
    codes = np.rint(volts * np.float32(codes_per_volt))

    # Rounding to the nearest code must not carry a sample past the full scale, which may be a gate's limit.
    largest = whole_steps(full_scale * codes_per_volt, 1)
    codes.clip(-largest, largest, out=codes)

    codes += _ZERO_CODE
    marker_bits = markers.astype("<u2") << _MARKER_SHIFT
    words = codes.astype("<u2") | marker_bits
    return words.tobytes()


def _step_records(program: Program, names: list[bytes]) -> Iterator[bytes]:
    count = len(program.steps)
    zeros = [_short(0)] * count
    columns = {
        b"SEQUENCE_WAIT": [_short(1), *zeros[1:]],  # The first step waits for a trigger.
        b"SEQUENCE_LOOP": [_long(repeats) for repeats in program.repeats.tolist()],
        b"SEQUENCE_JUMP": zeros,
        b"SEQUENCE_GOTO": [*zeros[1:], _short(1)],  # The last step goes back to the first.
    }
    tracks = program.steps.T.tolist()
    for channel, track in zip(program.channels, tracks, strict=True):
        column = b"SEQUENCE_WAVEFORM_NAME_CH_%d" % channel.number
        columns[column] = [names[index] for index in track]
    return _table_records(columns, range(1, count + 1))


def _table_records(columns: Mapping[bytes, Sequence[bytes]], numbers: range) -> Iterator[bytes]:
    """Give the records of each row of a table, where row 7 of column X is the record ``X_7``.

    An upload has tens of thousands of records. So each of a record's four pieces is made for a whole
    column at once, and only then are the pieces joined row by row.
    """
    endings = [b"_%d\0" % number for number in numbers]
    pieces: list[Iterable[bytes]] = []
    for column, values in columns.items():
        name_lengths = [len(column) + len(ending) for ending in endings]
        value_lengths = map(len, values)
        pieces.append(map(_lengths, name_lengths, value_lengths))
        pieces.append([column] * len(endings))
        pieces.append(endings)
        pieces.append(values)
    rows = zip(*pieces, strict=True)
    return map(b"".join, rows)


def _terminated(text: str) -> bytes:
    return text.encode() + b"\0"
