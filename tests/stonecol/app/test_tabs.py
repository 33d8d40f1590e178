"""The other commands as tabs, and work that is interrupted, in real Chromium."""

import csv
import io
import tomllib
import zipfile
from importlib.resources import files
from urllib.parse import urlsplit

import numpy as np
import pytest
from app_driver import serving
from selenium.common.exceptions import WebDriverException
from selenium.webdriver.support.ui import Select

import stonecol
from cellmodel.inputs.units import DAY

pytestmark = pytest.mark.slow

CASE = "design-example"
TEXT = stonecol.example_text(CASE)
# Synthetic, with 1 mm of scatter, under a heading that does not say what was measured.
DAYS = np.arange(0, 200, 8)
MM = 400 * (1 - np.exp(-DAYS / 60)) + np.random.default_rng(0).normal(size=len(DAYS))
READINGS = "Days,<b>P1</b>\n" + "".join(f"{d},{mm:.1f}\n" for d, mm in zip(DAYS, MM, strict=True))


def case_of(text):
    return stonecol.Case.from_dict(tomllib.loads(text))


def reported(page, panel, words):
    """Waits for the panel's report, and for these words in it."""
    page.chrome.switch_to.frame(page.find(f"[data-panel={panel}] iframe"))
    try:
        page.until(lambda: words in page.chrome.page_source, words)
    finally:
        page.chrome.switch_to.default_content()


def test_a_check_marks_a_bad_option_for_as_long_as_it_is_there(page):
    page.tab("Check")
    page.retype(page.field("tolerance"), "tight")
    page.press("Run the check")
    page.find(".field.bad", "tight")
    page.retype(page.field("tolerance"), "")
    page.gone(".bad")
    page.press("Run the check")
    reported(page, "Check", stonecol.check(CASE).headline)
    page.retype(page.field("tolerance"), "0.01")
    page.find(".banner", "Out of date")


def test_a_slow_comparison_is_cancelled_and_a_quick_one_answers(page):
    page.tab("Compare")
    page.retype(page.field("model"), "biot; free-strain")
    with page.held():
        page.press("Run the comparison")
        page.press("Cancel", "[data-panel=Compare] button")
        page.gone("[data-panel=Compare] .progress")
    page.retype(page.field("model"), "equal-strain")
    page.press("Run the comparison")
    found = stonecol.solve(CASE, "equal-strain").final_settlement
    reported(page, "Compare", f"{1000 * found:.1f}")
    page.gone("[data-panel=Compare] .stale")


def test_a_design_outlasts_a_reload_and_a_lost_connection_and_changes_only_itself(page):
    page.settles(stonecol.solve(CASE).final_settlement)
    page.tab("Design")
    page.retype(page.field("by"), "30")
    page.retype(page.field("degree"), "0.8")
    with page.held():
        page.press("Run the design")
        page.find("[data-panel=Design] .progress")
        page.chrome.refresh()
        page.find("[data-panel=Design] .progress")
        with page.cut_off():
            page.find(".lost")
        page.gone(".lost")
    found = stonecol.design(CASE, by="30 d", degree=0.8)
    reported(page, "Design", found.headline)
    case = next(iter(found.cases.values()))
    page.press("Take the design", "[data-panel=Design] button")
    page.find(".figures:not(.stale)", "day 30, at U = 8")
    taken = case_of(text := page.text())
    designed = ('radius = "0.85 m"', '"cell.radius"')  # and its provenance
    others = [line for line in TEXT.splitlines() if not line.startswith(designed)]
    assert [line for line in text.splitlines() if line in others] == others
    assert taken.ground.b == pytest.approx(case.ground.b, rel=1e-5) != case_of(TEXT).ground.b
    page.tab("Design")
    page.gone("[data-panel=Design] .stale")


def test_the_coupled_section_runs_on_request_and_can_be_cancelled(page):
    page.open("site.toml", stonecol.example_text("embankment"))
    page.tab("Answer")
    page.retype(page.field("by"), "200")
    page.find(".figures:not(.stale)", "day 200")
    with page.held():
        page.press("Run the coupled section")
        page.press("Cancel", "[data-panel=Section] button")
        page.gone("[data-panel=Section] .progress")
    page.gone("[data-panel=Section] iframe")
    page.press("Run the section")
    found = stonecol.section("embankment", "coupled", handover="200 d")
    reported(page, "Section", f"{1000 * found.remaining.centre:.1f}")
    reported(page, "Section", f"{1000 * found.final.centre:.1f}")


