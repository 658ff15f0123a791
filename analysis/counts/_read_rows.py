"""From cells of text to checked rows, with errors that name the line."""

import re

import numpy as np

from ...core import InputError, suggest
from ...sequencer.protocols import STAGE_NAMES, Protocol, StageKind
from ..quantities import Ints
from ._batch import read_batch
from ._cells import Cells, first_row
from ._columns import COUNTS_FORMAT, FORMAT, PROTOCOL, SEED, SUBJECTS, read_stage
from ._labels import Labels, plain_label
from ._numbers import MAX_LENGTH, read_number, whole_numbers
from ._periods import read_periods
from ._probabilities import read_probabilities
from ._protocol import infer_protocol, refuse_unread_basis, stated_protocol
from ._rows import Rows, distinct_keys
from ._sequences import find_sequences, find_subject
from ._values import find_value_columns, read_counted
from ._wide import lengthen

_PAULI = re.compile("[IXYZ]+")


def read_rows(cells: Cells) -> Rows:
    """Check every value of a table, and give its meaning."""
    cells = COUNTS_FORMAT.upgrade(cells, _written_version(cells))
    cells = lengthen(cells)
    cells.require(["length"])
    stage = _read_stages(cells)

    found = find_value_columns(cells)
    stated = stated_protocol(cells)
    protocol = stated or infer_protocol(cells, found, stage)
    cells.require(protocol.columns)
    if stated is None:
        refuse_unread_basis(cells, protocol)
        if found is not None and "survived" not in found.names:
            _refuse_unnamed_paulis(cells)
    _check_stages(cells, stage, protocol)

    keys = _read_keys(cells, protocol, len(stage))
    if found is None or found.are_counts:
        values = read_counted(cells, found, protocol)
    else:
        values = read_probabilities(cells, found.names, protocol)

    length = whole_numbers(cells, "length", MAX_LENGTH)
    written = cells.words("sequence", _sequence_label) if "sequence" in cells.columns else None
    sequences = find_sequences(cells, stage, length, written, keys)
    periods, period_notes = read_periods(cells, values.outcomes)
    return Rows(
        protocol=protocol,
        inferred=stated is None,
        stage=stage,
        length=length,
        sequence=sequences.labels,
        keys=keys,
        outcomes=values.outcomes,
        leaked=values.leaked,
        batch=read_batch(cells),
        periods=periods,
        has_shots=values.has_shots,
        stderr=values.stderr,
        has_sequences=written is not None,
        only_ground_state=values.only_ground_state,
        seed=_read_seed(cells),
        notes=values.notes + sequences.notes + period_notes,
        doubts=sequences.doubts,
        subject=find_subject(cells),
    )


def _written_version(cells: Cells) -> int:
    """The oldest format that a row states. A table that states none is of the first."""
    if FORMAT not in cells.columns:
        return 1

    def version(text: str) -> int | None:
        return COUNTS_FORMAT.version(read_number(text)) if text else None

    stated = filter(None, cells.parse(FORMAT, version))
    return min(stated, default=1)


def _read_stages(cells: Cells) -> Ints:
    """A table without the column is of the reference stage, unless another column names stages."""
    if "stage" in cells.columns:
        return cells.integers("stage", _stage_number)
    for name, labels in cells.own.items():
        stages = [read_stage(text) for text in labels.names]
        if any(stage is not None and stage.repeats for stage in stages):
            _refuse_unnamed(cells, name, "stage")
    return np.zeros(len(cells), np.int64)


def _refuse_unnamed_paulis(cells: Cells) -> None:
    """Without its Paulis, a table of a character protocol would pass for standard benchmarking."""
    if "pauli" in cells.columns:
        return
    for name, labels in cells.own.items():
        are_paulis = all(_PAULI.fullmatch(text.strip().upper()) for text in labels.names)
        if are_paulis and len(labels.names) > 1 and name not in SUBJECTS:
            _refuse_unnamed(cells, name, "pauli")


def _refuse_unnamed(cells: Cells, name: str, meaning: str) -> None:
    heading = cells.heading_of(name)
    raise InputError(
        f"{cells.place_of_header}: the header has no column {meaning!r}, but {heading!r} looks like it. "
        f"Give --column {meaning}={heading}, or remove that column."
    )


def _stage_number(text: str) -> int:
    stage = read_stage(text)
    if stage is None:
        raise ValueError(suggest(text, STAGE_NAMES))
    return stage.repeats


def _check_stages(cells: Cells, stage: Ints, protocol: Protocol) -> None:
    if len(stage) == 0:
        raise InputError(
            f"{cells.source}: there are no rows below the header. Check that the file is complete."
        )
    is_unknown = ~np.isin(stage, [kind.repeats for kind in protocol.stages])
    if is_unknown.any():
        row = first_row(is_unknown)
        name = StageKind(int(stage[row])).name
        lacking = "such stage" if protocol.gate else "gate"
        cells.refuse(row, f"stage is {name!r}, but {PROTOCOL} names no {lacking}. Correct either.")


def _sequence_label(text: str) -> str:
    if not text:
        raise ValueError("Give each random sequence a label, such as its number.")
    return plain_label(text)


def _read_seed(cells: Cells) -> str | None:
    """The seed that every row states, if they all state the same."""
    if SEED not in cells.columns:
        return None
    seeds = cells.words(SEED, plain_label).names
    if len(seeds) == 1 and seeds[0]:
        return seeds[0]
    return None


def _read_keys(cells: Cells, protocol: Protocol, rows: int) -> tuple[Labels, ...]:
    """Read the columns that say which of its sequence's circuits a row is, such as ``pauli``."""
    keys = tuple(_read_key(cells, name) for name in protocol.columns)
    combinations, row_combinations = distinct_keys(keys, rows)
    for number, combination in enumerate(combinations):
        try:
            protocol.score(*combination)  # It refuses labels that the protocol does not have.
        except InputError as error:
            cells.refuse(first_row(row_combinations == number), str(error))
    return keys


def _read_key(cells: Cells, name: str) -> Labels:
    # Operators are written in capitals, and the elements of a custom group in small letters.
    spelling = str.lower if name == "element" else str.upper
    return cells.words(name, spelling)
