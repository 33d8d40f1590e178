"""Designs on synthetic ground that can be worked by hand, and saved designs solved again."""

import json
import math

import pytest
from scipy.optimize import brentq
from support import cli

import stonecol

DAY, YEAR = 86400, 365.25 * 86400
CH, H, RADIUS, NC = 3 / YEAR, 4.0, 0.03, 2 + math.pi


def kinds(found):
    return {note.kind for note in found.notes}


def radial_rate(spacing):
    """Barron's 8 ch / (de² μ) on a triangular grid."""
    b = spacing * math.sqrt(math.sqrt(3) / 2 / math.pi)
    n2 = (b / RADIUS) ** 2
    return 2 * CH / b**2 / (n2 / (n2 - 1) * math.log(n2) / 2 - (3 * n2 - 1) / (4 * n2))


def radial(load, **soil):
    """Weightless clay at 50 kPa, sealed above and below, so that every depth behaves alike."""
    layer = {"thickness": f"{H} m", "unit_weight": "9.81 kN/m3", "ch": "3 m2/yr"}
    layer["su"] = "200 kPa"
    layer |= soil if "M" in soil else {"Cc": 0.6, "Cr": 0.06, "e0": 1.5} | soil
    return stonecol.Case(
        model="elastoplastic",
        ground={"surface_pressure": "50 kPa", "water_table": "0 m"},
        cell={"spacing": "1.5 m", "pattern": "triangular", "top": "impervious"},
        drain={"radius": f"{RADIUS} m"},
        smear=False,
        elastoplastic={"finite_strain": False, "equal_strain": True},
        soil=layer,
        load=load,
    )


def compression(stress):
    return H * 0.6 / 2.5 * math.log10(stress / 50)


def test_drains_are_searched_as_far_as_they_are_spaced():
    case = stonecol.Case(
        model="barron",
        cell={"spacing": "1.5 m", "pattern": "triangular"},
        column={"diameter": "60 mm", "M": "1.5 MPa", "kh": "1 m/s"},
        soil={"thickness": "7 m", "M": "1.5 MPa", "ch": "7 m2/yr", "cv": "2 m2/yr"},
        load={"pressure": "70 kPa"},
    )
    found = stonecol.design(case, by="500 d")
    assert found.leading.spacing == 3.25
    assert found.schemes["spacing"].quantity == pytest.approx(7 / (math.sqrt(3) / 2 * 3.25**2))
    assert not found.warnings


@pytest.fixture(scope="module")
def virgin():
    """With a constant ch, σ′ = σ0 + q (1 − exp(−rate t)). On this day 84 kPa has given 60."""
    day = -math.log(1 - 60 / 84) / radial_rate(1.5)
    return stonecol.design(radial({"pressure": "60 kPa"}), by=day, remaining="0.2 mm")


def test_a_surcharge_on_virgin_clay_is_24_kpa_where_linear_soil_gives_15(virgin):
    assert compression(110) / compression(134) == pytest.approx(0.8, abs=1e-3)
    assert virgin.surcharge_needed == pytest.approx(24.0, abs=0.15)
    assert virgin.schemes["surcharge"].case.history.after(virgin.asked.by) == 60
    assert "linear surcharge" not in kinds(virgin)

    linear = radial({"pressure": "60 kPa"}, M="1 MPa")
    found = stonecol.design(linear, by=-math.log(0.2) / radial_rate(1.5), remaining="0.2 mm")
    assert found.surcharge_needed == pytest.approx(15.0, abs=0.15)
    assert "linear surcharge" in kinds(found)


def test_pore_pressure_lags_behind_settlement_on_virgin_clay(virgin):
    assert virgin.present.outcome.degree == pytest.approx(
        compression(50 + 60 * 60 / 84) / compression(110), abs=2e-3
    )
    water = virgin.pore_pressure
    assert water.degree[0] == pytest.approx(60 / 84, abs=2e-3)
    assert water.time[0] == pytest.approx(math.log(10) / radial_rate(1.5), rel=5e-3)
    b = virgin.case.ground.b
    edge = math.log(b / RADIUS) - (1 - (RADIUS / b) ** 2) / 2
    mu = 2 * CH / b**2 / radial_rate(1.5)
    assert 1 - water.degree[1] == pytest.approx(24 / 84 * edge / mu, abs=2e-3)


