"""Fits to synthetic records, whose true inputs are known."""

import tomllib

import numpy as np
import pytest
from synthetic_records import DAY, drift, embankment, exact, table, visits

import stonecol
from stonecol import InputError
from stonecol.practice.forecast import fit

MODEL = "equal-strain"
DAYS = np.arange(0.0, 121, 5)
WRONG = {"soil__kh": "1e-9 m/s", "soil__M": "3 MPa"}


def record(case=None, days=DAYS):
    return table(days, *exact(case or embankment(), days, MODEL))


def values(found):
    return [estimate.value for estimate in found.estimates.values()]


def kinds(found):
    return [note.kind for note in found.cautions]


def test_the_default_fit_finds_the_ground_and_its_future():
    found = fit(embankment(**WRONG), record(), model=MODEL, targets=["100 mm", "1 m"])
    truth, plate = stonecol.solve(embankment(), MODEL), found.plate()
    final = truth.final_settlement
    assert list(found.estimates) == ["soil.kh", "soil.M"]
    assert values(found) == pytest.approx([3e-10, 1500], rel=1e-4)
    assert found.converged and not found.cautions
    assert plate.model == MODEL
    assert plate.final.value - plate.creep_m == pytest.approx(final, rel=1e-3)
    dates = [when.value for when in plate.reached_s.values()]
    assert dates == pytest.approx([truth.time_to(0.1 / final), np.inf], rel=5e-3)
    assert (plate.low < plate.settlement).all() and (plate.settlement < plate.high).all()


def test_the_fitted_case_loads_solves_and_says_where_it_came_from():
    origins = {"soil.kh": "assumed", "column.M": "measured"}
    found = fit(
        embankment(**WRONG, provenance=origins), record(), ["soil.ch", "soil.M"], model=MODEL
    )
    case = stonecol.Case.from_dict(tomllib.loads(found.case.to_toml()))
    bases = [case.origin(key).basis for key in ("soil[1].ch", "soil[1].M", "column.M")]
    assert bases == ["fitted", "fitted", "measured"]
    assert case.value("soil.M").text.endswith(" MPa")
    assert stonecol.solve(case).final_settlement == pytest.approx(
        found.prediction.simulation.final_settlement
    )


@pytest.mark.parametrize("start", ["2e-7 m/s", "1e-12 m/s"])
def test_a_start_far_off_is_recovered_from(start):
    frame = table(DAYS, exact(embankment(), DAYS, MODEL)[0])
    found = fit(embankment(soil__kh=start, soil__M="8 MPa"), frame, model=MODEL)
    assert values(found) == pytest.approx([3e-10, 1500], rel=1e-3)


@pytest.mark.parametrize(
    ("word", "key", "true", "start", "model"),
    [
        ("smear", "smear.permeability_ratio", 0.15, 0.6, MODEL),
        ("clogging", "column.clogging.core_ratio", 0.7, 0.95, MODEL),
        ("stress-ratio", "load.stress_ratio", 5.0, None, "han-ye"),
    ],
)
def test_each_kind_of_parameter_is_recovered(word, key, true, start, model):
    base = embankment(column__clogging={"core_ratio": 0.8, "permeability_ratio": 0.5})
    frame = table(DAYS, *exact(base.replace({key: true}), DAYS, model))
    found = fit(base.replace({key: start}), frame, word, model=model)
    assert found.estimates[key].value == pytest.approx(true, rel=1e-3)


def test_immediate_settlement_and_a_late_plate_together():
    settlement, u = exact(embankment(), DAYS, MODEL)
    settlement += 40 * np.minimum(DAYS / 30, 1)
    frame = table(DAYS[2:], settlement[2:] - settlement[2], u[2:])
    wanted = ["permeability", "stiffness", "immediate-settlement"]
    found = fit(embankment(**WRONG, site__start="2024-01-01"), frame, wanted, model=MODEL)
    plate = found.plate()
    final = stonecol.solve(embankment(), MODEL).final_settlement + 0.04
    assert values(found) == pytest.approx([3e-10, 1500, 0.04], rel=1e-3)
    assert plate.final.value - plate.creep_m == pytest.approx(
        final - settlement[2] / 1000, rel=1e-3
    )


