"""The figures of doan-6, and the causes that its ledger gives for each disagreement."""

import numpy as np
import pytest
from support import reference_case

from compare.papers import wangnoi
from compare.papers.doan import IN_COLUMN, IN_SOIL
from compare.papers.doan_6 import CELL, ELEMENTS, FINAL_SHEAR, MID_STRESSES, SET, SURFACE
from compare.papers.ledger import Entry, read_ledger
from compare.papers.plots import gap_to_elements
from compare.papers.setups import Bench, bundled, decades
from compare.papers.traces import U_COLUMN, U_SOIL


@pytest.fixture(scope="module", autouse=True)
def bench():
    with Bench().in_use():
        yield


def test_each_figure_is_made_or_explained():
    numbers = [*(plate.number for plate in SET.plates), *SET.unmade]
    assert sorted(numbers) == sorted(f"6.{i}" for i in range(1, 21))


def test_wangnoi_is_the_reference_problem():
    ours, reference = bundled("wangnoi"), reference_case("wangnoi")
    for key in ("cell.radius", "column.radius", "column.M", "column.kh", "soil.M", "soil.kh"):
        assert ours.value(key) == reference.value(key)
        assert ours.origin(key)
    assert (ours.ground.H, ours.load) == (reference.ground.H, reference.load)


def test_wangnoi_shows_the_stated_readings_alone_and_names_its_offsets():
    series = wangnoi.settlements().series
    marked = [(*s.x, *s.y) for s in series if s.style == "markers"]
    assert marked == [(15, 122), (15, 162)]
    shifted = [s for s in series if "calibrated" in s.label]
    np.testing.assert_allclose([(s.x[0], s.y[0]) for s in shifted], marked, atol=1e-3)


@pytest.mark.slow
def test_a_profile_with_elements_states_the_gap_between_what_it_draws():
    panel = SURFACE.with_elements(CELL, ELEMENTS)
    gaps = [
        np.abs(np.interp(markers.x, line.x, line.y) - markers.y).max()
        for line, markers in zip(panel.series[::2], panel.series[1::2], strict=True)
    ]
    assert panel.title == f"Largest gap {max(gaps):.2g} mm"
    assert panel.series[-2].y[0] == pytest.approx(62.8, abs=0.05)


def test_final_shear_is_equation_6_7_below_the_top():
    a, beta, gain = 0.5, 0.4839076, 100 * 40 * 6.25 / 45.25 - 100
    for line, r in zip(FINAL_SHEAR.panel(CELL).series, (0.6875, 0.875), strict=True):
        at_wall = a * np.exp(-line.y) * gain / 2
        shear = at_wall * (1 - beta * np.exp(beta * (r / a - 1))) / (1 - beta)
        # (6.36) takes its size from the settlements, and so differs from (6.7) by a constant.
        ratio = (line.x / shear)[line.y < 5]
        assert np.ptp(ratio) < 0.01 * ratio.mean()


def test_a_quicker_transfer_restores_the_claims_about_depth(monkeypatch):
    rows = [row for row in read_ledger("doan-6") if row.known and "δ = 0.0035" in row.known.why]
    monkeypatch.setattr("compare.papers.doan_6.CELL", CELL.but({"stress_transfer.delta": 0.0035}))
    assert len(rows) == 6
    for row in rows:
        assert Entry(row, tuple(np.atleast_1d(SET.measures[row.id]()))).holds, row.id


@pytest.mark.slow
def test_the_early_gap_to_the_elements_comes_from_shear_on_the_wall():
    slipping = ELEMENTS.but({"biot.interface": "slip"}, times=decades(1, 1e3, 4))
    assert gap_to_elements(CELL, slipping, *IN_COLUMN, *IN_SOIL) < 3
    assert MID_STRESSES[0](ELEMENTS).min() == pytest.approx(47, abs=0.5)
    late = ELEMENTS.but(times=decades(1e5, 1e8, 4))
    assert gap_to_elements(CELL, late, U_COLUMN, U_SOIL) < 2


@pytest.mark.slow
def test_the_gap_in_shear_is_confined_to_the_top():
    z = np.concatenate([cut.marked.z for cut in FINAL_SHEAR.cuts.values()])
    analytical, coupled = (FINAL_SHEAR.at_markers(setup) for setup in (CELL, ELEMENTS))
    assert np.abs(coupled[z == 0]).max() < 0.1
    assert np.abs(analytical - coupled)[z > 0.5].max() < 0.06 * analytical.max()
