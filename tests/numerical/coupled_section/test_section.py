"""The coupled section against references, the round cell and collapse loads. All synthetic."""

import json
import math

import meshio
import numpy as np
import pytest
from sections import random_section
from support import REFERENCE, cli, reference_case

import stonecol
from benchmarks.wide_fill import centre, drawn, widened
from cellmodel import progress
from cellmodel.errors import Collapse, Unsupported
from cellmodel.inputs.units import DAY
from cellmodel.physics.continuum import continuum
from compare.solving.section.models import prepared, solve_section
from numerical.coupled_section import problem
from numerical.fem.kernels.element import X
from numerical.fem.marching import March
from numerical.fem.system import System

LINEAR = {"thickness": "8 m", "unit_weight": "16 kN/m3", "E": "3 MPa", "nu": 0.3, "kh": "1e-9 m/s"}
CLAY = {"thickness": "6 m", "unit_weight": "15 kN/m3", "e0": 2.0, "Cc": 0.8, "Cr": 0.1}
CLAY |= {"POP": "25 kPa", "cv": "2 m2/yr"}
SHAPE = {"crest_width": "10 m", "base_width": "22 m"}
FILL = {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["30 d", "2 m"]]}
DRAINS = {"cell": {"spacing": "1.5 m", "pattern": "square"}, "drain": {"diameter": "60 mm"}}


def embankment(soil=LINEAR, changes=None, **tables):
    load = {"embankment": SHAPE, "fill": FILL}
    case = stonecol.Case.from_dict({"soil": [soil], "load": load, **tables})
    return case.replace({"output.times": ["30 d", "300 d", "9000 d"], **(changes or {})})


def coupled(case, tolerance=0.1):
    return solve_section(case, "coupled", tolerance)


def test_the_elastic_section_meets_its_reference_and_the_estimate_bounds_the_error():
    found = stonecol.section(reference_case("elastic-section"), model="coupled")
    exact = np.loadtxt(REFERENCE / "elastic-section.coupled.csv", delimiter=",", skiprows=1)
    frame = found.to_frame()[["time_s", "x_m", "settlement_m", "outward_m"]].to_numpy()
    assert frame == pytest.approx(exact, rel=0.01, abs=2e-4)
    assert np.abs(frame - exact).max() / exact[:, 2].max() < found.trough.error < 2e-2


def test_the_strip_has_the_pore_pressures_of_mcnamee_and_gibson():
    found = solve_section(REFERENCE / "sections" / "strip.toml", "coupled")
    exact = np.loadtxt(REFERENCE / "sections" / "strip.coupled.csv", delimiter=",", skiprows=1)
    u = found.within(found.times, 0.0, [0.5, 1.0])[2]
    assert u.ravel() == pytest.approx(exact[:, 2], abs=1.0)


@pytest.mark.parametrize(("top", "factor"), [(None, 1.0), ("rigid", math.pi / 4)])
def test_a_tank_on_deep_ground_settles_as_boussinesq_gives(top, factor):
    load = {"pressure": "50 kPa", "footing": {"diameter": "4 m"}}
    case = stonecol.Case(soil=LINEAR | {"thickness": "400 m", "kh": "1e-5 m/s"}, load=load)
    case = case.replace({"output.times": ["0 d", "9000 d"], "section.offsets": ["0 m"]})
    found = coupled(case.replace({"biot.top": top}) if top else case).settlement[:, 0]
    drained = factor * 50 * 4 * (1 - 0.3**2) / 3000
    assert found == pytest.approx([drained * 0.5 / 0.7, drained], rel=0.025)


VACUUM = {"history": [["0 d", "0 kPa"], ["10 d", "60 kPa"]], "membrane": True}
CELLS = {
    "drains, creep and sinking": (CLAY | {"Calpha": 0.02}, {"load.submerge": True}),
    "a vacuum": (CLAY, {"load.vacuum": VACUUM}),
    "a vacuum that leaks at the base": (
        CLAY,
        {"load.vacuum": VACUUM, "cell.base": "drained", "drain.discharge_capacity": "500 m3/yr"},
    ),
    "late drains that resist": (
        CLAY,
        {"drain.installed": "50 d", "drain.discharge_capacity": "10 m3/yr"},
    ),
    "a falling water table": (CLAY, {"ground.water_table": [["0 d", "0 m"], ["100 d", "2 m"]]}),
    "a pavement": (LINEAR, {"load.history": [["100 d", "0 kPa"], ["110 d", "20 kPa"]]}),
}


