"""The demo's report, as files and in a real browser."""

import json
import os
import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure as Canvas
from support import cli, reference_case

import stonecol
from cellmodel.results.survey import smooth_times
from stonecol_io.reports.drawing import draw
from stonecol_io.reports.figures import Curves, Series
from stonecol_io.reports.result.sections import section_figures

TITLE = '<script>document.title = "ran"</script> $\\frac{$ & 粘土'
POINT = "_<b>$x^{$"


@pytest.fixture
def browser(tmp_path):
    from selenium import webdriver

    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (binary and driver):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    for flag in f"{flags} disable-component-update disable-sync disable-dev-shm-usage".split():
        options.add_argument(f"--{flag}")
    options.add_argument(f"--user-data-dir={tmp_path / 'profile'}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


def test_the_demo_agrees_and_writes_a_report_that_can_be_run_again(tmp_path):
    run = cli("check", "port-hedland", "--out", tmp_path)
    assert run.exit_code == 0
    assert run.stdout.endswith("solvers agree.\n")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["verdict"] == "agree"
    assert list(summary["methods"]) == ["laplace", "series", "fd", "fipy"]
    assert summary["versions"]["stonecol"] == stonecol.__version__
    results = pd.read_csv(tmp_path / "results.csv")
    first_fill = results[results.time_s == 90000].settlement_soil_m
    assert first_fill.tolist() == pytest.approx([0.04036022329] * 4, abs=9e-4)
    names = "cell pore-pressure settlement degree-of-consolidation isochrones contours differences"
    for name in names.split():
        assert (tmp_path / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    again = stonecol.solve(tmp_path / "inputs.toml").settlement_soil
    assert again == pytest.approx(results[results.method == "laplace"].settlement_soil_m, rel=1e-9)


def test_the_page_stands_alone_and_shows_users_text_as_text(browser, tmp_path):
    case = stonecol.load_case("port-hedland").replace(
        {"title": TITLE, "output.points[1].name": POINT}
    )
    page = stonecol.check(case).write(tmp_path / "out").rename(tmp_path / "alone.html")
    shutil.rmtree(tmp_path / "out")
    browser.get(page.as_uri())
    assert browser.find_element("tag name", "h1").text == TITLE
    assert browser.find_element("css selector", "#finding strong").text == "The solvers agree"
    text = browser.find_element("tag name", "body").text
    assert POINT in text
    assert "It is not defined from pore pressure" in text
    widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
    assert len(widths) >= 8
    assert min(widths) > 1000
    assert browser.execute_script("return document.scripts.length") == 0
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []
    for width in (1200, 500):
        browser.set_window_size(width, 900)
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def test_the_coupled_load_profile_is_the_load_and_not_the_corners_noise():
    result = stonecol.solve("coupled", "biot", tolerance=0.03)
    load = section_figures(result)[-1].panels[0]
    drawn = np.array([series.y for series in load.series])
    assert drawn[~np.isnan(drawn)] == pytest.approx(100, abs=10)
    assert np.isnan(drawn).mean() < 0.3


def test_a_changing_load_is_drawn(undrawn, tmp_path):
    stonecol.check("port-hedland", "han-ye").write(tmp_path)
    drawn = pd.read_csv(tmp_path / "figures" / "loading.csv").query("series == 'load'")
    assert np.interp([0.5, 20, 40], drawn.x, drawn.y) == pytest.approx([228.48, 476, 532])


def test_a_case_in_the_way_of_the_report_is_refused_before_any_solving(monkeypatch, tmp_path):
    (tmp_path / "inputs.toml").write_text(stonecol.example_text("port-hedland"), encoding="utf-8")
    monkeypatch.setattr("compare.methods.verdict.run", lambda *_: pytest.fail("it solved"))
    run = cli("check", tmp_path / "inputs.toml", "--out", tmp_path)
    assert run.exit_code == 2
    assert "inputs.toml: was not written by stonecol" in run.stderr


@pytest.mark.parametrize(("days", "scale"), [([1000, 1200], "linear"), ([0, 1, 20], "log")])
def test_a_time_axis_is_logarithmic_only_over_a_decade_or_more(days, scale):
    axes = Canvas().add_subplot()
    draw(Curves("Time (days)", "y", [Series("", days, days)], logx=True), axes)
    assert axes.get_xscale() == scale


def test_cycles_too_many_to_draw_are_met_at_one_phase():
    case = reference_case("cyclic-load").replace({"load.cycle.period": "1000 s"})
    times = smooth_times(stonecol.solve(case))
    assert not (times[times > 1e5] % 1000).any()
    assert times[-1] == case.times[-1]
