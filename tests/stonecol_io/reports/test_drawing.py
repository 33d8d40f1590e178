"""Figures show any script that a font has, and are the same from any thread."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from stonecol_io.reports import fonts
from stonecol_io.reports.blocks import Chapter
from stonecol_io.reports.drawing import literal, render
from stonecol_io.reports.figures import Curves, Figure, Series
from stonecol_io.reports.page import Report

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def figure(label, y=(1, 10)):
    panel = Curves("x", "y", [Series(label, [1, 100], y)], logx=True, logy=True)
    return Figure("a", "A figure.", [panel], size=(2.0, 1.5))


def report(label):
    return Report(kind="", title="", headline="", chapters=[Chapter("", [figure(label)])])


@pytest.fixture
def one_font(tmp_path, monkeypatch):
    """Leaves the system one font, which matplotlib has never seen. Its one letter is 粘."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    names = [".notdef", "clay"]
    font = FontBuilder(1000)
    font.setupGlyphOrder(names)
    font.setupCharacterMap({ord("粘"): "clay"})
    font.setupGlyf(dict.fromkeys(names, pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Clay", "styleName": "Regular", "psName": "Clay"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "clay.ttf")
    (tmp_path / "damaged.ttf").write_text("not a font")
    paths = [str(tmp_path / name) for name in ("damaged.ttf", "clay.ttf")]
    monkeypatch.setattr(fonts, "_installed", lambda: paths)
    fonts._cover.cache_clear()
    yield
    fonts._cover.cache_clear()


def test_an_installed_font_is_used_and_a_missing_one_is_reported(one_font):
    files = report("P 粘").files()
    assert b"Clay" in files["figures/a.pdf"]
    assert b"No installed font" not in files["report.html"]

    assert literal("粘土") == "粘<U+571F>"
    with pytest.warns(UserWarning, match="No installed font has every letter of '粘土'") as caught:
        files = report("粘土").files()
    assert len(caught) == 1
    assert b"No installed font" in files["report.html"]
    assert "粘土" in files["figures/a.csv"].decode()


def test_threads_draw_alike_and_leave_shared_settings_alone():
    class Panel:
        xlabel = ylabel = ""

        def draw(self, axes):
            seen.append((mpl.rcParams["font.size"], list(warnings.filters)))

    seen = []
    render(Figure("a", "", [Panel()], size=(1.0, 1.0)))
    assert seen == [(mpl.rcParams["font.size"], list(warnings.filters))]
    with ThreadPoolExecutor(3) as pool:
        drawn = list(pool.map(render, [figure("a")] * 3))
    assert drawn[0] == drawn[1] == drawn[2]


def test_a_logarithmic_axis_with_nothing_to_show_draws_without_a_warning():
    assert render(figure("a", (0, float("nan"))))["png"].startswith(b"\x89PNG")
