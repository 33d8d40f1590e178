"""Edits keep the rest of a case file, and give the case that the Python API would."""

import tomllib
from pathlib import Path

import pytest

import stonecol
from cellmodel.inputs import units
from stonecol.app.editing import changes, choices, sheets
from stonecol.app.editing.draft import Draft, Version, blank, opened
from stonecol.app.editing.entries import Units, stored
from stonecol.app.editing.layout import comments
from stonecol.app.editing.levers import levers, slide
from stonecol.app.editing.places import Edit

EMBANKMENT = stonecol.example_text("embankment")
FEET = Path(__file__).with_name("in-feet.toml").read_text("utf-8")
KEYS, LAYERS = stonecol.case_keys(), sheets.layers()
LINEAR = """\
[[soil]]
thickness = "2 m"
M = "2 MPa"
kh = "1e-9 m/s"

[[soil]]
thickness = "3 m"
M = "4 MPa"
kh = "2e-9 m/s"

[load]
pressure = "1000 psf"

[provenance]
"soil[1].M" = "measured"
"soil[2].M" = "stated"
"""


def draft(text=EMBANKMENT):
    return Draft.of(Version("site.toml", text))


def edited(text, *edits):
    return Version("site.toml", text).after(edits).text


def type_into(work, name, *texts, leave=False):
    """Each text reaches the case, as after a pause, with the unit that is shown by then."""
    for text in texts:
        work.type(name, text, work.field(name)[1])
        work.run = "" if leave else work.run
        work.field(name)
    work.run = ""


def days(work, key="history"):
    return [(t / units.DAY, h) for t, h in getattr(work.now.case.load.fill, key)]


def test_every_key_has_a_line_of_help_and_a_unit_that_it_takes():
    assert [key.name for key in KEYS.values() if not key.help] == []
    for key in KEYS.values():
        assert key.kind not in units.UNITS or units.factor(key.unit, key.kind) > 0
        assert key.kind not in units.UNITS or units.factor(Units(True).usual(key), key.kind) > 0
    assert KEYS["cell.base"].choices == ("impervious", "drained")
    assert (KEYS["load.fill.history"].kind, KEYS["soil.drained"].kind) == ("length", "switch")
    assert (KEYS["soil.su"].also, KEYS["ground.water_table"].also) == ("pair", "history")


def test_an_edit_changes_its_own_value_and_nothing_else():
    text = edited(EMBANKMENT, Edit(("column", "length"), "9 m"))
    assert text == EMBANKMENT.replace('length = "10.5 m"', 'length = "9 m"')


def test_a_new_key_or_layer_goes_before_the_comment_on_the_next_table():
    text = edited(FEET, Edit(("column", "cohesion"), "1 psf"))
    assert 'cohesion = "1 psf"\n\n# Upper clay' in text
    text = edited(FEET, Edit(("soil", 2), {"name": "Till"}, "insert"))
    assert '\n\n[[soil]]\nname = "Till"\n\n# --- loading ---\n[load]' in text


def test_comments_follow_their_layer_and_their_row():
    upper, lower = (FEET.index(f"# {name} clay") for name in ("Upper", "Lower"))
    end = FEET.index("# --- loading")
    swapped = FEET[:upper] + FEET[lower:end] + FEET[upper:lower] + FEET[end:]
    LAYERS.change_row(work := draft(FEET), 0, "down")
    assert work.now.text == swapped.replace('"soil[1].Cc"', '"soil[2].Cc"')
    (remark,) = LAYERS.change_row(work, 0, "remove")
    assert work.now.text == FEET[:lower] + FEET[end:]
    assert "# Lower clay, from BH3 only" in remark
    sheets.history("load.history").change_row(work, 2, "remove")
    assert '["30 d", "1000 psf"],  # first lift\n' in work.now.text
    assert '["90 d", "1800 psf"],  # second lift\n' in work.now.text
    assert "# wait" not in work.now.text


def test_a_single_soil_table_keeps_its_comments_when_it_becomes_a_list():
    text = '# top\n\n# the clay\n[soil]  # BH1\nthickness = "2 m"  # logged\n\n# how\n[load]\n'
    LAYERS.type(work := draft(text), 0, "thickness", "3", "m")
    assert work.now.text == text.replace("2 m", "3 m")
    LAYERS.type(work, 1, "thickness", "4", "m")
    added = '[[soil]]\nthickness = "4 m"\n\n# how'
    wanted = text.replace("2 m", "3 m").replace("[soil]", "[[soil]]").replace("# how", added)
    assert work.now.text == wanted


