"""The figures of arching, and the causes that its ledger gives for each disagreement."""

import numpy as np
import pytest

from cellmodel.errors import StonecolError
from compare.papers import arching
from compare.papers.arching import (
    CLAYS,
    CLOGGING,
    LEFT,
    LINEAR,
    LOADED,
    OPEN,
    SET,
    TR,
    against_stress,
)


def test_each_figure_is_made_or_explained():
    numbers = [*(plate.number for plate in SET.plates), *SET.unmade]
    assert sorted(map(int, numbers)) == list(range(1, 13))
    assert "4" in SET.unmade


def test_the_drawn_stresses_balance_the_load():
    column, soil = (against_stress(region).series[0].x for region in ("column", "soil"))
    np.testing.assert_allclose((column + 8 * soil) / 9, 1)


def test_the_closure_ends_where_the_caption_says():
    assert LOADED.but({"load.stress_ratio": 12.8}).result.facts["F_kPa"] > 0
    with pytest.raises(StonecolError, match="stress_ratio"):
        LOADED.but({"load.stress_ratio": 12.9}).result  # noqa: B018


def test_only_the_open_columns_start_is_not_exponential():
    misfits = [arching.misfit(setup, LEFT(setup)) for setup in CLOGGING.values()]
    assert max(misfits[1:]) < 4 < misfits[0]
    rates = -np.diff(np.log(LEFT(OPEN)[:16])) / np.diff(TR(OPEN)[:16])
    assert rates[0] > 5 * rates[-1]
    np.testing.assert_allclose(rates[8:], rates[-1], rtol=2e-3)
    assert arching.misfit(OPEN, np.exp(-7 * TR(OPEN))) < 0.01


def test_without_smear_clogging_ends_as_stated(monkeypatch):
    unsmeared = {name: s.but({"smear": None}) for name, s in arching.STATED_CLOGGING.items()}
    monkeypatch.setattr(arching, "STATED_CLOGGING", unsmeared)
    assert SET.measures["clogging-early-only"]() == pytest.approx(1.4, abs=0.1)


def test_a_softer_cam_clay_is_slower_than_the_linear_soil():
    softer = CLAYS["e0 = 3.5, λ = 0.5"]
    assert softer.result.time_to(0.5, "soil") > LINEAR.result.time_to(0.5, "soil")
