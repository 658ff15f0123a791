"""The folder of an export in any format: what it may not hold before, and what it always holds after."""

from collections.abc import Sequence
from pathlib import Path

from ...core import InputError, write_file
from ...sequencer.protocols import Circuits
from ..counts import write_blank_counts

_EXPORTED = ("counts.csv", "experiment.yaml", "pulses.json", "awg.json", "circuit_*.qasm", "upload_*")


def refuse_exported(folder: Path) -> None:
    """Keep an export from replacing another, or the counts that were filled in for it."""
    for pattern in _EXPORTED:
        for file in folder.glob(pattern):
            raise InputError(f"{folder}: the folder already holds {file.name}. Choose another.")


def finish_export(folder: Path, circuits: Circuits, names: Sequence[str]) -> None:
    """Write the experiment with its seed, and the counts table to fill in.

    Args:
        folder: Holds the exported files.
        circuits: Those that were exported.
        names: For each circuit, where the other control stack finds it, such as its file's name.
    """
    write_file(folder / "experiment.yaml", circuits.experiment.to_yaml())
    write_blank_counts(folder / "counts.csv", circuits, names)