@pytest.mark.parametrize(
    "text",
    [
        '[Soil]\nThickness = "2 m" # own\nm = "1 MPa"\n[LOAD]\npressure = "5 kPa"',
        'soil = [{ thickness = "2 m", M = "1 MPa" }] # own\nload.pressure = "5 kPa"\n',
        '[load]\n[[soil]]\nthickness = "2 m" # own\nM = "1 MPa"\n[load.cycle]\nperiod = "1 d"\n',
    ],
)
def test_any_layout_of_a_file_takes_an_edit(text):
    after = edited(text, Edit(("soil", 0, "thickness"), "3 m"), Edit(("load", "pressure"), "7 kPa"))
    tables = Version("", after).tables
    assert tables["soil"] == [{"thickness": "3 m", "M": "1 MPa"}]
    assert tables["load"]["pressure"] == "7 kPa"
    assert [line for line in after.splitlines() if '"3 m"' in line and line.endswith("# own")]


@pytest.mark.parametrize(
    ("name", "typed", "unit", "value"),
    [
        ("cell.spacing", " 2,5 ", "m", "2.5 m"),
        ("cell.spacing", "2,500", "mm", "2,500 mm"),
        ("cell.spacing", "7", "ft", "7 ft"),
        ("cell.spacing", "7 ft", "m", "7 ft"),
        ("column.kh", "2×10⁻⁵", "m/s", "2×10⁻⁵ m/s"),
        ("column.nu", "0,3", "", 0.3),
        ("column.nu", "a third", "", "a third"),
        ("soil.drained", "Yes", "", True),
        ("soil.su", "15 to 25", "kPa", ["15 kPa", "25 kPa"]),
        ("soil.su", "300-500 psf", "kPa", ["300 psf", "500 psf"]),
        ("soil.su", "1.5e-2", "MPa", "1.5e-2 MPa"),
        ("soil.OCR", "2 to 1,2", "", [2, 1.2]),
        ("output.times", "10; 1 yr", "d", ["10 d", "1 yr"]),
        ("title", "12", "", "12"),
        ("title", " ", "", None),
    ],
)
def test_what_is_typed_is_stored_with_the_unit_shown(name, typed, unit, value):
    assert stored(KEYS[name], typed, unit) == value


@pytest.mark.parametrize("leave", [False, True])
@pytest.mark.parametrize(
    ("name", "texts", "old", "new"),
    [
        ("cell.spacing", ["", "8"], '"7 ft"', '"8 ft"'),
        ("cell.spacing", ["7x", "7", "7.5"], '"7 ft"', '"7.5 ft"'),
        ("column.E", ["", "7", "70", "700"], '"600 ksf"', '"700 ksf"'),
        ("column.kh", ["5", "5e", "5e-", "5e-1"], '"3 ft/day"', '"5e-1 ft/day"'),
        ("column.length", ["", "3", "30"], '"30 ft"', '"30 ft"'),
    ],
)
def test_a_field_keeps_its_unit_while_it_is_empty_or_invalid(name, texts, old, new, leave):
    type_into(work := draft(FEET), name, *texts, leave=leave)
    assert work.now.text == FEET.replace(f"= {old}", f"= {new}")


def test_a_column_with_one_value_keeps_its_unit_too():
    work = draft(LINEAR.replace('M = "4 MPa"', 'mv = "0.01 ft2/kip"'))
    for text in ("", "0.", "0.0x", "0.02"):
        LAYERS.type(work, 1, "mv", text, LAYERS.unit(work, "mv"))
    assert work.now.tables["soil"][1]["mv"] == "0.02 ft2/kip"


def test_a_column_keeps_its_unit_while_the_one_value_in_that_unit_is_cleared():
    work, fill = draft(FEET.replace('"30 d"', '"1 month"')), sheets.history("load.history")
    for _ in range(2):
        fill.change_row(work, 2, "remove")
    for text in ("", "2"):
        fill.type(work, 0, "time", text, fill.unit(work, "time"))
        work.run = ""
    assert fill.values(work.now.tables, "time") == ["2 d", "1 month"]


