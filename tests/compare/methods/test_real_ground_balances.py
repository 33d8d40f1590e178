"""The balances on real ground: Cc, creep, drains, fill, spread and a column that yields."""

from dataclasses import replace

import numpy as np
import pytest
from planting import balanced, returns, stores
from support import reference_case

import stonecol
from cellmodel.inputs import ground, insitu
from cellmodel.inputs.case import Case
from cellmodel.inputs.loading import Embankment, Footing, Load
from cellmodel.inputs.profile import Drain
from cellmodel.inputs.signals import History
from cellmodel.inputs.water import Water
from cellmodel.physics import composite
from cellmodel.physics import elastoplastic as physics
from cellmodel.physics.elastoplastic import Flow, Permeability, Stone, Stratum
from compare.methods.balances import load
from compare.methods.balances import table as rules
from compare.solving import methods as table
from compare.solving.methods import find_model, objection

CLAY = {"thickness": "4 m", "unit_weight": "16 kN/m3", "Cc": 0.6, "Cr": 0.08, "e0": 1.6}
STONE = {"radius": "0.4 m", "E": "30 MPa", "nu": 0.3, "kh": "1e-5 m/s", "friction_angle": 40}
COLUMN = {"cell.area_ratio": 0.15, "column": STONE | {"dilation_angle": 10}}
SLEEVE = COLUMN | {"column.encasement": {"stiffness": "1500 kN/m", "strength": "20 kN/m"}}
DRAIN = {
    "cell.radius": "0.7 m",
    "drain": {"width": "100 mm", "thickness": "4 mm", "discharge_capacity": "3 m3/yr"},
}
VACUUM = DRAIN | {"load.vacuum.history": [["0 d", "0 kPa"], ["2 d", "50 kPa"]]}
FALLING_TABLE = {"ground.water_table": [["0 d", "1 m"], ["100 d", "2 m"]]}
LATE_VACUUM = {"cell.top": "impervious", "drain.installed": "40 d"}
LATE_VACUUM |= {"load.vacuum.history": [["50 d", "0 kPa"], ["52 d", "50 kPa"]]}
BANK = {"load.embankment": {"crest_width": "3 m", "base_width": "12 m"}}
CREEP = {"soil.Calpha": 0.02}
SAND = {"thickness": "1 m", "unit_weight": "19 kN/m3", "M": "30 MPa", "drained": True}
LAYERS = [CLAY | {"cv": "2 m2/yr"}, SAND, CLAY | {"cv": "1 m2/yr"}, CLAY | {"kv": "1e-9 m/s"}, SAND]
ARTESIAN = {"soil": LAYERS, "ground.base_head": "2 m"}
GRADED = {"soil.OCR": [3, 1.2]}
PONDED = {"ground.water_table": "-1.5 m", "load.history": [["20 d", "15 kPa"]]}
SURCHARGE = {"load.fill.history": [["0 d", "0 m"], ["9 d", "4 m"], ["99 d", "2 m"]]}


def site(changes):
    return Case(
        ground={"water_table": "1 m", "surface_pressure": "10 kPa"},
        soil=CLAY | {"OCR": 1.5, "ch": "3 m2/yr", "K0": 0.7},
        load={"fill": {"unit_weight": "20 kN/m3", "history": [["0 d", "0 m"], ["9 d", "4 m"]]}},
        output={"times": ["5 d", "400 d"]},
    ).replace(changes)


def suction_too_high(monkeypatch):
    wrong = property(lambda case: History([(t, 1.02 * p) for t, p in load.suctions(case)]))
    monkeypatch.setattr(Case, "suction", wrong)


def scaled(owner, name, factor):
    return returns(owner, name, lambda value: factor * value)


def sheared(name):
    return returns(physics, "shear", lambda x: x and x._replace(**{name: 1.05 * getattr(x, name)}))


