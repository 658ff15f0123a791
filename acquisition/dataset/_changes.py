"""How one calibration differs from another."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...sequencer.device import Calibration


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Name each value that differs between two nested mappings, by its path.

    >>> differences({"q1": {"amplitude": 0.2}}, {"q1": {"amplitude": 0.3}})
    ['q1.amplitude from 0.2 to 0.3']
    """
    before = dict(_values_by_path(old))
    after = dict(_values_by_path(new))
    changes = []
    for path in before | after:
        if before.get(path) != after.get(path):
            was = before.get(path, "nothing")
            now = after.get(path, "nothing")
            changes.append(f"{path} from {was} to {now}")
    return changes


def calibration_changes(old: Calibration, new: Calibration) -> list[str]:
    """Name each field that differs, with both values."""
    changes = differences(old.model_dump(), new.model_dump())
    # These two mappings also give an order: that of the bits, and that of the reads in time.
    for field in ("qubits", "reads"):
        was = list(getattr(old, field))
        now = list(getattr(new, field))
        if was != now and set(was) == set(now):
            changes.append(f"the order of {field} from {was} to {now}")
    return changes


def same_records(old: Calibration, new: Calibration) -> bool:
    """Whether a shot's records mean the same under both calibrations, so that one dataset can hold them."""
    return _meaning_of_records(old) == _meaning_of_records(new)


def _meaning_of_records(calibration: Calibration) -> object:
    reads = []
    for read in calibration.full_reads.values():
        reads.append((read.qubits, read.one_reads, read.is_complex, read.reference is None))
    qubits = list(calibration.qubits)
    return calibration.records, qubits, calibration.preparation.state, reads


def _values_by_path(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        path = f"{prefix}{key}"
        if isinstance(value, Mapping):
            yield from _values_by_path(value, f"{path}.")
        else:
            yield path, value
