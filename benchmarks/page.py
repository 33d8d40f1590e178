"""How soon `stonecol app` redraws the bundled embankment, in Chromium, after a slider is moved."""

import statistics
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
from selenium.webdriver import Keys

from stonecol.terminal import show
from stonecol_io.reports.tables import Table
from tests.app_driver import Page, chromium, has_chromium, serving

CURVES, SECTION = 0.5, 2.0  # s: the targets
LEVERS = ("spacing", "width", "reinforcement")
MOVES = 5
# By the browser's own clock: from the key to the first frame after a plot is redrawn. The factor
# of safety is sent with the trough and the slip surface.
_STOPWATCH = """
window.redrawn = new Promise((resolve) => {
  addEventListener("keydown", (key) => {
    const after = async (selector, ready) => {
      const plot = document.querySelector(`[data-panel=Answer] ${selector}`);
      do await new Promise((r) => plot.once("plotly_afterplot", r));
      while (plot.closest(".stale") || document.querySelector(ready).matches(".stale"));
      await new Promise((r) => requestAnimationFrame(() => setTimeout(r)));
      return performance.now() - key.timeStamp;
    };
    resolve(Promise.all([after(".u_soil_kPa", ".of-cell"), after(".factor", ".of-section")]));
  }, { once: true, capture: true });
});
"""


def _processor_time() -> float:
    """Of the server, its solvers and the browser together, in s."""
    total = 0.0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:2])
    return total


def _move(page: Page, lever: str) -> tuple[float, float, float]:
    """One step, to a new case. Its time to the curves, to the section too, and at work."""
    page.find(".costs .picture:not(.stale) svg")
    handle = page.find(f"[data-lever={lever}] input")
    page.script("arguments[0].focus();" + _STOPWATCH, handle)
    before = _processor_time()
    handle.send_keys(Keys.RIGHT)
    curves, section = page.chrome.execute_async_script("redrawn.then(arguments[0])")
    return curves / 1000, section / 1000, _processor_time() - before


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:,.0f}"


def _judged(seconds: float, target: float) -> tuple[str, str]:
    return _ms(seconds), "met" if seconds <= target else "MISSED"


def slider_table() -> Table:
    header = ["slider", "curves\nms", "", "section\nms", "", "slowest\nms", "processor\nms"]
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
        for lever in LEVERS:
            moves = [_move(page, lever) for _ in range(MOVES)]
            curves, section, work = map(statistics.median, zip(*moves, strict=True))
            judged = *_judged(curves, CURVES), *_judged(section, SECTION)
            rows.append([lever, *judged, _ms(max(move[1] for move in moves)), _ms(work)])
    caption = (
        f"Medians from a key press to redrawn plots; the targets are {CURVES} and {SECTION} s."
    )
    return Table(header, rows, caption)


if __name__ == "__main__":
    show(slider_table())
