"""Whole numbers in a YAML file that may have been typed with a separator of thousands.

YAML loads ``1.000`` as 1, and ``[2,500]`` as two entries. So the values are looked at as they were typed.
"""

import re
from collections.abc import Collection, Iterator

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode

_DOTTED = re.compile(r"(?<![\d.])\d{1,3}\.000\b")  # 1.000
_GROUPED = re.compile(r"(?<![\d.])\d{1,3}[, ]\d{3}\b")  # 1,000 or 1 000
_COMMA_AND_SPACE = re.compile(r"\d, +\d")
_LARGEST_STEP = 10


def ambiguous_counts(text: str, counts: Collection[str]) -> Iterator[str]:
    """Name each line with such a number.

    Args:
        text: Valid YAML that holds a mapping.
        counts: The keys at its top level that hold whole numbers, in lower case.
    """
    documents = YAML(typ="safe", pure=True).compose_all(text)
    mapping = next(node for node in documents if isinstance(node, MappingNode))
    for key_node, value_node in mapping.value:
        key = str(key_node.value)
        if key.strip().casefold() not in counts:
            continue
        start = value_node.start_mark
        typed = text[start.index : value_node.end_mark.index]
        without_comments = re.sub("#.*", "", typed)
        for number, line in enumerate(without_comments.splitlines(), start.line + 1):
            found = _find_separator(line)
            if found:
                yield (
                    f"line {number}: {key}: {found[0]!r} may have a separator of thousands. "
                    "Write each number in plain digits, with a comma and a space between two."
                )


def _find_separator(line: str) -> re.Match[str] | None:
    dotted = _DOTTED.search(line)
    if dotted:
        return dotted
    # A list whose entries are all separated alike, as in [1,10,100], is plain. [1, 2,500] is not.
    if _COMMA_AND_SPACE.search(line):
        for grouped in _GROUPED.finditer(line):
            if not _continues_the_list(grouped):
                return grouped
    return None


def _continues_the_list(grouped: re.Match[str]) -> bool:
    """Whether both numbers go on rising at an ordinary pace, as in ``32, 64,128``, where a space was lost."""
    earlier = re.findall(r"\d+", grouped.string[: grouped.start()])
    first, second = re.split("[, ]", grouped[0])
    if not earlier or second.startswith("0"):
        return False
    return int(earlier[-1]) < int(first) < int(second) <= _LARGEST_STEP * int(first)
