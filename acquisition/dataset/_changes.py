"""How one calibration differs from another."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...sequencer.device import Calibration


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Name each value that differs between two nested mappings, by its path."""
    before, after = dict(_leaves(old)), dict(_leaves(new))
    return [
        f"{field} from {before.get(field, 'nothing')} to {after.get(field, 'nothing')}"
        for field in before | after
        if before.get(field) != after.get(field)
    ]


def calibration_changes(old: Calibration, new: Calibration) -> list[str]:
    """Name each field that differs, with both values."""
    changes = differences(old.model_dump(), new.model_dump())
    for field in ("qubits", "reads"):
        was, now = list(getattr(old, field)), list(getattr(new, field))
        if was != now and set(was) == set(now):
            changes.append(f"the order of {field} from {was} to {now}")
    return changes


def same_records(old: Calibration, new: Calibration) -> bool:
    """Whether a shot's records mean the same under both, so that one dataset can hold them."""

    def meaning(c: Calibration) -> object:
        return c.records, list(c.qubits), c.preparation.state, [read.one_reads for read in c.reads.values()]

    return meaning(old) == meaning(new)


def _leaves(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
