"""YAML files as plain dictionaries."""

import re
from collections.abc import Collection
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.parser import ParserError
from ruamel.yaml.scanner import ScannerError

from ._errors import InputError, refuse
from ._text import StrPath, read_text
from ._thousands import ambiguous_counts

MAX_YAML_BYTES = 2_000_000

# What a word processor or a web page puts in place of the characters that YAML needs.
_TYPOGRAPHY = str.maketrans({"\N{NO-BREAK SPACE}": " ", "\N{MINUS SIGN}": "-", "\N{ZERO WIDTH SPACE}": None})
_CURLY_QUOTED = re.compile(
    r"""
    (?<=[\s\[{,])            # where a key or a value can begin,
    [“‘]([^"“”‘’\\\n]*)[”’]  # plain text in curly quotes,
    (?=\s*(?:[,\]}:#]|$))    # and then the end of that key or value
    """,
    re.MULTILINE | re.VERBOSE,
)
# The indentation of a line that is neither blank nor a comment.
_INDENT = re.compile(r"^[ \t]+(?=[^\s#])", re.MULTILINE)
_TAB_WIDTHS = (2, 4, 8)


def read_yaml(path: StrPath, counts: Collection[str] = ()) -> dict[str, Any]:
    """Read one YAML 1.2 mapping, in which ``1e-9`` is a number and ``no`` is text.

    Args:
        path: The file, in any usual encoding. Tabs and curly quotes are forgiven.
        counts: The keys that hold whole numbers. A separator of thousands there is refused, since
            it would be misread.
    """
    text, content = read_yaml_text(path)
    if counts:
        refuse(f"{path}, {problem}" for problem in ambiguous_counts(text, counts))
    return content


def read_yaml_text(path: StrPath) -> tuple[str, dict[str, Any]]:
    """Give a file's text with its tabs and curly quotes mended, and the one mapping that it holds."""
    text = read_text(path, max_bytes=MAX_YAML_BYTES)
    text = text.translate(_TYPOGRAPHY)
    text = _CURLY_QUOTED.sub(r'"\1"', text)
    text, documents = _load_with_tabs(text, path)
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise InputError(f"{path}: expected one set of 'key: value' lines, with a space after each colon.")
    return text, documents[0]


def _load_with_tabs(text: str, path: StrPath) -> tuple[str, list[Any]]:
    """Give the text with spaces for tabs, and its documents.

    Nothing says how wide the editor showed a tab. So each usual width is tried, and all that give
    valid YAML must mean the same.
    """
    readings: list[tuple[str, list[Any]]] = []
    errors: list[MarkedYAMLError] = []
    for width in _widths_to_try(text):
        spaced = _with_spaces(text, width)
        try:
            readings.append((spaced, _load(spaced)))
        except MarkedYAMLError as error:
            errors.append(error)
        except (YAMLError, ValueError, RecursionError) as error:
            raise InputError(f"{path}: this is not valid YAML: {error}. Check the file's contents.") from None
    if not readings:
        # The width with which the reading got furthest is most likely the editor's.
        raise _invalid(max(errors, key=_progress), path)

    # Their texts are compared, since NaN is not equal to itself.
    meanings = {repr(documents) for _, documents in readings}
    if len(meanings) > 1:
        raise InputError(
            f"{path}, line {_first_line_with_tab(text)}: tabs and spaces are mixed from here on, and what "
            "belongs under which key depends on the width of a tab. Indent with spaces alone."
        )
    return readings[0]


def _load(text: str) -> list[Any]:
    documents = YAML(typ="safe", pure=True).load_all(text)
    return [document for document in documents if document is not None]


def _widths_to_try(text: str) -> tuple[int, ...]:
    """The width of a tab matters only if some indentation has tabs and some has spaces."""
    indentation = "".join(_INDENT.findall(text))
    if " " in indentation and "\t" in indentation:
        return _TAB_WIDTHS
    return _TAB_WIDTHS[:1]


def _with_spaces(text: str, width: int) -> str:
    """Only an indentation depends on the width, so that a tab within a value always reads the same."""
    indented = _INDENT.sub(lambda indent: indent[0].expandtabs(width), text)
    return indented.expandtabs(2)


def _first_line_with_tab(text: str) -> int:
    indent = next(indent for indent in _INDENT.finditer(text) if "\t" in indent[0])
    return text.count("\n", 0, indent.start()) + 1


def _progress(error: MarkedYAMLError) -> tuple[bool, int]:
    """How far the reading got. A key that is given twice shows only after the whole file was parsed."""
    is_parsed = not isinstance(error, ScannerError | ParserError)
    line = error.problem_mark.line if error.problem_mark else 0
    return is_parsed, line


def _invalid(error: MarkedYAMLError, path: StrPath) -> InputError:
    line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
    return InputError(
        f"{path}{line}: this is not valid YAML: {error.problem}. "
        "Check the indentation, colons and brackets there, and that no key is given twice."
    )
