"""Writes the AWG5000 series' .awg files.

A file is a list of records: the lengths of a name and of a value, the name, and the value, all
little-endian. Settings come first, then the waveforms, then the steps.
"""

import math
import struct
from collections.abc import Iterator, Mapping

import numpy as np

from ...sequencer.pulses._program import Program, Waveform
from ._tektronix import amplitude, waveform_name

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
    for number, (name, waveform) in enumerate(zip(names, program.waveforms, strict=True), _FIRST_WAVEFORM):
        yield _record(b"WAVEFORM_NAME_%d" % number, name)
        yield _record(b"WAVEFORM_TYPE_%d" % number, _short(_INTEGER_FORMAT))
        yield _record(b"WAVEFORM_LENGTH_%d" % number, _long(len(waveform.volts)))
        yield _record(b"WAVEFORM_TIMESTAMP_%d" % number, _TIMESTAMP)
        yield _record(b"WAVEFORM_DATA_%d" % number, _words(waveform))


def _words(waveform: Waveform) -> bytes:
    """Fourteen bits of offset binary for each sample, below its two markers."""
    codes_per_volt = 2 * _ZERO_CODE / amplitude(waveform.full_scale)
    codes = np.rint(waveform.volts * np.float32(codes_per_volt))
    # Rounding to the nearest code must not carry a sample past the full scale, which may be a gate's limit.
    largest = math.floor(round(waveform.full_scale * codes_per_volt, 6))
    codes.clip(-largest, largest, out=codes)
    codes += _ZERO_CODE
    return (codes.astype("<u2") | waveform.markers.astype("<u2") << _MARKER_SHIFT).tobytes()


def _steps(program: Program, names: list[bytes]) -> Iterator[bytes]:
    last = len(program.steps)
    channels = [channel.number for channel in program.channels]
    for step, (row, repeats) in enumerate(
        zip(program.steps.tolist(), program.repeats.tolist(), strict=True), 1
    ):
        yield _record(b"SEQUENCE_WAIT_%d" % step, _short(step == 1))
        yield _record(b"SEQUENCE_LOOP_%d" % step, _long(repeats))
        yield _record(b"SEQUENCE_JUMP_%d" % step, _short(0))
        yield _record(b"SEQUENCE_GOTO_%d" % step, _short(1 if step == last else 0))
        for channel, index in zip(channels, row, strict=True):
            yield _record(b"SEQUENCE_WAVEFORM_NAME_CH_%d_%d" % (channel, step), names[index])


def _record(name: bytes, value: bytes) -> bytes:
    return b"%b%b\0%b" % (_lengths(len(name) + 1, len(value)), name, value)
