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
_IN_A_KEY = "[key]"

_DECIMAL_COMMA = "a number here has a decimal comma. Write a decimal point, as in 0.03."
_NAME = "A name begins with a letter, and has only letters, digits and underscores."
_SECTION = "It should be a set of 'key: value' lines."
_LIST = "It should be a list, in square brackets."
_BOUNDS = {
    "greater_than": "more than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}
_SIZES = {"too_short": ("min_length", "at least"), "too_long": ("max_length", "at most")}
# By pydantic's type of error, or by the first word of that.
_REMEDIES = {
    "float": "It should be a plain number, like 1.5e-9.",
    "finite": "It should be a finite number.",
    "int": "It should be a whole number, like 3.",
    "bool": "It should be true or false.",
    "string": "It should be text. Put it in quotes if it looks like something else.",
    "string_pattern_mismatch": _NAME,
    "model": _SECTION,
    "dict": _SECTION,
    "mapping": _SECTION,
    "list": _LIST,
    "tuple": _LIST,
}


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
    if path[-1:] == (_IN_A_KEY,):
        return _describe_key(details)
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
        case "extra_forbidden" | "invalid_key":
            *section, key = path
            if section and _looks_like_decimals(key):
                return f"{_dotted(section)}: {_DECIMAL_COMMA}"
            valid_keys = _keys_at(model, section)
            sentence = f"unknown key {key!r}. {suggest(key, valid_keys)}"
            return f"{_dotted(section)}: {sentence}" if section else sentence
        case "literal_error":
            expected = context["expected"]  # such as "'parity' or 'spins'"
            choices = re.findall(r"'([^']*)'", expected) or [expected]
            return f"{field}: unknown value {value}. {suggest(details['input'], choices)}"
        case _:
            return f"{field} is {value}. {_remedy(details)}"


def _describe_key(details: ErrorDetails) -> str:
    """Describe a wrong name in a section whose keys the lab chooses."""
    section = _dotted(details["loc"][:-2]) or "the value"
    key = details["input"]
    if _looks_like_decimals(key):
        return f"{section}: {_DECIMAL_COMMA}"
    if details["type"] == "value_error":
        return f"{section}: {details.get('ctx', {})['error']}"
    return f"{section}: {key!r} cannot be a name. {_NAME}"


def _looks_like_decimals(key: Any) -> bool:
    """In ``{detuning: 0,03}`` YAML takes the comma to end one entry, and 03 to be the next key."""
    return re.match(r"\d+([eE][+-]?\d+)?(\.\d*)?( ?[^\W\d]{1,3})?$", str(key)) is not None


def _remedy(details: ErrorDetails) -> str:
    """Say in our own words what a value should be."""
    kind = details["type"]
    if kind == "float_parsing" and re.search(r"\d,\d", str(details["input"])):
        return "Write a decimal point in place of a decimal comma, and no separator of thousands."
    if kind in _BOUNDS:
        [bound] = details.get("ctx", {}).values()
        return f"It should be {_BOUNDS[kind]} {float(bound):g}."
    if kind in _SIZES:
        limit, words = _SIZES[kind]
        return f"The number of its entries should be {words} {details.get('ctx', {})[limit]}."
    family, _, _ = kind.partition("_")
    fallback = "That kind of value does not belong here. Compare it with the manual."
    return _REMEDIES.get(kind) or _REMEDIES.get(family) or fallback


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
