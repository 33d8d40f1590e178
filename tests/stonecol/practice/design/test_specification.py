"""Designs on synthetic ground that can be worked by hand, and saved designs solved again."""

import json
import math

import pytest
from scipy.optimize import brentq
from support import cli

import stonecol
from stonecol.practice.design.tables import schemes_table

DAY, YEAR = 86400, 365.25 * 86400
CH, H, RADIUS = 3 / YEAR, 4.0, 0.03


def radial_rate(spacing):
    """Barron's 8 ch / (de² μ) on a triangular grid."""
    b = spacing * math.sqrt(math.sqrt(3) / 2 / math.pi)
    n2 = (b / RADIUS) ** 2
    return 2 * CH / b**2 / (n2 / (n2 - 1) * math.log(n2) / 2 - (3 * n2 - 1) / (4 * n2))


def radial(load, **soil):
    """Weightless clay at 50 kPa, sealed above and below, so that every depth behaves alike."""
    layer = {"thickness": f"{H} m", "unit_weight": "9.81 kN/m3", "ch": "3 m2/yr"}
    layer |= soil if "M" in soil else {"Cc": 0.6, "Cr": 0.06, "e0": 1.5} | soil
    return stonecol.Case(
        model="elastoplastic",
        ground={"surface_pressure": "50 kPa", "water_table": "0 m"},
        cell={"spacing": "1.5 m", "pattern": "triangular", "top": "impervious"},
        drain={"radius": f"{RADIUS} m"},
        smear=False,
        elastoplastic={"finite_strain": False},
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
    assert found.headline.startswith("Space the columns at most 3.25 m on a triangular grid")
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
    assert virgin.schemes["surcharge"].case.history.after(virgin.by) == 60
    assert not any("undersizes" in warning for warning in virgin.warnings)

    linear = radial({"pressure": "60 kPa"}, M="1 MPa")
    found = stonecol.design(linear, by=-math.log(0.2) / radial_rate(1.5), remaining="0.2 mm")
    assert found.surcharge_needed == pytest.approx(15.0, abs=0.15)
    assert any("undersizes" in warning for warning in found.warnings)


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
    assert found.headline.startswith("A surcharge of")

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
        history = [["0 d", "0 m"], ["20 d", "4 m"], ["200 d", "4 m"], ["210 d", "3 m"]]
        case = radial({"fill": {"unit_weight": "20 kN/m3", "history": history}}, su="30 kPa")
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
    handover, end = stonecol.solve(case).at(["220 d", "30 yr"]).settlement_mean
    assert end - handover <= 0.01
    assert end - handover == pytest.approx(summary["schemes"][name]["remaining_m"], abs=2e-4)
    assert case.load.fill.history[-1][1] == 3
    assert case.load.fill.history[-1][0] - case.load.fill.history[-2][0] == 10 * DAY


def test_the_output_leads_with_the_spacing_and_charts_the_trade_off(saved):
    folder, run, summary = saved
    spacing = stonecol.load_case(folder / "b.toml").cell.spacing
    assert run.stdout.splitlines()[3].startswith(f"Space the drains at most {spacing:.2f} m")
    assert summary["headline"] in (folder / "out" / "report.html").read_text()
    assert "Drain per area" in (folder / "out" / "figures" / "trade-off.csv").read_text()
    rows = [row for rows in summary["trade_off"].values() for row in rows if row["meets"]]
    assert len(rows) >= 9
    for row in rows:
        area = math.sqrt(3) / 2 * row["spacing_m"] ** 2
        assert row["quantity"] == pytest.approx(row["length_m"] / area)
        assert 0.009 < row["remaining_m"] <= 0.01


def two_lifts(first, second, **soil):
    history = [["0 d", f"{first} kPa"], ["5 d", f"{first} kPa"], ["5 d", f"{second} kPa"]]
    return radial({"history": history}, **{"su": "15 kPa", "strength_ratio": 0.25} | soil)


@pytest.mark.parametrize(("soil", "reserve"), [({"M": "1 MPa"}, 0), ({"POP": "5 kPa"}, 5)])
def test_the_second_lift_waits_for_the_strength_that_it_needs(soil, reserve):
    case = two_lifts(50, 90, **soil)
    plan = stonecol.design(case, safety=1.3).staging
    needed = reserve + (1.3 * 90 / (2 + math.pi) - 15) / 0.25
    first = stonecol.solve(case.replace({"load.pressure": "50 kPa"}))
    if not reserve:
        expected = -math.log(1 - needed / 50) / radial_rate(1.5)
    else:
        expected = brentq(lambda t: first.effective_stress("soil", 2.0, t) - needed, DAY, YEAR)
    assert [lift.start / DAY for lift in plan.lifts] == [0, math.ceil(expected / DAY)]
    assert plan.lifts[0].bearing.factor == pytest.approx((2 + math.pi) * 15 / 50, rel=1e-3)
    assert 1.3 <= plan.lifts[1].bearing.factor < 1.31
    assert plan.case.history.before(plan.lifts[1].start) == 50


def test_the_spacing_allows_for_the_wait_that_it_causes():
    case, by = two_lifts(50, 90, M="1 MPa"), 400 * DAY
    needed = (1.3 * 90 / (2 + math.pi) - 15) / 0.25

    def excess(spacing):
        rate = radial_rate(spacing)
        wait = -math.log(1 - needed / 50) / rate
        return H / 1000 * (50 * math.exp(-rate * by) + 40 * math.exp(-rate * (by - wait))) - 0.02

    found = stonecol.design(case, "equal-strain", by=by, remaining="20 mm", safety=1.3)
    both, alone = found.schemes["staged"], found.schemes["spacing"]
    assert both.spacing == pytest.approx(brentq(excess, 1, 3) - 0.01, abs=0.015)
    assert excess(both.spacing) < 0 < excess(alone.spacing)
    assert alone.bearing.factor < 1.3 <= both.bearing.factor
    assert found.headline.startswith(f"Space the drains at most {both.spacing:.2f} m")
    assert next(iter(found.cases.values())) is both.case


def test_a_design_that_the_ground_cannot_bear_says_so_in_its_headline():
    case = radial({"pressure": "90 kPa"}, M="1 MPa", su="12 kPa")
    found = stonecol.design(case, "equal-strain", by="400 d", safety=1.3)
    assert found.headline.endswith("on bearing is only 0.68")  # 5.14 × 12 / 90
    assert any("no spacing meets the target with the fill staged" in x for x in found.warnings)
    assert schemes_table(found).rows[1][-1] == "yes*"


def test_columns_add_their_bulging_capacity_to_the_bearing():
    stone = {"diameter": "1 m", "M": "20 MPa", "kh": "1e-4 m/s", "friction_angle": 40}
    changes = {"drain": None, "column": stone, "cell": {"area_ratio": 0.2}, "model": "han-ye"}
    case = radial({"pressure": "90 kPa"}, M="1 MPa", su="12 kPa").replace(changes)
    bulging = math.tan(math.radians(65)) ** 2 * (50 + 4 * 12)
    soil = (2 + math.pi) * 12
    assert stonecol.design(case).bearing.factor == pytest.approx((0.8 * soil + 0.2 * bulging) / 90)
    assert stonecol.design(case, "terzaghi").bearing.factor == pytest.approx(soil / 90)


def test_a_load_that_the_ground_can_never_bear_is_staged_as_far_as_it_goes(tmp_path):
    case = two_lifts(50, 70, M="1 MPa", strength_ratio=None)
    (tmp_path / "a.toml").write_text(case.to_toml())
    run = cli("design", tmp_path / "a.toml", "--safety", "1.25", "--save", tmp_path / "b.toml")
    assert run.exit_code == 0
    assert "Only 60 kPa can be placed" in run.stdout  # 5.14 × 15 / 1.25 = 61.7
    assert "no slope-stability analysis" in run.stderr
    assert "no gain in strength" in run.stderr
    assert "1.10 as the case stands" in run.stderr
    assert not (tmp_path / "b.toml").exists()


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
