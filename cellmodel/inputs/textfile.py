"""Reading a user's file: its size limit and its encoding, in one place."""

import codecs
import os
import stat
from pathlib import Path

from cellmodel.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_inputs: set[Path] = set()


def was_read(path: Path) -> bool:
    """Whether this process took the file as an input, so that no output may replace it."""
    return path.resolve() in _inputs


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """The file's bytes. One larger than `limit` is refused without being read."""
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("is a folder, not a file", source=str(path))
        data = b""
        if status.st_size <= limit:
            with Path(path).open("rb") as file:
                data = file.read(status.st_size + 1 if status.st_size else limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {reason}", source=str(path)) from None
    if max(status.st_size, len(data)) > limit:
        raise InputError(f"is larger than the limit of {limit / 1e6:g} MB", source=str(path))
    _inputs.add(Path(path).resolve())
    return data


def encoding_of(data: bytes) -> str:
    """By its byte-order mark; else UTF-16 by its zero bytes; else UTF-8; else Windows-1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(data: bytes, source: str) -> str:
    """The text, with plain line ends."""
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        cause = f"is not readable as text ({encoding}, byte {error.start}); save it as UTF-8"
        raise InputError(cause, source=source) from None
    if "\0" in text:
        raise InputError("is not a text file", source=source)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
