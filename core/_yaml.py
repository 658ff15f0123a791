"""YAML files as plain dictionaries."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode
from ruamel.yaml.parser import ParserError
from ruamel.yaml.scanner import ScannerError

from ._errors import InputError, refuse
from ._text import StrPath, read_text

MAX_YAML_BYTES = 2_000_000

# What a word processor or a web page puts in place of the characters that YAML needs.
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u2212": "-", "\u200b": None})
_CURLY_QUOTED = re.compile(r"""(?<=[\s\[{,])[“‘]([^"“”‘’\\\n]*)[”’](?=\s*(?:[,\]}:#]|$))""", re.MULTILINE)
_DOTTED_THOUSANDS = re.compile(r"(?<![\d.])\d{1,3}\.000\b")
_GROUPED_THOUSANDS = re.compile(r"(?<![\d.])\d{1,3}[, ]\d{3}\b")
_INDENT = re.compile(r"^[ \t]+(?=[^\s#])", re.MULTILINE)
_TAB_WIDTHS = (2, 4, 8)


def read_yaml(path: StrPath, counts: Collection[str] = ()) -> dict[str, Any]:
    """Read one YAML 1.2 mapping, in which ``1e-9`` is a number and ``no`` is text.

    The keys in ``counts`` hold whole numbers, in which a separator of thousands would be misread.
    """
    text = read_text(path, max_bytes=MAX_YAML_BYTES).translate(_TYPOGRAPHY)
    text, documents = _load_with_tabs(_CURLY_QUOTED.sub(r'"\1"', text), path)
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise InputError(f"{path}: expected one set of 'key: value' lines, with a space after each colon.")
    if counts:
        refuse(f"{path}, {problem}" for problem in _ambiguous_counts(text, counts))
    return documents[0]


def _load_with_tabs(text: str, path: StrPath) -> tuple[str, list[Any]]:
    """The text with spaces for tabs, and its documents.

    Nothing says how wide the editor showed a tab, so every usual width that is valid must mean the same.
    """
    is_mixed = set("".join(_INDENT.findall(text))) == {" ", "\t"}
    readings: list[tuple[str, list[Any]]] = []
    errors: list[MarkedYAMLError] = []
    for width in _TAB_WIDTHS if is_mixed else _TAB_WIDTHS[:1]:
        spaced = _with_spaces(text, width)
        try:
            documents = [d for d in YAML(typ="safe", pure=True).load_all(spaced) if d is not None]
            readings.append((spaced, documents))
        except MarkedYAMLError as error:
            errors.append(error)
        except (YAMLError, ValueError, RecursionError) as error:
            raise InputError(f"{path}: this is not valid YAML: {error}. Check the file's contents.") from None
    if not readings:
        error = max(errors, key=_progress)  # the width that reads furthest is the editor's
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: this is not valid YAML: {error.problem}. "
            "Check the indentation, colons and brackets there, and that no key is given twice."
        )
    if any(repr(documents) != repr(readings[0][1]) for _, documents in readings[1:]):
        tab = next(indent for indent in _INDENT.finditer(text) if "\t" in indent[0])
        line = text.count("\n", 0, tab.start()) + 1
        raise InputError(
            f"{path}, line {line}: tabs and spaces are mixed from here on, and what belongs under which key "
            "depends on the width of a tab. Indent with spaces alone."
        )
    return readings[0]


def _with_spaces(text: str, width: int) -> str:
    """Only an indentation depends on the width, so that a tab within a value always reads the same."""
    return _INDENT.sub(lambda indent: indent[0].expandtabs(width), text).expandtabs(2)


def _progress(error: MarkedYAMLError) -> tuple[bool, int]:
    """How far the reading got. A key that is given twice shows only after the whole file was parsed."""
    is_parsed = not isinstance(error, ScannerError | ParserError)
    return is_parsed, error.problem_mark.line if error.problem_mark else 0


def _ambiguous_counts(text: str, counts: Collection[str]) -> Iterator[str]:
    """Look at the values as they were typed, since ``1.000`` is loaded as 1, and ``2,500`` as two entries."""
    nodes = YAML(typ="safe", pure=True).compose_all(text)
    for key, value in next(node for node in nodes if isinstance(node, MappingNode)).value:
        if str(key.value).strip().casefold() not in counts:
            continue
        typed = text[value.start_mark.index : value.end_mark.index]
        for number, line in enumerate(re.sub("#.*", "", typed).splitlines(), value.start_mark.line + 1):
            # A list whose entries are all separated alike, as in [1,10,100], is plain.
            is_spaced = re.search(r"\d, +\d", line)
            if found := _DOTTED_THOUSANDS.search(line) or (is_spaced and _GROUPED_THOUSANDS.search(line)):
                yield (
                    f"line {number}: {key.value}: {found[0]!r} may have a separator of thousands. "
                    "Write each number in plain digits, with a comma and a space between two."
                )
