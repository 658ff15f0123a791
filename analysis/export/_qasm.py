"""The export as OpenQASM, and the files that every export has."""

from collections.abc import Sequence
from pathlib import Path

from ...core import InputError, StrPath, require, write_file
from ...sequencer.protocols import Circuits
from ..counts import write_blank_counts

MAX_FILES = 200_000
_EXPORTED = ("counts.csv", "experiment.yaml", "pulses.json", "awg.json", "circuit_*.qasm", "upload_*")


def export_qasm(circuits: Circuits, folder: StrPath) -> list[Path]:
    """Write each circuit as OpenQASM 3, and return the files in the order in which to play them.

    ``counts.csv`` has a row for each, whose ``circuit`` names the file and whose counts are to be
    filled in. ``q[0]`` and ``c[0]`` are the first qubit. ``experiment.yaml`` has the seed.

    Args:
        circuits: From ``sample_circuits``. At most 200,000.
        folder: It is made if need be, and may not hold another export.
    """
    # Imported here because it brings scipy.linalg, which an analysis should not wait for.
    from ...sequencer.protocols import qasm_programs

    require(circuits, Circuits, "use sample_circuits(experiment)")
    path = Path(folder)
    if len(circuits) > MAX_FILES:
        raise InputError(
            f"The export would have {len(circuits):,} files, and the limit is {MAX_FILES:,}. Use fewer "
            "circuits, or iterate over them in Python."
        )
    refuse_exported(path)

    digits = len(str(len(circuits) - 1))
    files = [path / f"circuit_{number:0{digits}d}.qasm" for number in range(len(circuits))]
    for file, program in zip(files, qasm_programs(circuits), strict=True):
        # The seed makes these again, and waiting for the disk would take ten times as long.
        write_file(file, program, durable=False)
    finish_export(path, circuits, [file.name for file in files])
    return files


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
