"""The columns of a counts table: their names, and how people spell them."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

from ...core import StoredFormat
from ...sequencer.protocols import STAGE_NAMES, Protocol, StageKind, find_stage

COUNTS_FORMAT = StoredFormat[Any](
    refusal="This spinrb reads counts of format {current}. Upgrade spinrb if a newer one wrote the "
    "table, or remove the row if it holds totals or units."
)

FORMAT = "spinrb_format"
PROTOCOL = "spinrb_protocol"
SEED = "spinrb_seed"
PERIODS = "spinrb_periods"
RUN = "run"
PROBABILITY = "probability"
STDERR = "stderr"
LEAKED = "n_leaked"
BATCH = "batch"

SEQUENCE_KEYS = ("stage", "length", "sequence")
"""Together these name a random sequence. Only the length must be given."""

SURVIVAL = ("survived", "shots")
PARITY_OUTCOMES = ("n_even", "n_odd")

FORMS = (
    "A table needs length. Standard benchmarking adds probability, or survived and shots. A character "
    "protocol adds pauli, with n00, n01, n10, n11, or parity, n_even, n_odd, or the probability of 00."
)
"""The remedy for a header that is missing or incomplete."""

MOST_QUBITS = 6

# These say which of a sequence's circuits a row is. Each protocol has some of them.
_CIRCUIT_KEYS = ("pauli", "parity", "basis", "element", "sector")
_VALUES = (*SURVIVAL, *PARITY_OUTCOMES, PROBABILITY, STDERR, "p_even", "p_odd", LEAKED)
NAMES = (*SEQUENCE_KEYS, *_CIRCUIT_KEYS, *_VALUES, BATCH, RUN, FORMAT, PROTOCOL, SEED, PERIODS)
_SPELLINGS = {name.replace("_", ""): name for name in NAMES}
_SPIN_OUTCOME = re.compile(f"n[01]{{1,{MOST_QUBITS}}}")
_SPIN_PROBABILITY = re.compile(f"p[01]{{1,{MOST_QUBITS}}}")

SUBJECTS = ("gate", "qubit", "qubits", "pair", "sample", "device")
"""A lab's own columns that say what was measured. Rows that differ in one are of different experiments."""

# The headings of a wide table. Others, such as q1 and q2, may well be different experiments.
SEQUENCE_HEADING = re.compile(r"(seq|sequence|seed)?\d+(\.0)?")
LENGTH_HEADING = re.compile(r"(m=?|length=?)?\d+(\.0)?")

SPREAD_MARK = "\n"
"""Joins one of our names to the heading of one of several columns that a user has given that name."""

_IN_PER_CENT = (PROBABILITY, STDERR, "peven", "podd")
_UNIT = re.compile(r"[(\[/]?%[)\]]?$")

# Spaces, separators, quotes, comment marks, and characters that an editor does not show.
_IGNORED_IN_HEADINGS = re.compile(r"[\s_#'\"\u200b\ufeff-]")


@lru_cache(maxsize=4096)
def column_name(heading: str) -> str:
    """Spell a heading as the documentation does.

    >>> [column_name(heading) for heading in (" Stage", "N even", "n_01", "# length")]
    ['stage', 'n_even', 'n01', 'length']
    """
    plain = _IGNORED_IN_HEADINGS.sub("", heading).casefold()
    without_unit = _UNIT.sub("", plain)
    if without_unit in _IN_PER_CENT or _SPIN_PROBABILITY.fullmatch(without_unit):
        plain = without_unit
    return _SPELLINGS.get(plain, plain)


def is_spin_outcome(name: str) -> bool:
    """Tell whether a column counts one outcome of reading each spin, as ``n01`` does."""
    return _SPIN_OUTCOME.fullmatch(name) is not None


def is_known(name: str) -> bool:
    """Tell whether a column has a meaning for some protocol."""
    return name in NAMES or is_spin_outcome(name) or _SPIN_PROBABILITY.fullmatch(name) is not None


def is_count(name: str) -> bool:
    """Tell whether a column holds the shots that gave some outcome."""
    return name in ("survived", *PARITY_OUTCOMES) or is_spin_outcome(name)


def is_numbered(name: str) -> bool:
    """Tell whether a column may be one of the many of a wide table."""
    return SPREAD_MARK in name or bool(SEQUENCE_HEADING.fullmatch(name) or LENGTH_HEADING.fullmatch(name))


def as_probability(count: str) -> str:
    """Name the probability of an outcome after its count: ``p01`` for ``n01``."""
    return "p" + count.removeprefix("n")


def spin_outcomes(qubits: int) -> tuple[str, ...]:
    """Name the counts of reading each of some qubits."""
    return tuple(f"n{outcome:0{qubits}b}" for outcome in range(2**qubits))


@cache
def outcome_sets() -> tuple[tuple[str, ...], ...]:
    """Name the counts of every readout, with those of more qubits first."""
    return (PARITY_OUTCOMES, *map(spin_outcomes, range(MOST_QUBITS, 0, -1)))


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
