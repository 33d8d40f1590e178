"""Each answer is put back through `solve`."""

import json
import math
import re
from dataclasses import replace

import pytest
from support import REFERENCE, cli, reference_case

import stonecol
from cellmodel.wording import shown_in
from stonecol.practice.design.amounts import spacing_text

DAY = 86400


def state(case, model, time, **changes):
    """U and the settlement remaining at `time`, with dotted keys written as a_b."""
    changes = {key.replace("_", ".", 1): value for key, value in changes.items()}
    result = stonecol.solve(case.replace(changes | {"output": {"times": f"{time} s"}}), model)
    settled, final = result.settlement_mean[0], result.final_settlement
    return settled / final, final - settled


@pytest.mark.parametrize(
    ("name", "model", "by", "accuracy"),
    [
        ("port-hedland", "free-strain", 120, 1e-5),
        ("smear-clogging", "free-strain", 30, 1e-5),
        ("coupled", "stress-transfer", 20, 1e-4),
        ("design-example", "han-ye", 60, 1e-5),
        ("three-layers", "equal-strain", 90, 1e-5),
        ("cement-column", "impervious-column", 700, 1e-5),
        ("arching-linear", "arching", 1200, 2e-3),
    ],
)
def test_time_and_spacings_meet_their_targets(name, model, by, accuracy):
    case = reference_case(name)
    found = stonecol.design(case, model, degree="85 %", by=f"{by} d", remaining="10 mm")
    assert state(case, model, found.time)[0] == pytest.approx(0.85, abs=accuracy)
    assert found.spacing_for_degree.status == "found"
    for pattern, spacing in found.spacing_for_degree.spacings.items():
        grid = {"cell_spacing": f"{spacing} m", "cell_pattern": pattern}
        assert state(case, model, by * DAY, **grid)[0] == pytest.approx(0.85, abs=accuracy)
    limit = found.spacing_for_remaining
    grid = {"cell_spacing": f"{limit.spacings['square']} m", "cell_pattern": "square"}
    left = state(case, model, by * DAY, **grid)[1]
    assert left == pytest.approx(0.01, abs=accuracy) if limit.status == "found" else left > 0.01
    assert limit.area_ratio == pytest.approx(
        math.pi * case.ground.a**2 / limit.spacings["square"] ** 2
    )
    closest = found.chart[0]
    assert state(closest.case, model, closest.time)[0] == pytest.approx(0.85, abs=accuracy)
    both = found.schemes["spacing"]
    if both.meets:
        degree, left = state(both.case, model, by * DAY)
        assert degree >= 0.85 and left <= 0.01


def test_surcharges_do_what_is_said():
    case = reference_case("ramp-load")
    found = stonecol.design(case, by="10 d", remaining="20 mm", surcharge="50 kPa")

    def settlement(pressure, time):
        history = [["0 s", "100 kPa"], ["2e5 s", f"{200 + pressure} kPa"]]
        return stonecol.solve(case.replace({"load.history": history})).at([time]).settlement_mean[0]

    final = stonecol.solve(case).final_settlement
    needed = found.surcharge_needed
    left = [final - settlement(pressure, 10 * DAY) for pressure in (needed, needed - 0.1)]
    assert left[0] <= 0.02 < left[1]
    assert settlement(50, found.surcharge.time) == pytest.approx(0.9 * final, rel=1e-5)
    assert settlement(50, found.surcharge.removal_time) == pytest.approx(final, rel=1e-5)
    assert final - settlement(50, 10 * DAY) == pytest.approx(
        found.schemes["surcharged"].outcome.remaining, abs=1e-6
    )


def test_an_impossible_target_is_said_plainly(undrawn, tmp_path):
    run = cli("design", "port-hedland", "--by", "10 d", "--remaining", "5 mm", "--out", tmp_path)
    assert run.exit_code == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["spacing_for_remaining"]["status"] == "none"
    assert summary["leading"] is None and not (tmp_path / "designs").exists()
    assert "triangular" in (tmp_path / "figures" / "remaining.csv").read_text()


def test_a_degree_that_is_not_asked_for_is_not_answered():
    found = stonecol.design("design-example", by="20 d", remaining="10 mm")
    assert found.leading and found.spacing_for_degree is None
    assert not any("%" in answer for answer in found.answers)


