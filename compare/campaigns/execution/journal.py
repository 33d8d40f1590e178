"""A campaign's folder, and the journal in which each case is committed as it finishes.

The journal is SQLite: a commit is whole or absent whatever stops the process, a case's number is
its primary key, and the exclusive lock, which ends with the process, keeps out a second writer.
"""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from cellmodel.errors import InputError
from compare.campaigns.definition.columns import BUILD, Row
from compare.campaigns.definition.loading import Definition
from stonecol_io.reports.folder import require_writable
from stonecol_io.reports.page import versions

FORMAT_VERSION = 1
RECORD = "campaign.json"
JOURNAL = "journal.sqlite"
_APPLICATION = 0x53434F4C  # marks the database as ours
_AFRESH = "choose another folder, or delete this one to start again"
Cases = Iterator[tuple[int, list[Row]]]


class Journal:
    def __init__(self, folder: Path, database: sqlite3.Connection) -> None:
        self.folder, self._database = folder, database

    def finished(self, count: int) -> bytearray:
        """1 at the number of each finished case."""
        flags = bytearray(count + 1)
        for (number,) in self._database.execute("SELECT number FROM cases"):
            flags[number] = 1
        return flags

    def add(self, number: int, rows: list[Row]) -> None:
        self._database.execute("INSERT INTO cases VALUES (?, ?)", (number, json.dumps(rows)))

    def rows(self, number: int) -> list[Row]:
        return next(self._read("cases WHERE number = ?", number))[1]

    def __iter__(self) -> Cases:
        return self._read("cases")

    def superseded(self) -> Cases:
        return self._read("superseded")

    def _read(self, source: str, *values: int) -> Cases:
        # Release 1 recorded no build, but only its version, and that once for all rows.
        unmarked = {BUILD: self.recall("release") or "unknown"}
        query = f"SELECT number, rows FROM {source} ORDER BY number"
        for number, rows in self._database.execute(query, values):
            yield number, [unmarked | row for row in json.loads(rows)]

    def supersede(self) -> None:
        """Set every case aside, to be solved again at times chosen anew."""
        self._database.executescript(
            "BEGIN; INSERT INTO superseded SELECT * FROM cases; DELETE FROM cases; "
            "DELETE FROM facts WHERE name = 'common times'; COMMIT"
        )

    def recall(self, name: str) -> Any:
        found = self._database.execute("SELECT value FROM facts WHERE name = ?", [name]).fetchone()
        return json.loads(found[0]) if found else None

    def remember(self, name: str, value: Any) -> None:
        self._database.execute("REPLACE INTO facts VALUES (?, ?)", (name, json.dumps(value)))


@contextmanager
def opened(folder: Path, campaign: Definition) -> Iterator[Journal]:
    """The folder's journal, locked. Refuses a folder that holds anything but this campaign."""
    require_writable(folder, "campaign", ())
    try:
        _require_ours(folder, campaign)
        folder.mkdir(parents=True, exist_ok=True)
        with closing(
            sqlite3.connect(folder / JOURNAL, timeout=0, isolation_level=None)
        ) as database:
            _prepare(database, folder)
            _require_ours(folder, campaign)  # another run may have come and gone meanwhile
            journal = Journal(folder, database)
            if _changed(campaign, journal.recall("digests") or campaign.digests):
                raise InputError(f"holds another campaign; {_AFRESH}", source=str(folder))
            journal.remember("digests", campaign.digests)
            if not (folder / RECORD).exists():
                _write_record(folder, campaign.digests, campaign.design.count)
            yield journal
    except sqlite3.Error as error:
        raise InputError(_explained(error), source=str(folder)) from None
    except OSError as error:
        raise InputError(_unwritable(error.strerror or error), source=str(folder)) from None


def _unwritable(cause: object) -> str:
    return f"cannot be written: {cause}. Finished cases are kept; the same command resumes"


def _explained(error: sqlite3.Error) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        return "another run is writing to this folder"
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT", "SQLITE_ERROR")):
        return f"its {JOURNAL} is damaged ({error}); {_AFRESH}"
    return _unwritable(error)


def _visible(folder: Path) -> Iterable[str]:
    names = (path.name for path in folder.iterdir()) if folder.is_dir() else ()
    return (name for name in names if not name.startswith((".", JOURNAL)))


def _changed(campaign: Definition, stored: Mapping[str, str]) -> list[str]:
    return [
        name
        for name, digest in campaign.digests.items()
        if stored[name] != digest and stored[name][:16] != campaign.earlier.get(name)
    ]


def _require_ours(folder: Path, campaign: Definition) -> None:
    if not any(_visible(folder)):
        return
    try:
        record = json.loads((folder / RECORD).read_bytes())
        version = record["format_version"]
        newer = version > FORMAT_VERSION
        changed = [] if newer else _changed(campaign, record["digests"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        cause = "holds other files and is not a campaign's folder; choose a new or empty one"
        raise InputError(cause, source=str(folder)) from None
    if newer:
        cause = (
            f"has format version {version}, and this stonecol reads {FORMAT_VERSION}; upgrade it"
        )
        raise InputError(cause, source=str(folder))
    if changed:
        cause = f"the {changed[0]} has changed since this folder was started; {_AFRESH}"
        raise InputError(cause, source=str(folder))


def _prepare(database: sqlite3.Connection, folder: Path) -> None:
    # With an exclusive lock the write-ahead log needs no shared memory, which networks lack.
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    database.execute("BEGIN EXCLUSIVE")
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
        if database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            raise InputError("was not written by stonecol", source=str(folder / JOURNAL))
        database.execute(f"PRAGMA application_id = {_APPLICATION}")
        database.execute("CREATE TABLE cases (number INTEGER PRIMARY KEY, rows TEXT NOT NULL)")
        database.execute("CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL)")
    database.execute("CREATE TABLE IF NOT EXISTS superseded (number INTEGER, rows TEXT NOT NULL)")
    database.execute("COMMIT")
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("PRAGMA synchronous = NORMAL")


def _write_record(folder: Path, digests: Mapping[str, str], count: int) -> None:
    record = {"format_version": FORMAT_VERSION, "cases": count, "digests": digests}
    part = folder / f".{RECORD}.part"
    with part.open("w", encoding="utf-8") as file:
        json.dump(record | {"versions": versions()}, file, indent=2)
        file.flush()
        os.fsync(file.fileno())
    part.replace(folder / RECORD)
