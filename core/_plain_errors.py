"""Pydantic's errors as plain sentences."""

import re
import reprlib
from collections.abc import Sequence
from typing import Any, get_args, get_origin

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ._errors import suggest

_UNKNOWN_KEY = "extra_forbidden"
# Beside a mistyped key, a key that is missing or at odds with a default may be the same mistake.
_MAY_FOLLOW_FROM_A_TYPO = ("missing", "value_error")


def describe_errors(error: ValidationError, source: str, model: Any = None) -> list[str]:
    """Give one sentence for each mistake, with its source, field, value and remedy.

    Args:
        error: What pydantic raised.
        source: Where the values came from, such as a file. Each sentence begins with it.
        model: The class that was validated, from which the valid keys are listed.
    """
    typos = []
    others = []
    for details in error.errors():
        if details["type"] == _UNKNOWN_KEY:
            typos.append(details)
        else:
            others.append(details)

    sections_with_typos = {_section(details) for details in typos}
    mistakes = list(typos)
    for details in others:
        is_beside_a_typo = _section(details) in sections_with_typos
        if is_beside_a_typo and details["type"] in _MAY_FOLLOW_FROM_A_TYPO:
            continue
        mistakes.append(details)
    return [f"{source}: {_describe(details, model)}" for details in mistakes]


def _section(details: ErrorDetails) -> tuple[int | str, ...]:
    """The path to the set of keys in which the mistake lies."""
    return details["loc"][:-1]


def _dotted(path: Sequence[int | str]) -> str:
    return ".".join(map(str, path))


def _describe(details: ErrorDetails, model: Any) -> str:
    path = details["loc"]
    field = _dotted(path) or "the value"
    value = reprlib.repr(details["input"])
    context = details.get("ctx", {})
    match details["type"]:
        case "value_error":
            # One of our own validators has written the sentence.
            sentence = str(context["error"])
            return f"{field}: {sentence}" if path else sentence
        case "missing":
            return f"{field} is missing. Add it."
        case "extra_forbidden":
            *section, key = path
            valid_keys = _keys_at(model, section)
            sentence = f"unknown key {key!r}. {suggest(key, valid_keys)}"
            return f"{_dotted(section)}: {sentence}" if section else sentence
        case "literal_error":
            expected = context["expected"]  # such as "'parity' or 'spins'"
            choices = re.findall(r"'([^']*)'", expected) or [expected]
            return f"{field}: unknown value {value}. {suggest(details['input'], choices)}"
        case "model_type" | "dict_type":
            return f"{field} is {value}. It should be a set of 'key: value' lines."
        case "float_parsing":
            return (
                f"{field} is {value}. It should be a number in SI units, with no unit or comma, like 1.5e-9."
            )
        case _:
            remedy = details["msg"].replace("Input", "It", 1)
            return f"{field} is {value}. {remedy}."


def _keys_at(annotation: Any, path: Sequence[int | str]) -> list[str]:
    """List the fields of the model that a path leads to, starting from a model or another annotation."""
    fields = getattr(annotation, "model_fields", None)
    if fields:
        if not path:
            return list(fields)
        key, *rest = path
        if key not in fields:
            return []
        return _keys_at(fields[key].annotation, rest)

    # A container uses up one step of the path, for its key or index. A union uses none.
    if get_origin(annotation) in (dict, list, tuple):
        path = path[1:]
    keys = []
    for argument in get_args(annotation):
        keys += _keys_at(argument, path)
    return keys
