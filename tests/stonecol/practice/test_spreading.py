"""`solve` answers with the centreline of a shaped load, which settles more than any cell."""

import re

import numpy as np
import pandas as pd
import pytest
from support import REFERENCE, cli

import stonecol
from cellmodel.inputs import limits
from compare.solving.section.spreading import SpreadSurvey

ELASTIC = REFERENCE / "elastic-section.toml"


def test_the_centreline_is_that_of_the_coupled_reference_where_the_cell_is_far_short():
    known = pd.read_csv(ELASTIC.with_suffix(".coupled.csv")).query("x_m == 0").settlement_m
    result = stonecol.solve(ELASTIC)
    found = result.centreline()
    assert list(found.settlement_m) == pytest.approx(list(known), rel=0.15)
    assert found.settlement_m[0] == pytest.approx(known.iloc[0], rel=0.02)  # nearly undrained
    assert found.cell_m[0] < 0.3 * known.iloc[0]
    assert list(found.cell_m) == list(result.settlement_mean)
    assert result.survey.settled_by(None) == pytest.approx(known.iloc[-1], rel=0.03)


def test_solve_and_section_give_one_answer():
    case = stonecol.load_case("embankment").replace({"output.times": ["40 d", "95 d", "3 yr"]})
    section = stonecol.section(case).to_frame().query("x_m == 0").settlement_m
    result = stonecol.solve(case)
    assert list(result.centreline().settlement_m) == pytest.approx(list(section), rel=0.005)
    last = stonecol.section(case.with_output([case.life])).to_frame().settlement_m[0]
    assert int(re.search(r"(\d+) mm", result.headline)[1]) == pytest.approx(1000 * last, abs=0.6)


def test_the_curve_between_output_times_follows_the_section_through_a_wait():
    history = [["0 d", "0 m"], ["60 d", "4.5 m"], ["360 d", "4.5 m"], ["370 d", "3 m"]]
    case = stonecol.load_case("embankment").replace({"load.fill.history": history})
    days = np.array([70, 90, 120, 200]) * 86400.0
    survey = SpreadSurvey(stonecol.solve(case.with_output([case.life], ())))
    section = stonecol.section(case.with_output(days).replace({"section.offsets": ["0 m"]}))
    drawn = np.interp(days, survey.smooth.times, survey.settled)
    assert drawn == pytest.approx(section.to_frame().settlement_m.to_numpy(), rel=0.01)


def test_the_fill_that_reaches_a_level_makes_up_for_the_spreading_too():
    levels = [["0 d", "0 m"], ["60 d", "3 m"]]
    case = stonecol.load_case("embankment").replace({"load.fill.levels": levels})
    result = stonecol.solve(case.replace({"output.times": ["60 d"]}))
    (settled,) = result.centreline().settlement_m
    assert result.survey.placed - settled == pytest.approx(3, abs=0.02 * settled)
    assert settled > 1.1 * result.settlement_mean[0]


def test_a_wide_load_and_a_papers_model_do_not_spread():
    case = stonecol.load_case(ELASTIC)
    for result in (
        stonecol.solve(case.replace({"load.embankment": None, "section": None})),
        stonecol.solve(case, "terzaghi"),
    ):
        assert not result.centreline().spreading_m.any()


def test_spreading_that_cannot_be_worked_out_is_a_warning(monkeypatch):
    monkeypatch.setattr(limits, "SECTION_LAYERS", 1)
    assert "no spreading" in [note.kind for note in stonecol.solve(ELASTIC).overview().notes]


def test_a_csv_of_the_cell_comes_with_the_centreline():
    assert stonecol.solve(ELASTIC).headline in cli("solve", ELASTIC, "--csv", "-").stderr