def test_a_typed_unit_takes_over_only_once_the_field_is_left():
    type_into(work := draft(FEET), "cell.spacing", "2", "2 m", "2 mm", "2 m", "2 ", "9")
    assert work.field("cell.spacing") == ("9", "ft")
    type_into(work, "cell.spacing", "2.5 m")
    assert work.field("cell.spacing") == ("2.5", "m")


def test_a_value_in_another_unit_than_its_column_shows_its_own():
    key, values = KEYS["soil.cv"], ["2 m²/yr", "1e-3 cm2/s", "3 m2/yr", "4 m2/yrs", "5 kPa"]
    assert Units().beside("cv", key, values) == "m2/yr"
    assert [Units().shown(key, v, "m2/yr") for v in values] == ["2", values[1], "3", *values[3:]]


def test_the_other_system_of_units_is_shown_and_changes_only_what_is_typed():
    work = draft()
    work.units = Units(us=True, converting=True)
    assert work.field("cell.spacing") == ("7.218", "ft")
    assert LAYERS.cells(work, "unit_weight")[0] == "114.6"
    type_into(work, "cell.spacing", "", "7.218")
    assert work.now.text == EMBANKMENT
    type_into(work, "cell.spacing", "8")
    assert work.now.text == EMBANKMENT.replace('"2.2 m"', '"8 ft"')


def test_retyping_a_field_is_one_step_of_undo_and_keeps_its_comment():
    type_into(work := draft(), "column.length", "", "9", "9.5")
    changed = EMBANKMENT.replace('"10.5 m"', '"9.5 m"')
    assert (work.now.text, work.unsaved) == (changed, True)
    work.undo()
    assert (work.now.text, work.unsaved, work.past) == (EMBANKMENT, False, [])
    work.redo()
    assert work.now.text == changed


def test_drains_and_then_columns_is_the_file_as_it_was():
    (remark,) = choices.CORE.choose(work := draft(FEET), "Drains")
    assert "column.kh and column.length" in remark
    assert list(work.now.tables["provenance"]) == ["soil[1].Cc"]
    type_into(work, "drain.radius", "2")
    assert work.now.case.drain.radius == pytest.approx(0.0508)  # inches, in a case in feet
    choices.CORE.choose(work, "Columns")
    assert work.now.text == FEET


def test_every_bad_value_is_known_at_once():
    work = draft()
    type_into(work, "column.E", "soft")
    LAYERS.type(work, 1, "e0", "-1", "")
    assert [fault.key for fault in work.now.faults] == ["column.E", "soil[2].e0"]


def test_a_spacing_below_the_diameter_is_blamed_in_its_own_unit():
    type_into(work := draft(FEET), "cell.spacing", "2")
    (fault,) = work.now.faults
    assert (fault.key, "2 ft" in fault.cause, "3 ft" in fault.cause) == ("cell.spacing", True, True)


@pytest.mark.parametrize(("us", "depth"), [(False, 10), (True, 3.048)])
def test_a_blank_case_is_filled_in_from_its_forms(us, depth):
    work, fill = Draft.of(blank(us)), sheets.history("load.fill.history")
    for name, text in {"thickness": "10", "M": "50", "kh": "1e-8"}.items():
        LAYERS.type(work, 0, name, text, LAYERS.unit(work, name))
    for name, text in {"time": "30", "value": "10"}.items():
        fill.type(work, 1, name, text, fill.unit(work, name))
    assert [fault.key for fault in work.now.faults] == ["load.fill.unit_weight"]
    type_into(work, "load.fill.unit_weight", "20")
    assert (work.now.case.ground.H, days(work)) == (depth, [(0, 0), (30, depth)])


def test_assumed_values_are_those_of_the_result():
    result = stonecol.solve(stonecol.Case.from_dict(tomllib.loads(FEET)))
    assumed = draft(FEET).now.assumed
    assert assumed == {each.key: each.value for each in result.case.assumptions}
    assert Units(True).assumed(KEYS["smear.radius"], assumed["smear.radius"], "ft") == "2.25"


