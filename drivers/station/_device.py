"""The dot device as a QCoDeS instrument."""

from collections.abc import Mapping
from os import PathLike, fspath
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo
from qcodes.instrument import Instrument, InstrumentBase, InstrumentModule
from qcodes.parameters import Parameter
from qcodes.validators import Validator

from ...core import InputError, StrPath, describe_errors, refuse, validate
from ...sequencer.device import Calibration, PairSettings, QubitSettings
from ._labs_parameters import limit_problems, parameters_of, scale_problems


class DotDevice(Instrument):
    """Spins in quantum dots. Its parameters are the calibration, the wiring and the limits.

    It talks to no hardware. Each key of the calibration is a parameter, such as
    ``device.exchange.amplitude``, ``device.pairs.left.cz_phase.q1`` or ``device.gates.barrier.limit``,
    and each qubit is a module of the device itself: ``device.q1.frequency(11.993e9)``. A section that
    the calibration leaves out, such as ``burst``, has no parameters.

    Args:
        name: The instrument's name.
        model: The file with the simulated spins for a dry run. Without one, they are derived from
            the calibration.
        label: As for any QCoDeS instrument.
        metadata: As for any QCoDeS instrument.
        **calibration: The keys of a ``Calibration``.
    """

    # Snapshots record this path. It must be the one that Station files use, wherever the source lies.
    __module__ = "spinrb.drivers"

    def __init__(
        self,
        name: str,
        *,
        model: StrPath | None = None,
        label: str | None = None,
        metadata: Mapping[Any, Any] | None = None,
        **calibration: Any,
    ) -> None:
        checked = validate(Calibration, calibration, name)
        if not isinstance(model, str | PathLike | None):
            raise InputError(f"{name}: model is {model!r}. Give the name of a model file, or remove it.")
        for qubit in checked.qubits:
            if qubit in Calibration.model_fields or hasattr(DotDevice, qubit):
                raise InputError(f"{name}: qubits: the name {qubit!r} is taken. Use one such as 'q1'.")

        super().__init__(name, label=label, metadata=metadata)
        self.model_file = None if model is None else fspath(model)
        self._qubits = tuple(checked.qubits)
        _add_settings(self, checked, skip="qubits")
        for qubit, settings in checked.qubits.items():
            module = _add_module(self, qubit)
            _add_settings(module, settings)

    def calibration(self) -> Calibration:
        """Return a checked and frozen copy of the present values."""
        self._check_against_station()
        values = _present_values(self)
        # Each qubit is a module of the device itself, but the calibration has them under one key.
        values["qubits"] = {qubit: values.pop(qubit) for qubit in self._qubits}
        return validate(Calibration, values, self.name)

    def get_idn(self) -> dict[str, str | None]:
        """There is no hardware to ask."""
        return {"vendor": "spinrb", "model": "DotDevice", "serial": None, "firmware": None}

    def _check_against_station(self) -> None:
        """Refuse a setting that a Station file has rescaled, or whose value is beyond that file's limits."""
        settings: dict[str, _CalibrationParameter] = {}
        for path, parameter in parameters_of(self):
            if isinstance(parameter, _CalibrationParameter):
                settings[path] = parameter
        refuse(scale_problems(self, *settings))

        # QCoDeS holds a Station file's limits only against values that are set later.
        problems: list[str] = []
        for setting in settings.values():
            value = setting.get()
            if isinstance(value, int | float):
                problems += limit_problems(setting, value)
        refuse(problems)


class _CalibrationParameter(Parameter):
    """A parameter that is a field of the calibration."""


class _FieldValidator(Validator[Any]):
    """Holds a parameter to the rules of its field in the calibration."""

    def __init__(self, field: FieldInfo, name: str) -> None:
        self._name = name
        only_finite = ConfigDict(allow_inf_nan=False)
        self._adapter = TypeAdapter[Any](field.rebuild_annotation(), config=only_finite)
        self.is_numeric = field.annotation in (float, int)

    def validate(self, value: Any, context: str = "") -> None:
        try:
            self._adapter.validate_python(value)
        except ValidationError as error:
            refuse(describe_errors(error, self._name))


def _add_module(parent: InstrumentBase, name: str) -> InstrumentModule:
    return parent.add_submodule(name, InstrumentModule(parent, name))


def _add_settings(module: InstrumentBase, settings: BaseModel, skip: str = "") -> None:
    """Mirror a part of the calibration: a module for each section, and a parameter for each value."""
    for name, field in type(settings).model_fields.items():
        if name == skip:
            continue
        value = getattr(settings, name)
        if isinstance(value, BaseModel):
            _add_settings(_add_module(module, name), value)
        elif _is_absent_section(field, value):
            continue
        elif isinstance(settings, PairSettings) and name == "cz_phase":
            # Each phase is a parameter of its own, so that it can be swept.
            phases = _add_module(module, name)
            for qubit, phase in value.items():
                _add_parameter(phases, qubit, QubitSettings.model_fields[name], phase)
        elif _holds_sections(value):
            group = _add_module(module, name)
            for member_name, member in value.items():
                _add_settings(_add_module(group, member_name), member)
        else:
            plain = settings.model_dump(include={name})
            _add_parameter(module, name, field, plain[name])


def _is_absent_section(field: FieldInfo, value: Any) -> bool:
    """Whether a key that would be a module, or a group of them, was left out."""
    if value not in (None, {}):
        return False
    kinds = [kind for kind in get_args(field.annotation) if isinstance(kind, type)]
    return any(issubclass(kind, BaseModel) for kind in kinds)


def _holds_sections(value: Any) -> bool:
    """Whether a value is like ``gates``, which has a section for each name that the lab chooses."""
    if not isinstance(value, dict):
        return False
    return any(isinstance(member, BaseModel) for member in value.values())


def _add_parameter(module: InstrumentBase, name: str, field: FieldInfo, value: Any) -> None:
    words = name.replace("_", " ")
    extra = field.json_schema_extra
    module.add_parameter(
        name,
        _CalibrationParameter,
        label=f"{module.short_name} {words}",
        unit=extra["unit"] if isinstance(extra, dict) else "",
        vals=_FieldValidator(field, f"{module.full_name}_{name}"),
        initial_cache_value=value,
        get_cmd=None,
        set_cmd=None,
    )


def _present_values(module: Any) -> dict[str, Any]:
    """The values of a module's settings, nested as in the calibration."""
    values = {}
    for name, parameter in module.parameters.items():
        # A Station file may add parameters of its own, which are no part of the calibration.
        if isinstance(parameter, _CalibrationParameter):
            values[name] = parameter.get()
    for name, submodule in module.submodules.items():
        values[name] = _present_values(submodule)
    return values