def test_the_printed_spacing_errs_on_the_safe_side():
    run = cli("design", REFERENCE / "plane-strain.toml", "--by", "30 d", "--degree", "80")
    spacing = float(re.search(r"at most ([\d.]+) m apart", run.stdout)[1])
    case = reference_case("plane-strain")
    reached = [
        state(case, None, 30 * DAY, cell_spacing=f"{s} m")[0] for s in (spacing, spacing + 0.01)
    ]
    assert reached[0] >= 0.8 > reached[1]


def test_a_spacing_in_feet_is_no_wider_than_the_one_that_was_solved():
    with shown_in(us_units=True):
        assert spacing_text(1.8699, "square") == "6.10 ft on a square grid"  # 1.86 m


def test_a_target_that_needs_no_columns_and_ground_without_any():
    assert stonecol.design("port-hedland", by="50 yr").spacing_for_degree.status == "any"
    natural = stonecol.design("port-hedland", "terzaghi", by="1 yr")
    assert natural.spacing_for_degree is None
    assert "no column" in [note.kind for note in natural.notes]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--by", "120"], "--by: '120' has no unit; write it as \"120 d\""),
        (["--by", "3 m"], "not a time"),
        (["--degree", "100"], "--degree: must be"),
        (["--degree", "1"], "--degree: must be"),
        (["--remaining", "5 mm"], "give --by as well"),
        (["--surcharge", "-5 kPa"], "--surcharge: must be"),
        (["--region", "all"], "--region: must be"),
    ],
)
def test_bad_questions(flags, cause):
    run = cli("design", "port-hedland", *flags)
    assert run.exit_code == 2
    assert cause in run.stderr


def test_close_spacings_that_miss_the_target_are_not_said_to_meet_it():
    case = reference_case("instant-load").replace(
        {"column.kh": "1e-13 m/s", "column.kv": None, "column.E": "3 MPa"}
    )
    by = 0.95 * stonecol.solve(case).t90
    found = stonecol.design(case, by=by)
    closest = found.spacing_for_degree.closest["square"]
    grid = {"cell_spacing": f"{closest} m", "cell_pattern": "square"}
    assert state(case, None, by, **grid)[0] == pytest.approx(0.9, abs=1e-5)
    assert f"{math.ceil(100 * found.schemes['spacing'].start) / 100}" in found.headline
    assert stonecol.design("design-example", by="20 d").spacing_for_degree.closest is None


def test_instruments_do_not_limit_the_spacing():
    case = stonecol.load_case("design-example")
    site = {"instruments": {"name": "P1", "r": "0.8 m", "z": "3 m"}}
    found = stonecol.design(case.replace({"site": site}), by="5 d")
    assert found.answers == stonecol.design(case, by="5 d").answers
    assert not found.cases["spacing"].site.instruments
    wider = stonecol.design(case.replace({"site": site}), by="60 d")
    assert wider.cases["spacing"].site.instruments[0].name == "P1"


def test_settlement_past_the_final_is_not_called_remaining():
    history = [["0 d", "150 kPa"], ["200 d", "150 kPa"], ["200 d", "100 kPa"]]
    case = stonecol.load_case("design-example").replace({"load.history": history})
    outcome = stonecol.design(case, by="199 d").present.outcome
    assert (outcome.degree, outcome.remaining) == pytest.approx((1.5, -0.1429), rel=1e-3)


def test_columns_are_never_denser_than_a_rig_can_place():
    case = stonecol.load_case("design-example")
    grid = case.replace({"cell.spacing": "2 m", "cell.pattern": "hexagonal"})
    best = stonecol.design(grid, by="1 min").spacing_for_degree
    assert best.status == "none" and 0.39 < best.area_ratio <= 0.4


def test_a_tolerance_not_reached_fails_the_design(undrawn, tmp_path):
    series = stonecol.methods("han-ye")[0].load()
    stonecol.register_method("han-ye", "vague", lambda c, t: replace(series(c, t), error=math.inf))
    try:
        run = cli("design", "design-example", "--method", "vague", "--out", tmp_path)
    finally:
        stonecol.unregister_method("han-ye", "vague")
    assert run.exit_code == 1
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert not summary["converged"] and "tolerance" in summary["note_kinds"]
