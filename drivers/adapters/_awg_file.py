"""Writes the AWG5000 series' .awg files.

A file is a list of records: the lengths of a name and of a value, the name, and the value, all
little-endian. Settings come first, then the waveforms, then the steps.
"""

import io
import math
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...sequencer.render import Program, Waveform
from ._tektronix import amplitude, check_range, waveform_name

_CHANNEL_DEFAULTS = {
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

# What a lab may have set, and loading a file would reset. An int is stored in 16 bits, a float in 64.
_DEFAULTS: dict[str, int | float] = {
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
    **{f"{name}_{channel}": value for channel in (1, 2, 3, 4) for name, value in _CHANNEL_DEFAULTS.items()},
}

_ZERO_CODE = 8191
_MARKER_SHIFT = 14
_FIRST_WAVEFORM = 21  # Lower numbers belong to the predefined waveforms.
_GROUP = 64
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
    names = [waveform_name(program, index).encode() + b"\0" for index in range(len(program.waveforms))]
    return b"".join([_settings(program, {}), *_waveforms(program, names), *_steps(program, names)])


def keep_settings(data: bytes, program: Program, labs: Mapping[str, float]) -> bytes:
    """Put a lab's values, by record name, in place of the factory values in a program's file."""
    settings = _settings(program, labs)
    return settings + memoryview(data)[len(settings) :]


def _settings(program: Program, labs: Mapping[str, float]) -> bytes:
    values: dict[str, int | float] = {
        "MAGIC": 5000,
        "VERSION": 1,
        "SAMPLING_RATE": float(program.sample_rate),
        "TRIGGER_SOURCE": _EXTERNAL_TRIGGER,  # The internal timer would start passes by itself.
        "RUN_MODE": _SEQUENCE_MODE,
        "RUN_STATE": 0,
        **{name: type(default)(labs.get(name, default)) for name, default in _DEFAULTS.items()},
        **{f"CHANNEL_STATE_{channel}": 0 for channel in (1, 2, 3, 4)},
    }
    for channel in program.channels:
        values[f"ANALOG_AMPLITUDE_{channel.number}"] = amplitude(channel.full_scale)
        values[f"ANALOG_OFFSET_{channel.number}"] = 0.0
    return b"".join(
        _record(name.encode(), _double(value) if isinstance(value, float) else _short(value))
        for name, value in values.items()
    )


def _waveforms(program: Program, names: list[bytes]) -> Iterator[bytes]:
    count = len(names)
    columns = {
        b"WAVEFORM_NAME": names,
        b"WAVEFORM_TYPE": [_short(_INTEGER_FORMAT)] * count,
        b"WAVEFORM_LENGTH": [_long(len(waveform.volts)) for waveform in program.waveforms],
        b"WAVEFORM_TIMESTAMP": [_TIMESTAMP] * count,
        b"WAVEFORM_DATA": _samples(program.waveforms),
    }
    return _table(columns, range(_FIRST_WAVEFORM, _FIRST_WAVEFORM + count))


def _samples(waveforms: Sequence[Waveform]) -> list[bytes]:
    """Encode each waveform. Most are so short that NumPy's overhead would count, so they go in groups."""
    encoded = [b""] * len(waveforms)
    for full_scale in {waveform.full_scale for waveform in waveforms}:
        alike = [index for index, waveform in enumerate(waveforms) if waveform.full_scale == full_scale]
        for first in range(0, len(alike), _GROUP):
            indices = alike[first : first + _GROUP]
            volts = [waveforms[index].volts for index in indices]
            markers = [waveforms[index].markers for index in indices]
            words = io.BytesIO(_words(np.concatenate(volts), np.concatenate(markers), full_scale))
            for index, samples in zip(indices, volts, strict=True):
                encoded[index] = words.read(2 * len(samples))
    return encoded


def _words(volts: NDArray[np.float32], markers: NDArray[np.uint8], full_scale: float) -> bytes:
    """Fourteen bits of offset binary for each sample, below its two markers."""
    check_range(volts, full_scale)
    codes_per_volt = 2 * _ZERO_CODE / amplitude(full_scale)
    codes = np.rint(volts * np.float32(codes_per_volt))
    # Rounding to the nearest code must not carry a sample past the full scale, which may be a gate's limit.
    largest = math.floor(round(full_scale * codes_per_volt, 6))
    codes.clip(-largest, largest, out=codes)
    codes += _ZERO_CODE
    return (codes.astype("<u2") | markers.astype("<u2") << _MARKER_SHIFT).tobytes()


def _steps(program: Program, names: list[bytes]) -> Iterator[bytes]:
    count = len(program.steps)
    others = [_short(0)] * (count - 1)
    columns = {
        b"SEQUENCE_WAIT": [_short(1), *others],
        b"SEQUENCE_LOOP": [_long(repeats) for repeats in program.repeats.tolist()],
        b"SEQUENCE_JUMP": [_short(0)] * count,
        b"SEQUENCE_GOTO": [*others, _short(1)],
    }
    for channel, indices in zip(program.channels, program.steps.T.tolist(), strict=True):
        columns[b"SEQUENCE_WAVEFORM_NAME_CH_%d" % channel.number] = [names[index] for index in indices]
    return _table(columns, range(1, count + 1))


def _table(columns: Mapping[bytes, Sequence[bytes]], numbers: range) -> Iterator[bytes]:
    """Give each row's records, whose names are those of their columns followed by the row's number."""
    endings = [b"_%d\0" % number for number in numbers]
    pieces: list[Iterable[bytes]] = []
    for stem, values in columns.items():
        name_lengths = [len(stem) + len(ending) for ending in endings]
        pieces += map(_lengths, name_lengths, map(len, values)), [stem] * len(endings), endings, values
    return map(b"".join, zip(*pieces, strict=True))


def _record(name: bytes, value: bytes) -> bytes:
    return b"%b%b\0%b" % (_lengths(len(name) + 1, len(value)), name, value)
