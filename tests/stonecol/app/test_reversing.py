"""Any edit, once reversed by hand and not by Undo, leaves the file's very text as it was."""

from collections import Counter
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import stonecol
from stonecol.app.editing import choices, sheets
from stonecol.app.editing.choices import Choice
from stonecol.app.editing.draft import Draft, Version
from stonecol.app.editing.entries import Units
from stonecol.app.editing.layout import comments
from stonecol.app.editing.levers import levers, slide
from stonecol.app.editing.places import place_of, value_at

SEEDED = settings(deadline=None, derandomize=True, database=None, phases=[Phase.generate])
ODD = """\
# Synthetic, and laid out in other ways.
Title = 'Odd # one'
cell.radius = "120 cm"  # dotted
drain = { width = "100 mm", thickness = "4 mm" }  # inline

[Soil]  # one table
Thickness = "8 m"  # logged
cc = 0.50
e0 = 1.5
su = ["10 kPa", "0.02 MPa"]  # top and base
unit_weight = "16 kN/m³"
cv = "2 m²/yr"
# closes the layer

[ground]
water_table = [["0 d", "1 m"], ["1 yr", "200 cm"]]  # pumped

[load.fill]
unit_weight = "20 kN/m3"
levels = [
    # first
    ["0 d", "0 m"],
    ["4 wk", "3 m"],  # second
]

[load.embankment]
crest_width = "10 m"
base_width = "22 m"

[section]
reinforcement = { strength = "100 kN/m", stiffness = "1 MN/m" }  # a grid

[[site.instruments]]  # the plate
name = "SP1"
rezeroed = [2024-03-05]

[provenance]
"soil.Cc" = "measured"  # every layer
"section.reinforcement.strength" = { basis = "stated", note = "Data sheet" }
"""
FILES = {name: stonecol.example_text(name) for name in stonecol.example_names()}
OWN = {"feet": Path(__file__).with_name("in-feet.toml").read_text("utf-8"), "odd": ODD}
FILES |= OWN
LISTS = ("soil.", "site.instruments.", "output.points.")
FIELDS = [
    name
    for name in stonecol.case_keys()
    if not (name.startswith(LISTS) or name.endswith((".history", ".levels")))
]
HISTORIES = ("load.history", "load.fill.history", "load.fill.levels", "ground.water_table")
SHEETS = [sheets.layers(), sheets.instruments(), *map(sheets.history, HISTORIES)]
CHOICES = {x.name: x for x in vars(choices).values() if isinstance(x, Choice)}
TEXTS = st.lists(
    st.sampled_from(["", "8", "0,5", "5e", "x", "no", '"#', "1 to 2"]), min_size=1, max_size=3
)


