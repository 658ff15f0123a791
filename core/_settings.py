"""The base of every model that users write, and its errors in plain words."""

import re
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from ._errors import refuse, suggest

M = TypeVar("M", bound=BaseModel)


class Settings(BaseModel):
    """A frozen model that forgives case, spaces and hyphens in keys and choices, and nothing else.

    A validator raises ``ValueError`` with the value and the remedy; the file and the field are
    added here.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            refuse(describe_errors(error, type(self).__name__, type(self)))

    # Pydantic would otherwise call __init__ for nested models too, and lose the path to the field.
    __init__.__pydantic_base_init__ = True  # pyright: ignore[reportFunctionMemberAccess]

    @model_validator(mode="before")
    @classmethod
    def _match_spelling(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        matched: dict[str, Any] = {}
        for written, value in values.items():
            key = match(written, cls.model_fields)
            if key not in cls.model_fields:
                matched[str(written)] = value  # refused later, together with the other mistakes
                continue
            if key in matched:
                raise ValueError(f"the key {key!r} is given twice. Keep one.")
            annotation = cls.model_fields[key].annotation
            if isinstance(value, bool) and not {annotation, *get_args(annotation)} & {bool, Any}:
                raise ValueError(f"{key} is {str(value).lower()}, but it is not a switch. Give a value.")
            matched[key] = match(value, _choices(annotation)) if isinstance(value, str) else value
        return matched


def match(written: Any, choices: Iterable[str]) -> Any:
    """Return the choice that differs only in case, spaces or hyphens, or else what was written."""
    return {_plain(choice): choice for choice in choices}.get(_plain(str(written)), written)


def validate(model: type[M], values: Any, source: str) -> M:
    """Check values from ``source``, such as a file, and report all that is wrong with them."""
    try:
        return model.model_validate(values, context=source)
    except ValidationError as error:
        refuse(describe_errors(error, source, model))
        raise


def describe_errors(error: ValidationError, source: str, model: Any = None) -> list[str]:
    """Give one sentence for each of pydantic's errors, with the source, field, value and remedy."""
    errors = sorted(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
    # Beside a mistyped key, a key that is missing or at odds with a default may be the same mistake.
    mistyped = {details["loc"][:-1] for details in errors if details["type"] == "extra_forbidden"}
    return [
        f"{source}: {_describe(details, model)}"
        for details in errors
        if details["type"] not in ("missing", "value_error") or details["loc"][:-1] not in mistyped
    ]


def _describe(details: ErrorDetails, model: Any) -> str:
    field = ".".join(str(part) for part in details["loc"]) or "the value"
    value = reprlib.repr(details["input"])
    context = details.get("ctx", {})
    match details["type"]:
        case "value_error":
            return f"{field}: {context['error']}" if details["loc"] else str(context["error"])
        case "missing":
            return f"{field} is missing. Add it."
        case "extra_forbidden":
            *parents, key = details["loc"]
            section = f"{field.removesuffix(f'.{key}')}: " if parents else ""
            return f"{section}unknown key {key!r}. {suggest(key, _keys_at(model, parents))}"
        case "literal_error":
            choices = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
            return f"{field}: unknown value {value}. {suggest(details['input'], choices)}"
        case "model_type" | "dict_type":
            return f"{field} is {value}. It should be a set of 'key: value' lines."
        case "float_parsing":
            return (
                f"{field} is {value}. It should be a number in SI units, with no unit or comma, like 1.5e-9."
            )
        case _:
            return f"{field} is {value}. {details['msg'].replace('Input', 'It', 1)}."


def _keys_at(annotation: Any, path: Sequence[int | str]) -> list[str]:
    """The fields of the model that a path leads to."""
    if fields := getattr(annotation, "model_fields", None):
        if not path:
            return list(fields)
        return _keys_at(fields[path[0]].annotation, path[1:]) if path[0] in fields else []
    inner = path[1:] if get_origin(annotation) in (dict, list, tuple) else path
    return [key for argument in get_args(annotation) for key in _keys_at(argument, inner)]


@lru_cache(maxsize=4096)
def _plain(word: str) -> str:
    return re.sub(r"[\s_-]+", "_", word.strip().casefold())


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for argument in get_args(annotation) for choice in _choices(argument)]
