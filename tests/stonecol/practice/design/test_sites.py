"""Synthetic sites on which a design once came out unsafe, each checked by another command."""

from pathlib import Path

import numpy as np
import pytest

import stonecol
from stonecol.practice.design import levers

DAY = 86400
ASKED = {"by": "365 d", "remaining": "100 mm"}


def site(name):
    return stonecol.load_case(Path(__file__).parent / "cases" / f"{name}.toml")


def kinds(found):
    return {note.kind for note in found.warnings}


def test_drains_allow_for_smear_and_a_falling_permeability():
    """Release 2, given both, leaves 141 mm at 1.2 m and 81 mm at 1.06 m, in small strain."""
    case = site("no-ck")
    found = stonecol.design(case, **ASKED)
    assert 1.03 <= found.leading.spacing <= 1.12
    assert {x.assumptions[0].key for x in found.ranges.each} > {
        "soil[1].Ck",
        "smear.permeability_ratio",
    }
    milder = case.replace({"smear": {"radius": "0.12 m", "permeability_ratio": 0.4}})
    assert stonecol.design(milder, **ASKED).leading.spacing == pytest.approx(1.2, abs=0.05)


def test_drains_are_no_closer_than_a_rig_can_place():
    found = stonecol.design(site("unbuildable"), by="400 d", remaining="100 mm")
    assert found.schemes["spacing"].spacing == 0.9
    assert not (found.leading or found.cases)


def test_a_pad_on_four_columns_is_no_unit_cell():
    found = stonecol.design(site("pad"), by="60 d", remaining="10 mm")
    assert "few columns" in kinds(found)


def test_strength_is_not_averaged_over_a_deep_layer():
    found = stonecol.design(site("bearing-ratio-only"), safety=1.3)
    assert found.stability.factor == pytest.approx(0.5, abs=0.05)
    assert not (found.staging.complete or found.cases)
    assert "ground fails" in kinds(found)


def test_a_layer_with_no_strength_is_not_left_out():
    """With sides of 1 in 2 the slope has about 0.7, and bearing ignores the fill's strength."""
    case = site("bearing-unchecked-layer")
    found = stonecol.design(case, **ASKED, level=False)
    shape = {"load.embankment": {"crest_width": "24 m", "base_width": "44 m"}}
    assert 0.8 < found.stability.factor / stonecol.stability(case.replace(shape)).least < 1
    assert not found.cases and {"ground fails", "assumed strength"} <= kinds(found)


def test_a_safety_of_0_designs_for_settlement_and_still_says_that_the_ground_fails():
    found = stonecol.design(site("bearing-unchecked-layer"), **ASKED, safety=0)
    assert found.leader == "spacing" and found.schemes["surcharge"].meets
    assert "ground fails" in kinds(found) and not found.staging


def test_a_fill_that_collapses_is_said_to():
    history = [["0 d", "0 m"], ["10 d", "8 m"]]
    case = site("road").replace({"cell.spacing": "3 m", "load.fill.history": history})
    found = stonecol.design(case)
    assert found.warnings[0].kind == "ground fails"
    assert found.stability.factor == pytest.approx(0.73, abs=0.1)


@pytest.fixture(scope="module")
def road():
    return stonecol.design(site("road"), **ASKED)


def test_the_road_is_handed_over_at_its_level_as_the_section_has_it(road):
    design = road.leading
    section = stonecol.section(design.case, handover="365 d")
    frame = section.to_frame().query(f"x_m == 0 and time_s == {365 * DAY}")
    assert design.case.thickness.final - frame.settlement_m.item() == pytest.approx(5, abs=0.01)
    assert 0.095 < section.remaining.centre <= 0.1
    assert section.remaining.centre == pytest.approx(design.outcome.remaining, abs=1e-4)
    assert section.stability.governing.factor == pytest.approx(design.bearing.factor, rel=2e-3)
    assert design.bearing.factor >= 1.3


def test_the_roads_surcharge_comes_on_top_of_what_sinks(road):
    extra = road.schemes["surcharge"]
    assert 1.5 < extra.fill - 5 < 2.1  # the cell alone needs about 1.5 m, and the ground spreads
    assert extra.surcharge / 20 == pytest.approx(extra.fill - 5 - extra.outcome.settled, abs=0.01)
    assert extra.misses == ("safety",)


def test_the_road_is_tried_at_the_ends_of_what_was_assumed(road):
    assert road.ranges.answer["safety"] == pytest.approx(road.leading.bearing.factor, rel=2e-3)
    worst = road.ranges.each[0]
    assert {x.key for x in worst.assumptions} == {"soil[1].K0", "soil[2].K0"}
    weak = road.leading.case.replace({"soil[1].K0": 0.6, "soil[2].K0": 0.6})
    remaining = stonecol.section(weak, handover="365 d").remaining.centre
    assert worst.low["remaining"] == pytest.approx(remaining, rel=0.01) and remaining > 0.11


def test_stone_with_no_friction_angle_still_yields(road):
    case = site("road").replace({"column.friction_angle": None, "column.dilation_angle": None})
    trials = road.trials.__class__(stonecol.solve(case), road.asked)
    found = levers.widest_spacing(trials, road.plan.on(case))[1]
    assert 1.3 < found.spacing < road.leading.spacing < 1.61


@pytest.mark.slow
def test_each_remedy_is_the_least_that_lets_the_fill_on_with_no_pause():
    found = stonecol.design(site("road"), safety=1.3)
    sheet, berm, _ = found.remedies
    less = {"section.reinforcement.strength": f"{sheet.size - 20} kN/m"}
    narrower = {"section.berm.width": f"{berm.size - 1} m"}
    for remedy, change in ((sheet, less), (berm, narrower)):
        assert np.all(remedy.case.thickness.slopes[:-1] > 0)
        cases = remedy.case, remedy.case.replace(change)
        enough, short = (stonecol.stability(x).governing.factor for x in cases)
        assert short < 1.3 <= enough


def test_a_sheet_and_berms_leave_the_cells_pore_pressure_as_it_is():
    case, berm = site("road"), {"width": "5 m", "height": "1 m"}
    section = {"berm": berm, "reinforcement": {"strength": "200 kN/m"}}
    plain, helped = (stonecol.design(x) for x in (case, case.replace({"section": section})))
    assert helped.pore_pressure.time == pytest.approx(plain.pore_pressure.time, rel=0.05)
    assert helped.stability.factor > plain.stability.factor + 0.1


def test_a_case_for_a_slow_model_is_searched_by_the_quick_one():
    case = site("pad").replace({"model": "biot-plastic"})
    found = stonecol.design(case, by="60 d", remaining="10 mm")
    assert found.result.model == "elastoplastic" and "stand-in model" in kinds(found)


def test_a_working_platform_does_not_hide_the_staged_design():
    found = stonecol.design("drains-surcharge", by="400 d", remaining="100 mm", safety=1.3)
    first, *later = found.lifts
    assert found.leader == "staged" and first.load == 9.5
    assert later[0].start >= found.case.drain.installed
    assert 1.3 <= found.leading.bearing.factor < 1.32


def test_a_tank_settles_as_the_centre_of_its_section():
    case = site("pad").replace({"load.footing.diameter": "12 m", "soil.su": "60 kPa"})
    design = stonecol.design(case, by="20 d", remaining="60 mm").leading
    section = stonecol.section(design.case, handover="20 d")
    assert section.remaining.centre == pytest.approx(design.outcome.remaining, abs=2e-4)
    assert 0.057 < section.remaining.centre <= 0.06
