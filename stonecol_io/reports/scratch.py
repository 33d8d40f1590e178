"""Hidden folders in which output is put together. One left by a killed run goes with the next.

The writer holds a lock on a file in its folder. The system frees it however the process ends.
"""

import platform
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_PREFIX = ".stonecol-"
_CONTENTS = {"lock", "new", "old", ".stonecol-files.json"}
_STALE = 86400.0  # s: the age at which a folder is abandoned, where its lock cannot tell


@contextmanager
def scratch_folder(home: Path) -> Iterator[Path]:
    """A hidden folder in `home` for `new`, `old` and a manifest. It is removed afterwards."""
    sweep(home)
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=home))
    try:
        with (folder / "lock").open("wb", buffering=0) as lock:
            if _take(lock):
                lock.write(_machine())
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def sweep(home: Path) -> None:
    """Remove the scratch folders in `home` whose writers are gone."""
    with suppress(OSError):
        for folder in home.glob(_PREFIX + "?" * 8):
            with suppress(OSError):
                if _abandoned(folder):
                    shutil.rmtree(folder)


def _abandoned(folder: Path) -> bool:
    if folder.is_symlink() or any(path.name not in _CONTENTS for path in folder.iterdir()):
        return False
    # A lock taken on one machine may not be seen from another that shares the disk.
    with suppress(FileNotFoundError), (folder / "lock").open("r+b") as lock:
        if lock.read() == _machine():
            return _take(lock)
    return time.time() - folder.stat().st_mtime > _STALE


def _machine() -> bytes:
    return f"{platform.node()}\n".encode(errors="replace")


def _take(lock: BinaryIO) -> bool:
    """Lock the file until it is closed. False if another holds it, or the disk has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            lock.seek(0)
            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
