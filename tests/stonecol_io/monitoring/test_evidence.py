"""A column is read on positive evidence only. Every record is synthetic."""

import re
import shlex

import pytest
from support import cli

from cellmodel.errors import InputError

pytestmark = pytest.mark.usefixtures("flags")

S, U = "settlement", "pore pressure"
DOWN, OTHER, STEPS = (0, 20, 50, 90), (0, 8, 20, 35), (0, 20, 30, 40)  # mm
PLATE, WATER = (2.5, 2.48, 2.45, 2.41), (4.6, 4.3, 4.0, 3.7)  # levels, m
FILL, ROD, PRESSURE = (0, 1, 2.5, 3), (3, 3, 4, 5), (60, 55, 50, 44)
METRES, OTHER_METRES = [0, 0.02, 0.05, 0.09], [0, 0.008, 0.02, 0.035]


def rows(*columns, first=13):
    columns = [[c] * 4 if isinstance(c, str) else c for c in columns]
    cells = enumerate(zip(*columns, strict=True))
    return "".join(f"2025-03-{first + 4 * i},{','.join(map(str, row))}\n" for i, row in cells)


def table(header, *columns):
    return f"{header}\n{rows(*columns)}"


@pytest.mark.parametrize(
    "other",
    ["WL elevation (m)", "Level (m)", "GW RL (mAOD)", "Head (mAOD)", "PZ1 level (m)",
     "Casing level (m)", "Sensor elevation (m)", "Pump pressure (kPa)", "Height (m)"],
)  # fmt: skip
def test_nothing_beside_a_piezometer_becomes_a_plate(values, other):
    found = values(table(f"Date,Pore pressure (kPa),{other}", PRESSURE, WATER))
    assert found == {("unnamed", U): list(PRESSURE)}


@pytest.mark.parametrize(
    "content",
    [
        table("Observation well 3\nDate,Level (m)", WATER),
        table("Standpipes\nDate,SP1 (m)", WATER),
        table("Water levels\nDate,SP1 (m)", WATER),
        table("Date,Piezometer,Elevation (m)", "A", WATER),
        table("Date,ID,Type,Level (m)", "A", "Standpipe", WATER),
        table("Date,Level (m)", (4.6, 4.7, 4.4, 4.55)),
        table("Serial_number:\n1\nDate,LEVEL", WATER),
        table("Date,Level (m),Temperature", WATER, "11.2"),
        table("Diver 7\nDate,Level (cm)", (460, 430, 400, 370)),
        "Time,Level (m)\n" + "".join(f"2025-03-13 {h}:00,{5 - h / 50}\n" for h in range(24)),
        table("地下水位观测\n日期,高程(m)", WATER),
    ],
)
def test_a_level_that_may_be_waters_is_refused(read, content):
    with pytest.raises(InputError, match="water"):
        read(content)


def test_the_nearest_evidence_decides_whose_level_it_is(read, values):
    text = table("Date,Instrument,Level (m)", "SP1", PLATE) + rows("PZ1", WATER)
    assert values(text) == {("SP1", S): METRES}
    assert any("PZ1: may be a water level" in note for note in read(text).notes)
    text = table("Settlement plate by the canal\nDate,Level (m),Water level (m)", PLATE, WATER)
    assert values(text) == {("unnamed", S): METRES}
    text = table(",SP1,PZ1\nDate,Level (m),Level (m)", PLATE, WATER)
    assert values(text) == {("SP1", S): METRES}


@pytest.mark.parametrize(
    "other",
    ["Rod (m)", "Rod (mm)", "SP1 rod (m)", "Riser (m)", "Casing (m)", "Plate size (mm)", "Rod",
     "Height (m)", "Toe displacement (mm)", "X7 (mm)"],
)  # fmt: skip
def test_a_rod_or_an_unknown_column_is_passed_over_with_a_note(read, other):
    top = [level + rod for level, rod in zip(PLATE, ROD, strict=True)]
    readings = read(table(f"Date,Top of rod RL (m),{other},Plate RL (m)", top, ROD, PLATE))
    assert [s.values.tolist() for s in readings.all_series] == [METRES]
    assert any(note.kind == "column unused" and other in note for note in readings.notes)


def test_a_bare_height_is_fill_only_if_it_grows_like_fill(values):
    assert values(table("Date,H (m),Settlement (mm)", FILL, DOWN))["fill", "fill"] == list(FILL)
    assert values(table("Date,H (m),Settlement (mm)", PLATE, DOWN)) == {("unnamed", S): METRES}
    found = values(table("Date,SP1,\n,Height (m),Settlement (mm)", FILL, DOWN))
    assert found == {("SP1", "fill"): list(FILL), ("SP1", S): METRES}


@pytest.mark.parametrize(
    "header",
    [
        "Date,SP-1,,\n,Plate level (m),Increment (mm),Cumulative settlement (mm)",
        "Date,SP-1,,\n,Level (m),This (mm),Total (mm)",
        ",SP-1,,\nDate,Plate level (m),Settlement (mm),Total settlement (mm)",
        ",,Predicted (mm),Measured (mm)\nDate,RL (m),SP-1,SP-1",
        "Date,SP1 level (m),SP1 settlement fortnight (mm),SP-1 settlement (mm)",
        "Date,Level (m),Average settlement (mm),SP-1 (mm)",
    ],
)
def test_the_columns_of_one_plate_give_one_record(values, header):
    assert values(table(header, PLATE, STEPS, DOWN)) == {("SP-1", S): METRES}


