"""Dates and elapsed times, on synthetic records."""

from datetime import date, datetime

import pytest

from cellmodel.errors import InputError
from cellmodel.inputs.units import DAY

pytestmark = pytest.mark.usefixtures("flags")


def table(header, *times):
    return f"{header},SP1 (mm)\n" + "".join(f"{t},{i}\n" for i, t in enumerate(times))


@pytest.mark.parametrize(
    ("content", "days"),
    [
        (table("Date,Time", "2024-01-01,06:00", "2024-01-02,6:00 PM"), [0, 1.5]),
        (table("Time,Date", "0600,13/1/24", "1800,14/1/24"), [0, 1.5]),
        (table("Date,Time", "45292,0.25", "45293,0.75"), [0, 1.5]),
        (table("Date,Hour", "2024-01-01,6", "2024-01-02,18"), [0, 1.5]),
        (table("Time", 45292.25, 45293.75), [0, 1.5]),
        (table("Timestamp", 1704067200, 1704196800), [0, 1.5]),
        (table("Date (dd/mm/yyyy)", "01/02/2024", "01/03/2024"), [0, 29]),
        (table("Date", "01/01/2024", "02/02/2024"), [0, 32]),
        (table("Date", "31/12/99", "01/01/00"), [0, 1]),
        (table("Day,Date", "Mon,2024-01-01", "Tue,2024-01-02"), [0, 1]),
        (table("Date,Days", "2024-01-01,10", "2024-01-02,11"), [0, 1]),
        (table("Date installed,Date", "2023-01-01,2024-01-01", "2023-01-01,2024-01-03"), [0, 2]),
        (table("Date,Datum", "2024-01-01,AHD", "2024-01-02,AHD"), [0, 1]),
        (table("Elapsed time (h)", 0, 36), [0, 1.5]),
        (table("Time", "0:00", "36:00:00"), [0, 1.5]),
        (table("Day", 5, 7.5), [5, 7.5]),
        (table("t_min", 0, 2160), [0, 1.5]),
        (table("Time (min)", 720, '"1,440"'), [0.5, 1]),
        (table("Days", 1, '"1,500"'), [1, 1.5]),
    ],
)
def test_times(read, content, days):
    assert (read(content).series().time_s / DAY).tolist() == days


def test_one_late_date_decides_the_order_of_all(read):
    readings = read(table("Date", *["01/02/2024"] * 1 + ["03/04/2024"], "04/13/2024"))
    assert readings.start == datetime(2024, 1, 2)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (table("Date", "01/02/2024", "02/02/2024"), {}, "--date-order dmy or --date-order mdy"),
        (table("Date", "24/03/15", "24/03/22"), {}, "--date-order ymd"),
        (table("Date", "13/01/2024", "01/14/2024"), {}, r"\(row 2\) has the day first"),
        (table("Date", "13/01/2024"), {"date_order": "mdy"}, "does not fit"),
        (table("Time", 0, 5), {}, "--unit elapsed=days"),
        (table("Date", 0, 5, 9), {}, "Date=elapsed days"),
        (table("Time", "08:00", "16:00", "08:00"), {}, "times of day but no dates"),
        (table("Date", "2024-05-01", "13/01/2024", "2024-02-02"), {}, "day and month swapped"),
        (table("Date,Date 2", "2024-01-01,2024-03-01"), {}, "give different times"),
    ],
)
def test_doubtful_times_are_refused(read, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **options)


def test_the_flag_settles_the_order(read):
    content = table("Date", "01/02/2024", "02/02/2024")
    assert read(content, date_order="dmy").start == datetime(2024, 2, 1)
    assert read(content, date_order="mdy").start == datetime(2024, 1, 2)


def test_a_start_moves_zero_or_dates_elapsed_times(read):
    dated = read(table("Date", "2024-01-03", "2024-01-05"), start=date(2024, 1, 1))
    elapsed = read(table("Days", 2, 4), start="1 Jan 2024")
    assert dated.series().time_s.tolist() == [2 * DAY, 4 * DAY]
    assert dated.to_frame().equals(elapsed.to_frame())


def test_an_impossible_date_is_skipped_and_a_stray_year_is_flagged(read):
    days = ["13/01/2024", "31/02/2024", "14/03/2024", "15/03/2042", "16/03/2024", "17/03/2024"]
    readings = read(table("Date", *days))
    assert readings.skipped == {"no readable date or time": 1}
    assert [(n.kind, n.quantities["after"].year) for n in readings.warnings] == [
        ("stray date", 2042)
    ]
