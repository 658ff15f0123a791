"""The dot device as a QCoDeS instrument."""

from collections.abc import Mapping
from os import PathLike, fspath
from typing import Any

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo
from qcodes.instrument import Instrument, InstrumentBase, InstrumentModule
from qcodes.parameters import Parameter
from qcodes.validators import Validator

from ...core import InputError, StrPath, describe_errors, refuse, validate
from ...sequencer.device import Calibration
from ._labs_parameters import limit_problems, parameters_of, scale_problems


class DotDevice(Instrument):
    """Two spins in quantum dots. Its parameters are the calibration, the wiring and the limits.

    It talks to no hardware. Each key of the calibration is a parameter, such as
    ``device.exchange.amplitude`` or ``device.gates.barrier.limit``, and each qubit is a module of
    the device itself: ``device.q1.frequency(11.993e9)``.

    Args:
        name: The instrument's name.
        model: The file with the simulated spins for a dry run. Without one, they are derived from
            the calibration.
        label, metadata: As for any QCoDeS instrument.
        **calibration: The keys of a ``Calibration``.
    """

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
            _add_settings(_add_module(self, qubit), settings)

    def calibration(self) -> Calibration:
        """Return a checked and frozen copy of the present values."""
        settings = {path: each for path, each in parameters_of(self) if isinstance(each, _Setting)}
        refuse(scale_problems(self, *settings))
        # QCoDeS holds a Station file's limits only against values that are set later.
        numbers = [
            (each, value) for each in settings.values() if isinstance(value := each.get(), int | float)
        ]
        refuse(problem for each, value in numbers for problem in limit_problems(each, value))
        values = _values(self)
        values["qubits"] = {qubit: values.pop(qubit) for qubit in self._qubits}
        return validate(Calibration, values, self.name)

    def get_idn(self) -> dict[str, str | None]:
        """There is no hardware to ask."""
        return {"vendor": "spinrb", "model": "DotDevice", "serial": None, "firmware": None}


class _Setting(Parameter):
    """A parameter that is a field of the calibration."""


class _FieldValidator(Validator[Any]):
    """Holds a parameter to the rules of its field in the calibration."""

    def __init__(self, field: FieldInfo, name: str) -> None:
        self._name = name
        self._adapter = TypeAdapter[Any](field.rebuild_annotation(), config=ConfigDict(allow_inf_nan=False))
        self.is_numeric = field.annotation in (float, int)

    def validate(self, value: Any, context: str = "") -> None:
        try:
            self._adapter.validate_python(value)
        except ValidationError as error:
            refuse(describe_errors(error, self._name))


def _add_module(parent: InstrumentBase, name: str) -> InstrumentModule:
    return parent.add_submodule(name, InstrumentModule(parent, name))


def _add_settings(module: InstrumentBase, settings: BaseModel, skip: str = "") -> None:
    for name, field in type(settings).model_fields.items():
        value = getattr(settings, name)
        if name == skip:
            continue
        if isinstance(value, BaseModel):
            _add_settings(_add_module(module, name), value)
        elif isinstance(value, dict) and any(isinstance(member, BaseModel) for member in value.values()):
            group = _add_module(module, name)
            for member_name, member in value.items():
                _add_settings(_add_module(group, member_name), member)
        else:
            extra = field.json_schema_extra
            module.add_parameter(
                name,
                _Setting,
                label=f"{module.short_name} {name.replace('_', ' ')}",
                unit=extra["unit"] if isinstance(extra, dict) else "",
                vals=_FieldValidator(field, f"{module.full_name}_{name}"),
                initial_cache_value=value,
                get_cmd=None,
                set_cmd=None,
            )


def _values(module: Any) -> dict[str, Any]:
    # A Station file may add parameters of its own, which are no part of the calibration.
    ours = {name: p.get() for name, p in module.parameters.items() if isinstance(p, _Setting)}
    return ours | {name: _values(submodule) for name, submodule in module.submodules.items()}
