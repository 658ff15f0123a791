"""The base of every model that users write."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator, model_validator
from pydantic.fields import FieldInfo

from ._errors import refuse
from ._plain_errors import describe_errors
from ._units import to_si

Model = TypeVar("Model", bound=BaseModel)


class Settings(BaseModel):
    """A frozen model that forgives case, spaces and hyphens in keys and choices, and nothing else.

    A validator raises ``ValueError`` with the value and the remedy; the file and the field are
    added here. A field that declares its unit, as ``json_schema_extra={"unit": "s"}``, also takes
    text such as ``100 ns``.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            model = type(self)
            refuse(describe_errors(error, model.__name__, model))

    # Pydantic would otherwise call __init__ for nested models too, and lose the path to the field.
    __init__.__pydantic_base_init__ = True  # pyright: ignore[reportFunctionMemberAccess]

    @model_validator(mode="before")
    @classmethod
    def _match_spelling(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        fields = cls.model_fields
        matched: dict[str, Any] = {}
        for written, value in values.items():
            key = match(written, fields)
            if key not in fields:
                matched[str(written)] = value  # refused later, together with the other mistakes
                continue
            if key in matched:
                raise ValueError(f"the key {key!r} is given twice. Keep one.")
            matched[key] = _match_value(key, value, fields[key].annotation)
        return matched

    @field_validator("*", mode="before")
    @classmethod
    def _read_units(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[str(info.field_name)]
        return to_si(value, unit_of(field))


def unit_of(field: FieldInfo) -> str:
    """The unit that a field declares. It is empty for a plain number, or for what is no number."""
    extra = field.json_schema_extra
    return str(extra.get("unit", "")) if isinstance(extra, dict) else ""


def match(written: Any, choices: Iterable[str]) -> Any:
    """Return the choice that differs only in case, spaces or hyphens, or else what was written.

    >>> match("Two For One", ["standard", "two-for-one"])
    'two-for-one'
    """
    by_plain_spelling = {_plain(choice): choice for choice in choices}
    return by_plain_spelling.get(_plain(str(written)), written)


def validate(model: type[Model], values: Any, source: str) -> Model:
    """Check values against a model.

    Args:
        model: The class to make.
        values: Plain data, as read from a file.
        source: Where they came from. Each problem begins with it.

    Raises:
        InputError: Lists all that is wrong with them.
    """
    try:
        return model.model_validate(values, context=source)
    except ValidationError as error:
        refuse(describe_errors(error, source, model))
        raise


def _match_value(key: str, value: Any, annotation: Any) -> Any:
    if isinstance(value, str):
        return match(value, _choices(annotation))
    # Pydantic would take true for the number 1.
    if isinstance(value, bool) and not _is_switch(annotation):
        raise ValueError(f"{key} is {str(value).lower()}, but it is not a switch. Give a value.")
    return value


def _is_switch(annotation: Any) -> bool:
    kinds = (annotation, *get_args(annotation))
    return bool in kinds or Any in kinds


@lru_cache(maxsize=4096)
def _plain(word: str) -> str:
    """The word in lower case, with one underscore for each run of spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "_", word.strip().casefold())


def _choices(annotation: Any) -> list[str]:
    """The words that an annotation allows, at any depth."""
    arguments = get_args(annotation)
    if get_origin(annotation) is Literal:
        return [choice for choice in arguments if isinstance(choice, str)]
    choices = []
    for argument in arguments:
        choices += _choices(argument)
    return choices
