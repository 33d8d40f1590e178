import re
from pathlib import Path

import numpy as np
import pytest
from support import reference_case

import stonecol
from compare.papers.doan_4 import ideal_drain
from compare.papers.ledger import read_ledger
from compare.papers.running import reproduce
from compare.papers.sets import find_set, reproduction_names
from compare.papers.setups import Bench, Setup, bundled

DOCS = Path(__file__).parents[3] / "docs"
LAST_FIGURE = {"doan-3": 7, "doan-4": 17, "doan-5": 13}


@pytest.mark.parametrize("name", reproduction_names())
def test_each_testable_row_has_one_measure(name):
    assert {row.id for row in read_ledger(name) if not row.untestable} == set(
        find_set(name).measures
    )


@pytest.mark.parametrize("name", LAST_FIGURE)
def test_each_figure_of_a_chapter_is_made_or_explained(name):
    found = find_set(name)
    numbers = [*(plate.number for plate in found.plates), *found.unmade]
    assert sorted(numbers) == sorted(f"{name[-1]}.{i + 1}" for i in range(LAST_FIGURE[name]))


@pytest.mark.parametrize(
    "name", ["plane-strain", "instant-load", "step-load", "ramp-load", "cyclic-load"]
)
def test_bundled_cases_are_the_reference_problems(name):
    ours, reference = bundled(name), reference_case(name)
    for table in ("unit_weight_water", "cell", "column", "soil", "load", "points"):
        assert getattr(ours, table) == getattr(reference, table)


@pytest.mark.parametrize(
    "name",
    [n if n == "doan-4" else pytest.param(n, marks=pytest.mark.slow) for n in reproduction_names()],
)
def test_the_ledger_holds_and_every_figure_has_data(name):
    found = reproduce(name)
    outcome = found.sets[name]
    assert [e.claim.id for e in outcome.entries if e.status == "not reproduced"] == []
    assert found.verdict == "agree"
    assert len(outcome.figures) == len(outcome.definition.plates)
    for figure in outcome.figures:
        assert np.isfinite(np.array(figure.data()["y"], dtype=float)).any(), figure.name
        assert "PLAXIS" not in " ".join(figure.data()["series"])


def test_the_docs_give_the_ledgers_totals():
    page = (DOCS / "validation" / "papers.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `?([\w-]+)`? \|.*?((?: \d+ \|){5})$", page, re.MULTILINE)
    expected = {}
    for name in reproduction_names():
        claims = read_ledger(name)
        known, untestable = (
            sum(bool(getattr(row, key)) for row in claims) for key in ("known", "untestable")
        )
        agreed = len(claims) - known - untestable
        expected[name] = [len(find_set(name).plates), len(claims), agreed, known, untestable]
    expected["all"] = np.sum(list(expected.values()), axis=0).tolist()
    assert {name: list(map(int, re.findall(r"\d+", row))) for name, row in rows} == expected


def test_the_gallery_is_small():
    page = (DOCS / "validation" / "papers.md").read_text(encoding="utf-8")
    images = re.findall(r"\]\(\.\./(images/[^)]+)\)", page)
    assert 0 < sum((DOCS / image).stat().st_size for image in images) < 1.5e6


def test_a_run_solves_each_problem_once():
    with Bench().in_use() as bench:
        for _ in range(2):
            Setup("plane-strain").at(200).result.pore_pressure(0.1, 1.0)
        assert len(bench.solves) == 2  # the curves, and the sample
        stiffer = Setup("plane-strain", {"soil.E": "3 MPa"}).at(200).result
    assert stiffer.final_soil == pytest.approx(Setup("plane-strain").result.final_soil / 2)


def test_a_file_cannot_stand_in_for_a_bundled_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plane-strain").write_text(stonecol.example_text("instant-load"))
    assert Setup("plane-strain").case.ground.H == 5


def test_barrons_series_is_the_limit_of_an_ideal_drain():
    ideal = {"load.base_ratio": None, "soil.kv": "1e-20 m/s", "column.kh": "10 m/s"}
    setup = Setup("instant-load", ideal, times=(1e3, 1e5, 1e6, 1e7))
    series = ideal_drain(setup.case.ground, setup.case.times)
    np.testing.assert_allclose(series, setup["U_soil"], atol=1e-5)