APART = "differential settlement of linear ground"
HEAVIER = returns(Load, "pairs", lambda pairs: tuple((t, 1.02 * q) for t, q in pairs))
STRESS, RATE, SETTLEMENT = "mean total stress", "mean U", "final settlement"
SOIL, CELL = f"{SETTLEMENT}, drained throughout", f"{SETTLEMENT}, drained throughout up to"
PLANTED = [
    ({}, stores(insitu.InitialStress, "stresses", 1.01), "initial stress"),
    ({}, scaled(insitu.Clay, "preconsolidation", 1.01), "preconsolidation"),
    ({}, stores(insitu.Clay, "lam", 1.02), f"{SETTLEMENT}, whole cell"),
    ({}, HEAVIER, STRESS),
    ({}, stores(Permeability, "virgin", 1.05), RATE),
    ({"soil.Ck": 0.3}, stores(Permeability, "softening", 1.1), RATE),
    (SURCHARGE, stores(insitu.Clay, "kappa", 0.8), "settlement on day 9"),
    (CREEP, stores(insitu.Clay, "mu", 1.05), SOIL),
    (CREEP, scaled(Case, "life", 0.5), SOIL),
    (BANK, scaled(Embankment, "influence", 0.98), STRESS),
    ({"load.footing.diameter": "5 m"}, scaled(Footing, "influence", 0.98), STRESS),
    ({"load.submerge": True}, stores(Stratum, "submerges", False), STRESS),
    (ARTESIAN, stores(Water, "head", 1.02), "initial stress"),
    (GRADED, scaled(insitu.Clay, "preconsolidation", 1.01), "preconsolidation"),
    (PONDED, stores(Water, "pond", 0.9), STRESS),
    (DRAIN, scaled(Drain, "wall_radius", 1.2), RATE),
    (DRAIN, stores(Flow, "conduit", 2.0), RATE),
    (VACUUM, suction_too_high, "pore pressure at the surface"),
    (VACUUM | FALLING_TABLE, suction_too_high, "pore pressure at the surface"),
    (DRAIN | LATE_VACUUM, suction_too_high, "pore pressure at the surface"),
    (COLUMN, stores(Stone, "friction", 1.02), CELL),
    (COLUMN, stores(Stone, "dilation", 0.0), CELL),
    (COLUMN, stores(Stone, "K0", 1 / 0.7), CELL),
    (COLUMN, stores(Stratum, "K", 0.9), CELL),
    (SLEEVE, stores(Stone, "hoop_strength", 0.9), CELL),
    (COLUMN, returns(physics, "_squeezing", lambda x: (x[0], (0.7 * x[1][0], x[1][1]))), CELL),
    (COLUMN, sheared("width"), f"{APART}, bare"),
    (COLUMN, returns(physics, "wall_strength", lambda x: (x[0], 1.03 * x[1], x[2])), APART),
    (COLUMN, sheared("friction"), f"{APART}, under fill"),
    ({}, stores(Permeability, "keeps_c", False), "early settlement"),
]


@pytest.fixture
def first_methods(monkeypatch):
    """Leaves `elastoplastic` its quickest method alone."""
    kept = {k: m for k, m in table._methods.items() if k[0] != "elastoplastic" or k[1] == "fd"}
    monkeypatch.setattr(table, "_methods", kept)


@pytest.mark.parametrize(("changes", "plant", "kind"), PLANTED)
def test_a_shared_error_in_real_ground_gets_disagree(
    changes, plant, kind, first_methods, monkeypatch
):
    assert balanced(site(changes), "elastoplastic")[1] == []
    plant(monkeypatch)
    found = stonecol.check(site(changes))
    assert found.verdict == "disagree"
    assert f"for the {kind}" in found.reason


WIDER = returns(ground, "_dimensions", lambda found: (found[0], 1.01 * found[1], found[2]))
LINEAR_PLANTED = [
    ("terzaghi", {}, scaled(ground, "secant_modulus", 1.02), SETTLEMENT),
    ("terzaghi", {}, HEAVIER, STRESS),
    ("equal-strain", COLUMN, WIDER, STRESS),
    ("equal-strain", COLUMN | BANK, scaled(Embankment, "influence", 0.98), STRESS),
    ("equal-strain", VACUUM | {"cell.base": "drained"}, suction_too_high, "pore pressure"),
    ("han-ye", DRAIN | {"load.stress_ratio": 3}, scaled(Drain, "wall_radius", 1.2), RATE),
    ("barron", VACUUM | {"cell.top": "impervious"}, scaled(composite, "well_resistance", 2), RATE),
]