def test_the_types_of_reading_at_one_plate_give_one_record(values):
    text = table("Date,Instrument,Type,Value,Unit", "SP1", "Settlement", STEPS, "mm")
    text += rows("SP1", "Cumulative settlement", DOWN, "mm") + rows("SP1", "Level", PLATE, "m")
    text += rows("SP1", "Casing", ROD, "m") + rows("PZ1", "Level", WATER, "m")
    assert values(text) == {("SP1", S): METRES}
    text = table("Date,Type,Settlement (mm)", "Measured", DOWN) + rows("Predicted", STEPS)
    assert values(text) == {("unnamed", S): METRES}


def test_rows_under_a_name_keep_their_quantities_when_dates_run_across(values):
    text = "Plate,Item,2025-03-13,2025-03-17\nSP1,Rod length (m),3,4\n,Settlement (mm),0,20\n"
    assert values(text) == {("SP1", S): [0, 0.02]}


def test_plates_that_share_a_name_are_kept_apart(read, values):
    text = table("Date,Section,Plate,Settlement (mm)", "A", "L", DOWN) + rows("B", "L", OTHER)
    assert values(text) == {("A L", S): METRES, ("B L", S): OTHER_METRES}
    text = table("Date,Thing,Settlement (mm)", "SP-1", DOWN) + rows("SP-2", OTHER, first=14)
    assert values(text) == {("SP-1", S): METRES, ("SP-2", S): OTHER_METRES}
    with pytest.raises(InputError, match=r"zigzag.*--role Thing=instrument"):
        read(text.replace("SP-1", "oak").replace("SP-2", "elm"))
    with pytest.raises(InputError, match="one under another"):
        read(table("Date,Settlement (mm)", DOWN) + rows(OTHER, first=14))


def test_a_wild_reading_or_date_is_not_taken_for_a_second_plate(read):
    header, later = "Date,Stage,Settlement (mm)", rows("b", (95, 99, 102, 104), first=14)
    later = later.replace("-03-", "-04-")
    assert len(read(table(header, "a", (0, 20, 50, 900)) + later).series()) == 8
    assert len(read(table(header, "a", STEPS).replace("03-25", "05-25") + later).series()) == 8


def test_spellings_of_a_name_are_joined_unless_their_readings_differ(values):
    header = "Date,Plate,Settlement (mm)"
    assert values(table(header, ["SP-1", "SP1", "sp 01", "SP-1"], DOWN)) == {("SP-1", S): METRES}
    found = values(table(header, "SP-1", DOWN) + rows("SP1", OTHER))
    assert found == {("SP-1", S): METRES, ("SP1", S): OTHER_METRES}


def test_a_date_written_once_holds_for_its_round(read, values):
    text = "Date,Plate,Settlement (mm)\n2025-03-13,A,0\n,B,0\n2025-03-17,A,20\n,B,8\n"
    assert values(text) == {("A", S): [0, 0.02], ("B", S): [0, 0.008]}
    with pytest.raises(InputError, match="no readable date"):
        read(text + ",A,50\n,B,20\n")


def test_tables_side_by_side_take_the_names_above_them(values):
    text = "SP-1,,,SP-2,\nDate,Settlement (mm),,Date,Settlement (mm)\n2025-03-13,4,,2025-03-14,7\n"
    assert values(text) == {("SP-1", S): [0.004], ("SP-2", S): [0.007]}


def test_a_table_to_the_side_does_not_take_the_dates(values):
    text = table("Date,Settlement (mm),,Day,Fill (m)", DOWN, "", (0, 30, 60, 90), FILL)
    assert values(text) == {("unnamed", S): METRES}


@pytest.mark.parametrize(
    ("header", "sign"),
    [
        ('Date,"Settlement (mm, +ve up)"', -1),
        ("Date,Movement (mm) [+ up]", -1),
        ("Positive values denote heave\nDate,Vertical displacement (mm)", -1),
        ("注：下沉为负，上升为正\n日期,累计沉降(mm)", -1),
        ("Date,Settlement (+) / heave (-) (mm)", 1),
        ("Ch 1+200 - levels in m +NAP; positive so far; no heave\nDate,Settlement (mm)", 1),
    ],
)
def test_a_stated_sign_is_followed(read, header, sign):
    assert (sign * read(table(header, DOWN)).series().values).tolist() == METRES


@pytest.mark.parametrize(
    ("content", "named", "line"),
    [
        (
            "Date;Settlement;Pore pressure;Fill\n01/02/2025;0;5;0\n02/02/2025;1,234;6;2\n",
            ["--date-order", "--decimal", "settlement=mm", "pore-pressure=kPa", "fill=m"],
            "unnamed,2025-02-02,86400,0.001234,6,2",
        ),
        ("Days,1,2\n0,0,0\n1,5,7\n", ["'1'", "'2'"], "2,,86400,0.007,,"),
        ("Days,SP1,SP2\n0,0,0\n1,5,-7\n", ["'SP2'", "--downward"], "SP2,,86400,-0.007,,"),
        (
            "Days,Foo,Plate,Settlement (mm)\n0,x,L,0\n0,y,L,1\n1,x,L,5\n1,y,L,7\n",
            ["Foo=instrument"],
            "y L,,86400,0.007,,",
        ),
    ],
)
def test_one_message_names_every_doubt_and_its_flags_settle_them(tmp_path, content, named, line):
    (path := tmp_path / "synthetic.csv").write_text(content)
    refusal = cli("readings", path)
    message = " ".join(refusal.stderr.split())
    assert refusal.exit_code == 2
    assert all(text in message for text in named)
    advice = re.findall(r"(?<! or )(?<!else )(--[a-z-]+ (?:'[^']*'|[^\s;,]+))", message)
    result = cli("readings", path, "--csv", "-", *shlex.split(" ".join(advice)))
    assert line in result.stdout.splitlines()
