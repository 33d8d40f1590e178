"""A case in tables and in its drawing."""

import re
from itertools import pairwise

import pytest
from matplotlib.figure import Figure as Canvas

import stonecol
from cellmodel.inputs.profile import Soil
from cellmodel.wording import shown_in
from stonecol_io.reports.case import inputs, soil
from stonecol_io.reports.case.sketch import cell_figure, named_layers
from stonecol_io.reports.drawing import draw

VACUUM = {"history": [["20 d", "0 kPa"], ["30 d", "70 kPa"]], "membrane": True}


def cells(case):
    """By the first cell of the row and the heading of the column."""
    return {
        (row[0], title.replace("\n", " ")): cell
        for table in inputs.input_tables(case)
        for row in table.rows
        for title, cell in zip(table.header, row, strict=True)
    }


def words_drawn(case):
    axes = Canvas().add_subplot()
    draw(cell_figure(case).panels[0], axes)
    return {text.get_text() for text in (*axes.texts, *axes.get_legend().get_texts())}


def test_soil_has_a_row_for_each_layer_and_brackets_what_was_not_given():
    shown = cells(stonecol.load_case("embankment").replace({"soil[2].Cr": None}))
    clay = [shown["Soft clay", key] for key in ("top m", "base m", "Cc", "Cr", "OCR", "ch m²/yr")]
    assert clay == ["1.5", "7.5", "0.8", "(0.08)", "1.7", "2"]
    assert (shown["Crust", "ch m²/yr"], shown["Crust", "OCR"]) == ("(4)", "-")
    assert shown["Sand", "M MPa"] == f"({25 * 0.7 / (1.3 * 0.4):.1f})"
    assert shown["Sand", "drained"] == "yes"
    assert (shown["fill placed, m", "95"], shown["pressure, kPa", "95"]) == ("4.5", "90")


def test_a_permeability_is_also_shown_as_its_coefficient_of_consolidation():
    shown = cells(stonecol.load_case("port-hedland"))
    assert shown["Layer 1", "ch m²/yr"] == f"({1.74e-10 * 4000 / 3 / 10 * 86400 * 365.25:.3f})"


def test_us_units_give_back_what_an_american_wrote():
    layer = {"name": "Clay", "thickness": "20 ft", "unit_weight": "105 pcf", "e0": 1.5, "Cc": 0.5}
    layer |= {"POP": "400 psf", "cv": "0.2 ft2/day", "kh": "0.001 ft/day"}
    case = stonecol.load_case("encased-column").replace(
        {"soil": [layer], "column.diameter": "3 ft", "column.encasement.strength": "6850 lb/ft"}
    )
    with shown_in(us_units=True):
        shown = cells(case)
    keys = ("base ft", "γ pcf", "POP psf", "cv ft²/day", "kh ft/day")
    assert [shown["Clay", key] for key in keys] == ["20", "105", "400", "0.2", "0.001"]
    assert "diameter 3 ft" in shown["Column", "inputs"]
    assert "strength 6850 lb/ft" in shown["Encasement", "inputs"]


def test_every_key_of_a_layer_has_its_symbol():
    listed = {key.partition(".")[0] for key in soil._STIFFNESS | soil._FLOW}
    assert set(Soil.model_fields) - listed == {"name", "thickness", "column"}


@pytest.mark.parametrize("name", stonecol.example_names())
def test_no_bundled_case_is_shown_in_dotted_keys_or_seconds(name):
    text = " | ".join(
        f"{title} {cell}" for (_, title), cell in cells(stonecol.load_case(name)).items()
    )
    assert not re.search(r"[a-z]\.[a-z]|\[\d|\d s\b|m2/s|_", text)


def test_drains_and_a_vacuum_are_shown_as_such():
    case = stonecol.load_case("drains-surcharge").replace({"load.vacuum": VACUUM})
    shown = cells(case)
    for words in ("width 100 mm", "100 m³/yr", "installed after 14 days", "radius is 33.1 mm"):
        assert words in shown["Drain", "inputs"]
    assert shown["suction, kPa", "30"] == "70"
    assert "column" not in {row[0] for row in inputs.zones_table(case).rows}
    drawn = words_drawn(case)
    assert {"drain", "vacuum membrane", "water table, 1 m deep", "Crust", "Soft clay"} <= drawn
    assert "Fill, up to 4.5 m (85.5 kPa)\nVacuum, up to 70 kPa" in drawn
    assert "column" not in drawn


def test_the_drawing_has_the_encasement_and_a_users_name_as_text():
    case = stonecol.load_case("encased-column").replace({"soil[1].name": "$x^{$"})
    assert {"encasement", "column", r"\$x^{\$"} <= words_drawn(case)


def test_the_names_of_thin_layers_keep_apart():
    thin, thick = ({"thickness": h, "M": "1 MPa", "kh": "1e-9 m/s"} for h in ("1 cm", "9 m"))
    case = stonecol.Case(soil=[thin] * 3 + [thick] + [thin] * 20, load={"pressure": "9 kPa"})
    names, _, at = zip(*named_layers(case), strict=True)
    assert len(names) == 12 and "Layer 4" in names
    assert at[0] >= 0 and at[-1] <= case.ground.H + 1e-9
    assert min(b - a for a, b in pairwise(at)) > case.ground.H / 14


def test_a_long_history_is_shown_point_for_point_and_one_origin_once():
    case = stonecol.load_case("peat-embankment")
    tables = [t for t in inputs.input_tables(case) if t.rows[0][0] == "fill placed, m"]
    shown = [pair for t in tables for pair in zip(t.header[1:], t.rows[0][1:], strict=True)]
    assert [(86400 * float(t), float(h)) for t, h in shown] == list(case.load.fill.history)
    origins = {row[0]: row[2] for row in inputs.given_table(case).rows}
    assert origins["soil[1], soil[2], soil[3]"] == "stated"
