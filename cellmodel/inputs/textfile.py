"""Reading a user's file: its size limit and its encoding, in one place."""

import os
import stat
from pathlib import Path

from cellmodel.errors import InputError, excerpt, option

# Among more, a short table in Windows-1252 with one ² or ü in it is taken for an Asian one.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "gb2312"]
_inputs: set[Path] = set()


class NotText(InputError):
    """Binary, or in an encoding that is not recognised."""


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


def decoded(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, with plain line ends, and the name of its encoding."""
    try:
        if encoding:
            text = data.decode(encoding)
        else:
            from charset_normalizer import from_bytes

            found = from_bytes(data, cp_isolation=_ENCODINGS, preemptive_behaviour=False).best()
            text, encoding = str(found), None if found is None else found.encoding
    except LookupError:
        cause = f"{excerpt(encoding)} is not a text encoding"
        raise InputError(cause, option("encoding")) from None
    except ValueError:
        raise InputError(f"the file is not {encoding} text", option("encoding")) from None
    if not encoding:
        raise NotText("is not a text file in a usual encoding; save it as UTF-8")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # a logger that loses power pads its file
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise NotText(f"is not a text file: line {line} has a zero byte")
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding.replace("_", "-")


def decode(data: bytes, source: str) -> str:
    try:
        return decoded(data)[0]
    except InputError as error:
        raise error.found_in(source) from None
