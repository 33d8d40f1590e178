"""The first page, the workbook and the units, which every report shares."""

import io
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from html import unescape

import openpyxl
import pytest
from matplotlib.figure import Figure as Canvas

import stonecol
from cellmodel.notes import notice, routine, warning
from cellmodel.wording import amount, shown_in
from stonecol import terminal
from stonecol_io.reports import workbook
from stonecol_io.reports.blocks import Chapter
from stonecol_io.reports.drawing import draw
from stonecol_io.reports.figures import Band, Contours, Curves, Figure, Series
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

HOSTILE = [
    "=1+1",
    "+SUM(A1)",
    "@x",
    "{=A1}",
    "007",
    "1e3",
    "http://a.example",
    "<r>&</r>",
    "_x0041_",
]
NOTES = [
    routine("plain", "Routine."),
    notice("seam", "A seam is closed."),
    warning("large strain", "The strain is large."),
    warning("tolerance", "fd did not reach the tolerance 1e-3."),
]


def report(**given):
    return Report(
        **{"kind": "Kind", "title": "Title", "headline": "Answer", "summary": {"command": "solve"}}
        | given
    )


def book(files):
    return openpyxl.load_workbook(io.BytesIO(files["tables.xlsx"]))


def test_the_first_page_has_question_answer_warnings_and_drawing_in_that_order(undrawn):
    case = stonecol.load_case("embankment").replace({"report.job_number": '"}</style><b>'})
    chapters = [Chapter("Detail", ["fine print"], appendix=True), Chapter("Body", ["text"])]
    files = report(question="How much?", case=case, notes=NOTES, chapters=chapters, tone="good")
    page = files.files()["report.html"].decode()
    assert page.count("</style>") == 1
    body = unescape(page.partition("</style>")[2])
    order = ['"}</style><b>', "Checked by", "How much?", "Answer", "The strain is large."]
    order += ["fd did not reach", "<img", "</header>", "<h2>Body", "Routine.", "fine print"]
    assert sorted(order, key=body.index) == order
    assert "Warning:" not in body
    assert 'id="finding" class="unsure"' in body  # never green over a warning


def test_a_case_with_no_title_block_has_none(undrawn):
    page = report(case=stonecol.load_case("embankment")).files()["report.html"].decode()
    assert "Checked by" not in page


def test_the_terminal_sets_warnings_apart_after_the_notes(capsys):
    terminal.notes(NOTES[::-1], "out/report.html")
    assert capsys.readouterr().err.split("\n\n") == [
        "Note: A seam is closed.",
        "Warning: fd did not reach the tolerance 1e-3.\nWarning: The strain is large.",
        "Report: out/report.html\n",
    ]


def test_in_the_workbook_numbers_are_numbers_and_users_text_is_text():
    table = Table(["name", "S\nmm"], [[text, "-12.50"] for text in HOSTILE])
    chapters = [Chapter("a/b: [c]" * 9, [table]), Chapter("A/B: [C]" * 9, [table])]
    results = {"=name": HOSTILE, "x_m": [0.1, float("nan"), *[2] * 7]}
    opened = book(report(title="=cmd", chapters=chapters, results=results).files())
    cover, first, second, data = opened.worksheets
    assert cover["B1"].value == "=cmd"
    for sheet in (first, second, data):
        assert [cell.value for cell in sheet["A"][1:10]] == HOSTILE
    assert [cell.value for cell in data["B"][1:4]] == [0.1, None, 2]
    assert (first["B2"].value, first["B2"].number_format) == (-12.5, "0.00")
    assert {cell.data_type for sheet in opened for row in sheet for cell in row} == {"s", "n"}


def test_a_table_too_long_for_the_workbook_is_named_there_and_whole_in_its_csv(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_CELLS", 5)
    files = report(results={"x": range(6)}).files()
    assert "They are in results.csv" in book(files)["results.csv"]["A1"].value
    assert files["results.csv"] == b"x\n0\n1\n2\n3\n4\n5\n"


def test_an_edited_workbook_is_kept_and_nothing_else_changes(tmp_path):
    page = report().write(tmp_path)
    opened = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    opened.active["D1"] = "checked"
    opened.save(tmp_path / "tables.xlsx")
    before = page.read_bytes(), (tmp_path / "tables.xlsx").read_bytes()
    with pytest.raises(stonecol.InputError, match=r"tables\.xlsx: .* or was edited since"):
        report(headline="Another").write(tmp_path)
    assert (page.read_bytes(), (tmp_path / "tables.xlsx").read_bytes()) == before


@pytest.mark.parametrize(
    ("days", "some"),
    [((3, 80), {"5", "10", "50"}), ((1, 500), {"30", "100"}), ((0.01, 2e4), {"0.1", "10,000"})],
)
def test_a_day_axis_reads_in_plain_numbers(days, some):
    axes = Canvas().add_subplot()
    draw(Curves("Time (days)", "y", [Series("", days, days)], logx=True), axes)
    labels = {label.get_text() for label in axes.get_xticklabels(which="both")}
    assert some <= labels
    assert all(re.fullmatch(r"[\d.,]*", label) for label in labels)


def test_us_units_convert_every_part_of_a_figure():
    curves = Curves(
        "Load (kPa)",
        "Settlement (mm)",
        [Series("s", [47.880259], [25.4])],
        bands=[Band("b", [0], [50.8], [76.2])],
        xmarks=[(47.880259, "")],
        ymarks=[(254, "")],
        ylim=(None, 25.4),
    )
    contours = Contours("r (m)", "Time (days)", [0.3048], [7], [[47.880259]], "kPa")
    with shown_in(us_units=True):
        a, b = Figure("f", "", [curves, contours]).as_shown().panels
    assert (a.xlabel, a.ylabel, b.xlabel, b.label) == (
        "Load (psf)",
        "Settlement (in)",
        "r (ft)",
        "psf",
    )
    found = [*a.series[0].x, *a.series[0].y, *a.bands[0].low, *a.bands[0].high, a.xmarks[0][0]]
    found += [a.ymarks[0][0], a.ylim[1], *b.x, *b.y, b.values[0, 0]]
    assert found == pytest.approx([1000, 1, 2, 3, 1000, 10, 1, 1, 7, 1000])


def test_one_threads_units_are_not_anothers():
    with shown_in(us_units=True), ThreadPoolExecutor(1) as pool:
        assert pool.submit(amount, 0.3048, "length").result() == "0.305 m"
        assert amount(0.3048, "length") == "1 ft"


@pytest.mark.slow
@pytest.mark.skipif(
    not (shutil.which("chromium") and shutil.which("pdftotext")),
    reason="needs chromium and poppler",
)
def test_in_print_every_page_is_numbered_and_the_first_has_the_answer(tmp_path):
    case = stonecol.load_case("embankment").replace({"report.job_number": "J-12"})
    page = stonecol.write_report(stonecol.solve(case), tmp_path / "out")
    flags = "headless no-sandbox disable-gpu disable-background-networking no-pdf-header-footer"
    flags += " no-first-run disable-component-update"
    files = [f"--user-data-dir={tmp_path / 'profile'}", f"--print-to-pdf={tmp_path / 'a.pdf'}"]
    printing = ["chromium", *(f"--{flag}" for flag in flags.split()), *files, page.as_uri()]
    subprocess.run(printing, check=True, capture_output=True, timeout=120)
    text = subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"], text=True)
    pages = text.split("\f")[:-1]
    assert len(pages) <= 6
    assert all(f"Page {i} of {len(pages)}" in p and "J-12" in p for i, p in enumerate(pages, 1))
    assert "after 50 years" in pages[0] and "Figure 1." in pages[0]