def test_a_fit_within_bounds_is_taken_as_edits_of_what_was_fitted(page):
    days = np.arange(2, 60, 3)
    true = stonecol.load_case(CASE).replace({"soil[1].M": "3 MPa"})
    mm = 1000 * stonecol.solve(true).at(days * DAY).settlement_mean
    rows = "".join(f"{d},{x + 0.1 * (-1) ** d:.2f}\n" for d, x in zip(days, mm, strict=True))
    page.tab("Readings")
    page.drop("readings", "synthetic.csv", "Days,SP1 settlement (mm)\n" + rows)
    Select(page.field("basis")).select_by_value("case")
    page.retype(page.field("parameters"), "soil[1].M=9 MPa to 1 MPa")
    page.press("Run the forecast")
    page.find(".field.bad", "lower bound")
    page.retype(page.field("parameters"), "soil[1].M=1 MPa to 9 MPa")
    page.press("Run the forecast")
    page.press("Take the fitted case")
    page.find(".remarks", "soil[1].M")
    taken = case_of(text := page.text())
    assert taken.value("soil[1].M") in range(2850, 3150)  # kPa, and so to four digits
    lost = set(TEXT.splitlines()) - set(text.splitlines())
    assert lost and all("M" in line.partition("=")[0] for line in lost)


def test_nothing_is_accepted_once_the_command_has_stopped(page, tmp_path):
    with serving(tmp_path, CASE) as (_, url):
        page.chrome.get(url)
        page.retype(page.field("title"), "Kept")
        kept, title = page.text(), page.field("title")
    page.find(".lost")
    with pytest.raises(WebDriverException):
        title.click()
    page.press("Save the case")
    assert page.downloaded(f"{CASE}.toml").read_text("utf-8") == kept != TEXT
    with serving(tmp_path, "step-load", port=urlsplit(url).port):
        page.gone(".lost")
        page.holds(lambda: page.field("title"), "Kept")
        assert page.text() == kept


def test_what_is_typed_as_the_connection_breaks_arrives_once_it_is_back(page):
    page.field("title").send_keys("!")
    with page.cut_off():
        page.find(".lost")
    page.gone(".lost")
    assert case_of(page.text()).title == case_of(TEXT).title + "!"


def test_readings_are_corrected_and_forecast_and_outlast_a_wrong_file(page, tmp_path, undrawn):
    page.retype(page.field("title"), "Edited")
    page.tab("Readings")
    page.drop("readings", "plates.csv", READINGS)
    page.find(".banner.bad", "<b>P1</b>")
    for menu, choice in (("roles", "settlement"), ("units", "mm")):
        page.press("", f"[data-column='2'] .{menu} .q-select")
        page.press(choice, ".q-menu .q-item:not(.q-item--active)")
        page.gone(".q-menu")
        page.gone("[data-panel=Readings] .progress")
    ((name, trace),) = page.traces("[data-panel=Readings] .plot").items()
    assert ("<" in name, trace["x"][-1], trace["y"][-1]) == (False, 192, round(MM[-1], 1))
    page.retype(page.field("until"), "150")
    page.press("Run the forecast")
    reported(page, "Readings", "P1")

    page.drop("readings", "drawing.pdf", "%PDF-1.7\n\0\1\2 obj\n", 50)
    page.find(".remarks.bad", "drawing.pdf")
    page.retype(page.field("until"), "100")
    page.find("[data-panel=Readings] .banner", "Out of date")
    page.undo()
    page.gone("[data-panel=Readings] .stale")
    assert case_of(page.text()).title == "Edited"

    page.press("With figures and data", "[data-panel=Readings] button")
    with zipfile.ZipFile(page.downloaded("plates-forecast.zip")) as archive:
        rows = list(csv.reader(io.StringIO(archive.read("forecast.csv").decode())))
    (file := tmp_path / "plates.csv").write_text(READINGS)
    record = stonecol.read_readings(file, roles={"2": "settlement"}, units={"2": "mm"})
    stonecol.extrapolate(record, until="150 d").write(tmp_path / "out")
    assert len(rows) > len(DAYS)
    assert rows == list(csv.reader((tmp_path / "out/forecast.csv").read_text("utf-8").splitlines()))
    page.press("Give places and zeros")
    page.holds(lambda: page.cell(0, "name", "site.instruments"), record.all_series[0].instrument)


def test_an_oedometer_file_dropped_on_a_layer_gives_it_its_keys(page):
    test = next(files("stonecol_data").rglob("synthetic-clay*"))
    page.open("site.toml", stonecol.example_text("embankment"))
    page.drop(page.cell(1, "Cc"), test.name, test.read_text("utf-8"))
    page.press("to layer 2, Soft clay")
    page.find(".remarks", "soil[2].")
    keys = {f"soil[2].{key}": x for key, x in stonecol.oedometer(test).keys.items()}
    wanted, found = stonecol.load_case("embankment").replace(keys), case_of(page.text())
    assert [found.value(key) for key in keys] == pytest.approx([*map(wanted.value, keys)], rel=1e-5)
    assert (found.soil[0], found.origin(next(iter(keys))).basis) == (wanted.soil[0], "measured")
    reported(page, "Case", "<img")
    page.press("Close")
    page.gone(".laboratory")
