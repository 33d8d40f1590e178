"""How soon `stonecol app` redraws the bundled embankment, in Chromium, after a slider is moved."""

import statistics
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
from selenium.webdriver import Keys

from stonecol.app.editing.levers import NAMES
from stonecol.terminal import show
from stonecol_io.reports.tables import Table
from tests.app_driver import Page, chromium, has_chromium, serving

TARGET = 0.5  # s
MOVES = 7
# By the browser's own clock: from the key to the first frame after some plots are redrawn.
_STOPWATCH = """
window.redrawn = new Promise((resolve) => {
  addEventListener("keydown", (key) => {
    const after = async (selector) => {
      const plots = [...document.querySelectorAll(`[data-panel=Answer] ${selector}`)];
      await Promise.all(plots.map((plot) => new Promise((r) => plot.once("plotly_afterplot", r))));
      await new Promise((r) => requestAnimationFrame(() => setTimeout(r)));
      return performance.now() - key.timeStamp;
    };
    resolve(Promise.all([after(".plot:not(.profile)"), after(".plot")]));
  }, { once: true, capture: true });
});
"""


def _processor_time() -> float:
    """Of the server, its solver and the browser together, in s."""
    total = 0.0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:2])
    return total


def _move(page: Page, lever: str) -> tuple[float, float, float]:
    """One step, to a new case. Its time to the curves, to the profiles too, and at work."""
    handle = page.find(f"[data-lever={lever}] [tabindex='0']")
    page.script("arguments[0].focus();" + _STOPWATCH, handle)
    before = _processor_time()
    handle.send_keys(Keys.LEFT if lever == "length" else Keys.RIGHT)
    curves, whole = page.chrome.execute_async_script("redrawn.then(arguments[0])")
    return curves / 1000, whole / 1000, _processor_time() - before


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:,.0f}"


def _judged(seconds: float) -> tuple[str, str]:
    return _ms(seconds), "met" if seconds <= TARGET else "MISSED"


def slider_table() -> Table:
    header = ["slider", "curves\nms", "", "all plots\nms", "", "slowest\nms", "processor\nms"]
    if not has_chromium():
        return Table(header, [], "Not measured: it needs chromium and chromedriver.")
    rows = []
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        serving(Path(folder), "embankment") as (_, url),
        chromium(Path(folder)) as page,
    ):
        page.chrome.get(url)
        page.tab("Answer")
        page.traces(".profile")
        _move(page, "spacing")  # the browser compiles its scripts
        for lever in NAMES:
            moves = [_move(page, lever) for _ in range(MOVES)]
            curves, whole, work = map(statistics.median, zip(*moves, strict=True))
            slowest = max(move[1] for move in moves)
            rows.append([lever, *_judged(curves), *_judged(whole), _ms(slowest), _ms(work)])
    return Table(
        header, rows, f"Medians from a key press to redrawn plots; the target is {TARGET} s."
    )


if __name__ == "__main__":
    show(slider_table())