def test_the_worst_point_of_terzaghis_layer_is_its_sealed_base():
    soil = {"thickness": "1 m", "M": "1 MPa", "cv": "1e-7 m2/s"}
    case = stonecol.Case(soil=soil, load={"pressure": "80 kPa"})
    water = stonecol.design(case, "terzaghi", by=0.5e7).pore_pressure
    decay = math.exp(-(math.pi**2) / 8)
    assert water.degree == pytest.approx(
        (1 - 8 / math.pi**2 * decay, 1 - 4 / math.pi * decay), 1e-4
    )
    assert water.time == pytest.approx((0.8481e7, 1.0311e7), rel=1e-3)
    assert water.depth == 1


def test_a_vacuum_is_pumped_until_it_has_done_the_permanent_loads_work():
    pumping = [["0 d", "60 kPa"], ["300 d", "60 kPa"], ["300 d", "0 kPa"]]
    case = radial({"pressure": "40 kPa", "vacuum": {"history": pumping}})
    found = stonecol.design(case, by="301 d", remaining="1 mm")
    assert found.pore_pressure.time[0] == pytest.approx(math.log(10) / radial_rate(1.5), rel=5e-3)

    def left(day):
        reached = 100 * (1 - math.exp(-radial_rate(1.5) * day * DAY))
        stress = 90 - (40 - reached) * math.exp(-radial_rate(1.5) * (301 - day) * DAY)
        return compression(90) - compression(stress)

    expected = brentq(lambda day: left(day) - 0.001, 1, 46)
    assert found.schemes["vacuum"].pumped_until / DAY == math.ceil(expected)


def test_creep_to_the_end_of_the_life_is_what_remains():
    case = radial({"pressure": "60 kPa"}, Calpha=0.02, OCR=1.5).replace({"output.life": "50 yr"})
    found = stonecol.design(case.replace({"cell.spacing": "0.2 m"}), by="5 yr", remaining="5 mm")
    one_cycle = H * 0.02 / 2.5
    assert found.present.outcome.remaining == pytest.approx(one_cycle, rel=5e-3)
    assert found.spacing_for_remaining.status == "none"
    assert found.schemes["surcharge"].misses == ("spacing",)

    # Unloading by the factor r ages the clay by r^((λ − κ)/μ), here by r^27.
    aged = 5 * ((110 + found.surcharge_needed) / 110) ** 27
    rebound = H * 0.06 / 2.5 * math.log10(1 + found.surcharge_needed / 110)
    assert one_cycle * math.log10(1 + 45 / aged) - rebound == pytest.approx(0.005, abs=2e-4)


def test_the_length_leaves_the_undrained_depth_to_settle_later():
    case = radial({"pressure": "60 kPa"}, M="1 MPa", cv="1e-5 m2/yr")
    found = stonecol.design(case.replace({"output.life": None}), by="5 yr", remaining="63 mm")
    assert found.schemes["length"].length == pytest.approx(3.0)  # 60 mm for each metre below
    assert found.schemes["length"].quantity == pytest.approx(3.0 / (math.sqrt(3) / 2 * 1.5**2))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("design")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("stonecol_io.reports.drawing.render", lambda _: {"png": b"", "pdf": b""})
        history = [["0 d", "0 m"], ["20 d", "4.5 m"], ["200 d", "4.5 m"], ["210 d", "3 m"]]
        case = radial({"fill": {"unit_weight": "20 kN/m3", "history": history}})
        (folder / "a.toml").write_text(case.replace({"cell.top": "drained"}).to_toml())
        question = "--by", "220 d", "--remaining", "10 mm", "--life", "30 yr", "--tolerance", "0.01"
        files = "--out", folder / "out", "--save", folder / "b.toml"
        run = cli("design", folder / "a.toml", *question, *files)
    assert run.exit_code == 0
    return folder, run, json.loads((folder / "out" / "summary.json").read_text())


@pytest.mark.parametrize("name", ["spacing", "surcharge", "removal", "length"])
def test_a_saved_design_meets_the_target_when_solved(saved, name):
    folder, _, summary = saved
    case = stonecol.load_case(folder / "out" / "designs" / f"{name}.toml")
    handover, end = stonecol.solve(case, tolerance=0.01).at(["220 d", "30 yr"]).settlement_mean
    assert end - handover <= 0.01
    assert end - handover == pytest.approx(summary["schemes"][name]["remaining_m"], abs=2e-4)
    assert case.load.fill.history[-1][1] - handover == pytest.approx(3, abs=5e-3)
    assert case.load.fill.history[-1][0] - case.load.fill.history[-2][0] == 10 * DAY


