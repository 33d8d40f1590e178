"""Roles, units, signs and numbers, on synthetic records."""

import pytest

from cellmodel.errors import InputError

pytestmark = pytest.mark.usefixtures("flags")

S, U = "settlement", "pore pressure"


def table(header, *cells, delimiter=","):
    rows = [f"2024-01-{i + 1:02}{delimiter}{cell}" for i, cell in enumerate(cells)]
    return "\n".join([f"Date{delimiter}{header}", *rows])


@pytest.mark.parametrize(
    ("heading", "name", "quantity", "value", "basis"),
    [
        ("Settlement (cm)", "unnamed", S, 0.02, None),
        ("SETTLEMENT_M", "unnamed", S, 2, None),
        ("Total settlement [ft]", "unnamed", S, 0.6096, None),
        ("Settlement (in)", "unnamed", S, 0.0508, None),
        ("settlementMm", "unnamed", S, 0.002, None),
        ("Settlement (mm, down +ve)", "unnamed", S, 0.002, None),
        ("Setzung Süd [mm]", "Süd", S, 0.002, None),
        ("Plate A (mm)", "Plate A", S, 0.002, None),
        ("SP-01 mm", "SP-01", S, 0.002, None),
        ("Settlement to date (mm)", "unnamed", S, 0.002, None),
        ("Ground level settlement (mm)", "Ground level", S, 0.002, None),
        ("Heave (mm)", "unnamed", S, -0.002, None),
        ("Excess pore pressure P1 (MPa)", "P1", U, 2000, "excess"),
        ("Total pore water pressure (psi)", "unnamed", U, 13.789515, "total"),
        ("Δu (kPa)", "Δu", U, 2, "excess"),
        ("VWP3 (mbar)", "VWP3", U, 0.2, None),
        ("PZ2 head (m)", "PZ2", U, 19.62, None),
        ("PZ2 (mH2O)", "PZ2", U, 19.62, None),
    ],
)
def test_a_heading_gives_name_quantity_and_unit(read, heading, name, quantity, value, basis):
    series = read(table(f'"{heading}"', 0, 2)).series()
    assert (series.instrument, series.quantity, series.basis) == (name, quantity, basis)
    assert series.values == pytest.approx([0, value])


@pytest.mark.parametrize(
    "other",
    [
        "Incremental settlement (mm)", "Settlement rate (mm/day)", "Predicted settlement (mm)",
        "Settlement (%)", "Rainfall (mm)", "Easting (m)", "Ground level (m)", "Plate level (m)",
        "Water level (m)", "Fill (kPa)", "Barometric pressure (kPa)", "PZ1 temp", "Foo",
        "Total pressure (kPa)", "Expected settlement (mm)", "Settlement this week (mm)",
        "Settlement change (mm)", "Rod length (m)", "Top of rod (m)",
        "Fill level less settlement (m)",
    ],
)  # fmt: skip
def test_other_columns_are_reported_and_not_read(read, other):
    readings = read(table(f"Settlement (mm),{other}", "0,3", "5,4"))
    assert [s.values.tolist() for s in readings.all_series] == [[0, 0.005]]
    assert readings.columns[2].role == "ignore"
    assert any(other in note for note in readings.notes)


