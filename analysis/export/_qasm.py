"""The export as OpenQASM, with a file for each circuit."""

import sys
from pathlib import Path

from ...core import InputError, StrPath, require, write_file
from ...sequencer.protocols import Circuits, qasm_programs, qasm_sizes
from ._folder import finish_export, refuse_exported
from ._room import bytes_on_disk, refuse_too_large, size_text

_MAX_FILES = 200_000
_QUIET_SECONDS = 1


def export_qasm(circuits: Circuits, folder: StrPath, *, progress: bool = False) -> list[Path]:
    """Write each circuit as OpenQASM 3, and return the files in the order in which to play them.

    ``counts.csv`` has a row for each, whose ``circuit`` names the file and whose counts are to be
    filled in. ``q[0]`` and ``c[0]`` are the first qubit. ``experiment.yaml`` has the seed.

    Args:
        circuits: From ``sample_circuits``. At most 200,000.
        folder: It is made if need be, and may not hold another export.
        progress: Say the size on standard error first, and then show a progress bar if it takes long.

    Raises:
        InputError: There are too many circuits, or the disk has no room for them. Nothing is written.
    """
    # Imported here so that an analysis does not wait for it.
    from tqdm import tqdm

    require(circuits, Circuits, "use sample_circuits(experiment)")
    path = Path(folder)
    if len(circuits) > _MAX_FILES:
        raise InputError(
            f"The export would have {len(circuits):,} files, and the limit is {_MAX_FILES:,}. Use fewer "
            "circuits, or iterate over them in Python."
        )
    refuse_exported(path)
    sizes = qasm_sizes(circuits)
    needed = bytes_on_disk(sizes)
    refuse_too_large(path, needed)
    if progress:
        tqdm.write(f"Writing {len(circuits):,} files, {size_text(needed)} on disk.", file=sys.stderr)

    digits = len(str(len(circuits) - 1))
    files = [path / f"circuit_{number:0{digits}d}.qasm" for number in range(len(circuits))]
    # A log file gets a line now and then, and not ten a second.
    seconds_per_line = 0.1 if sys.stderr.isatty() else 3
    with tqdm(
        total=int(sizes.sum()),
        unit="B",
        unit_scale=True,
        delay=_QUIET_SECONDS,
        mininterval=seconds_per_line,
        disable=not progress,
    ) as bar:
        for file, program in zip(files, qasm_programs(circuits), strict=True):
            # The seed makes these again, and waiting for the disk would take ten times as long.
            write_file(file, program, durable=False)
            bar.update(len(program))
    finish_export(path, circuits, [file.name for file in files])
    return files
