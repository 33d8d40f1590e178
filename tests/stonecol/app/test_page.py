"""The case and its answer in real Chromium, worked as people work them."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

import stonecol
from cellmodel.inputs.units import DAY

pytestmark = pytest.mark.slow

EMBANKMENT = stonecol.example_text("embankment")
FEET = Path(__file__).with_name("in-feet.toml").read_text("utf-8")
NAME = "<img src=x onerror=alert(1)>"
LAYERS = (
    "Borehole summary (synthetic)\n\n"
    "Layer\tThickness (m)\tγ (kN/m³)\te0\tCc\tCr\tOCR\tcv (m²/yr)\tsu (kPa)\n"
    f"{NAME}\t2,5\t17,5\t1,1\t0,3\t0,05\t2\t3\t40\n"
    "Clay\t9\t15,5\t1,9\t0,7\t0,08\t1,3\t1,5\t20 to 30\n"
)
SOIL = [
    {"name": NAME, "thickness": "2.5 m", "unit_weight": "17.5 kN/m3", "cv": "3 m2/yr"}
    | {"e0": 1.1, "Cc": 0.3, "Cr": 0.05, "OCR": 2, "su": "40 kPa"},
    {"name": "Clay", "thickness": "9 m", "unit_weight": "15.5 kN/m3", "cv": "1.5 m2/yr"}
    | {"e0": 1.9, "Cc": 0.7, "Cr": 0.08, "OCR": 1.3, "su": ["20 kPa", "30 kPa"]},
]


def final(case):
    """As `solve` gives it: on the centreline, with any spreading."""
    survey = stonecol.solve(case).survey
    return survey.settled_by(survey.life)


def case_of(text):
    return stonecol.Case.from_dict(tomllib.loads(text))


def test_a_first_hour(page):
    page.press("New")
    page.press(stonecol.load_case("embankment").title, ".q-item")
    page.settles(final("embankment"))
    page.paste(page.cell(1, "Cc"), LAYERS)
    page.holds(lambda: page.cell(0, "name"), NAME)
    page.find(".picture text", NAME[:16])
    page.retype(page.cell(3, "value", "load.fill.history"), "4")
    page.retype(page.field("ground.water_table"), "2 ft")
    changes = {"soil": SOIL, "load.fill.history[4][2]": "4 m", "ground.water_table": "2 ft"}
    page.settles(final(case := stonecol.load_case("embankment").replace(changes)))
    case = move_a_slider_and_pin(page, case)
    make_mistakes_and_undo_them(page, case)
    save_and_reload(page, case)
    page.press("Report")
    report = page.downloaded("embankment-report.html").read_text("utf-8")
    assert f"{1000 * final(case):.1f}" in report
    assert NAME not in report and "&lt;img src=x" in report
    loaded = page.script("return performance.getEntriesByType('resource').map(r => r.name)")
    assert loaded and [name for name in loaded if not name.startswith(page.url)] == []


def move_a_slider_and_pin(page, before):
    page.tab("Answer")
    page.press("Pin this result", "button:enabled")
    page.find(".pins", f"{1000 * final(before):.1f} mm")
    page.slide("spacing", Keys.RIGHT)
    page.settles(final(case := before.replace({"cell.spacing": "2.25 m"})))
    page.find(".described", "cell.spacing 2.2 m")
    drawn = page.traces(".plot.settlement_mean_m", "Pin 1")
    bare = case.replace({"column": None, "smear": None})
    for name, solved in (("This case", case), ("Pin 1", before), ("Untreated", bare)):
        days, mm = np.array(drawn[name]["x"][::20]), drawn[name]["y"][::20]
        found = stonecol.solve(solved).at(days * DAY).settlement_mean
        assert mm == pytest.approx(1000 * found, abs=1)
    page.find(".of-section:not(.stale) .figure")
    day = page.find(".card:not(.stale) h2", "With depth, on day").text.split()[-1]
    profile = page.traces(".profile")["Mean in the soil"]
    found = stonecol.solve(case).pore_pressure("soil", profile["y"], f"{day} d")
    assert profile["x"] == pytest.approx(found, abs=0.2)
    return case


def make_mistakes_and_undo_them(page, case):
    page.tab("Case")
    page.retype(page.field("column.diameter"), "0.8 kPa")
    page.retype(page.cell(1, "e0"), "-2")
    with pytest.raises(stonecol.InputError) as usual:
        case.replace({"column.diameter": "0.8 kPa"})
    page.find(".field.bad", usual.value.cause)
    page.find("td.bad [data-cell='1 e0']")
    page.find(".fault", f"column.diameter: {usual.value.cause}")
    page.find(".of-centre.stale", f"{1000 * final(case):.1f} mm")
    page.undo()
    page.undo()
    page.settles(final(case))
    page.holds(lambda: page.field("column.diameter"), "0.8")


def save_and_reload(page, case):
    page.press("Save")
    saved = page.downloaded("embankment.toml")
    assert stonecol.load_case(saved) == case
    assert saved.read_text("utf-8") == page.text()
    page.drop("case", "huge.toml", "#", 2_000_001)
    page.find(".remarks", "huge.toml: is larger than the limit of 2 MB")
    page.chrome.refresh()
    page.settles(final(case))
    page.press("", "[aria-label=Undo]")
    page.holds(lambda: page.field("cell.spacing"), "2.2")
    page.press("", "[aria-label=Redo]")
    page.settles(final(case))


def test_the_section_follows_its_sliders_and_failure_comes_first(page):
    page.open("site.toml", EMBANKMENT)
    page.tab("Answer")
    page.slide("reinforcement", *[Keys.RIGHT] * 10)
    found = stonecol.section(case_of(page.text()))
    assert found.cells.case.section.reinforcement.strength == 100
    least = found.stability.governing
    page.find(".of-section:not(.stale)", f"{least.factor:.2f}")
    page.find(".of-section", f"{1000 * found.remaining.edge:.0f} mm")
    page.find(f'.ground [data-shape="{least.title}, F = {least.factor:.2f}"]')
    assert page.traces(".factor", least.title)[least.title]["y"][0] == pytest.approx(least.factor)
    page.find("[data-time]").send_keys(Keys.END)
    drawn = re.search(r"(\d+) mm at the centre", page.find(".ground", "On day 18262").text)
    assert int(drawn[1]) == pytest.approx(1000 * found.final.centre, abs=1)
    page.gone(".failure li")
    page.retype(page.field("by"), "60 yr")
    page.find(".field.bad", "design life")
    page.tab("Case")
    page.retype(page.cell(1, "su"), "4")
    page.tab("Design")
    page.find(".failure:not(.stale) li", "The ground fails")


def test_typing_with_pauses_keeps_units_comments_and_provenance(page):
    page.open("feet.toml", FEET)
    page.type_slowly(page.field("cell.spacing"), Keys.END, Keys.BACKSPACE, "9", "x", Keys.BACKSPACE)
    page.type_slowly(page.field("cell.spacing"), Keys.BACKSPACE, Keys.TAB)
    page.type_slowly(page.field("cell.spacing"), "8")
    page.retype(page.field("column.kh"), "")
    page.type_slowly(page.field("column.kh"), *"5e-1")
    for text in ("", "30"):
        page.retype(page.field("column.length"), text)
        page.heard()
    for words in ("Drains", "Columns"):
        page.press(words, "[data-choice=core] button")
        page.field("drain.width" if words == "Drains" else "column.E")
    assert page.text() == FEET.replace('"7 ft"', '"8 ft"').replace('"3 ft/day"', '"5e-1 ft/day"')


def test_a_column_with_blank_cells_is_pasted_into_its_rows(page):
    page.open("site.toml", EMBANKMENT)
    page.paste(page.cell(0, "Calpha"), "\r\n0.03\r\n\r\n\r\n")
    assert [layer.Calpha for layer in case_of(page.text()).soil] == [None, 0.03, None, None]
    page.holds(lambda: page.cell(2, "Calpha"), "")
    assert page.cell(2, "Calpha").get_attribute("placeholder") == "0"  # which is assumed


def test_one_switch_gives_us_units_and_changes_no_value(page):
    page.open("feet.toml", FEET)
    metres = final(case_of(FEET))
    page.find(".figures:not(.stale)", f"{metres / 0.0254:.2f} in")
    assert page.field("smear.radius").get_attribute("placeholder") == "2.25"
    page.tab("Answer")
    inches = page.traces(".plot.settlement_mean_m")["This case"]["y"]
    assert max(inches) == pytest.approx(metres / 0.0254, rel=0.01)
    page.find(".costs figcaption", "(in)")
    page.press("SI", "[data-choice=units] button")
    page.settles(metres)
    page.tab("Case")
    page.holds(lambda: page.field("cell.spacing"), "2.134")
    assert page.text() == FEET


def test_a_blank_case_becomes_an_answer(page):
    page.press("New")
    page.press("A blank case", ".q-item")
    page.holds(lambda: page.cell(0, "thickness"), "")
    page.gone(".figure")
    layer = {"thickness": "8", "unit_weight": "16", "e0": "1.5", "Cc": "0.5", "cv": "2"}
    for name, text in layer.items():
        page.retype(page.cell(0, name), text)
    page.press("Levels", "[data-choice=fill] button")
    page.paste(page.cell(0, "time", "load.fill.levels"), "0\t0\n30\t2\n")
    page.retype(page.field("load.fill.unit_weight"), "20")
    layer |= {"thickness": "8 m", "unit_weight": "16 kN/m3", "cv": "2 m2/yr"}
    fill = {"unit_weight": "20 kN/m3", "levels": [["0 d", "0 m"], ["30 d", "2 m"]]}
    page.settles(final(stonecol.Case(soil=layer, load={"fill": fill})))


def test_a_slider_ends_on_its_last_value_in_a_slow_browser(page):
    page.open("site.toml", FEET.replace('"7 ft"', '"2.2 m"'))
    page.tab("Answer")
    handle = page.find("[data-lever=spacing] input")
    with page.slowed(6):
        handle.send_keys(*[Keys.RIGHT] * 9, *[Keys.LEFT] * 3)
        assert case_of(page.text()).cell.spacing == 2.5
        drag = ActionChains(page.chrome, 0).click_and_hold(handle)
        for step in (30, -60, 20, 400):
            drag.move_by_offset(step, 0)
        drag.release().perform()
        assert case_of(page.text()).cell.spacing == float(handle.get_attribute("max"))
    page.undo()
    page.holds(lambda: handle, "2.5")


def test_the_keyboard_alone_reaches_a_field_a_tab_and_a_slider(page):
    def keys(*pressed):
        ActionChains(page.chrome).send_keys(*pressed).perform()

    def reach(selector, key=Keys.TAB, back=False):
        for _ in range(40):
            if page.script("return !!document.activeElement.closest(arguments[0])", selector):
                return
            chain = ActionChains(page.chrome)
            (chain.key_down(Keys.SHIFT) if back else chain).send_keys(key).key_up(
                Keys.SHIFT
            ).perform()
        pytest.fail(f"the keyboard does not reach {selector}")

    start = page.text()
    reach('[data-cell="0 thickness"]')
    keys("8", Keys.ENTER)
    assert case_of(page.text()).ground.H == 8
    reach(".q-tab", back=True)
    reach("[data-tab=Answer]", Keys.RIGHT)
    keys(Keys.ENTER)
    page.find("[data-lever=diameter]")
    reach("[data-lever=diameter]")
    keys(Keys.RIGHT)
    assert case_of(page.text()).ground.a > case_of(start).ground.a
    page.undo()
    page.undo()
    assert page.text() == start


def test_no_tab_is_wider_than_a_small_screen(page):
    page.open("site.toml", EMBANKMENT)
    page.resize(1024, 640)
    for name in ("Case", "Answer", "Section", "Check", "Compare", "Design", "Readings", "File"):
        page.tab(name)
        page.until(lambda: page.script("return document.body.scrollWidth <= innerWidth"), name)
