"""The least factor of safety and the differential settlement. The ground is synthetic."""

import pytest

import stonecol

QUICK = {"model": "elastoplastic", "milestones": False}
STRENGTHS = {"soil.su": ["8 kPa", "24 kPa"]}


@pytest.fixture
def base():
    clay = {"thickness": "6 m", "unit_weight": "16 kN/m3", "M": "3 MPa", "cv": "1 m2/yr"}
    load = {"pressure": "60 kPa", "embankment": {"crest_width": "6 m", "base_width": "6 m"}}
    return {"soil": [clay | {"su": "20 kPa"}], "load": load}


def test_a_strip_has_its_factor_and_differential_and_the_weak_case_misses(run, base):
    found = run(vary=STRENGTHS, run=[QUICK], target={"safety": 1.2, "time": "1 yr"})
    frame = found.to_frame()
    weak, strong = frame.least_factor
    assert strong == pytest.approx(3 * weak) and strong < 5.53 * 24 / 60  # the worst circle's
    assert [entry["misses"] for entry in found.summary["each_case"]] == [["safety"], []]
    assert [note.kind for note in found.warnings] == ["ground fails"]
    assert found.summary["worst"][0]["case"] == 1

    case = stonecol.Case.from_dict(base | {"section": {"offsets": ["0 m", "3 m"]}})
    alone = stonecol.section(case.replace({"soil.su": "24 kPa"})).stability
    assert strong == pytest.approx(alone.governing.factor, rel=1e-3)
    times = [365.25 * 86400, case.life]
    trough = stonecol.section(case.with_output(times)).to_frame()
    centre, edge = trough.pivot(index="time_s", columns="x_m").settlement_m.diff().iloc[-1]
    assert frame.differential_settlement_m[1] == pytest.approx(centre - edge, rel=0.02)


def test_a_target_is_judged_on_the_centreline_with_its_spreading(run, base):
    case = stonecol.Case.from_dict(base)
    cell = stonecol.solve(case).final_settlement
    centre = stonecol.section(case.with_output([case.life])).to_frame().settlement_m[0]
    assert centre > 1.05 * cell
    target = {"final_settlement": f"{(cell + centre) / 2} m"}
    found = run(vary={"soil.su": ["20 kPa"]}, run=[QUICK], target=target)
    assert found.to_frame().centreline_final_m[0] == pytest.approx(centre, rel=1e-6)
    assert found.summary["each_case"][0]["misses"] == ["final_settlement"]


def test_a_footing_has_its_factor_on_bearing_and_its_dishing(run, base):
    base["load"] = {"pressure": "60 kPa", "footing": {"diameter": "8 m"}}
    frame = run(vary=STRENGTHS, run=[QUICK]).to_frame()
    assert list(frame.least_factor) == pytest.approx([5.4 * su / 60 for su in (8, 24)], rel=0.06)
    assert (frame.differential_settlement_m > 0).all()


def test_the_section_is_on_one_row_of_a_case_and_can_be_left_out(run, tmp_path, base):
    jobs = [{"model": "terzaghi", "milestones": False}, QUICK]
    frame = run(vary={"soil.su": ["20 kPa"]}, run=jobs).to_frame()
    assert list(frame.model[frame.least_factor.notna()]) == ["elastoplastic"]
    tables = {"base": base, "vary": STRENGTHS, "run": [QUICK | {"section": False}]}
    assert stonecol.campaign(tables, tmp_path / "off").to_frame().least_factor.isna().all()


@pytest.mark.parametrize(
    ("job", "load", "target"),
    [
        (QUICK | {"section": False}, {}, {"safety": 1.3}),
        (QUICK, {"load": {"pressure": "60 kPa"}}, {"differential_settlement": "20 mm"}),
    ],
)
def test_a_target_that_no_case_could_answer_is_refused(run, base, job, load, target):
    base |= load
    with pytest.raises(stonecol.InputError) as refused:
        run(vary=STRENGTHS, run=[job], target=target)
    assert refused.value.key.startswith("target")
