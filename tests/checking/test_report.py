"""The demo's report, as files and in a real browser."""

import json
import os
import shutil

import pandas as pd
import pytest
from support import cli

import stonecol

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
    assert run.stdout.endswith("Verdict: agree\n")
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
    assert browser.find_element("css selector", "#finding strong").text == "Verdict: agree"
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
