"""Files that are either whole or as they were."""

import os
import secrets
from pathlib import Path

from ._errors import InputError
from ._text import StrPath


def write_file(path: StrPath, content: str | bytes, *, durable: bool = True) -> None:
    """Replace a file in one step, making its folder if need be. Text is written as UTF-8.

    Args:
        path: The file.
        content: All that it is to hold.
        durable: Wait for the disk. Without that it is quicker, but a power cut may spoil the file.
    """
    data = content.encode("utf-8") if isinstance(content, str) else content
    target = Path(path)
    # It lies beside the target, since only a rename within one disk is a single step.
    temporary = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(data)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror}). "
            "Free some space, close any program that has it open, or choose another folder."
        ) from error