def test_a_file_that_is_not_toml_leaves_the_case_as_it_was():
    work = draft()
    with pytest.raises(stonecol.InputError, match=r"bad\.toml: spacing: not valid TOML"):
        work.open(Version("bad.toml", "spacing = 2 m"))
    assert (work.now.text, work.past) == (EMBANKMENT, [])


def test_a_file_in_utf16_with_a_bad_value_opens_to_be_mended(tmp_path):
    text = EMBANKMENT.replace('"2.2 m"', '"2.2 kPa"')
    (tmp_path / "Süd.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    version = opened(str(tmp_path / "Süd.toml"))
    assert version.text == text
    assert (version.problem.source, version.problem.key) == ("Süd.toml", "cell.spacing")


def test_provenance_follows_its_layer():
    LAYERS.change_row(work := draft(LINEAR), 0, "down")
    assert work.now.tables["provenance"] == {"soil[2].M": "measured", "soil[1].M": "stated"}
    assert "soil[1].M stated" in LAYERS.type(work, 0, "M", "9", "MPa")[0]
    assert "soil[1].M" in LAYERS.change_row(work, 0, "remove")[0]
    assert work.now.case.value("soil[1].M") == 2000
    assert work.now.case.origin("soil[1].M").basis == "measured"


def test_a_design_changes_only_what_was_designed():
    work = draft(FEET)
    found = work.now.case.replace({"cell.spacing": "1.8288 m", "output.times": ["30 d"]})
    work.take(work.now.after(changes.to_case(work.now.case, found)))
    assert work.now.text == FEET.replace('"7 ft"', '"6 ft"')


def test_a_test_gives_a_layer_its_keys_in_place_of_their_rivals():
    work, found = draft(FEET), {"compression_ratio": 0.2, "POP": "47.880259 kPa"}
    work.take(work.now.after(changes.to_layer(work.now.tables, 0, found, "BH1 U3")))
    layer, case = work.now.tables["soil"][0], work.now.case
    assert (layer["POP"], "Cc" in layer, "OCR" in layer) == ("1000 psf", False, False)
    assert (case.origin("soil[1].POP").note, case.soil[0].compression_ratio) == ("BH1 U3", 0.2)
    lost = set(comments(FEET)) - set(comments(work.now.text))
    assert lost == {"# lab ref 12"}  # on the provenance of Cc


@pytest.mark.parametrize("name", stonecol.example_names())
def test_the_ends_of_every_slider_are_valid_cases(name):
    text = stonecol.example_text(name)
    for key, lever in levers(draft(text)).items():
        for value in (lever.low, lever.high):
            slide(work := draft(text), key, value)
            assert work.now.problem is None
            assert levers(work)[key].value == pytest.approx(value, abs=lever.step)


def test_a_surcharge_rises_with_the_last_lift_and_comes_off():
    slide(work := draft(), "surcharge", 1.5)
    assert days(work) == [(0, 0), (30, 2.5), (75, 2.5), (95, 6), (275, 6), (275, 4.5)]
    slide(reopened := draft(work.now.text), "surcharge", 0)
    assert reopened.now.case == stonecol.load_case("embankment")


def test_a_surcharge_dragged_to_nothing_and_back_keeps_its_dates():
    work = draft(text := stonecol.example_text("drains-surcharge"))
    before, size = days(work), levers(work)["surcharge"].value
    for value in (0, size / 2, 0, 2 * size):
        slide(work, "surcharge", value)
        work.run = ""
    assert [day for day, _ in days(work)] == [day for day, _ in before]
    slide(work, "surcharge", size)
    assert work.now.text == text


def test_a_surcharge_is_in_the_units_of_the_load():
    slide(work := draft(LINEAR), "surcharge", 200)
    pairs = [pair for pair in work.now.tables["load"]["history"] if pair[1] != "0 psf"]
    assert pairs == [["0 d", "1200 psf"], ["180 d", "1200 psf"], ["180 d", "1000 psf"]]


def test_versions_are_told_apart_by_whatever_differs():
    first = draft().now
    others = [first.after([Edit(("soil", 1, key), 0.5)]) for key in ("Cc", "Cr")]
    assert first.beside(others) == {"soil[2].Cc": "0.8", "soil[2].Cr": "0.1"}
    assert others[0].beside([first]) == {"soil[2].Cc": "0.5"}