@pytest.mark.parametrize(
    ("content", "cause", "options", "last"),
    [
        (table("Settlement x10^-3 (m)", 0, 5), "--unit", {"units": {S: "mm"}}, 0.005),
        (table("Settlement at 5 m", 0, 5), "--unit", {"units": {S: "mm"}}, 0.005),
        (table("Settlement", 0, 5), "--unit settlement=mm", {"units": {S: "mm"}}, 0.005),
        (table("X7 (mm)", 0, 5), "--role 'X7 .mm.=settlement'", {"roles": {"x*": S}}, 0.005),
        (table("PZ1 (m)", 1, 2), "--role", {"roles": {"PZ1": "head"}}, 19.62),
        (table("SP1 (m)", 3.25, 3.2), "may hold levels", {"roles": {2: "level"}}, 0.05),
        (table("SP1 (mm)", 0, "1,234", delimiter=";"), "--decimal", {"decimal": ","}, 0.001234),
        (table("SP1 (mm)", 987, '"1,234"'), "--decimal", {"decimal": "point"}, 1.234),
        (table("SP1 (mm)", 987, "1.234", delimiter=";"), "--decimal", {"decimal": ","}, 1.234),
        (table("S1 (mm),S2 (mm)", "0,0", "-5,4"), "--downward", {"downward": "negative"}, 0.005),
        (
            table("Settlement (mm),Settlement (mm)", "0,0", "5,2"),
            "--role 3=ignore",
            {"roles": {3: "ignore"}},
            0.005,
        ),
        (
            "Days,Where,Settlement (mm)\n0,A,0\n0,B,1\n5,A,4\n5,B,6\n",
            "--role Where=instrument",
            {"roles": {"where": "instrument"}},
            0.004,
        ),
        ("0,x,0\n7,y,5\n", "--columns", {"columns": "days,-,settlement mm"}, 0.005),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(read, content, cause, options, last):
    with pytest.raises(InputError, match=cause):
        read(content)
    assert read(content, **options).measured[0].values[-1] == pytest.approx(last)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"roles": {"SP2": S}}, "--role: there is no column 'SP2'; did you mean"),
        ({"roles": {"SP1": "setlement"}}, "did you mean 'settlement'"),
        ({"roles": {"SP1": "settlement kPa"}}, "not a unit of settlement"),
        ({"units": {"SP1": "furlong"}}, "'furlong' is not a unit"),
        ({"columns": "a,b,c"}, "names 3 columns but the file has 2"),
        ({"date_order": "uk"}, "dmy, mdy, ymd"),
        ({"encoding": "klingon"}, "not a text encoding"),
        ({"sheets": "A"}, "no sheets"),
        ({"start": "soon"}, "--start: 'soon' is not a date"),
        ({"start": "01/02/2024"}, "--start: .* ambiguous"),
    ],
)
def test_a_slip_in_a_flag_is_refused(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read(table("SP1 (mm)", 0, 5), **options)


def test_other_numbers_settle_the_decimal_mark(values):
    found = values(table("SP1 (mm);Fill (m)", "0;0,5", "1,234;1,500", delimiter=";"))
    assert found == {("SP1", S): [0, 0.001234], ("fill", "fill"): [0.5, 1.5]}
    assert values(table("SP1 (mm),Fill (m)", "987,0.5", '"1,234",1'))["SP1", S] == [0.987, 1.234]


def test_the_title_can_give_role_and_unit(values):
    text = "Settlement records\nAll readings in mm\n" + table("North 1,B2", "0,0", "3,4")
    assert values(text) == {("North 1", S): [0, 0.003], ("B2", S): [0, 0.004]}
    with pytest.raises(InputError, match="the fill has no unit"):
        values("All readings in mm\n" + table("Settlement,Fill", "0,1"))


def test_levels_become_settlement_from_the_earliest(values):
    text = "Date,Level (mAOD)\n2024-01-09,2.310\n2024-01-01,2.345\n"
    assert values(text) == {("unnamed", S): [0, 0.035]}


def test_an_extended_rod_is_not_taken_for_heave(read):
    with pytest.raises(InputError, match="rod is extended"):
        read(table("Level (m)", 2.3, 2.2, 4.1, 4.0))


def test_a_plate_that_heaves_keeps_the_sign_of_its_neighbours(read):
    readings = read(table("SP1 (mm),SP2 (mm)", "0,0", "-50,2", "-90,3"))
    assert readings.series("SP1").values.tolist() == [0, 0.05, 0.09]
    assert readings.series("SP2").values.tolist() == [0, -0.002, -0.003]
    assert "sign reversed" in [note.kind for note in readings.notes]


def test_minus_999_is_a_reading_only_among_its_like(values):
    assert values(table("SP1 (mm)", 0, -999, -20))["SP1", S] == [0, 0.02]
    assert values(table("SP1 (mm)", -900, -999, -1100))["SP1", S] == [0.9, 0.999, 1.1]
    assert values(table("SP1 (mm)", -10, -999, -20, -990))["SP1", S] == [0.01, 0.02, 0.99]
    assert values(table("Level (mm)", 10004, 9999, 9990))["unnamed", S] == [0, 0.005, 0.014]


def test_one_row_for_each_reading(values):
    text = table(
        "Instrument,Type,Value,Unit",
        "A,Settlement,0,mm", "a,Settlement,2,cm", "B,Pore pressure,7,kPa", "B,Temperature,9,°C",
    )  # fmt: skip
    assert values(text) == {("A", S): [0, 0.02], ("B", U): [7]}
    text = table("Plate,Reading (mm)", "7,0", ",4", "8,1")
    assert values(text) == {("7", S): [0, 0.004], ("8", S): [0.001]}


def test_a_column_of_units_belongs_to_its_neighbour(values):
    found = values(table("Settlement,Unit,Fill,Unit", "5,mm,2,m", "1,cm,3,m"))
    assert found == {("unnamed", S): [0.005, 0.01], ("fill", "fill"): [2, 3]}
    with pytest.raises(InputError, match="has 'cm' beside it in row 3"):
        values(table("Settlement (mm),Unit", "5,mm", "1,cm"))


def test_cumulative_settlement_is_preferred_to_its_steps(values):
    found = values(table("Settlement (mm),Cumulative settlement (mm)", "4,4", "1,5"))
    assert found == {("unnamed", S): [0.004, 0.005]}


def test_tables_side_by_side_keep_their_own_dates(read):
    readings = read("Date,SP1 (mm),,Date,SP2 (mm)\n2024-01-01,0,,2024-01-03,0\n2024-01-02,4,,,\n")
    assert [s.time_s.tolist() for s in readings.measured] == [[0, 86400], [172800]]


def test_different_readings_at_one_time_are_both_kept(read):
    readings = read("Days,SP1 (mm)\n0,0\n1,4\n1,5\n1,4\n")
    assert readings.to_frame()["settlement_m"].tolist() == [0, 0.004, 0.005]
    assert {"duplicates", "repeated time"} <= {note.kind for note in readings.notes}


@pytest.mark.parametrize(
    "heading",
    ["Settlement plate level (m)", "Settlement plate 2 RL (m)", "settlement_marker_elevation_m"],
)
def test_the_level_of_a_settlement_plate_is_a_level(read, heading):
    assert read(table(heading, 2.5, 2.48)).series().values == pytest.approx([0, 0.02])


def test_a_plate_reading_that_falls_like_a_level_is_refused(read):
    with pytest.raises(InputError, match="may hold levels"):
        read(table("Settlement plate reading (m)", 12.5, 12.48))
    assert read(table("Settlement plate reading (m)", 1.5, 1.52)).series().values[1] == 1.52


def test_the_plates_own_level_is_preferred_to_the_top_of_its_rod(read):
    readings = read(table("Rod top level (m),Plate level (m)", "4,2.5", "4.98,2.48"))
    assert readings.series().values == pytest.approx([0, 0.02])


def test_fill_corrected_for_settlement_is_fill(read):
    readings = read(table("Settlement (mm),Fill height incl. settlement (m)", "0,0", "20,3"))
    assert readings.series().values == pytest.approx([0, 0.02])
    assert readings.fill("unnamed").values == pytest.approx([0, 3])
