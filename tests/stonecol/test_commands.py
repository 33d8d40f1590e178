import csv
import io
import subprocess
import sys
from pathlib import Path

import pytest
from support import REFERENCE, cli

import stonecol


def test_solve_prints_ten_digits_of_the_reference():
    run = cli("solve", REFERENCE / "port-hedland.toml", "--csv", "-")
    rows = list(csv.DictReader(io.StringIO(run.stdout)))
    assert run.exit_code == 0
    assert float(rows[1]["settlement_soil_m"]) == pytest.approx(0.04036022329, abs=6e-7)
    assert len(rows[1]["settlement_soil_m"].lstrip("0.")) in (9, 10)
    assert "free-strain by laplace" in run.stderr


def test_solve_prints_days_and_millimetres():
    run = cli("solve", REFERENCE / "port-hedland.toml")
    row = next(line.split() for line in run.stdout.splitlines() if line.startswith(" 1.042"))
    assert {"476.0", "349.0", "65.7", "40.4"} <= set(row)
    assert "Time to 90 %" in run.stdout


def test_a_tolerance_not_reached_is_said_and_fails():
    run = cli("solve", "port-hedland", "--method", "fd", "--tolerance", "1e-12", "--csv", "-")
    assert run.exit_code == 1
    assert "fd did not reach the tolerance" in run.stderr
    assert run.stdout.startswith("time_s,")


def test_csv_replaces_our_file_and_no_other(tmp_path):
    ours, theirs = tmp_path / "new" / "a.csv", tmp_path / "site.toml"
    theirs.write_text("mine")
    assert cli("solve", "port-hedland", "--csv", ours).exit_code == 0
    assert cli("solve", REFERENCE / "step-load.toml", "--csv", ours).exit_code == 0
    assert len(ours.read_text().splitlines()) == 9
    assert cli("solve", "port-hedland", "--csv", theirs).exit_code == 2
    assert theirs.read_text() == "mine"
    assert list(ours.parent.iterdir()) == [ours]


def test_each_example_is_listed_with_the_model_that_solves_it():
    listed = dict(line.split()[:2] for line in cli("examples").stdout.splitlines()[2:])
    assert list(listed) == stonecol.example_names()
    assert listed["embankment"] == "elastoplastic"  # by default, since it has Cc
    assert listed["design-example"] == "han-ye"
    assert listed["port-hedland"] == "free-strain"


@pytest.mark.parametrize("name", stonecol.example_names())
def test_each_example_solves_from_its_printed_text(name, tmp_path):
    text = cli("examples", name).stdout
    assert text.startswith("#")
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    assert cli("solve", tmp_path / "a.toml", "--csv", "-").exit_code == 0


def test_csv_is_not_written_under_a_folders_name(tmp_path):
    assert cli("solve", "port-hedland", "--csv", f"{tmp_path}/new/").exit_code == 2
    assert not (tmp_path / "new").exists()


def test_a_terminal_that_lacks_a_letter_still_gets_the_results(monkeypatch, tmp_path):
    class Terminal(io.TextIOWrapper):
        def isatty(self):
            return True

    case = stonecol.load_case("design-example").replace({"title": "粘土"})
    (tmp_path / "site.toml").write_text(case.to_toml(), encoding="utf-8")
    monkeypatch.setattr("sys.stdout", screen := Terminal(io.BytesIO(), encoding="ascii"))
    monkeypatch.setattr("sys.argv", ["stonecol", "solve", str(tmp_path / "site.toml")])
    with pytest.raises(SystemExit, match="0"):
        stonecol.cli.main()
    assert screen.buffer.getvalue().startswith(b"??")
    assert b"285.7" in screen.buffer.getvalue()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_gets_one_line():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "stonecol", "examples", "ballina"]
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (run.returncode, run.stderr) == (1, "Error: output: No space left on device\n")