@pytest.mark.parametrize(
    "name",
    [pytest.param(x, marks=[pytest.mark.slow] if i > 1 else []) for i, x in enumerate(CELLS)],
)
def test_the_centre_of_a_very_wide_fill_is_the_cell(name):
    case = embankment(*CELLS[name], **DRAINS)
    cell = stonecol.solve(case.replace({"load.embankment": None})).settlement_mean
    assert coupled(widened(case)).settlement[:, 0] == pytest.approx(cell, rel=0.03)


@pytest.mark.slow
def test_with_columns_it_is_the_round_cell_by_finite_elements():
    case = stonecol.load_case("embankment").replace({"load.embankment": None})
    case = case.replace({"output.times": ["30 d", "95 d", "300 d", "50 yr"]})
    cell = stonecol.solve(case, "biot-plastic", tolerance=0.05).settlement_mean
    assert coupled(widened(case)).settlement[:, 0] == pytest.approx(cell, rel=0.05)


def test_the_ground_carries_the_whole_weight_of_fill_and_berms():
    case = embankment(changes={"section.berm": {"width": "5 m", "height": "0.8 m"}})
    fields = coupled(case).fields(30 * DAY)
    force = (fields.volume * fields.total_stress)[fields.layer > 0].sum() / 8
    assert force == pytest.approx(20 * (2 * (5 + 11) / 2 + 5 * 0.8), rel=1e-3)


def test_undrained_ground_heaves_by_as_much_as_it_sinks():
    found = coupled(embankment(LINEAR | {"kh": "1e-15 m/s"}))
    x = np.linspace(0, 66, 1000)
    settlement = found.within([30 * DAY], x, 0.0)[0, 0]
    assert abs(settlement.sum()) < 0.05 * settlement.clip(0).sum()


def test_a_stiff_sheet_holds_the_toe_and_a_weak_one_does_not():
    def toe(sheet):
        return coupled(embankment(changes={"section.reinforcement": sheet})).within(
            [30 * DAY], 11, 0
        )

    stiff, bare = {"stiffness": "1e8 kN/m"}, toe(None)[1].item()
    assert abs(toe(stiff | {"strength": "1e4 kN/m"})[1].item()) < 0.01 * bare
    assert toe({"stiffness": "1e4 kN/m", "strength": "0.1 kN/m"})[1].item() == pytest.approx(
        bare, rel=0.03
    )


@pytest.mark.slow
def test_a_strip_on_uniform_clay_fails_at_the_load_of_prandtl():
    soil = LINEAR | {"E": "30 MPa", "kh": "1e-14 m/s", "su": "20 kPa"}
    load = {"history": [["0 d", "0 kPa"], ["1 d", "150 kPa"]]}
    load["embankment"] = {"crest_width": "6 m", "base_width": "6 m"}
    with pytest.raises(Collapse) as caught:
        coupled(stonecol.Case(soil=soil, load=load, ground={"surface_pressure": "10 kPa"}))
    assert caught.value.load == pytest.approx((2 + math.pi) * 20, rel=0.06)


@pytest.mark.slow
def test_a_fill_that_fails_is_a_finding_with_its_day_height_and_mechanism(tmp_path, undrawn):
    soil = LINEAR | {"E": "10 MPa", "su": "10 kPa", "kh": "1e-11 m/s"}
    case = embankment(soil, {"load.fill.history": [["0 d", "0 m"], ["10 d", "5 m"]]})
    found = stonecol.section(case.replace({"load.embankment.base_width": "30 m"}), model="coupled")
    (note,) = (x for x in found.warnings if x.kind == "section collapses")
    when = note.quantities
    assert when["height"] == pytest.approx(5.52 * 10 / 20, rel=0.1)  # Taylor
    assert when["time"] == pytest.approx(when["height"] * 2 * DAY)
    assert when["depth"] > 3
    assert found.to_frame()["time_s"].max() == when["time"]
    found.write(tmp_path / "out")
    assert (
        json.loads((tmp_path / "out" / "summary.json").read_text())["failed_at_s"] == when["time"]
    )