@pytest.mark.parametrize(("model", "changes", "plant", "kind"), LINEAR_PLANTED)
def test_a_shared_error_in_linear_real_ground_gets_disagree(
    model, changes, plant, kind, monkeypatch
):
    assert balanced(site(changes), model)[1] == []
    plant(monkeypatch)
    found = stonecol.check(site(changes), model)
    assert found.difference <= found.tolerance
    assert found.verdict == "disagree"
    assert f"for the {kind}" in found.reason


def test_the_spread_of_an_embankment_is_osterbergs():
    case = site({"load.embankment": {"crest_width": "10 m", "base_width": "30 m"}})
    assert load.spread(case, np.array([5.0])) == pytest.approx(2 * 0.4714, abs=1e-4)


def test_a_key_that_a_model_takes_and_its_hand_calculation_does_not_is_said():
    case = site(COLUMN | {"load.submerge": True})
    result, model = stonecol.solve(case, "han-ye"), find_model("han-ye")
    assert rules.balances(model, result, 1e-3)[1] == []
    found, (note,) = rules.balances(replace(model, reads=(*model.reads, "load")), result, 1e-3)
    assert found == []
    assert "do not take load.submerge" in note


def test_a_drain_takes_no_stress_ratio():
    found, notes = balanced(site(DRAIN | {"load.stress_ratio": 3}), "free-strain")
    assert (len(found), notes) == (5, [])


def test_a_column_that_yields_in_extension_is_left_open():
    squeezed = {"soil.K0": 4.59, "soil.M": "60 MPa", "soil.nu": 0.49, "column.E": "3 MPa"}
    squeezed |= {"column.nu": 0, "cell.area_ratio": 0.02}
    _, (note,) = balanced(site(COLUMN | squeezed), "elastoplastic")
    assert "cell's settlement balance is left open: the soil squeezes the column" in note


def test_ground_that_is_all_drained_has_no_rate():
    found, notes = balanced(site({"soil.drained": True}), "elastoplastic")
    assert [note.topic for note in notes] == [("open balance", ("The rate",))]
    assert len(found) == 4


@pytest.mark.parametrize("name", ["band-drains", "encased-column", "preloaded-embankment"])
def test_right_solutions_of_reference_cases_balance(name):
    found, notes = balanced(reference_case(name), "elastoplastic")
    assert len(found) >= 6
    assert notes == []


