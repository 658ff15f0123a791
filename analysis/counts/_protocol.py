"""Which protocol a table belongs to: the one that it states, or the one that its columns show."""

import json
import re
from collections.abc import Collection
from statistics import mode
from typing import Any

import numpy as np

from ...core import InputError, validate
from ...sequencer.protocols import Experiment, Protocol, find_protocol, read_protocol
from ..quantities import Ints
from ._cells import Cells
from ._columns import (
    MOST_QUBITS,
    PARITY_OUTCOMES,
    PROTOCOL,
    SURVIVAL,
    is_spin_outcome,
    needed_columns,
    spin_outcomes,
)
from ._values import ValueColumns

_BASIS_WITH_X_OR_Y = re.compile("[XYZ]*[XY][XYZ]*")


def stated_protocol(cells: Cells) -> Protocol | None:
    """Read the protocol that a table states, if it does. Rows that state one must all agree."""
    if PROTOCOL not in cells.columns:
        return None
    stated: list[Protocol] = []

    def note(description: str) -> None:
        if not description:
            return
        protocol = read_protocol(description)
        stated.append(protocol)
        if protocol.description != stated[0].description:
            raise ValueError("Earlier rows are of another protocol. Analyse each one's rows by themselves.")

    cells.parse(PROTOCOL, note)
    return stated[0] if stated else None


def infer_protocol(cells: Cells, found: ValueColumns | None, stage: Ints) -> Protocol:
    """Choose the protocol of a table that states none, from its columns and the labels in them.

    Args:
        cells: The table. Columns that it lacks are not refused here.
        found: Its columns of measured values, if it has a whole set.
        stage: Each row's stage.
    """
    protocol = _protocol_of_columns(cells, found, has_gate=bool(stage.any()))
    return with_stages(protocol, stage)


def with_stages(protocol: Protocol, stage: Ints) -> Protocol:
    """Give an inferred protocol the stages of some rows in which the gate is repeated."""
    repeats = np.unique(stage[stage > 1]).tolist()
    if not repeats:
        return protocol
    return _protocol_from(json.loads(protocol.description) | {"repeats": repeats}, has_gate=True)


def refuse_unread_basis(cells: Cells, protocol: Protocol) -> None:
    """Refuse rows that were read in X or Y, if an inferred protocol would take them as read in Z."""
    if "basis" not in cells.columns or "basis" in protocol.columns or not protocol.has_characters:
        return

    def check(basis: str) -> None:
        if _BASIS_WITH_X_OR_Y.fullmatch(basis.upper()):
            raise ValueError(f"The columns do not tell which protocol reads that basis. Restore {PROTOCOL}.")

    cells.parse("basis", check)


def change_protocol(protocol: Protocol, has_gate: bool, /, **changes: Any) -> Protocol:
    """Apply a user's options to the protocol of a table, and refuse those that its columns do not fit.

    Args:
        protocol: The table's own.
        has_gate: Whether the table has a stage with an interleaved gate.
        **changes: Keys of an ``Experiment``, such as ``gate``. None leaves a key as it is.
    """
    given = {key: value for key, value in changes.items() if value is not None}
    if given.get("qubits") == protocol.qubits:
        del given["qubits"]  # A mere number would replace the qubits' names.
    if not given:
        return protocol

    changed = _protocol_from(json.loads(protocol.description) | given, has_gate)
    columns = needed_columns(changed)
    # Counts of survival look the same for any number of qubits.
    qubits_fit = changed.qubits == protocol.qubits or changed.counts_survival
    if columns != needed_columns(protocol) or not qubits_fit:
        raise InputError(
            f"The counts do not fit the protocol {changed.name} on {changed.qubits} qubits, which needs the "
            f"columns {', '.join(columns)}. They are of {protocol.name} on {protocol.qubits}. "
            "Correct the options, or leave them out."
        )
    return changed


