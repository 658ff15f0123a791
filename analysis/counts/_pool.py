"""Several tables as one, with their sequences kept apart."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core import InputError
from ...sequencer.protocols import Protocol
from ..quantities import Floats, Ints
from ._columns import SUBJECTS, needed_columns
from ._labels import Labels, join_labels
from ._protocol import with_stages
from ._rows import Rows
from ._sequences import pooling_note


def pool_rows(parts: Sequence[Rows], names: Sequence[str]) -> Rows:
    """Join tables of one protocol.

    Args:
        parts: The tables, in their order in time.
        names: What to call each in a message.
    """
    first = parts[0]
    _check_alike(parts, names)

    # One seed draws the same sequences again, and these are no new evidence of their scatter.
    runs = _name_runs(parts)
    is_one_draw = len(set(runs)) == 1
    sequences = [part.sequence for part in parts]
    if not is_one_draw:
        sequences = [_with_prefix(labels, run) for labels, run in zip(sequences, runs, strict=True)]

    notes = []
    doubts = []
    for part in parts:
        notes += part.notes
        doubts += part.doubts
    notes.append(_note_on_pooling(runs))
    doubts += _check_subjects(parts)

    stage = np.concatenate([part.stage for part in parts])
    outcomes: list[np.ndarray] = [part.outcomes for part in parts]
    keys = zip(*(part.keys for part in parts), strict=True)
    return Rows(
        protocol=_common_protocol(parts, names, stage),
        inferred=all(part.inferred for part in parts),
        stage=stage,
        length=np.concatenate([part.length for part in parts]),
        sequence=join_labels(sequences),
        keys=tuple(map(join_labels, keys)),
        outcomes=np.concatenate(outcomes),
        leaked=_join([part.leaked for part in parts]),
        batch=_batches_in_turn(parts),
        periods=_join_periods(parts),
        has_shots=first.has_shots,
        stderr=_join([part.stderr for part in parts]),
        has_sequences=any(part.has_sequences for part in parts),
        only_ground_state=first.only_ground_state,
        seed=first.seed if is_one_draw else None,
        notes=tuple(dict.fromkeys(notes)),
        doubts=tuple(dict.fromkeys(doubts)),
        subject=_common_subject(parts),
    )


def _name_runs(parts: Sequence[Rows]) -> list[str]:
    """Name each table by its seed, or else by its number. Only tables of one seed get the same name."""
    seeds = {part.seed for part in parts}
    runs = []
    for number, part in enumerate(parts, start=1):
        without_seed = f"table{number}" if str(number) in seeds else str(number)
        runs.append(part.seed or without_seed)
    return runs


def _check_alike(parts: Sequence[Rows], names: Sequence[str]) -> None:
    """Refuse tables whose rows hold different things."""
    expected = _describe(parts[0])
    for part, name in zip(parts, names, strict=True):
        found = _describe(part)
        if found != expected:
            raise InputError(
                f"{name} cannot be pooled with {names[0]}: it holds {found}, and the other {expected}. "
                "Analyse each by itself."
            )


def _note_on_pooling(runs: list[str]) -> str:
    """Say how the sequences were counted, from the name of each run."""
    count = len(runs)
    if len(set(runs)) == count:
        return pooling_note(count)
    return f"{count} runs were pooled. Those with one seed count as the same sequences."


def _describe(rows: Rows) -> str:
    """Say all in which tables must agree, apart from the protocol that they state."""
    text = ", ".join(needed_columns(rows.protocol))
    if rows.only_ground_state:
        text += " as the probability of 0…0"
    if not rows.has_shots:
        text += " without shots"
    if rows.leaked is not None:
        text += " with leaked shots"
    return text


def _common_protocol(parts: Sequence[Rows], names: Sequence[str], stage: np.ndarray) -> Protocol:
    """Give the protocol that the tables state, or if none does, the one that all their rows show.

    Args:
        parts: The tables.
        names: What to call each in a message.
        stage: The stage of every pooled row.
    """
    stated = []
    for part, name in zip(parts, names, strict=True):
        if not part.inferred:
            stated.append((part.protocol, name))
    if not stated:
        with_most_stages = max(parts, key=lambda part: len(part.protocol.stages))
        return with_stages(with_most_stages.protocol, stage)

    protocol, first_name = stated[0]
    for other, name in stated:
        if other.description != protocol.description:
            raise InputError(
                f"{name} cannot be pooled with {first_name}: it is of {other.description}, and the other of "
                f"{protocol.description}. Analyse each by itself."
            )
    known = [kind.repeats for kind in protocol.stages]
    if not np.isin(stage, known).all():
        raise InputError(f"Some rows are of a stage that {first_name} does not have. Analyse each by itself.")
    return protocol


def _subject_texts(parts: Sequence[Rows], name: str) -> list[str]:
    """The different things that the tables say under a heading such as ``qubit``."""
    return sorted({part.subject[name] for part in parts if name in part.subject})


def _common_subject(parts: Sequence[Rows]) -> dict[str, str]:
    """What the tables say of what was measured, as far as they agree."""
    subject = {}
    for name in SUBJECTS:
        texts = _subject_texts(parts, name)
        if len(texts) == 1:
            subject[name] = texts[0]
    return subject


def _check_subjects(parts: Sequence[Rows]) -> Iterator[str]:
    """Warn of each heading under which the tables name different gates, qubits or samples."""
    for name in SUBJECTS:
        texts = _subject_texts(parts, name)
        if len(texts) > 1:
            yield (
                f"The pooled tables differ in {name} ({', '.join(texts)}), and the result is a mixture. "
                "Analyse each by itself."
            )


def _with_prefix(labels: Labels, run: str) -> Labels:
    return labels.renamed(f"{run}:{name}" for name in labels.names)


def _join(columns: list[np.ndarray | None]) -> np.ndarray | None:
    """A column that some table lacks is of no use to the others."""
    present = [column for column in columns if column is not None]
    return np.concatenate(present) if len(present) == len(columns) else None


def _join_periods(parts: Sequence[Rows]) -> Ints | None:
    periods = [part.periods for part in parts if part.periods is not None]
    if len(periods) < len(parts) or len(set(map(len, periods))) > 1:
        return None
    return np.concatenate(periods, axis=1)


def _batches_in_turn(parts: Sequence[Rows]) -> Floats | None:
    """Number the batches through all tables, each after the one before."""
    batches = []
    first = 0
    for part in parts:
        if part.batch is None:
            return None
        distinct, ranks = np.unique(part.batch, return_inverse=True)
        batches.append(first + ranks)
        first += len(distinct)
    return np.concatenate(batches).astype(float)