def test_a_fill_placed_at_once_fails_at_the_height_of_taylor():
    soil = LINEAR | {"E": "10 MPa", "su": "10 kPa", "kh": "1e-11 m/s"}
    changes = {"load.fill.history": [["2 d", "5 m"]], "load.embankment.base_width": "30 m"}
    with pytest.raises(Collapse) as caught:
        coupled(embankment(soil, changes))
    assert (caught.value.time, caught.value.load) == (2 * DAY, pytest.approx(55.2, rel=0.1))


def test_the_command_writes_the_fields_and_the_inclinometer(tmp_path, undrawn):
    out = tmp_path / "out"
    ran = cli("section", REFERENCE / "elastic-section.toml", "--model", "coupled", "--out", out)
    assert ran.exit_code == 0
    mesh = meshio.read(sorted((out / "fields").glob("*.vtu"))[-1])
    centre = np.abs(mesh.points).sum(axis=1).argmin()
    assert mesh.point_data["displacement_m"][centre, 1] == pytest.approx(-0.265, rel=0.01)
    profile = np.loadtxt(out / "inclinometer.csv", delimiter=",", skiprows=1)
    last = profile[profile[:, 0] == profile[-1, 0]]
    assert last[[0, -1], 3] == pytest.approx([-0.0049, 0.0], abs=2e-4)


def test_it_tells_its_progress_and_stops_when_interrupted():
    def interrupt(what, fraction):
        if "mesh" in what and fraction > 0.5:
            raise KeyboardInterrupt

    with progress.listening(interrupt), pytest.raises(KeyboardInterrupt):
        coupled(embankment())


def test_too_many_layers_are_refused_before_any_work():
    case, told = embankment(changes={"soil": [LINEAR] * 31}), []
    with progress.listening(lambda *x: told.append(x)), pytest.raises(Unsupported) as caught:
        coupled(case)
    assert (caught.value.key, told) == ("soil", [])


def test_the_skin_that_drains_under_a_quick_load_is_terzaghis():
    load = {"history": [["0 d", "0 kPa"], ["1 d", "50 kPa"]], "embankment": SHAPE}
    sand = {"thickness": "3 m", "unit_weight": "18 kN/m3", "M": "30 MPa", "drained": True}
    case = stonecol.Case(soil=[sand, LINEAR | {"thickness": "2 m"}], load=load)
    case = case.replace({"output.times": ["1 d", "5 d"]})
    cell = stonecol.solve(case.replace({"load.embankment": None}), "terzaghi").settlement_mean
    assert coupled(widened(case)).settlement[:, 0] == pytest.approx(cell, rel=0.04)


@pytest.mark.parametrize("name", ["plastic-cell", "cam-clay-cell"])
def test_the_soil_by_the_wall_drains_early_as_in_the_round_cell(name):
    case = reference_case(name).replace({"biot.top": None, "output.points": None})
    case = case.with_output(case.knots[-1] * np.array([0.5, 1, 20]))
    cell = stonecol.solve(case, "biot-plastic", tolerance=0.05).settlement_mean
    assert centre(case, 0.1) == pytest.approx(cell, rel=0.05)


def test_a_strong_crust_swells_little_when_all_the_fill_is_taken_off():
    history = [*FILL["history"], ["2000 d", "2 m"], ["2000 d", "0 m"]]
    case = embankment(CLAY | {"su": "40 kPa"}, {"load.fill.history": history}, **DRAINS)
    ground, shape = continuum((cells := prepared(case)).case), cells.geometry
    system = System(problem.section(ground, shape, 0).problem)  # one mesh is enough to see it
    path = March(system, problem.scales(ground, shape, False), 1e-3).run(9000 * DAY)
    volume = system.space.strain(path.last.x)[~system.space.placed, :, :3].sum(axis=-1)
    assert path.stall is None
    assert volume.min() > -0.1 / 3 * 3  # Cr/(1 + e0), for three decades of stress


STONE = {"diameter": "0.8 m", "E": "40 MPa", "nu": 0.3, "kh": "1e-4 m/s", "friction_angle": 42}
SLEEVE = {"column.encasement": {"stiffness": "3000 kN/m"}}
CEMENTED = {"column.E": "100 MPa", "column.cohesion": "300 kPa"}
PUNCHING = {
    "at the tip": CEMENTED | {"column.length": "3 m", "biot.top": "rigid"},
    "under a bare pressure": CEMENTED | {"biot.top": "flexible"},
    "encased, at the tip": SLEEVE | {"column.length": "3 m", "biot.top": "rigid"},
    "in a crust": CEMENTED | {"biot.top": "flexible", "soil.POP": "60 kPa"},
    "floating, under a fill": {"column.length": "3 m"},
}