def _protocol_of_columns(cells: Cells, found: ValueColumns | None, has_gate: bool) -> Protocol:
    pauli_widths = [len(label) for label in cells.distinct_in_capitals("pauli")]
    has_variants = any(name in cells.columns for name in ("pauli", "parity", "element"))
    if found is not None and not has_variants:
        # Only the name of a spin's outcome, such as n00, tells the number of qubits.
        bits = found.names[0][1:]
        qubits = len(bits) if bits.isdecimal() else 2
        return _protocol_from({"protocol": "standard", "qubits": qubits, "readout": "spins"}, has_gate)

    columns = set(cells.columns)
    if found is not None and not found.are_counts:
        columns = _as_if_counted(cells, found.names, _number_of_qubits(pauli_widths))
    columns = _without_strays(columns, qubits=max(pauli_widths, default=0))
    spin_counts = sorted(filter(is_spin_outcome, columns))
    reads_parity = not columns.isdisjoint(["parity", *PARITY_OUTCOMES])

    if not spin_counts and not reads_parity:
        # The columns that such a table lacks are asked for later.
        name = "simultaneous" if "pauli" in columns and "survived" not in columns else "standard"
        return _protocol_from({"protocol": name, "qubits": 2, "readout": "spins"}, has_gate)

    bit_widths = [len(name.removeprefix("n")) for name in spin_counts]
    qubits = _number_of_qubits(bit_widths or pauli_widths)
    probes = cells.distinct_in_capitals("parity") + cells.distinct_in_capitals("basis")
    keys = {
        "protocol": _character_protocol(qubits, probes, has_gate),
        "qubits": qubits,
        "readout": "spins" if spin_counts else "parity",
    }
    return _protocol_from(keys, has_gate)


def _as_if_counted(cells: Cells, names: tuple[str, ...], qubits: int) -> set[str]:
    """Give the columns that a table of probabilities would have, if it held counts."""
    keys = cells.columns.keys() & {"pauli", "parity"}
    if "parity" in keys or "p_even" in names:
        return keys | set(PARITY_OUTCOMES)
    return keys | set(spin_outcomes(qubits))


def _without_strays(columns: set[str], qubits: int) -> set[str]:
    """If the columns hold all that one form of table needs, give just those.

    A lab's own columns, such as ``N1`` or ``shots``, may look like a part of another form.
    """
    forms = []
    if 1 <= qubits <= MOST_QUBITS:
        forms.append({"pauli", *spin_outcomes(qubits)})
    forms.append({"pauli", "parity", *PARITY_OUTCOMES})
    if columns.isdisjoint(PARITY_OUTCOMES):
        forms.append(set(SURVIVAL))

    for form in forms:
        if form <= columns:
            return form
    return columns


def _number_of_qubits(widths: list[int]) -> int:
    """The commonest width of some labels, so that a mistyped one is refused and the others are not."""
    if not widths:
        return 2
    return min(max(mode(widths), 1), MOST_QUBITS)


def _character_protocol(qubits: int, probes: Collection[str], has_gate: bool) -> str:
    """Name the protocol. ``probes`` are the labels in the ``parity`` and ``basis`` columns."""
    all_x = "X" * qubits
    all_z = "Z" * qubits
    reads_x_and_z = all_x in probes and set(probes) <= {all_x, all_z}
    if reads_x_and_z or qubits > 3:
        return "cnot-dihedral"
    if has_gate and qubits == 2:
        return "two-for-one"
    return "simultaneous"


def _protocol_from(keys: dict[str, Any], has_gate: bool) -> Protocol:
    """Make the protocol with these keys of an ``Experiment``, and choose a gate if it needs one."""
    if has_gate and "gate" not in keys:
        # Every gate of the benchmarking group gives the same fit, so the identity stands for all.
        is_entangling = keys["protocol"] in ("two-for-one", "simultaneous") and keys["qubits"] != 1
        keys = keys | {"gate": "CZ" if is_entangling else "I"}
    experiment = validate(Experiment, keys, "The analysis")
    return find_protocol(experiment)
