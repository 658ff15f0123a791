"""Whether an export fits on its disk."""

import shutil
from pathlib import Path

import numpy as np

from ...core import InputError

# Most file systems give a file whole blocks of this many bytes.
_DISK_BLOCK = 4096
# What a circuit's row in the counts table may take.
_BYTES_OF_A_ROW = 512


def bytes_on_disk(file_sizes: np.ndarray) -> int:
    """The space that files of these sizes take, with a row for each in the counts table."""
    blocks = np.ceil(file_sizes / _DISK_BLOCK).sum()
    return int(blocks) * _DISK_BLOCK + len(file_sizes) * _BYTES_OF_A_ROW


def refuse_too_large(folder: Path, needed: int) -> None:
    """Refuse to write more bytes than are free. The folder need not exist yet."""
    absolute = folder.absolute()
    existing = next((path for path in (absolute, *absolute.parents) if path.exists()), None)
    if existing is None:
        return  # There is no such drive, which the first file will show.
    free = shutil.disk_usage(existing).free
    if needed > free:
        raise InputError(
            f"{folder}: the export needs {size_text(needed)}, but the disk has only {size_text(free)} free. "
            "Use fewer sequences or shorter lengths, or choose a folder on another disk."
        )


def size_text(size: int) -> str:
    """A number of bytes, for people.

    >>> size_text(14_230_000_000), size_text(5_000_000), size_text(8_192)
    ('14.2 GB', '5.0 MB', '8.2 kB')
    """
    for unit, bytes_in_unit in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if size >= bytes_in_unit:
            return f"{size / bytes_in_unit:.1f} {unit}"
    return f"{size / 1e3:.1f} kB"
