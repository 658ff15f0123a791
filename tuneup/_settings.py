"""Settings by the paths of their parameters, such as ``q1.frequency`` or ``pairs.left.cz_phase.q2``."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..core import refuse, validate
from ..drivers.station import DotDevice, limit_problems, parameters_of
from ..sequencer.device import Calibration


def keys_of(setting: str, calibration: Calibration) -> list[str]:
    """Give the keys that lead to a setting in a calibration, and so in a Station file."""
    keys = setting.split(".")
    return ["qubits", *keys] if keys[0] in calibration.qubits else keys


def value_of(setting: str, calibration: Calibration) -> float:
    """Read a setting. A phase that ``crosstalk_phases`` leaves out is the qubit's ``crosstalk_phase``."""
    *sections, key = keys_of(setting, calibration)
    content = calibration.model_dump()
    section = _section(content, sections)
    if key in section:
        return section[key]
    _, qubit, _ = sections
    return calibration.qubits[qubit].crosstalk_phase


def with_values(calibration: Calibration, values: Mapping[str, float]) -> Calibration:
    """Give a checked copy of a calibration, with some settings replaced.

    Args:
        calibration: That of the whole device, since a part writes its pair under another path.
        values: By the paths of their parameters.

    Raises:
        InputError: A value is out of its field's range.
    """
    content = calibration.model_dump()
    for setting, value in values.items():
        *sections, key = keys_of(setting, calibration)
        _section(content, sections)[key] = value
    return validate(Calibration, content, "the tuned calibration")


def station_limit_problems(device: DotDevice, values: Mapping[str, float]) -> Iterator[str]:
    """Name each value that the limits of the device's own parameters bar."""
    parameters: dict[str, Any] = dict(parameters_of(device))
    for setting, value in values.items():
        if setting in parameters:
            yield from limit_problems(parameters[setting], value)


def set_parameters(device: DotDevice, values: Mapping[str, float]) -> None:
    """Set all of the values, or none if a limit bars one."""
    refuse(station_limit_problems(device, values))
    parameters: dict[str, Any] = dict(parameters_of(device))
    for setting, value in values.items():
        if setting in parameters:
            parameters[setting].set(value)
        else:
            # One parameter holds all of a qubit's crosstalk_phases.
            path, _, key = setting.rpartition(".")
            phases = parameters[path]
            phases.set({**phases.get(), key: value})


def _section(content: dict[str, Any], keys: list[str]) -> dict[str, Any]:
    for key in keys:
        content = content[key]
    return content