def random_site(seed):
    """Synthetic real ground, with any core, outlets and load."""
    rng = np.random.default_rng(seed)

    def between(low, high, unit=""):
        value = float(np.exp(rng.uniform(np.log(low), np.log(high))))
        return f"{value} {unit}" if unit else value

    def maybe(p, **keys):
        return keys if rng.random() < p else {}

    def layer():
        flow = maybe(0.5, ch=between(0.5, 20, "m2/yr")) or {"kh": between(2e-10, 2e-8, "m/s")}
        flow |= maybe(0.3, cv=between(0.3, 5, "m2/yr")) or maybe(
            0.3, kv=between(1e-10, 3e-9, "m/s")
        )
        flow |= {"thickness": between(0.5, 8, "m"), "unit_weight": between(11, 20, "kN/m3")}
        flow |= maybe(0.1, drained=True) | maybe(0.5, K0=between(0.5, 1.5))
        if rng.random() < 0.25:
            return flow | {"E": between(1, 60, "MPa"), "nu": between(0.1, 0.45)}
        e0 = between(0.7, 6)
        Cc = e0 * between(0.1, 0.4)
        past = maybe(0.4, OCR=between(1, 4)) or maybe(0.7, POP=between(3, 100, "kPa"))
        rest = maybe(0.8, Cr=Cc * between(0.05, 0.3)) | maybe(0.4, Calpha=Cc * between(0.01, 0.07))
        return flow | {"Cc": Cc, "e0": e0} | past | rest | maybe(0.4, Ck=e0 * between(0.25, 0.6))

    soil = [layer() for _ in range(rng.integers(1, 5))]
    H, q = sum(float(x["thickness"].split()[0]) for x in soil), between(15, 200)
    day = between(3, 100)
    ramp = [["0 d", 0], [f"{day} d", q]]
    pairs = [ramp, [["0 d", q]], [*ramp, [f"{4 * day} d", q], [f"{5 * day} d", q * rng.random()]]]
    pairs = pairs[rng.integers(3)]
    fill = {"unit_weight": "20 kN/m3", "history": [[t, f"{p / 20} m"] for t, p in pairs]}
    loads = maybe(0.5, fill=fill) or {"history": [[t, f"{p} kPa"] for t, p in pairs]}
    bank = {"crest_width": between(1, 20, "m"), "base_width": between(20, 60, "m")}
    loads |= maybe(0.3, embankment=bank) or maybe(0.3, footing={"diameter": between(2, 30, "m")})
    tables = {"soil": soil, "load": loads | maybe(0.3, submerge=True)}
    tables["ground"] = maybe(0.7, water_table=between(0.2, 3, "m"))
    tables["ground"] |= maybe(0.5, surface_pressure=between(2, 50, "kPa"))
    tables["cell"] = maybe(0.4, base="drained")
    tables["output"] = {"times": [f"{day * x} d" for x in (0.5, 1, 3, 10, 100)]}
    tables["output"] |= maybe(0.2, life=between(100, 3e4, "d"))
    tables["elastoplastic"] = maybe(0.15, bulging=False) | maybe(0.2, reference_time="3 d")
    kind = rng.choice(["column", "drain", ""], p=[0.55, 0.3, 0.15])
    if not kind:
        return Case(**tables)
    core = maybe(0.3, length=f"{H * rng.uniform(0.3, 0.9)} m")
    if kind == "drain":
        core |= maybe(0.5, radius="0.03 m") or {"width": "100 mm", "thickness": "4 mm"}
        core |= maybe(0.5, discharge_capacity=between(3, 500, "m3/yr"))
        core |= maybe(0.2, installed=between(1, 50, "d"))
        tables["cell"] |= {"spacing": between(1, 3, "m"), "pattern": "square"}
    else:
        core |= STONE | {"E": between(10, 150, "MPa"), "kh": between(1e-7, 1e-3, "m/s")}
        core |= {"friction_angle": between(33, 48)} | maybe(0.6, dilation_angle=between(2, 20))
        sleeve = {"stiffness": between(300, 5e3, "kN/m")} | maybe(0.5, strength="15 kN/m")
        core |= maybe(0.3, encasement=sleeve) | maybe(0.2, cohesion=between(1, 50, "kPa"))
        core |= maybe(0.15, clogging={"core_ratio": 0.8, "permeability_ratio": between(0.3, 3)})
        tables["cell"]["area_ratio"] = between(0.05, 0.35)
    tables |= {str(kind): core} | maybe(0.5, smear={"radius": "0.5 m", "permeability_ratio": 0.4})
    suction = {"history": [["50 d", "0 kPa"], ["55 d", between(20, 80, "kPa")]]}
    top = maybe(0.15, top="impervious")
    tables["cell"] |= top
    tables["load"] |= maybe(0.15, vacuum=suction | maybe(0 if top else 0.5, membrane=True))
    return Case(**tables)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_right_solutions_of_random_real_ground_balance(seed):
    case = random_site(seed)
    for model in ("elastoplastic", "terzaghi", "equal-strain", "han-ye", "barron", "free-strain"):
        if not objection(find_model(model), case):
            found, notes = balanced(case, model)
            assert found, notes
            assert len(notes) <= 2, notes
