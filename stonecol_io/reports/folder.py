"""Output that is written whole or not at all, and never over a file that is not ours.

A folder's manifest lists what we wrote, with digests, so a file that the user has since edited
counts as theirs, as does another command's output and any input of this run.
A single file carries its digest in an extended attribute or, on a system that has none, in
a hidden file beside it.
"""

import hashlib
import json
import os
import shutil
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from cellmodel import progress
from cellmodel.errors import InputError
from cellmodel.inputs.textfile import was_read
from stonecol_io.reports.scratch import scratch_folder, sweep

MANIFEST = ".stonecol-files.json"
WORKBOOK = "tables.xlsx"
_USUAL = ("report.html", "results.csv", "summary.json", WORKBOOK)
WITH_CASE = (*_USUAL, "inputs.toml", "figures/cell.png")  # what every report of a case holds
_ATTRIBUTE = "user.stonecol.sha256"
_ONE_AT_A_TIME = threading.Lock()  # so that two threads never mix their files in one folder


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}"
        raise InputError(cause, source=str(path)) from None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _ours(folder: Path) -> dict[str, str]:
    """The files of an earlier run that are still as we left them, with their digests."""
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())["files"].items()
        home = folder.resolve()
        present = {
            name: (_digest(path.read_bytes()), digests)
            for name, digests in listed
            if (path := home / name).is_file() and path.resolve() == path and home in path.parents
        }
        return {name: digest for name, (digest, known) in present.items() if digest in known}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _author(folder: Path) -> str | None:
    """The command whose output the folder holds. Only the summary says so in older folders."""
    for name in (MANIFEST, "summary.json"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            return str(json.loads((folder / name).read_bytes())["command"])
    return None


def _require_folder(folder: Path) -> None:
    existing = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
    if not existing.is_dir():
        raise InputError("is a file, not a folder", source=str(existing))
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError("cannot be written: permission denied", source=str(existing))


def require_writable(folder: Path, command: str, names: Iterable[str] = _USUAL) -> None:
    """Raise InputError unless `command` can write these files there. Call it before long work."""
    with _writing(folder):
        _require_folder(folder)
        ours = _ours(folder)
        if ours and (author := _author(folder)) != command:
            whose = f"stonecol {author}" if author else "another command"
            cause = f"holds the output of {whose}, which would be lost; choose another folder, "
            raise InputError(cause + f"such as {folder / command}", source=str(folder))
        for name in names:
            inner = [folder / parent for parent in Path(name).parents[:-1]]
            blocked = [p for p in inner if p.is_symlink() or (p.exists() and not p.is_dir())]
            if name not in ours and os.path.lexists(folder / name):
                blocked.append(folder / name)
            if blocked:
                cause = "was not written by stonecol, or was edited since; move it or choose "
                raise InputError(cause + "another folder", source=str(blocked[0]))


def write_folder(folder: Path, command: str, files: Mapping[str, bytes]) -> None:
    """Replace `command`'s earlier files in `folder` with these. Others there are left alone."""
    new = {name: [_digest(content)] for name, content in files.items()}
    with _ONE_AT_A_TIME, _writing(folder):
        require_writable(folder, command, files)
        old, fresh, parent = _ours(folder), not folder.exists(), folder.absolute().parent
        for name, digest in old.items():
            if was_read(folder / name) and [digest] != new.get(name):
                cause = "is read by this run, and would be lost; choose another folder"
                raise InputError(cause, source=str(folder / name))
        parent.mkdir(parents=True, exist_ok=True)
        if not fresh:
            sweep(parent)
        with scratch_folder(parent if fresh else folder) as scratch:
            # Until the swap ends, either version of a file is ours, so a killed run can be redone.
            both = {n: new.get(n, []) + ([old[n]] if n in old else []) for n in {*new, *old}}
            for name, content in {**files, MANIFEST: _manifest(command, both)}.items():
                _beneath(scratch / "new", name).write_bytes(content)
            if fresh:
                (scratch / "new").rename(folder)
                return
            (scratch / MANIFEST).write_bytes(_manifest(command, new))
            earlier = [*old, *([MANIFEST] if (folder / MANIFEST).is_file() else [])]
            for name in earlier:
                shutil.copy2(folder / name, _beneath(scratch / "old", name))
            with progress.uninterrupted():
                _swap(folder, scratch, earlier, [MANIFEST, *files])


def _manifest(command: str, digests: Mapping[str, list[str]]) -> bytes:
    listed = {"format_version": 1, "command": command, "files": digests}
    return json.dumps(listed, indent=1).encode()


def _beneath(folder: Path, name: str) -> Path:
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    return folder / name


def _swap(folder: Path, scratch: Path, old: list[str], new: list[str]) -> None:
    """Every file is at all times its old or its new self. A fault puts all the old ones back."""
    try:
        for name in new:
            (scratch / "new" / name).replace(_beneath(folder, name))
        for name in set(old) - set(new):
            (folder / name).unlink()
        (scratch / MANIFEST).replace(folder / MANIFEST)
    except BaseException:
        for name in set(new) - set(old):
            with suppress(OSError):
                (folder / name).unlink()
        for name in old:
            with suppress(OSError):
                (scratch / "old" / name).replace(folder / name)
        raise


def require_replaceable(path: Path, opening: str, content: bytes | None = None) -> None:
    """Raise InputError unless nothing would be lost by writing `path`. Call it before long work.

    It must be new, empty, or an unedited file of ours that starts with `opening`. One with no
    recorded digest may only be replaced by the same `content`, so it passes until that is known.
    """
    with _writing(path):
        if path.is_dir():
            raise InputError("is a folder, not a file", source=str(path))
        if not path.is_file():
            return _require_folder(path.parent) if not path.exists() else None
        with path.open("rb") as file:
            start = file.read(len(opening.encode()))
        if not start:
            return
        if start != opening.encode():
            cause = "exists and was not written by this command"
        elif was_read(path) and path.read_bytes() != content:
            cause = "is read by this run, and would be lost"
        else:
            present, known = path.read_bytes(), _recorded(path.resolve())
            if _digest(present) in known or present == content or (content is None and not known):
                return
            cause = f"{'was' if known else 'may have been'} edited since stonecol wrote it"
    raise InputError(f"{cause}; move it or choose another name", source=str(path))


def write_file(path: Path, text: str, opening: str) -> None:
    """Write one text file whole. It replaces only our own unedited one, starting with `opening`."""
    content = text.encode()
    require_replaceable(path, opening, content)
    with _writing(path):
        if path.exists() and not path.is_file():  # a pipe or a device
            path.write_bytes(content)
            return
        path = path.resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        with _ONE_AT_A_TIME, scratch_folder(path.parent) as scratch:
            (scratch / "new").write_bytes(content)
            if not _marked(scratch / "new", _digest(content)):
                # The earlier version stays ours, so a run killed before the swap can be redone.
                earlier = [_digest(path.read_bytes())] if path.exists() else []
                (scratch / MANIFEST).write_text("\n".join([_digest(content), *earlier]), "ascii")
                (scratch / MANIFEST).replace(_beside(path))
            (scratch / "new").replace(path)


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.stonecol")


def _marked(path: Path, digest: str) -> bool:
    """Put the digest in an extended attribute, if the system has them."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(path, _ATTRIBUTE, digest.encode())
            return True
    return False


def _recorded(path: Path) -> list[str]:
    """The digests of what we wrote at `path`."""
    if sys.platform == "linux":
        with suppress(OSError):
            return [os.getxattr(path, _ATTRIBUTE).decode(errors="replace")]
    with suppress(OSError):
        return _beside(path).read_text("ascii", errors="replace").split()
    return []
