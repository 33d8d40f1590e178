"""The record, DataFrames and the command, on synthetic readings."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from support import cli

from cellmodel.errors import InputError
from stonecol_io.monitoring import read_readings
from stonecol_io.monitoring.summary import readings_csv
from stonecol_io.reports.tables import csv_text
from stonecol_io.tables import limits

TEXT = "Date,SP1 (mm),Fill (m)\n2024-01-01,,1\n2024-01-02,0,2\n2024-01-03,5,\n"
TABLE = """\
instrument,date,time_s,settlement_m,pore_pressure_kPa,fill_m
SP1,2024-01-02,86400,0,,2
SP1,2024-01-03,172800,0.005,,
fill,2024-01-01,0,,,1
"""


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "synthetic.csv").write_text(TEXT)
    return path


def test_a_frame_reads_as_its_file_does(file):
    for options in ({}, {"parse_dates": ["Date"], "index_col": 0}, {"dtype": str}):
        assert readings_csv(read_readings(pd.read_csv(file, **options))) == TABLE
    assert readings_csv(read_readings(pd.read_csv(file, header=None))) == TABLE
    assert readings_csv(read_readings(read_readings(file).to_frame())) == TABLE


def test_a_frame_may_have_zones_or_durations():
    dates = pd.date_range("2024-03-30 12:00", periods=2, tz="Europe/Amsterdam")
    for index in (dates, dates - dates[0]):
        frame = pd.DataFrame({"SP1 (mm)": [0.0, 1.234]}, index=index)
        assert read_readings(frame).series().time_s.tolist() == [0, 23 * 3600]


def test_the_record_is_immutable_and_can_be_pickled(file):
    readings = read_readings(file)
    with pytest.raises(ValueError, match="read-only"):
        readings.series().values[0] = 1
    with pytest.raises(TypeError):
        readings.skipped["empty"] = 1
    assert readings_csv(pickle.loads(pickle.dumps(readings))) == TABLE


def test_series_and_fill_are_found_by_name(read):
    readings = read("Days,Plate,Settlement (mm),Fill (m)\n0,A,1,2\n0,B,3,4\n")
    assert readings.series("b").values.tolist() == [0.003]
    assert readings.fill("B").values.tolist() == [4]
    for ambiguous in (readings.series, readings.fill):
        with pytest.raises(InputError, match="choose one"):
            ambiguous()


def test_the_clean_table_keeps_its_start_and_fill_when_read_again(read):
    first = read(TEXT, start="2023-12-25")
    again = read(readings_csv(first))
    assert again.start == first.start
    assert again.fill("SP1").values.tolist() == first.fill("SP1").values.tolist() == [1, 2]


def test_heave_stays_heave_when_the_clean_table_is_read_again(read):
    again = read(readings_csv(read("Days,Heave (mm)\n0,0\n7,5\n")))
    assert again.series().values.tolist() == [0, -0.005]


def test_names_stay_text_in_csv(read):
    names = ["=1+1", '@a,"b"', "-x", "+y"]
    quoted = [name.replace('"', '""') for name in names]
    readings = read("Days,Plate,Settlement (m)\n" + "".join(f'0,"{n}",1e-7\n' for n in quoted))
    frame = readings.to_frame().assign(date=None)
    assert readings.instruments == tuple(names)
    assert readings_csv(readings) == csv_text({name: frame[name].tolist() for name in frame})
    assert "\n'=1+1," in readings_csv(readings)


def test_the_command_shows_what_it_understood(file):
    file.write_text(TEXT.replace("SP1", "SP1\x1b[2J"))
    result = cli("readings", file)
    assert result.exit_code == 0
    assert "Day 0 is 2024-01-01" in result.stdout
    assert "SP1 [2J" in result.stdout
    assert "\x1b" not in result.stdout + result.stderr


def test_the_command_writes_only_over_its_own_output(file, tmp_path):
    clean, foreign = tmp_path / "clean.csv", tmp_path / "foreign.csv"
    foreign.write_text("mine")
    assert cli("readings", file, "--csv", "-").stdout == TABLE
    assert [cli("readings", file, "--csv", clean).exit_code for _ in range(2)] == [0, 0]
    assert cli("readings", clean, "--csv", clean, "--start", "2020-01-01").exit_code == 2
    assert cli("readings", file, "--csv", foreign).exit_code == 2
    assert cli("readings", file, "--csv", clean, "--role", "SP1").exit_code == 2
    assert (clean.read_text(), foreign.read_text()) == (TABLE, "mine")


def test_every_flag_reaches_the_reader(file):
    file.write_bytes("ł;01/02/24;-1,234;7\n".encode("cp1250"))
    result = cli(
        "readings", file, "--csv", "-", "--columns", "plate,date,settlement", "--role", "4=head m",
        "--unit", "settlement=mm", "--date-order", "dmy", "--decimal", "comma", "--encoding",
        "cp1250", "--start", "2024-01-31", "--downward", "positive",
    )  # fmt: skip
    assert result.stdout.splitlines()[1:] == ["ł,2024-02-01,86400,-0.001234,68.67,"]


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "CELLS", "LINE_BYTES"])
def test_a_file_past_a_limit_is_refused(file, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    result = cli("readings", file)
    assert result.exit_code == 2
    assert "limit" in result.stderr


@pytest.mark.parametrize("count", [5_000, pytest.param(1_000_000, marks=pytest.mark.slow)])
def test_a_long_logger_file_is_read_in_full(read, count):
    times = np.datetime64("2024-01-01T00:00") + np.arange(count)
    rows = "".join(f"{time},{i / 100}\n" for i, time in enumerate(times.astype(str)))
    series = read("TIMESTAMP,SP1 (mm)\n" + rows).series()
    np.testing.assert_array_equal(series.time_s, 60.0 * np.arange(count))
    np.testing.assert_allclose(series.values, np.arange(count) / 1e5, rtol=1e-14)


def test_python_is_told_keywords_and_the_option_at_fault(read):
    with pytest.raises(InputError, match=r"units=\{'settlement': 'mm'\}"):
        read("Days,Settlement\n0,0\n7,5\n")
    for wrong in ({"roles": {"X": "fill"}}, {"start": "soon"}, {"decimal": "x"}, {"sheets": "A"}):
        with pytest.raises(InputError) as caught:
            read(TEXT, **wrong)
        assert [caught.value.option] == list(wrong)
        assert "--" not in str(caught.value)


def test_readings_are_an_outcome_with_a_report(file, tmp_path, undrawn):
    file.write_text(TEXT.replace("SP1", "SP1 <b>"))
    assert repr(read_readings(file)) == "<Readings: 2 readings of 1 instrument>"
    result = cli("readings", file, "--us-units", "--out", tmp_path / "out")
    assert re.search(r"settlement, in +2 +1 +2 +0.00 +0.20", result.stdout)
    assert "SP1 &lt;b&gt;" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert (tmp_path / "out" / "results.csv").read_text() == TABLE.replace("SP1", "SP1 <b>")