def on_columns(changes):
    soil = CLAY | {"thickness": "4 m", "POP": "10 kPa", "friction_angle": 26}
    cell = {"spacing": "2 m", "pattern": "square"}
    return embankment(soil, cell=cell, column=STONE).replace(changes)


@pytest.mark.parametrize(
    "name",
    [pytest.param(x, marks=[pytest.mark.slow] if i > 1 else []) for i, x in enumerate(PUNCHING)],
)
def test_columns_punch_as_in_the_round_cell(name):
    case = on_columns(PUNCHING[name])
    cell = stonecol.solve(case.replace({"load.embankment": None}), "biot-plastic", tolerance=0.05)
    filling, *later = centre(case, 0.1) / cell.settlement_mean
    assert (filling, later) == (pytest.approx(1, abs=0.1), pytest.approx([1, 1], abs=0.05))


@pytest.mark.slow
def test_a_gap_that_opens_under_a_raft_as_it_is_unloaded_closes_again():
    case = drawn(8009, "cemented")
    cell = stonecol.solve(case, "biot-plastic", tolerance=0.05).settlement_mean
    assert centre(case, 0.1) == pytest.approx(cell, rel=0.02)


def test_a_rigid_column_draws_no_more_than_the_fill_can_hang_on_it():
    """With a smooth wall, the soil has what Terzaghi's trapdoor leaves it, all the way down."""
    stiff = {"column.E": "30 GPa", "column.cohesion": "9 MPa", "biot.interface": "slip"}
    case = on_columns(
        stiff | {"soil": [LINEAR], "load.fill.history": [["0 d", "0 m"], ["30 d", "1 m"]]}
    )
    case = case.replace({"load.fill.friction_angle": 35})
    A = case.ground.area_ratio
    fading = 2 * A / 0.4 * math.sin(math.radians(35)) / (1 - A)
    on_soil = 20 * -math.expm1(-fading) / fading
    settled = (1 - A) * on_soil * 8 / (3000 * 0.7 / 1.3 / 0.4)
    assert centre(case, 0.1)[-1] == pytest.approx(settled, rel=0.01)


@pytest.mark.slow
def test_a_raft_on_columns_is_solved_out_to_where_its_load_ends():
    case = on_columns(PUNCHING["at the tip"])
    cell = stonecol.solve(case.replace({"load.embankment": None}), "biot-plastic", tolerance=0.05)
    found = coupled(widened(case)).settlement[-1, 0]
    assert found == pytest.approx(cell.settlement_mean[-1], rel=0.05)


@pytest.mark.slow
def test_ground_that_spreads_far_but_ever_more_slowly_has_not_failed():
    cells = prepared(random_section(5196))  # with a factor of safety of 1.8
    ground, shape = continuum(cells.case), cells.geometry
    system = System(problem.section(ground, shape, 0).problem)
    scales = problem.scales(ground, shape, False)
    path = March(system, scales, 1e-3).run(1000 * DAY)
    assert path.stall is None
    assert path.last.x[system.space.places[:, X]].max() > scales.runaway[0]


@pytest.mark.slow
def test_columns_under_sand_follow_a_sudden_load_as_in_the_round_cell():
    case = stonecol.load_case("port-hedland-strata").with_output([25 * 3600, 40 * DAY, 900 * DAY])
    cell = stonecol.solve(case, "biot-plastic", tolerance=0.05).settlement_mean
    assert centre(case, 0.1) == pytest.approx(cell, rel=0.05)


@pytest.mark.slow
def test_a_stockpile_on_columns_stands_through_a_sudden_load():
    shape = {"crest_width": "5 m", "base_width": "55 m"}
    case = stonecol.load_case("port-hedland-strata").replace({"load.embankment": shape})
    case = case.replace({"section.offsets": ["0 m"], "output.times": ["899 h", "901 h"]})
    before, after = coupled(case).settlement[:, 0]
    assert 1 < after / before < 532 / 476