def test_the_output_leads_with_the_spacing_and_charts_the_trade_off(saved):
    folder, run, summary = saved
    spacing = stonecol.load_case(folder / "b.toml").cell.spacing
    assert f"{spacing:.2f} m" in run.stdout.splitlines()[-1]
    assert summary["headline"] in (folder / "out" / "report.html").read_text()
    assert "Drain per area" in (folder / "out" / "figures" / "trade-off.csv").read_text()
    rows = [row for rows in summary["trade_off"].values() for row in rows if row["meets"]]
    assert len(rows) >= 8
    for row in rows:
        area = math.sqrt(3) / 2 * row["spacing_m"] ** 2
        assert row["quantity"] == pytest.approx(row["length_m"] / area)
        assert 0.009 < row["remaining_m"] <= 0.01


def two_lifts(first, second, **soil):
    history = [["0 d", f"{first} kPa"], ["5 d", f"{first} kPa"], ["5 d", f"{second} kPa"]]
    return radial({"history": history}, **{"su": "15 kPa", "strength_ratio": 0.25} | soil)


@pytest.mark.parametrize(("soil", "reserve"), [({"M": "1 MPa"}, 0), ({"POP": "5 kPa"}, 5)])
def test_the_second_lift_waits_for_the_strength_that_it_needs(soil, reserve):
    case = two_lifts(50, 80, **soil)
    plan = stonecol.design(case, safety=1.3).staging
    needed = reserve + 2 * (1.3 * 80 / NC - 15) / 0.25  # half of the gain counts
    first = stonecol.solve(case.replace({"load.pressure": "50 kPa"}))
    if not reserve:
        expected = -math.log(1 - needed / 50) / radial_rate(1.5)
    else:
        expected = brentq(lambda t: first.effective_stress("soil", 2.0, t) - needed, DAY, YEAR)
    assert [lift.start / DAY for lift in plan.lifts] == [0, math.ceil(expected / DAY)]
    assert plan.lifts[0].factor == pytest.approx(NC * 15 / 50, rel=1e-3)
    assert 1.3 <= plan.lifts[1].factor < 1.31
    assert plan.case.history.before(plan.lifts[1].start) == 50


def test_the_spacing_allows_for_the_wait_that_it_causes():
    case, by = two_lifts(55, 65, M="1 MPa", cv="1e-5 m2/yr"), 400 * DAY
    first, needed = NC * 15 / 1.3, 2 * (1.3 * 65 / NC - 15) / 0.25

    def excess(spacing):
        rate = radial_rate(spacing)
        wait = -math.log(1 - needed / first) / rate
        return (
            H / 1000 * (first + (65 - first) * math.exp(rate * wait)) * math.exp(-rate * by) - 0.02
        )

    found = stonecol.design(case, "equal-strain", by=by, remaining="20 mm", safety=1.3, surcharge=0)
    both, alone = found.schemes["staged"], found.schemes["spacing"]
    assert both.spacing == pytest.approx(brentq(excess, 1, 3) - 0.01, abs=0.015)
    assert excess(both.spacing) < 0
    assert alone.bearing.factor < 1.3 <= both.bearing.factor
    assert next(iter(found.cases.values())) is both.case


def test_a_design_that_the_ground_cannot_bear_meets_nothing():
    case = radial({"pressure": "90 kPa"}, M="1 MPa", su="12 kPa")
    for safety in (1.3, None):
        found = stonecol.design(case, "equal-strain", by="400 d", safety=safety)
        widest = found.schemes["spacing"]
        assert widest.bearing.factor == pytest.approx(NC * 12 / 90)
        assert widest.on_target and widest.misses == ("safety",)
        assert not (found.leading or found.cases)
        assert found.warnings[0].kind == "ground fails"


