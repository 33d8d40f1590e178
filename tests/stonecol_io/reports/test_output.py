"""Output is whole or absent, leaves the user's files alone, and keeps their text as text."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from cellmodel.errors import InputError
from cellmodel.inputs.textfile import read_bytes
from stonecol_io.reports.folder import MANIFEST, require_replaceable, write_file, write_folder
from stonecol_io.reports.page import file_name
from stonecol_io.reports.scratch import scratch_folder
from stonecol_io.reports.tables import csv_text

FIRST = {"report.html": b"one", "figures/a.png": b"a"}
SECOND = {"report.html": b"two", "figures/b.png": b"b"}


def contents(folder):
    files = [p for p in folder.rglob("*") if p.is_file() and p.name != MANIFEST]
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in files}


def test_a_second_run_replaces_the_first_and_keeps_the_users_files(tmp_path):
    write_folder(tmp_path / "out", "solve", FIRST)
    (tmp_path / "out" / "figures" / "mine.txt").write_bytes(b"mine")
    write_folder(tmp_path / "out", "solve", SECOND)
    assert contents(tmp_path / "out") == SECOND | {"figures/mine.txt": b"mine"}


@pytest.mark.parametrize("earlier_run", [False, True])
def test_a_file_that_the_user_wrote_or_edited_stops_the_run(earlier_run, tmp_path):
    if earlier_run:
        write_folder(tmp_path, "solve", FIRST)
    (tmp_path / "report.html").write_bytes(b"mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"report\.html: was not written by stonecol"):
        write_folder(tmp_path, "solve", SECOND)
    assert contents(tmp_path) == before


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    write_folder(tmp_path / "out", "solve", FIRST)
    (tmp_path / "other").write_bytes(b"one")
    manifest = json.loads((tmp_path / "out" / MANIFEST).read_text())
    manifest["files"]["../other"] = manifest["files"]["report.html"]
    (tmp_path / "out" / MANIFEST).write_text(json.dumps(manifest))
    write_folder(tmp_path / "out", "solve", SECOND)
    assert (tmp_path / "other").exists()


@pytest.mark.parametrize(
    ("operation", "failing"),
    [("write_bytes", 2), *(("replace", n) for n in range(1, len(SECOND) + 3))],
)
def test_a_full_disk_leaves_the_earlier_output_whole(operation, failing, tmp_path, monkeypatch):
    write_folder(tmp_path, "solve", FIRST)
    real, calls = getattr(Path, operation), []

    def flaky(*arguments):
        calls.append(1)
        if len(calls) == failing:
            raise OSError(28, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(Path, operation, flaky)
    with pytest.raises(InputError, match="No space left"):
        write_folder(tmp_path, "solve", SECOND)
    assert contents(tmp_path) == FIRST
    write_folder(tmp_path, "solve", SECOND)
    assert contents(tmp_path) == SECOND


@pytest.mark.parametrize("earlier_run", [False, True])
def test_the_next_run_clears_up_after_one_that_was_killed(earlier_run, tmp_path):
    out = tmp_path / "out"
    if earlier_run:
        write_folder(out, "solve", FIRST)
    killed = (
        "import os, pathlib, sys; from stonecol_io.reports.folder import write_folder;"
        "pathlib.Path.rename = pathlib.Path.replace = lambda *_: os._exit(9);"
        "write_folder(pathlib.Path(sys.argv[1]), 'solve', {'report.html': b'lost'})"
    )
    assert subprocess.run([sys.executable, "-c", killed, out], check=False).returncode == 9
    assert len(list(tmp_path.rglob("lock"))) == 1
    write_folder(out, "solve", SECOND)
    assert contents(out) == SECOND
    assert [p.name for p in tmp_path.rglob(".*")] == [MANIFEST]


def test_only_abandoned_scratch_folders_are_cleared(tmp_path):
    def left(name, file, text, age):
        (folder := tmp_path / f".stonecol-{name}").mkdir()
        (folder / file).write_text(text)
        os.utime(folder, (when := folder.stat().st_mtime - age, when))
        return folder

    kept = [left("my_notes", "notes.txt", "", 1e6), left("recently", "lock", "elsewhere", 0)]
    stale = [left("long_ago", "lock", "elsewhere", 1e6), left("unlocked", "new", "", 1e6)]
    with scratch_folder(tmp_path) as in_use:
        write_file(tmp_path / "a.csv", "x,1", "x,")
        assert all(folder.exists() for folder in (in_use, *kept))
    assert not any(folder.exists() for folder in (in_use, *stale))


@pytest.mark.parametrize("attributes", [True, False])
def test_a_table_is_replaced_until_the_user_edits_it(attributes, tmp_path, monkeypatch):
    if not attributes:
        monkeypatch.setattr("stonecol_io.reports.folder._marked", lambda *_: False)
    table = tmp_path / "a.csv"
    for text in ("x,1", "x,2", "x,3"):
        write_file(table, text, "x,")
        assert table.read_text() == text
    table.write_text("x,4")
    with pytest.raises(InputError, match=r"a\.csv: was edited since"):
        require_replaceable(table, "x,")
    with pytest.raises(InputError, match=r"a\.csv: was edited since"):
        write_file(table, "x,5", "x,")
    assert table.read_text() == "x,4"


def test_a_table_with_no_record_is_replaced_only_by_its_like(tmp_path):
    (table := tmp_path / "a.csv").write_text("x,1")
    require_replaceable(table, "x,")
    with pytest.raises(InputError, match="may have been edited"):
        write_file(table, "x,2", "x,")
    write_file(table, "x,1", "x,")
    write_file(table, "x,2", "x,")
    assert table.read_text() == "x,2"


def test_csv_keeps_text_inert_and_numbers_numeric():
    text = csv_text({"=name": ["=1+1", "@a", "a,b"], "x": [-1.5, float("nan"), 1 / 3]})
    assert text == "'=name,x\n'=1+1,-1.5\n'@a,\n\"a,b\",0.3333333333\n"


def test_file_names_stay_in_their_folder():
    assert [file_name(n) for n in ("../../etc", "A b/c", "CON", "??")] == [
        "etc",
        "a-b-c",
        "con-",
        "unnamed",
    ]


def test_another_commands_output_is_never_removed(tmp_path):
    write_folder(tmp_path, "design", FIRST)
    with pytest.raises(InputError, match="output of stonecol design"):
        write_folder(tmp_path, "solve", SECOND)
    assert contents(tmp_path) == FIRST


def test_an_older_folder_is_known_by_its_summary(tmp_path):
    earlier = FIRST | {"summary.json": b'{"command": "oedometer"}'}
    write_folder(tmp_path, "oedometer", earlier)
    listed = json.loads((tmp_path / MANIFEST).read_bytes())
    (tmp_path / MANIFEST).write_text(json.dumps({"files": listed["files"]}))
    with pytest.raises(InputError, match="oedometer"):
        write_folder(tmp_path, "solve", SECOND)
    write_folder(tmp_path, "oedometer", SECOND)
    assert contents(tmp_path) == SECOND


@pytest.mark.parametrize("later", [SECOND, FIRST | {"figures/a.png": b"changed"}])
def test_a_file_that_the_run_reads_is_never_removed_or_changed(later, tmp_path):
    write_folder(tmp_path, "solve", FIRST)
    read_bytes(tmp_path / "figures" / ".." / "figures" / "a.png", 100)
    with pytest.raises(InputError, match="is read by this run"):
        write_folder(tmp_path, "solve", later)
    assert contents(tmp_path) == FIRST
    write_folder(tmp_path, "solve", FIRST | {"report.html": b"new"})


@pytest.mark.parametrize("moment", range(1, len(SECOND) + 3))
@pytest.mark.parametrize("by_signal", [True, False])
def test_ctrl_c_during_the_swap_leaves_old_or_new_whole(moment, by_signal, tmp_path, monkeypatch):
    write_folder(tmp_path, "solve", FIRST)
    real, calls = Path.replace, []

    def interrupted(*arguments):
        calls.append(real(*arguments))
        if len(calls) == moment and by_signal:
            signal.raise_signal(signal.SIGINT)
        elif len(calls) == moment:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_folder(tmp_path, "solve", SECOND)
    assert contents(tmp_path) in (FIRST, SECOND)
    write_folder(tmp_path, "solve", {"report.html": b"three"})
    assert contents(tmp_path) == {"report.html": b"three"}
