"""From the file to the cases."""

import numpy as np
import pytest
from scipy import stats

import stonecol
from cellmodel.physics.timescales import decay_bounds
from compare.campaigns.definition.loading import campaign_names, load_campaign


def cases(file):
    found = load_campaign(file)
    numbers = range(1, found.design.count + 1)
    return [found.recipe.case(found.design.values(number)) for number in numbers]


def drawn(base, parameter, count=500, **sample):
    tables = {"base": base, "vary": {"soil.M": parameter}, "sample": {"count": count, **sample}}
    design = load_campaign(tables).design
    return np.array([design.values(number)["soil.M"] for number in range(1, count + 1)])


def test_a_grid_has_every_combination_in_any_units(write):
    found = cases(
        write("""
        [vary]
        cell.radius = ["1 m", "10 ft"]
        "soil.M" = { logarithmic = ["1 MPa", "4000 kPa"], steps = 3 }
        """)
    )
    assert [(case.ground.b, case.value("soil.M")) for case in found] == [
        (b, M) for b in (1, 3.048) for M in (1000, 2000, 4000)
    ]


def test_relative_values_follow_their_references_whatever_the_order(write):
    (case,) = cases(
        write("""
        [vary]
        x = { key = "smear.radius", between = ["column.radius", "cell.radius"], values = [0.25] }
        "b/a" = { key = "cell.radius", relative_to = "column.radius", values = [5] }
        "column.diameter" = ["0.8 m"]
        "smear.permeability_ratio" = [0.5]
        "column.length" = { relative_to = "depth", values = [0.6] }
        """)
    )
    assert (case.ground.a, case.ground.b, case.smear.radius) == (0.4, 2.0, 0.8)
    assert case.column.length == 3


def test_each_layer_is_relative_to_its_own_value(write, base):
    base["soil"].append({"thickness": "2 m", "M": "5 MPa", "ch": "8 m2/yr"})
    vary = {
        "soil.cv": {"relative_to": "soil.ch", "values": [0.5]},
        "soil.ch": {"relative_to": "soil.ch", "values": [3]},
    }
    (case,) = cases(write(vary=vary))
    assert [soil.cv * 365.25 * 86400 for soil in case.soil] == pytest.approx([3, 12])


def test_alternatives_conditions_and_times_that_follow_the_ground(write):
    found = cases(
        write("""
        sample = { count = 20 }
        [vary.loading]
        weights = [1, 3]
        choice.instant = { column = false }
        choice.ramp = { load.history = [["0 s", "0 kPa"], ["1 s", "50 kPa"]] }
        [vary.rise]
        when = { loading = "ramp" }
        key = ["load.history[2][1]", "output.times[1]"]
        relative_to = "drainage_time"
        uniform = [2, 3]
        """)
    )
    ramps = [case for case in found if case.load.history]
    assert len(ramps) == 15
    assert [case.column for case in found].count(None) == 5
    for case in ramps:
        end = case.load.history[1][0]
        assert 2 < end / decay_bounds(case)[0] < 3
        assert end == case.times[1]  # it has passed the next output time


def test_switches_infinity_pairs_and_the_section_can_be_varied(write, base):
    clay = {"thickness": "5 m", "Cc": 0.6, "e0": 1.8, "kh": "1e-9 m/s", "su": ["10 kPa", "20 kPa"]}
    base["soil"] = [clay | {"unit_weight": "15 kN/m3"}]
    base["load"] = {
        "fill": {"unit_weight": "20 kN/m3", "levels": [["0 d", "0 m"], ["30 d", "2 m"]]},
        "embankment": {"crest_width": "10 m", "base_width": "20 m"},
    }
    *_, case = found = cases(
        write("""
        [vary]
        smear = [true, false]
        column.yields = [true, false]
        soil.Ck = [0.9, inf]
        soil.su = { relative_to = "soil.su", values = [1.5] }
        "load.fill.levels[2][2]" = ["3 m"]
        section.berm.width = ["4 m"]
        section.berm.height = { relative_to = "load.fill.levels[2][2]", values = [0.5] }
        "output.times[1]" = { relative_to = "drainage_time", values = [1e-3] }
        strain.values.small = { elastoplastic.finite_strain = false }
        """)
    )
    assert (found[0].smear, found[0].column.yields, found[0].soil[0].Ck) == (None, True, 0.9)
    assert (case.smear, case.column.yields, case.soil[0].Ck) == (False, False, np.inf)
    assert (case.soil[0].su, case.section.berm.height) == ((15, 30), 1.5)
    assert not case.elastoplastic.finite_strain


@pytest.mark.parametrize(("method", "count"), [("latin-hypercube", 50), ("sobol", 64)])
def test_samples_are_stratified_and_seeded(base, method, count):
    uniform = {"uniform": ["1 MPa", "2 MPa"]}
    first, again, other = (drawn(base, uniform, count, method=method, seed=s) for s in (0, 0, 1))
    assert sorted(((first / 1000 - 1) * count).astype(int)) == list(range(count))
    assert (first == again).all()
    assert not np.isin(first, other).any()


SIGMA = np.sqrt(np.log(1.25))


@pytest.mark.parametrize(
    ("parameter", "law"),
    [
        ({"log-uniform": ["1 MPa", "100 MPa"]}, stats.loguniform(1e3, 1e5)),
        ({"normal": {"mean": "2 MPa", "sd": "100 kPa"}}, stats.norm(2000, 100)),
        ({"normal": {"mean": "2 MPa", "sd": "1 MPa", "min": "2 MPa"}}, stats.halfnorm(2000, 1000)),
        (
            {"lognormal": {"mean": "2 MPa", "sd": "1 MPa"}},
            stats.lognorm(SIGMA, 0, 2000 / 1.25**0.5),
        ),
    ],
)
def test_distributions(base, parameter, law):
    assert stats.kstest(drawn(base, parameter), law.cdf).statistic < 1.01 / 500


def test_a_lognormal_is_given_by_the_mean_and_sd_of_its_values(base):
    values = drawn(base, {"lognormal": {"mean": "2 MPa", "sd": "0.5 MPa"}}, 2000)
    assert (values.mean(), values.std()) == pytest.approx((2000, 500), rel=0.01)


def test_the_base_is_a_file_beside_the_campaign_or_a_bundled_case(write, base, tmp_path):
    (tmp_path / "site.toml").write_text(stonecol.Case(**base).to_toml())
    vary = {"soil.M": ["3 MPa"]}
    assert cases(write(base="site.toml", vary=vary))[0].ground.H == 5
    assert cases(write(base="port-hedland", vary=vary))[0].ground.H == 3


def test_verification_spans_the_supported_ranges_with_valid_cases():
    assert campaign_names() == [
        "closure",
        "embankment",
        "validity",
        "verification",
        "verification-real-ground",
    ]
    found = cases("verification")
    assert len(found) == 1000
    layers = [case.ground.layers[0] for case in found]
    for values, low, high in (
        ([layer.column.kh / layer.soil.kh for layer in layers], 1e-3, 1e12),
        ([layer.column.M / layer.soil.M for layer in layers], 1, 100),
        ([case.ground.N for case in found], 1.2, 30),
    ):
        assert low <= min(values) < 1.04 * low
        assert high >= max(values) > high / 1.04
    checked = {job.model.name for job in load_campaign("verification").plan.jobs if job.check}
    assert checked == {
        "free-strain",
        "stress-transfer",
        "biot",
        "equal-strain",
        "han-ye",
        "barron",
        "impervious-column",
        "terzaghi",
    }