def test_a_load_that_the_ground_can_never_bear_is_staged_as_far_as_it_goes(tmp_path):
    case = two_lifts(50, 70, M="1 MPa", strength_ratio=None)
    found = stonecol.design(case, safety=1.25)
    assert NC * 15 / 1.25 - 0.2 < found.lifts[-1].load <= NC * 15 / 1.25
    assert not found.staging.complete and "no gain" in kinds(found)
    (tmp_path / "a.toml").write_text(case.to_toml())
    run = cli("design", tmp_path / "a.toml", "--safety", "1.25", "--save", tmp_path / "b.toml")
    assert run.exit_code == 0
    assert not (tmp_path / "b.toml").exists()


def test_the_least_drain_comes_of_the_most_surcharge_that_the_ground_bears():
    """With no gain in strength one lift goes on, and u decays at one rate until handover."""
    case, by = radial({"pressure": "60 kPa"}, M="1 MPa", su="20 kPa", cv="1e-5 m2/yr"), 300 * DAY
    most = NC * 20 / 1.3

    def excess(spacing):
        return H / 1000 * (60 - most * (1 - math.exp(-radial_rate(spacing) * by))) - 0.01

    asked = {"by": by, "remaining": "10 mm", "safety": 1.3}
    found = stonecol.design(case, "equal-strain", **asked)
    best, plain = found.leading, found.schemes["unsurcharged"]
    assert best.surcharge == pytest.approx(most - 60, abs=0.25)
    assert best.spacing == pytest.approx(brentq(excess, 1, 4) - 0.01, abs=0.015)
    assert 1.3 <= best.bearing.factor < 1.31 and best.quantity < plain.quantity
    none = stonecol.design(case, "equal-strain", **asked, surcharge=0)
    assert (none.leading.surcharge, none.leading.quantity) == pytest.approx(
        (0, plain.quantity), 0.02
    )


def filled(height, **soil):
    fill = {"unit_weight": "20 kN/m3", "history": [["0 d", f"{height} m"]]}
    return radial({"fill": fill}, **{"M": "0.5 MPa"} | soil)


def test_the_fill_that_sinks_is_added_and_only_the_rest_is_surcharge():
    """A metre of fill settles 0.16 m in the end, and U is the same under any thickness."""
    by = 200 * DAY
    U = 1 - math.exp(-radial_rate(1.5) * by)
    found = stonecol.design(filled(3), "equal-strain", by=by, remaining="20 mm")
    assert found.present.fill == pytest.approx(3 / (1 - 0.16 * U), abs=2e-3)
    assert found.present.outcome.remaining == pytest.approx(
        found.present.fill * 0.16 * (1 - U), rel=5e-3
    )

    # 0.16 (3 + s) − s = 0.02, where s = 0.16 U × the fill placed
    sunk, extra = (0.48 - 0.02) / 0.84, found.schemes["surcharge"]
    assert extra.fill == pytest.approx(sunk / (0.16 * U), abs=0.02)
    assert extra.surcharge / 20 == pytest.approx(extra.fill - 3 - sunk, abs=5e-3)
    for scheme in found.schemes.values():
        settled = stonecol.solve(scheme.case).at([by]).settlement_mean[0]
        assert scheme.case.thickness.final - settled == pytest.approx(3, abs=2e-3)

    low = stonecol.design(filled(3), "equal-strain", by=by, remaining="20 mm", level=False)
    assert low.present.fill == low.schemes["surcharge"].case.thickness.final == 3
    assert "below level" in kinds(low)


def test_a_surcharge_that_has_sunk_does_not_come_off():
    history = [["0 d", "3.3 m"], ["400 d", "3.3 m"], ["400 d", "3 m"]]
    case = filled(3).replace({"load.fill.history": history})
    present = stonecol.design(case, "equal-strain", by="400 d", remaining="50 mm").present
    assert present.make_up > 0.3 and present.surcharge == 0


def test_levels_are_designed_as_the_same_heights_are():
    asked = {"model": "equal-strain", "by": "200 d", "remaining": "20 mm"}
    levels = filled(3).replace({"load.fill.levels": [["0 d", "3 m"]]})
    found, expected = (stonecol.design(case, **asked).leading for case in (levels, filled(3)))
    assert found.case == expected.case
    with pytest.raises(stonecol.InputError) as refusal:
        stonecol.design(levels, **asked, level=False)
    assert refusal.value.key == "load.fill.levels"


