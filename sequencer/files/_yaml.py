"""YAML files as plain dictionaries."""

import re
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from .._errors import InputError
from ._text import StrPath, read_text

MAX_YAML_BYTES = 2_000_000

# What a word processor or a web page puts in place of the characters that YAML needs.
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u2212": "-", "\u200b": None})
_CURLY_QUOTED = re.compile(r"""(?<=[\s\[{,])[“‘]([^"“”‘’\\\n]*)[”’](?=\s*(?:[,\]}:#]|$))""", re.MULTILINE)


def read_yaml(path: StrPath) -> dict[str, Any]:
    """Read one YAML 1.2 mapping, in which ``1e-9`` is a number and ``no`` is text."""
    text = read_text(path, max_bytes=MAX_YAML_BYTES).translate(_TYPOGRAPHY)
    text = _CURLY_QUOTED.sub(r'"\1"', text).expandtabs(2)
    try:
        documents = [d for d in YAML(typ="safe", pure=True).load_all(text) if d is not None]
    except MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: this is not valid YAML: {error.problem}. "
            "Check the indentation, colons and brackets there, and that no key is given twice."
        ) from None
    except (YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid YAML: {error}. Check the file's contents.") from None
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise InputError(f"{path}: expected one set of 'key: value' lines, with a space after each colon.")
    return documents[0]
