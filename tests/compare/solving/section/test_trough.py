"""The trough of `cells`, against elastic solutions and the limits that it must have."""

import math
from pathlib import Path

import numpy as np
import pytest
from support import REFERENCE, reference_case

import stonecol
from compare.solving.section import coupled
from compare.solving.section.models import prepared
from compare.solving.section.trough import after_handover, edge_offset, trough
from tests.sections import random_section

DAY = 86_400.0
CLAY = {"thickness": "10 m", "E": "3 MPa", "nu": 0.3, "cv": "2 m2/yr"}


def _elastic(load, soil=CLAY, **more):
    tables = {"soil": [soil], "load": {"pressure": "50 kPa", **load}}
    tables |= {"elastoplastic": {"finite_strain": False}, "output": {"times": ["1 s", "1e6 yr"]}}
    return stonecol.Case.from_dict(tables).replace({"output.life": "1e6 yr", **more})


def test_the_elastic_section_of_the_reference():
    expected = np.genfromtxt(REFERENCE / "elastic-section.coupled.csv", delimiter=",", names=True)
    found = stonecol.section(reference_case("elastic-section")).to_frame()
    greatest = expected["settlement_m"].max()
    for name in expected.dtype.names[:2]:
        np.testing.assert_allclose(found[name], expected[name])
    for name in expected.dtype.names[2:]:
        gaps = np.abs(found[name] - expected[name]).to_numpy() / greatest
        assert gaps.max() < 0.06  # sideways flow, which no cell has
        assert gaps[:4].max() < 0.01 and gaps[-4:].max() < 0.01  # undrained, and drained


def test_a_tank_on_deep_ground_has_boussinesqs_centre_edge_and_dishing():
    """s = 2 q a (1 − ν²)/E at the centre and 2/π of that at the edge, with ν = 1/2 at first."""
    case = _elastic({"footing": {"diameter": "4 m"}}, CLAY | {"thickness": "200 m"})
    found = stonecol.section(case.replace({"section.offsets": ["0 m", "2 m"]}))
    G = 3000 / 2.6
    expected = 50 * 2 * np.outer([0.5, 0.7], [1, 2 / math.pi]) / G
    np.testing.assert_allclose(found.trough.settlement, expected, rtol=0.03)
    assert found.final.edge_x == 2
    assert found.final.differential == pytest.approx(expected[1, 0] - expected[1, 1], rel=0.04)
    assert found.stability is None


def test_the_centre_of_a_very_wide_fill_is_its_cell():
    wide = {"crest_width": "800 m", "base_width": "816 m"}
    case = stonecol.load_case("embankment").replace({"load.embankment": wide})
    case = case.replace({"output.times": ["95 d", "1 yr", "50 yr"], "section.offsets": ["0 m"]})
    cell = stonecol.solve(case).settlement_mean
    found = stonecol.section(case).trough.settlement[:, 0]
    np.testing.assert_allclose(found, cell, atol=0.01 * cell[-1])


def test_undrained_ground_keeps_its_volume():
    x = np.linspace(0, 100, 200)
    case = _elastic({"embankment": {"crest_width": "10 m", "base_width": "30 m"}})
    case = case.replace({"section.offsets": [f"{each} m" for each in x], "output.times": ["1 s"]})
    settlement = stonecol.section(case).trough.settlement[0]
    assert abs(np.trapezoid(settlement, x)) < 0.02 * np.trapezoid(np.abs(settlement), x)


def test_differential_settlement_and_crossfall_count_from_the_handover():
    case = reference_case("elastic-section").replace({"output.life": "10000 d"})
    left = stonecol.section(case, handover="10 d").remaining
    centre, edge = 0.265 - 0.0873, 0.224 - 0.0769  # the reference's
    assert (left.handover, left.edge_x) == (10 * DAY, 7)
    assert (left.centre, left.edge) == pytest.approx((centre, edge), rel=0.02)
    assert left.differential == pytest.approx(centre - edge, rel=0.03)
    assert left.crossfall == pytest.approx((centre - edge) / 7, rel=0.03)


def test_beyond_the_treated_width_the_ground_is_untreated():
    wide = {"crest_width": "400 m", "base_width": "416 m"}
    changes = {"load.embankment": wide, "output.times": ["50 yr"]}
    case = stonecol.load_case("embankment").replace(changes)
    bare = case.replace(dict.fromkeys(("column", "smear")))
    case = case.replace({"section": {"treated_width": "200 m", "offsets": ["0 m", "150 m"]}})
    expected = [stonecol.solve(each).final_settlement for each in (case, bare)]
    assert stonecol.section(case).trough.settlement[0] == pytest.approx(expected, rel=0.02)


def test_a_wide_berm_settles_as_a_fill_of_its_height():
    fill = {"unit_weight": "20 kN/m3", "history": [["0 d", "4 m"]]}
    shape = {"embankment": {"crest_width": "14 m", "base_width": "30 m"}, "fill": fill}
    berm = {"berm": {"width": "200 m", "height": "1.5 m"}, "offsets": ["110 m"]}
    case = _elastic(shape, **{"load.pressure": None, "section": berm})
    M = 3000 * 0.7 / (1.3 * 0.4)
    assert stonecol.section(case).trough.settlement[1, 0] == pytest.approx(30 * 10 / M, rel=0.01)


def test_levels_need_no_output_times():
    changes = {"load.fill.history": None, "load.fill.levels": [["0 d", "0 m"], ["90 d", "3 m"]]}
    found = stonecol.section(stonecol.load_case("embankment").replace(changes))
    settled = trough(found.cells, [90 * DAY], [0]).settlement.item()
    assert found.cells.case.thickness.peak - settled == pytest.approx(3, abs=0.005)


def test_fill_reaches_its_levels_though_the_ground_spreads():
    levels = [["0 d", "0 m"], ["60 d", "3 m"], ["300 d", "3 m"]]
    changes = {"load.fill.history": None, "load.fill.levels": levels}
    case = stonecol.load_case("embankment").replace(changes | {"output.times": ["60 d", "300 d"]})
    found = stonecol.section(case)
    top = found.cells.case.thickness.after(found.trough.times) - found.trough.settlement[:, 0]
    assert top == pytest.approx([3, 3], abs=0.005)


@pytest.mark.parametrize(
    "seed", [5008, *(pytest.param(n, marks=pytest.mark.slow) for n in (5000, 5016, 5024, 5060))]
)
def test_the_crest_and_the_slope_settle_as_in_the_coupled_section(seed):
    """The fill arches, a sheet holds, and the clay yields and is compacted in shear."""
    cells = prepared(random_section(seed), "coupled", 0.1)
    edge, times = edge_offset(cells), [cells.peak_time, cells.case.life]
    x = [0, edge, (edge + cells.geometry.toe) / 2]
    expected = coupled.trough(cells, times, x).settlement
    found = trough(prepared(cells.given), times, x).settlement
    assert (np.abs(found - expected) < 0.1 * expected[:, :1]).all()


@pytest.mark.slow
def test_a_small_change_of_crossfall_is_that_of_the_coupled_section():
    road, handover = Path(__file__).parent / "road.toml", 365 * DAY
    expected = after_handover(prepared(road, "coupled", 0.1), handover, coupled.trough)
    assert 0 < expected.differential < 0.1 * expected.centre
    found = after_handover(prepared(road), handover)
    assert found.differential == pytest.approx(expected.differential, rel=0.5)
