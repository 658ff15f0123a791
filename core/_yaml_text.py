"""Changing single values of a YAML file, and keeping every other character."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node

from ._errors import InputError
from ._settings import match
from ._text import StrPath
from ._yaml import read_yaml_text


@dataclass(frozen=True)
class YamlText:
    """The text of a YAML mapping. Keys are found as ``Settings`` finds them, whatever their case.

    ruamel.yaml's round trip is not used, since it changes indentation, spaces and the form of numbers.

    >>> YamlText("a: {b: 1}  # kept\\n", "file").with_value(["a", "c"], 2.5).text
    'a: {c: 2.5, b: 1}  # kept\\n'

    Attributes:
        text: With spaces for any tabs, as ``read_yaml`` reads it.
        origin: Its file, for messages.
    """

    text: str
    origin: str

    @classmethod
    def read(cls, path: StrPath) -> Self:
        """Read a file that ``read_yaml`` takes."""
        text, _ = read_yaml_text(path)
        return cls(text, str(path))

    def at(self, keys: Sequence[str]) -> Any:
        """Give the plain data that these keys lead to, or None if there are none."""
        found = self._content
        for key in keys:
            if not isinstance(found, dict):
                return None
            found = found.get(match(key, map(str, found)))
        return found

    def with_value(self, keys: Sequence[str], value: float | str) -> Self:
        """Put a value where these keys lead, and add those of them that are missing."""
        node = self._root
        for depth, key in enumerate(keys):
            if not isinstance(node, MappingNode):
                return self._replaced(node, _nested(keys[depth:], value))
            children = {str(name.value): child for name, child in node.value}
            written = match(key, children)
            if written not in children:
                # A mapping that is inherited through a merge key must keep its other values.
                inherited = self.at(keys[: depth + 1]) if depth == len(keys) - 2 else None
                return self._added(node, key, _nested(keys[depth + 1 :], value, inherited))
            node = children[written]
        return self._replaced(node, _nested([], value))

    @cached_property
    def _content(self) -> Any:
        return YAML(typ="safe", pure=True).constructor.construct_document(self._root)

    @property
    def _root(self) -> Node:
        """Parse the text anew, since making plain data of the nodes moves their merge keys."""
        try:
            documents = YAML(typ="safe", pure=True).compose_all(self.text)
            return next(each for each in documents if isinstance(each, MappingNode))
        except YAMLError:
            raise InputError(
                f"{self.origin}: a value that is to change has a YAML anchor, by which others share it. "
                "Write each value out."
            ) from None

    def _replaced(self, node: Node, written: str) -> Self:
        start, stop = node.start_mark.index, node.end_mark.index
        return self._spliced(start, stop, written if stop > start else f" {written}")

    def _added(self, mapping: MappingNode, key: str, written: str) -> Self:
        """Add a key in front of the first, where no comment can be in the way."""
        if not mapping.value:
            return self._replaced(mapping, f"{{{key}: {written}}}")
        first_key, _ = mapping.value[0]
        mark = first_key.start_mark
        separator = ", " if mapping.flow_style else "\n" + " " * mark.column
        return self._spliced(mark.index, mark.index, f"{key}: {written}{separator}")

    def _spliced(self, start: int, stop: int, written: str) -> Self:
        return type(self)(self.text[:start] + written + self.text[stop:], self.origin)


def _nested(keys: Sequence[str], value: float | str, beside: dict[str, Any] | None = None) -> str:
    """Write a value under some keys in YAML's flow style, with other values beside the first key."""
    if not keys:
        return json.dumps(value)
    items = {name: json.dumps(other) for name, other in (beside or {}).items()}
    items[keys[0]] = _nested(keys[1:], value)
    listing = ", ".join(f"{name}: {written}" for name, written in items.items())
    return f"{{{listing}}}"
