"""Text files, however an editor or a spreadsheet saved them."""

import codecs
import logging
from os import PathLike
from pathlib import Path

from ._errors import InputError

StrPath = str | PathLike[str]

_log = logging.getLogger(__name__)

_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: StrPath, *, max_bytes: int) -> str:
    """Decode a file, with every line ending as ``\\n`` and no byte-order mark.

    Args:
        path: A file in UTF-8, UTF-16, UTF-32 or a Windows code page.
        max_bytes: A larger file is refused before it is read.
    """
    data = _read_bytes(path, max_bytes)
    try:
        text = _decode(data, path)
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as plain text, in UTF-8.")
    text = text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: StrPath, max_bytes: int) -> bytes:
    file = Path(path)
    try:
        size = file.stat().st_size
        if size > max_bytes:
            raise InputError(
                f"{path}: the file is too large: {size / 1e6:,.1f} MB, and the limit is "
                f"{max_bytes / 1e6:,.0f} MB. Check that it is the right file."
            )
        return file.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a readable file.") from None


def _is_mostly_zero(data: bytes) -> bool:
    return data.count(0) > len(data) / 2


def _decode(data: bytes, path: StrPath) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    start = data[:1024]
    if _is_mostly_zero(start[1::2]):
        return data.decode("utf-16-le")
    if _is_mostly_zero(start[::2]):
        return data.decode("utf-16-be")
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