def retyped(draw, work, shown, enter):
    """With pauses, and perhaps leaving the field in between."""

    def typed(texts):
        for text in texts:
            enter(text, shown()[1])
            work.run = "" if draw(st.booleans()) else work.run
        work.run = ""

    before = shown()[0]
    typed(draw(TEXTS))
    return lambda: typed([before[: len(before) // 2], before])


def a_field(draw, work):
    values = {name: value_at(work.now.tables, place_of(name)) for name in FIELDS}
    names = [x for x in FIELDS if stonecol.case_keys()[x].listed or not isinstance(values[x], list)]
    # The form for a table that a switch has put aside is not shown.
    for table in ("column", "drain", "smear", "load.fill", "load.embankment", "load.footing"):
        if not isinstance(value_at(work.now.tables, place_of(table)), dict):
            names = [name for name in names if not name.startswith(f"{table}.")]
    filled = [name for name in names if values[name] is not None] or names
    name = draw(st.sampled_from(filled) | st.sampled_from(names))
    return retyped(draw, work, lambda: work.field(name), lambda *said: work.type(name, *said))


def _row(draw, work, least=1):
    able = [sheet for sheet in SHEETS if len(sheet.items(work.now.tables)) >= least]
    sheet = (able or SHEETS)[draw(st.integers(0, max(len(able) - 1, 0)))]
    return sheet, draw(st.integers(0, max(len(sheet.items(work.now.tables)) - least, 0)))


def a_cell(draw, work):
    sheet, row = _row(draw, work)
    name = draw(st.sampled_from(sheet.columns(work.now.tables, ["K0"])))

    def shown():
        return sheet.cells(work, name)[row], sheet.unit(work, name)

    return retyped(draw, work, shown, lambda *said: sheet.type(work, row, name, *said))


def a_move(draw, work):
    sheet, row = _row(draw, work, 2)
    sheet.change_row(work, row, "down")
    return lambda: sheet.change_row(work, row + 1, "up")


def a_new_row(draw, work):
    sheet, row = _row(draw, work)
    sheet.change_row(work, row, "insert")
    return lambda: sheet.change_row(work, row, "remove")


def a_paste(draw, work):
    sheet, _ = _row(draw, work)
    name = draw(st.sampled_from(sheet.columns(work.now.tables)))
    if not any(before := sheet.cells(work, name)) or any(";" in x or "," in x for x in before):
        return lambda: None
    sheet.paste(work, 0, [name], "".join(f"{i + 1}\n" for i in range(len(before))))
    return lambda: sheet.paste(work, 0, [name], "".join(f"{text}\n" for text in before))


def a_switch(draw, work):
    choice = CHOICES[draw(st.sampled_from(list(CHOICES)))]
    before = choice.given(work)[0]
    for words in draw(st.lists(st.sampled_from(list(choice.options)), min_size=1, max_size=3)):
        choice.choose(work, words)
    return lambda: choice.choose(work, before)


def a_slider(draw, work):
    if not (found := levers(work)):
        return lambda: None
    name = draw(st.sampled_from(list(found)))
    for share in draw(st.lists(st.sampled_from([0, 0.3, 1]), min_size=1, max_size=2)):
        lever = levers(work)[name]
        slide(
            work,
            name,
            lever.low + round(share * (lever.high - lever.low) / lever.step) * lever.step,
        )
        work.run = ""
    return lambda: slide(work, name, found[name].value)


EDITS = [a_field, a_cell, a_move, a_new_row, a_paste, a_switch, a_slider]


def edit_and_reverse(data, edits):
    name = data.draw(st.sampled_from(list(OWN)) | st.sampled_from(list(FILES)))
    work, texts, reversals = Draft.of(Version("site.toml", FILES[name])), [], []
    if data.draw(st.booleans()):
        work.units = Units(not work.units.us, converting=True)
    for edit in edits:
        texts.append(work.now.text)
        reversals.append(edit(data.draw, work))
        assert work.now.is_toml
        assert not Counter(comments(work.now.text)) - Counter(comments(FILES[name]))
    while reversals:
        reversals.pop()()
        work.run = ""
        assert work.now.text.splitlines() == texts.pop().splitlines()


@pytest.mark.parametrize("edit", EDITS)
@settings(SEEDED, max_examples=60)
@given(data=st.data())
def test_an_edit_that_is_reversed_leaves_no_trace(edit, data):
    edit_and_reverse(data, [edit])


@settings(SEEDED, max_examples=150)
@given(st.data(), st.lists(st.sampled_from(EDITS), min_size=2, max_size=3, unique=True))
def test_several_edits_that_are_reversed_leave_no_trace(data, edits):
    edit_and_reverse(data, edits)


@pytest.mark.parametrize("edit", EDITS)
def test_each_kind_of_edit_does_change_the_file(edit):
    """So that the properties above can fail."""
    changed = []

    @settings(SEEDED, max_examples=12)
    @given(st.data())
    def tried(data):
        edit(data.draw, work := Draft.of(Version("site.toml", OWN["feet"])))
        changed.append(work.unsaved)

    tried()
    assert sum(changed) > len(changed) / 3