def test_a_surcharge_is_off_before_the_pavement_which_is_left_as_it_is():
    paving = [["150 d", "0 kPa"], ["160 d", "15 kPa"]]
    case = filled(3).replace({"load.history": paving})
    found = stonecol.design(case, "equal-strain", by="200 d", remaining="20 mm")
    extra = found.schemes["surcharge"]
    assert extra.meets and extra.removal == 150 * DAY
    assert extra.case.load.history == case.load.history
    assert extra.case.history.final == pytest.approx(20 * (3 + extra.make_up) + 15)


def test_a_pavement_that_the_ground_cannot_bear_is_not_blamed_on_the_fill():
    paving = [["150 d", "0 kPa"], ["160 d", "30 kPa"]]
    case = filled(3, su="16 kPa").replace({"load.history": paving})
    plan = stonecol.design(case, "equal-strain", safety=1.3).staging
    assert not (plan.refused or plan.complete)
    assert plan.stability.factor == pytest.approx(NC * 16 / 90)


def test_a_surcharge_that_outlasts_handover_is_taken_off_by_then():
    history = [["0 d", "5 m"], ["500 d", "5 m"], ["500 d", "3 m"]]
    case = filled(3).replace({"load.fill.history": history})
    found = stonecol.design(case, "equal-strain", by="300 d", remaining="20 mm")
    assert "level" in found.present.misses
    assert found.leading.removal == 300 * DAY


def test_a_tanks_water_test_is_no_surcharge():
    test = [["0 d", "0 kPa"], ["30 d", "120 kPa"], ["90 d", "120 kPa"], ["95 d", "80 kPa"]]
    case = radial({"history": test, "footing": {"diameter": "30 m"}}, M="1 MPa")
    found = stonecol.design(case, "equal-strain", by="100 d", remaining="20 mm", safety=1.3)
    assert found.leading and not {"surcharge", "removal"} & {*found.schemes}
    assert all(x.case.history.pairs == case.history.pairs for x in found.schemes.values())
    with pytest.raises(stonecol.InputError) as refusal:
        stonecol.design(case, "equal-strain", by="100 d", surcharge="10 kPa")
    assert refusal.value.option == "surcharge"


def test_a_tank_is_not_tested_before_it_is_built():
    test = [["0 d", "20 kPa"], ["60 d", "20 kPa"], ["70 d", "90 kPa"]]
    load = {"history": test, "footing": {"diameter": "30 m"}}
    found = stonecol.design(radial(load, M="1 MPa"), "equal-strain", safety=1.3)
    assert [lift.start / DAY for lift in found.lifts] == [0, 60]


def test_the_design_is_tried_at_the_ends_of_each_stated_range():
    ranges = {"soil.ch": ["2 m2/yr", "4 m2/yr"], "soil.su": ["190 kPa", "210 kPa"]}
    stated = {key: {"basis": "assumed", "range": ends} for key, ends in ranges.items()}
    case = radial({"pressure": "60 kPa"}, M="1 MPa").replace({"provenance": stated})
    found = stonecol.design(case, "equal-strain", by="300 d", remaining="10 mm")
    flow, strength = found.ranges.each
    slow = 0.24 * math.exp(-radial_rate(found.leading.spacing) * 2 / 3 * 300 * DAY)
    assert flow.low["remaining"] == pytest.approx(slow, rel=5e-3)
    assert strength.low["safety"] == pytest.approx(NC * 190 / 60)
    assert [note.keys for note in found.warnings if note.kind == "does not hold"] == [("soil.ch",)]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--safety", "0.8"], "--safety: must be from 1 to 10"),
        (["--safety", "1.3"], "design-example: soil.su: is missing"),
        (["--surcharge", "1 m"], "--surcharge: is a thickness, but the case has no load.fill"),
        (["--removal", "9 d"], "--removal: is the day a surcharge is off"),
        (["--by", "9 d", "--surcharge", "9 kPa", "--removal", "10 d"], "--removal: is after --by"),
        (["--by", "2 yr", "--life", "1 yr"], "--by: is not before the end of the design life"),
        (["--life", "50"], "--life: '50' has no unit"),
        (["--trade-off"], "--trade-off: needs a target"),
    ],
)
def test_bad_specifications(flags, cause):
    run = cli("design", "design-example", *flags)
    assert run.exit_code == 2
    assert cause in run.stderr
