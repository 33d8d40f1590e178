"""One server and one browser serve every test of the page, since each takes seconds to start."""

import pytest


@pytest.fixture(scope="session")
def _browser(tmp_path_factory):
    from app_driver import chromium, require_browser, serving

    require_browser()
    folder = tmp_path_factory.mktemp("app")
    with serving(folder, "design-example") as (process, url), chromium(folder) as page:
        page.url, page.server, page.errors = url, process, folder / "errors.txt"
        yield page


@pytest.fixture
def page(_browser):
    """In a new tab, with `design-example`. Neither end may log an error."""
    chrome, logged = _browser.chrome, len(_browser.errors.read_text())
    first = chrome.current_window_handle
    chrome.switch_to.new_window("tab")
    chrome.get(_browser.url)
    yield _browser
    said = [line["message"] for line in chrome.get_log("browser") if line["level"] == "SEVERE"]
    chrome.close()
    chrome.switch_to.window(first)
    assert [line for line in said if "net::ERR_" not in line] == []  # as when it is cut off
    assert _browser.errors.read_text()[logged:] == ""
