"""The columns of a counts table: their names, and how people spell them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from ...core import StoredFormat
from ...sequencer.protocols import STAGE_NAMES, Protocol, StageKind, find_stage
from ._cells import Cells

COUNTS_FORMAT = StoredFormat[Cells](
    refusal="This spinrb reads counts of format {current}. Upgrade spinrb if a newer one wrote the "
    "table, or remove the row if it holds totals or units."
)

FORMAT = "spinrb_format"
PROTOCOL = "spinrb_protocol"
LEAKED = "n_leaked"
BATCH = "batch"

SEQUENCE_KEYS = ("stage", "length", "sequence")
"""Together these name a random sequence. Every table has them."""

SURVIVAL = ("survived", "shots")
PARITY_OUTCOMES = ("n_even", "n_odd")

FORMS = (
    "The columns are stage, length and sequence, and then pauli, n00, n01, n10, n11; "
    "or pauli, parity, n_even, n_odd; or survived, shots."
)
"""The remedy for a header that is missing or incomplete."""

MOST_QUBITS = 6

# These say which of a sequence's circuits a row is. Each protocol has some of them.
_CIRCUIT_KEYS = ("pauli", "parity", "basis", "element", "sector")
_NAMES = (*SEQUENCE_KEYS, *_CIRCUIT_KEYS, *SURVIVAL, *PARITY_OUTCOMES, FORMAT, PROTOCOL, LEAKED, BATCH)
_SPELLINGS = {name.replace("_", ""): name for name in _NAMES}
_SPIN_OUTCOME = re.compile(f"n[01]{{1,{MOST_QUBITS}}}")

# Spaces, separators, quotes, comment marks, and characters that an editor does not show.
_IGNORED_IN_HEADINGS = re.compile(r"[\s_#'\"\u200b\ufeff-]")


@lru_cache(maxsize=4096)
def column_name(heading: str) -> str:
    """Spell a heading as the documentation does.

    >>> [column_name(heading) for heading in (" Stage", "N even", "n_01", "# length")]
    ['stage', 'n_even', 'n01', 'length']
    """
    plain = _IGNORED_IN_HEADINGS.sub("", heading).casefold()
    return _SPELLINGS.get(plain, plain)


def is_spin_outcome(name: str) -> bool:
    """Tell whether a column counts one outcome of reading each spin, as ``n01`` does."""
    return _SPIN_OUTCOME.fullmatch(name) is not None


def is_known(name: str) -> bool:
    """Tell whether a column has a meaning for some protocol."""
    return name in _NAMES or is_spin_outcome(name)


def known_places(names: Iterable[str]) -> dict[str, int]:
    """Give the place in a header, from 0, of each column that has a meaning."""
    return {name: place for place, name in enumerate(names) if is_known(name)}


def count_columns(protocol: Protocol) -> tuple[str, ...]:
    """Name the columns that hold numbers of shots."""
    if protocol.counts_survival:
        return SURVIVAL
    return protocol.outcomes


def needed_columns(protocol: Protocol) -> tuple[str, ...]:
    """Name the columns that a protocol's table has after ``SEQUENCE_KEYS``."""
    return (*protocol.columns, *count_columns(protocol))


def read_stage(text: str) -> StageKind | None:
    """Read a stage's name in any letter case, or its first three letters. Other text gives None."""
    written = text.strip().casefold()
    for name in STAGE_NAMES:
        if written == name[:3]:
            return find_stage(name)
    return find_stage(written)
