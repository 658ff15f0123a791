"""Text files, however an editor or a spreadsheet saved them."""

import codecs
import logging
from os import PathLike
from pathlib import Path

from ._errors import InputError

StrPath = str | PathLike[str]

_log = logging.getLogger(__name__)

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: StrPath, *, max_bytes: int) -> str:
    """Decode a file, with every line ending as ``\\n`` and no byte-order mark."""
    try:
        size = Path(path).stat().st_size
        if size > max_bytes:
            raise InputError(
                f"{path}: the file is too large: {size / 1e6:,.1f} MB, and the limit is "
                f"{max_bytes / 1e6:,.0f} MB. Check that it is the right file."
            )
        data = Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a readable file.") from None

    try:
        text = _decode(data, path)
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as plain text, in UTF-8.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: StrPath) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    start = data[:1024]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Keys and numbers are ASCII in every code page, so the choice touches only labels and
        # comments. The five bytes that cp1252 lacks are escaped, which keeps labels distinct.
        if b"\0" not in data:
            _log.warning(
                "%s is not in UTF-8, and was read as Windows-1252. Keys and numbers are the same either "
                "way. If a name looks wrong, save the file as UTF-8.",
                path,
            )
        return data.decode("cp1252", errors="backslashreplace")
