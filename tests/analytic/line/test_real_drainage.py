"""Drains, drained layers, a sealed top, spread and vacuum in the linear models."""

import math

import numpy as np
import pytest
from pytest import approx
from support import random_case

import stonecol
from cellmodel.results.accuracy import distance
from cellmodel.results.sampling import place
from compare.solving.methods import find_model, objection

MODELS = ["equal-strain", "terzaghi", "barron", "han-ye", "impervious-column"]
EMBANKMENT = {"crest_width": "10 m", "base_width": "30 m"}
DRAINS = stonecol.Case(
    cell={"spacing": "1.5 m", "pattern": "triangular"},
    drain={"width": "100 mm", "thickness": "4 mm"},
    soil={"thickness": "10 m", "M": "2 MPa", "kh": "1e-9 m/s", "kv": "1e-19 m/s"},
    load={"pressure": "60 kPa"},
    output={"times": ["20 d", "60 d", "200 d"]},
)


def real_case(seed, model):
    """A random case with any of the new inputs that the model takes, and points on every face."""
    rng, layered = np.random.default_rng([seed, MODELS.index(model)]), model in MODELS[:2]
    layers = int(rng.integers(1, 5)) if layered else 1
    floating = layered and rng.random() < 0.4
    case = random_case(int(rng.integers(1e9)), layers, floating, plane_strain=False)
    ground, times, drains = case.ground, case.times, model != "impervious-column"

    def width():
        return ground.H * 10 ** rng.uniform(-1, 1)

    crest = width() * (rng.random() < 0.8)
    drain = {"radius": f"{ground.a} m", "length": f"{ground.length} m"}
    drain |= {"discharge_capacity": f"{10 ** rng.uniform(0, 3)} m3/yr"} if seed % 2 else {}
    history = [[f"{t} s", f"{p} kPa"] for t, p in zip(times[[0, 3, 6]], (20, 70, 50), strict=True)]
    spreads = [
        {"load.embankment": {"crest_width": f"{crest} m", "base_width": f"{crest + width()} m"}},
        {"load.footing": {"diameter": f"{width()} m"}},
    ]
    sealed = rng.random() < 0.35
    vacuum = {"history": history, "membrane": bool(not sealed and rng.random() < 0.6)}
    for chance, change in (
        (0.7, {"load.base_ratio": None} | spreads[rng.integers(2)]),
        (0.4 * drains, {"column": None, "drain": drain}),
        (0.5 * (layers > 1), {f"soil[{rng.integers(layers) + 1}].drained": True}),
        (sealed, {"cell.top": "impervious"}),
        (0.5, {"load.vacuum": vacuum}),
    ):
        if rng.random() < chance and not objection(find_model(model), case.replace(change)):
            case = case.replace(change)
    faces = [0.0, *(layer.bottom for layer in ground.layers)]
    points = [place(r, z) for r in ("soil", ground.a / 2, ground.b) for z in faces]
    return case.with_output(times, [*case.points, *points])


def seeds(quick, wide):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, wide))]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", seeds(3, 40))
def test_each_estimate_bounds_its_error(model, seed):
    case = real_case(seed, model)
    exact = stonecol.solve(case, model, "laplace", 1e-8)
    for method in ("laplace", "fd"):
        result = stonecol.solve(case, model, method)
        assert result.converged
        assert distance(result, exact) <= result.error + exact.error
        assert result.final_soil == approx(exact.final_soil, rel=result.error)


LAYERS = {
    "soil": [
        {"thickness": "4 m", "M": "1 MPa", "kh": "2e-9 m/s", "kv": "1e-9 m/s"},
        {"thickness": "1 m", "M": "9 MPa", "kh": "1e-7 m/s"},
        {"thickness": "5 m", "M": "3 MPa", "kh": "1e-9 m/s"},
    ],
    "elastoplastic.bulging": False,
    "output.points": [
        {"name": "top", "region": "soil", "z": "0 m"},
        {"name": "deep", "r": "0.6 m", "z": "7 m"},
    ],
}
COLUMN = {"drain": None, "column": {"diameter": "0.6 m", "M": "20 MPa", "kh": "1e-6 m/s"}}
SUCTION = {"history": [["10 d", "0 kPa"], ["30 d", "50 kPa"]]}
LEAKING = {"load.vacuum": SUCTION, "cell.base": "drained"}
NATURAL = {"drain": None, "cell": None, "output.times": ["30 d", "300 d", "3000 d"]}


