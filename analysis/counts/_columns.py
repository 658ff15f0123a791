"""The columns of a counts table, and which protocol they belong to."""

import json
import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any

from ...core import InputError, validate
from ...sequencer.protocols import STAGES, Experiment, Protocol, find_protocol

COUNTS_FORMAT = 1
FORMAT, PROTOCOL, LEAKED, BATCH = "spinrb_format", "spinrb_protocol", "n_leaked", "batch"
SEQUENCE_KEYS = ("stage", "length", "sequence")
SURVIVAL = ("survived", "shots")
FORMS = (
    "The columns are stage, length and sequence, and then pauli, n00, n01, n10, n11; "
    "or pauli, parity, n_even, n_odd; or survived, shots."
)

_NAMED = (*SEQUENCE_KEYS, *SURVIVAL, FORMAT, PROTOCOL, LEAKED, BATCH, "n_even", "n_odd")
_SPELLINGS = {
    name.replace("_", ""): name for name in (*_NAMED, "pauli", "parity", "basis", "element", "sector")
}
_SPINS = re.compile("n[01]{1,6}")


@lru_cache(maxsize=4096)
def column_name(heading: str) -> str:
    """Spell a heading as the documentation does.

    >>> [column_name(heading) for heading in (" Stage", "N even", "n_01", "# length")]
    ['stage', 'n_even', 'n01', 'length']
    """
    plain = re.sub(r"[\s_#'\"\u200b\ufeff-]", "", heading).casefold()
    return _SPELLINGS.get(plain, plain)


def is_known(name: str) -> bool:
    """Tell whether a column has a meaning for some protocol."""
    return name in _SPELLINGS.values() or bool(_SPINS.fullmatch(name))


def stage_number(text: str) -> int | None:
    """Read a stage's name, or its first three letters."""
    return next((k for k, name in enumerate(STAGES) if text.casefold() in (name, name[:3])), None)


def count_columns(protocol: Protocol) -> tuple[str, ...]:
    """Name the columns that hold numbers of shots."""
    return SURVIVAL if protocol.offset else protocol.outcomes


def infer_protocol(
    columns: Collection[str], paulis: Collection[str], probes: Collection[str], interleaved: bool
) -> Protocol:
    """Choose the protocol of a table that names none.

    Args:
        columns: Its columns.
        paulis: The labels in its ``pauli`` column.
        probes: The labels in its ``parity`` or ``basis`` column.
        interleaved: Whether it has an interleaved stage.
    """
    columns = _without_strays(set(columns), max(map(len, paulis), default=0))
    spins = sorted(name for name in columns if _SPINS.fullmatch(name))
    if not spins and not {"n_even", "n_odd", "parity"} & set(columns):
        name = "standard" if set(SURVIVAL) & set(columns) else "simultaneous"
        return _choose({"protocol": name, "qubits": 2, "readout": "spins"}, interleaved)
    widths = [len(name) - 1 for name in spins] or [len(label) for label in paulis] or [2]
    qubits = min(max(max(widths, key=widths.count), 1), 6)
    dihedral = qubits > 3 or ("X" * qubits in probes and set(probes) <= {"X" * qubits, "Z" * qubits})
    name = "cnot-dihedral" if dihedral else "two-for-one" if interleaved and qubits == 2 else "simultaneous"
    return _choose(
        {"protocol": name, "qubits": qubits, "readout": "spins" if spins else "parity"}, interleaved
    )


def change_protocol(protocol: Protocol, interleaved: bool, /, **changes: Any) -> Protocol:
    """Apply a user's options, those that are not ``None``, to the protocol of a table."""
    keys = json.loads(protocol.description)
    given = {key: value for key, value in changes.items() if value is not None}
    if given.get("qubits") == protocol.qubits:
        del given["qubits"]
    if not given:
        return protocol
    changed = _choose(keys | given, interleaved)
    if (changed.columns, count_columns(changed)) != (protocol.columns, count_columns(protocol)) or (
        changed.qubits != protocol.qubits and not changed.offset
    ):
        raise InputError(
            f"The counts do not fit the protocol {changed.name} on {changed.qubits} qubits, which needs the "
            f"columns {', '.join((*changed.columns, *count_columns(changed)))}. They are of {protocol.name} "
            f"on {protocol.qubits}. Correct the options, or leave them out."
        )
    return changed


def _without_strays(columns: set[str], qubits: int) -> set[str]:
    """Drop a lab's own columns, such as N1, that only look like those of a form which is not complete."""
    forms = [{"pauli", "parity", "n_even", "n_odd"}]
    if 1 <= qubits <= 6:
        forms.insert(0, {"pauli", *(f"n{outcome:0{qubits}b}" for outcome in range(2**qubits))})
    if not {"n_even", "n_odd"} & columns:
        forms.append(set(SURVIVAL))
    return next((form for form in forms if form <= columns), columns)


def _choose(keys: dict[str, Any], interleaved: bool) -> Protocol:
    if interleaved and "gate" not in keys:
        # Every gate of the benchmarking group gives the same fit, so the identity stands for all.
        entangling = keys["protocol"] in ("two-for-one", "simultaneous") and keys["qubits"] != 1
        keys = keys | {"gate": "CZ" if entangling else "I"}
    return find_protocol(validate(Experiment, keys, "The analysis"))