def test_a_key_with_no_index_moves_every_layer_by_one_factor():
    def layered(k):
        soil = [{"thickness": "4 m", "M": "1.5 MPa", "kh": f"{f * k} m/s"} for f in (1, 4)]
        return embankment(soil=soil)

    case = fit(layered(1e-9), record(layered(2e-10)), "soil.kh", model=MODEL).case
    assert [soil.kh for soil in case.soil] == pytest.approx([2e-10, 8e-10], rel=1e-3)


def test_parameters_that_act_alike_are_named():
    rng = np.random.default_rng(3)
    settlement = exact(embankment(), DAYS, MODEL)[0] + drift(rng, DAYS, 1, 10)
    found = fit(embankment(), table(DAYS, settlement), ["soil.kh", "smear"], model=MODEL)
    assert found.inseparable == (("soil.kh", "smear.permeability_ratio"),)
    assert found.cautions[0].kind == "inseparable"
    kh, smear = found.estimates.values()
    assert kh.low < 3e-10 < kh.high and smear.low < 0.4 < smear.high


def test_a_parameter_with_no_effect_is_called_undetermined():
    case = embankment(soil__nu=0.3)
    found = fit(case, record(), {"soil.kh": None, "soil.nu": (0.1, 0.45)}, model=MODEL)
    assert [note.topic for note in found.cautions] == [("not determined", ("soil.nu",))]


def test_a_bound_that_is_hit_is_stated_with_the_misfit_that_follows():
    wanted = {"soil.kh": ("8e-10 m/s", "5e-9 m/s"), "soil.M": None}
    found = fit(embankment(**WRONG), record(), wanted, model=MODEL)
    assert found.estimates["soil.kh"].on_bound == "lower"
    assert {"on a bound", "poor fit"} <= set(kinds(found))


def test_plates_that_disagree_are_averaged_and_pointed_out():
    settlement = exact(embankment(), DAYS, MODEL)[0]
    factors = {"A": 0.7, "B": 0.85, "C": 1.45}
    frame = table(DAYS).assign(
        **{f"SP{n} settlement (mm)": f * settlement for n, f in factors.items()}
    )
    found = fit(embankment(), frame, model=MODEL)
    final = stonecol.solve(embankment(), MODEL).final_settlement
    assert found.prediction.simulation.final_settlement == pytest.approx(final, rel=0.01)
    assert kinds(found).count("poor fit") == 3
    own = [plate.final.value - plate.creep_m for plate in found.plates]
    assert own == pytest.approx([factor * final for factor in factors.values()], rel=0.01)


@pytest.mark.slow
def test_one_settlement_reading_does_not_pass_for_an_exact_one():
    settlement, u = exact(embankment(), DAYS, MODEL)
    frame = table(DAYS, np.where(DAYS == 60, 1.04 * settlement, np.nan), u)
    found = fit(embankment(site__start="2024-01-01"), frame, ["soil.ch", "column.M"], model=MODEL)
    assert found.estimates["column.M"].low < 20_000 < found.estimates["column.M"].high
    assert "scatter assumed" in [note.kind for note in found.notes]


def test_readings_after_until_change_the_score_and_nothing_else():
    settlement = exact(embankment(), DAYS, MODEL)[0]
    frame = table(DAYS, settlement + 20 * (DAYS > 80))
    found = fit(embankment(**WRONG), frame, model=MODEL, until="2024-03-21")
    assert values(found) == pytest.approx([3e-10, 1500], rel=1e-3)
    assert found.last_fitted_s == 80 * DAY
    assert [score.method for score in found.scores] == [MODEL, "Asaoka", "hyperbolic"]
    blind = fit(embankment(**WRONG), frame[DAYS <= 80], model=MODEL).plate()
    assert found.plate().final == pytest.approx(blind.final, rel=2e-3)
    assert found.prediction.misfits[0].residuals[-1] == pytest.approx(0.02, abs=1e-4)
    assert found.trend("asaoka").used.time_s[0] == 30 * DAY


