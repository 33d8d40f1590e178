"""One synthetic record, saved in many ways, gives one table."""

import pytest

from cellmodel.errors import InputError
from stonecol_io.monitoring.summary import readings_csv

pytestmark = pytest.mark.usefixtures("flags")

CLEAN = """\
Date,SP1 (mm),PZ1 (kPa),Fill (m)
2024-01-05,0,10.5,0.5
2024-01-15,12.5,30,1.5
2024-02-04,1040.25,22.25,1.5
"""
TABLE = """\
instrument,date,time_s,settlement_m,pore_pressure_kPa,fill_m
SP1,2024-01-05,0,0,,0.5
SP1,2024-01-15,864000,0.0125,,1.5
SP1,2024-02-04,2592000,1.04025,,1.5
PZ1,2024-01-05,0,,10.5,0.5
PZ1,2024-01-15,864000,,30,1.5
PZ1,2024-02-04,2592000,,22.25,1.5
"""
HEAD, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ALIGNED = """\
Trial embankment, synthetic

Date         SP1 (mm)   PZ1 (kPa)   Fill (m)
5 Jan 2024          0        10.5        0.5
15 Jan 2024      12.5          30        1.5
4 Feb 2024    1040.25       22.25        1.5
"""


def dated(*dates):
    return HEAD + "".join(f'"{date}"{row[10:]}' for date, row in zip(dates, ROWS, strict=True))


SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "grouped": GERMAN.replace("1040", "1.040"),
    "grouped by a space": GERMAN.replace("1040", "1\u00a0040"),
    "grouped in quotes": CLEAN.replace("1040.25", '"1,040.25"'),
    "declared delimiter": "sep=;\n" + GERMAN,
    "aligned": ALIGNED,
    "aligned with decimal commas": ALIGNED.replace(".", ","),
    "single spaces": CLEAN.replace(",", " "),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows-1252": ("Böschung – süd\n" + GERMAN).encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "padded": CLEAN.replace(",", " , ").replace("\n", ",,\n"),
    "title": 'Synthetic site\nDate:,2024-03-01\nChainage,120,offset,4.5\n"a, b"\n\n' + CLEAN,
    "a table of stations above": "Name,X,Start date,End date\n"
    + "SP1,4,2024-01-05,2024-02-04\nPZ1,4,2024-01-05,2024-02-04\n\n"
    + CLEAN,
    "stations with a level above": "Name,X,Date,Level (m)\nSP1,4,2024-01-05,2.5\n\n" + CLEAN,
    "a remark among the rows": HEAD + ROWS[0] + "Fill placed,by dozer\n" + "".join(ROWS[1:]),
    "unit row": "Date,SP1,PZ1,Fill\n,mm,kPa,m\n" + BODY,
    "bracketed unit row": "Date,SP1,PZ1,Fill\n(yyyy-mm-dd),[mm],[kPa],[m]\n\n" + BODY,
    "unit given twice": HEAD + ",mm,-,m\n" + BODY,
    "title with a time": "Date: 1/3/2024,Time: 10:00\nInitial level,2.345,m\n" + CLEAN,
    "full-width forms": CLEAN.replace("(", "（").replace(")", "）").replace("12.5", "１２.５"),
    "stray byte": ("Böschung süd\n" + CLEAN).encode() + b"\xff",
    "comment header": "# synthetic\n# " + CLEAN.replace(",", " "),
    "date and time apart": "Date Time SP1 PZ1 Fill\n- - mm kPa m\n"
    + "".join(f"{row[:10]} 00:00{row[10:]}".replace(",", " ") for row in ROWS),
    "capitals": HEAD.upper() + BODY,
    "underscores": "date,SP1_settlement_mm,PZ1_pore_pressure_kPa,fill_height_m\n" + BODY,
    "words": "Reading date,Settlement at SP1 in mm,PWP PZ1 / kN/m²,Height of fill [m]\n" + BODY,
    "line breaks": 'Date,"SP1\n(mm)","PZ1\n(kPa)","Fill\n(m)"\n' + BODY,
    "groups": ",Settlement (mm),Pore pressure (kPa),\nDate,SP1,PZ1,Fill (m)\n" + BODY,
    "two header rows": "Date,Settlement (mm),Pore pressure (kPa),Fill (m)\n,SP1,PZ1,\n" + BODY,
    "no date heading": HEAD[4:] + BODY,
    "empty rows": HEAD + "\n,,,\n".join(ROWS),
    "unsorted and repeated": HEAD + "".join([ROWS[2], ROWS[0], ROWS[1], ROWS[0]]),
    "repeated header": HEAD + HEAD.join(ROWS),
    "summary row": CLEAN + "Mean,350.9,20.9,1.2\n",
    "dead rows": CLEAN + "2024-02-05,#REF!,NAN,\n2024-02-06,-9999,-7999,n/a\n",
    "units in cells": CLEAN.replace("12.5", "1.25 cm"),
    "negative": CLEAN.replace("12.5", "−12.5").replace("1040.25", "(1040.25)"),
    "day first": dated("05/01/2024", "15/01/2024", "04/02/2024"),
    "month first": dated("1/5/2024", "1/15/2024", "2/4/2024"),
    "two-digit years": dated("05.01.24", "15.01.24", "04.02.24"),
    "month names": dated("05-Jan-24", "Monday, January 15th, 2024", "4. Februar 2024"),
    "compact": dated("20240105", "20240115", "20240204"),
    "serial": dated(45296, 45306, 45326),
    "midnight": dated("1/5/2024 12:00:00 AM", "1/14/2024 24:00", "2/4/2024 0:00"),
    "zones": dated("2024-01-05T00:00+01:00", "2024-01-14T23:00:00Z", "2024-02-04 02:00 +0300"),
    "calendar columns": "Year,Month,Day" + CLEAN[4:].replace("-", ","),
    "own output": TABLE,
    "dates across": "Instrument,2024-01-05,2024-01-15,2024-02-04\nSP1 (mm),0,12.5,1040.25\n"
    "PZ1 (kPa),10.5,30,22.25\nFill (m),0.5,1.5,1.5\n",
    "logger": '"TOA5","site","CR6","1","OS","CPU:a.CR6","2","Daily"\n'
    '"TIMESTAMP","RECORD","BattV_Min","SP1_Avg","PZ1_Avg","Fill"\n'
    '"TS","RN","Volts","mm","kPa","m"\n"","","Min","Avg","Avg","Smp"\n'
    + "".join(f'"{row[:10]} 00:00:00",{i},12.6{row[10:]}' for i, row in enumerate(ROWS)),
}
SAME["logger under a title"] = "Synthetic site\n\n" + SAME["logger"]