@pytest.mark.parametrize(
    "changes",
    [
        COLUMN | {"soil[2].drained": True, "load.embankment": EMBANKMENT},
        COLUMN | {"cell.top": "impervious", "load.vacuum": SUCTION, "cell.base": "drained"},
        {"drain.length": "8 m", "load.vacuum": SUCTION, "load.footing": {"diameter": "6 m"}},
        {"drain.discharge_capacity": "5 m3/yr", "load.vacuum": SUCTION | {"membrane": True}},
        NATURAL | {"cell.top": "impervious", "soil[2].drained": True},
        NATURAL | {"load.vacuum": SUCTION | {"membrane": True}, "cell.base": "drained"},
    ],
)
def test_elastoplastic_with_linear_layers_agrees(changes):
    case = DRAINS.replace(LAYERS | changes)
    limit = {"elastoplastic.equal_strain": True, "elastoplastic.finite_strain": False}
    limit |= {"smear": case.smear or False} | ({"column.yields": False} if case.column else {})
    ours = stonecol.solve(case, "equal-strain" if case.core else "terzaghi")
    theirs = stonecol.solve(case.replace(limit), "elastoplastic")
    assert distance(theirs, ours) <= theirs.error + ours.error
    assert ours.final_soil == approx(theirs.final_soil, rel=theirs.error)


@pytest.mark.parametrize("method", ["laplace", "fd"])
def test_hansbo_with_well_resistance_and_vacuum(method):
    changes = {"drain.discharge_capacity": "100 m3/yr", "load.vacuum.history": [["0 d", "50 kPa"]]}
    case = DRAINS.replace(changes)
    result, N, A = stonecol.solve(case, "barron", method), case.ground.N, case.ground.area_ratio
    mu = math.log(N) / (1 - A) - 0.75 + A / 4 + 0.0661
    left = np.exp(-2 * (2e-6 / 9.81) * case.times / (case.ground.b**2 * mu))
    assert result.facts["well_resistance"] == approx(0.0661, abs=5e-5)
    assert result.u_soil == approx(110 / (1 - A) * left - 50, abs=0.1)
    assert result.final_soil == approx(110 * 10 / 2000 / (1 - A), rel=1e-3)


def test_a_drain_suits_four_linear_models():
    case = DRAINS.replace({"soil.kv": "5e-10 m/s", "model": "free-strain"})
    default, barron = stonecol.solve(case), stonecol.solve(case, "barron")
    assert default.model == "free-strain" and default.stress_ratio is None
    for model in ("free-strain", "han-ye", "equal-strain"):
        settlement = stonecol.solve(case, model).settlement_mean
        assert settlement == approx(barron.settlement_mean, abs=0.015 * barron.final_soil)
    assert distance(stonecol.solve(case, method="fd"), default) < 1e-3


@pytest.mark.parametrize("model", ["free-strain", "terzaghi"])
def test_settlement_under_a_footing_is_boussinesqs(model):
    case = DRAINS.replace(NATURAL | {"soil.kv": None, "load.footing": {"diameter": "6 m"}})
    reach = math.hypot(10, 3)
    exact = 60 / 2000 * (10 - (reach + 9 / reach - 6))
    result = stonecol.solve(case, model)
    assert result.final_settlement == approx(exact, rel=1e-6)
    assert distance(stonecol.solve(case, "terzaghi", "fd"), result) < 1e-3


def test_a_sealed_top_is_an_impervious_base_upside_down():
    upright = DRAINS.replace(NATURAL | {"soil.kv": None, "model": "terzaghi"})
    inverted = upright.replace({"cell": {"top": "impervious", "base": "drained"}})
    assert stonecol.solve(inverted).t50 == approx(0.196731 * 100 / (2e-6 / 9.81), rel=1e-5)


@pytest.mark.parametrize(
    ("model", "changes", "key", "able"),
    [
        ("barron", {"drain.installed": "5 d"}, "drain.installed", "can: elastoplastic"),
        ("free-strain", {"cell.top": "impervious"}, "cell.top", "can: equal-strain, han-ye"),
        ("terzaghi", {"cell.top": "impervious"}, "cell.top", "equal-strain"),
        ("terzaghi", {"load.vacuum": SUCTION}, "load.vacuum", "barron"),
        ("equal-strain", LEAKING, "drain.discharge_capacity", "barron"),
    ],
)
def test_a_refusal_names_the_models_that_can(model, changes, key, able):
    with pytest.raises(stonecol.Unsupported, match=able) as caught:
        stonecol.solve(DRAINS.replace(changes), model)
    assert caught.value.key == key