@pytest.mark.parametrize("creep", [0, 1])
def test_a_forecast_that_later_readings_refute_is_pointed_out(creep):
    settlement = exact(embankment(), DAYS, MODEL)[0] + creep * np.maximum(DAYS - 80, 0)
    found = fit(embankment(), table(DAYS, settlement), model=MODEL, until="80 d")
    assert sum(note.kind == "band missed" for note in found.warnings) == creep
    assert sum(note.kind == "since passed" for note in found.trend("asaoka").remarks) == creep


def test_an_early_record_leaves_the_final_settlement_open_above():
    rng = np.random.default_rng(5)
    days = visits(rng, 15, 20)
    settlement = exact(embankment(), days, MODEL)[0] + drift(rng, days, 1.5, 3)
    final = fit(embankment(), table(days, settlement - settlement[0]), model=MODEL).plate().final
    assert final.low < stonecol.solve(embankment(), MODEL).final_settlement
    assert np.isnan(final.value) and final.high == np.inf


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        ("soil.khh", "parameters='soil.khh': is not given.*did you mean 'soil.kh'"),
        ("soil[2].kh", "no item 2"),
        ("clogging", "needs a column.clogging table"),
        ("stress-ratio", "equal-strain model does not use it"),
        ("cell.pattern", "not a single number"),
        ("cell.spacing", "has no usual range"),
        (["soil.kh", "soil[1].ch"], "same property as soil.kh"),
        ({"soil.kh": (1e-10, 1e-8)}, "has no unit"),
        ({"soil.M": ("5 MPa", "1 MPa")}, "lower bound must be below"),
        ({"soil.M": ("0 MPa", "5 MPa")}, "greater than zero"),
        ({"smear.radius": ("0.5 m", "5 m")}, "must lie between"),
    ],
)
def test_bad_parameters_are_refused(wanted, message):
    with pytest.raises(InputError, match=message):
        fit(embankment(), record(), wanted, model=MODEL)


def test_a_wild_reading_has_no_weight_in_the_fit():
    frame = table(DAYS, exact(embankment(), DAYS, MODEL)[0] * np.where(DAYS == 60, 10, 1))
    found = fit(embankment(**WRONG), frame, model=MODEL)
    assert values(found) == pytest.approx([3e-10, 1500], rel=1e-3)
    assert [note.kind for note in found.warnings].count("wild readings") == 1


def test_pore_pressure_alone_fits_the_rate_and_forecasts_nothing():
    frame = table(DAYS, None, exact(embankment(), DAYS, MODEL)[1])
    found = fit(embankment(soil__kh="1e-9 m/s"), frame, model=MODEL, until="80 d")
    assert values(found) == pytest.approx([3e-10], rel=1e-3)
    assert not found.plates and kinds(found) == ["no settlement fitted"] and found.passed
    assert [score.rms < 0.01 for score in found.scores] == [True]


def test_too_few_readings_are_refused():
    with pytest.raises(InputError, match=r"needs 5 readings under load, and it has 4 .*\(until\)"):
        fit(embankment(), record(), model=MODEL, until="10 d")


@pytest.mark.slow
@pytest.mark.parametrize("model", [m for m in stonecol.model_names() if m != "biot-plastic"])
def test_every_model_can_be_fitted(model):
    extra = {"soil__nu": 0.3, "column__nu": 0.3} if model == "biot" else {}
    days = DAYS * (30 if model == "terzaghi" else 1)
    frame = table(days, *exact(embankment(**extra), days, model))
    found = fit(embankment(**extra, soil__kh="5e-10 m/s", soil__M="2 MPa"), frame, model=model)
    final = stonecol.solve(embankment(**extra), model).final_settlement
    assert values(found) == pytest.approx([3e-10, 1500], rel=0.01)
    assert found.prediction.simulation.final_settlement == pytest.approx(final, rel=0.005)