@pytest.mark.parametrize("habit", SAME)
def test_each_habit_gives_the_clean_table(read, habit):
    assert readings_csv(read(SAME[habit])) == TABLE


def test_skipped_rows_and_cells_are_reported(read):
    readings = read(HEAD + ROWS[0] + "\n" + "".join(ROWS[1:]) + "2024-03-01,#REF!,,\nMean,1,2,3\n")
    assert readings.skipped == {"empty": 1, "no reading": 1, "no readable date or time": 1}
    assert [n.quantities["where"] for n in readings.notes if n.kind == "rows skipped"] == [*"376"]
    (cells,) = (note for note in readings.notes if note.kind == "cells left out")
    assert cells.quantities["example"] == "'#REF!' in row 6"


def test_a_gap_in_aligned_text_stays_in_its_column(values):
    found = values(ALIGNED.replace("12.5", "    "))
    assert found["SP1", "settlement"] == [0, 1.04025]
    assert found["PZ1", "pore pressure"] == [10.5, 30, 22.25]


def test_a_name_with_a_space_does_not_hide_a_gap(values):
    text = "Date        Plate  Settlement (mm)  Fill (m)\n2024-01-01  SP 1   4                2\n"
    found = values(text + "2024-01-02  SP 1                    3\n")
    assert found == {("SP 1", "settlement"): [0.004], ("SP 1", "fill"): [2, 3]}


def test_a_cut_last_line_and_a_guessed_encoding_are_noted(read):
    assert "cut off" in [note.kind for note in read(CLEAN[:-8]).warnings]
    assert "encoding" in [note.kind for note in read(SAME["windows-1252"]).notes]


def test_an_encoding_can_be_named(read):
    text = "Date,Płyta settlement (mm)\n2024-01-05,0\n".encode("cp1250")
    assert read(text, encoding="cp1250").instruments == ("Płyta",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (HEAD, "no readings"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file.*--encoding"),
        (CLEAN.replace(".", ","), "more numbers than the header has names"),
        (CLEAN.replace("10.5", '"10.5'), "row 2: a quotation mark is not closed"),
        (CLEAN.replace(",", " ").replace("12.5 ", ""), "line 3: .* which is missing"),
        (CLEAN + CLEAN.replace("mm", "cm"), "row 5: a second table"),
        (CLEAN + "Plate 2\n" + CLEAN.replace("5,", "7,").replace("7,", "5,9"), "one under another"),
        (HEAD + ",m,kPa,m\n" + BODY, "has the unit m under it"),
        ("Date,SP1 (mm),Remarks\n2024-01-01,4,5\n", "more numbers than the header"),
        ("Date,SP1 (mm)\nJan 2024,0\n", "no readable date or time, such as 'Jan 2024'"),
        ("Date Plate level (m) SP2 (mm)\n2024-01-01 2.5 4\n", "no header"),
        ("Plate 1\n" + CLEAN + "Plate 2\n" + CLEAN.replace("2024", "2025"), "another instrument"),
        (CLEAN + "Plate 2\n" + BODY.splitlines()[0].replace("05", "06"), "another instrument"),
        (BODY, "no header .* --columns"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=f"synthetic.csv: .*{cause}"):
        read(content)


def test_a_role_names_a_column_under_a_table_of_stations(values):
    text = "Location,X,Start date,End date\n" + "PZ5,4,2023-02-14,2023-04-10\n" * 3
    text += "\nLocation,Sounded,Stand\nPZ5,2023-02-14,75.0\nPZ5,2023-02-28,65.1\n"
    found = values(text, roles={"Stand": "pore-pressure kPa"})
    assert found == {("PZ5", "pore pressure"): [75, 65.1]}


def test_days_along_a_row(values):
    assert values("Days,0,7,14\nSP1 (mm),0,4,9\n") == {("SP1", "settlement"): [0, 0.004, 0.009]}
