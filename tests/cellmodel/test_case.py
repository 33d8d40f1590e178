import math
import pickle

import numpy as np
import pydantic
import pytest
from support import REFERENCE, reference_case

import stonecol
from cellmodel.inputs.signals import History
from cellmodel.physics.plausibility import cautions
from cellmodel.physics.timescales import load_knots
from cellmodel.physics.transfer import Deflection, Transfer

NAMES = sorted(path.stem for path in REFERENCE.glob("*.toml"))


@pytest.mark.parametrize(
    "source",
    [*(REFERENCE / f"{n}.toml" for n in NAMES), *stonecol.example_names()],
    ids=lambda s: getattr(s, "name", s),
)
def test_a_case_survives_a_file_and_a_pickle_and_draws_no_warning(source, tmp_path):
    case = stonecol.load_case(source)
    (tmp_path / "again.toml").write_text(case.to_toml(), encoding="utf-8")
    assert stonecol.load_case(tmp_path / "again.toml") == case
    assert pickle.loads(pickle.dumps(case)).ground == case.ground
    published = {  # real sites' figures that lie outside the usual range
        "peat-embankment": ["soil[1].creep_ratio"],
        "ballina-drains": ["soil[3].Calpha", "soil[4].Cc", *(f"soil[{i}].Calpha" for i in "456")],
    }
    assert [caution.keys[0] for caution in cautions(case)] == published.get(source, [])


def test_python_builds_the_same_case_as_toml():
    built = stonecol.Case(
        title="Doan 2020, section 6.7",
        model="stress-transfer",
        unit_weight_water="10 kN/m3",
        cell=stonecol.Cell(radius="848 mm"),
        column=stonecol.Column(radius="0.3 m", M="14111.1111111 kPa", kh="1.8e-6 cm/s"),
        soil=[stonecol.Soil(thickness="9 m", M="1411.11111111 kPa", kh="4.5e-10 m/s")],
        load=stonecol.Load(pressure="109.2 kPa"),
        output=stonecol.Output(times=["15 d", "100 d", "365 d", "10000 d"]),
    )
    assert built == reference_case("wangnoi")
    assert hash(built) == hash(reference_case("wangnoi"))


def test_python_errors_name_the_key():
    with pytest.raises(stonecol.InputError, match=r"^radius: 1\.2 has no unit"):
        stonecol.Cell(radius=1.2)


def test_a_case_is_immutable():
    case = reference_case("coupled")
    with pytest.raises(pydantic.ValidationError):
        case.column.kh = 1.0
    case.times[0] = -1
    assert case.times[0] == 1000


@pytest.mark.parametrize(
    ("pattern", "diameter"), [("triangular", 1.0501), ("square", 1.1284), ("hexagonal", 1.2861)]
)
def test_spacing_gives_the_textbook_equivalent_diameter(pattern, diameter):
    case = reference_case("coupled").replace({"cell.spacing": "2 m", "cell.pattern": pattern})
    assert case.ground.b == pytest.approx(diameter, abs=1e-4)


def test_equivalent_material_keys_give_one_ground():
    case = reference_case("coupled")
    M = 1500 * 0.7 / (1.3 * 0.4)
    assert pytest.approx(M) == case.ground.layers[0].soil.M
    other = case.replace({"soil.mv": f"{1 / M} 1/kPa", "soil.ch": f"{4e-10 * M / 10} m2/s"})
    assert other.ground.layers[0].soil.kh == pytest.approx(4e-10, rel=1e-12, abs=0)
    assert other.ground.layers[0].soil.kv == 2e-10


def test_the_tip_splits_a_layer_and_ends_the_smear():
    layers = reference_case("floating-column").ground.layers
    assert [(la.index, la.top, la.bottom) for la in layers] == [
        (0, 0, 2),
        (1, 2, 6),
        (1, 6, 8),
        (2, 8, 10),
    ]
    assert [zone.name for zone in layers[1].zones] == ["column", "smear", "soil"]
    assert [zone.name for zone in layers[2].zones] == ["below-tip", "soil"]


def test_a_tip_on_a_boundary_leaves_no_sliver():
    case = reference_case("floating-column").replace(
        {
            "soil[1].thickness": "0.1 m",
            "soil[2].thickness": "0.2 m",
            "column.length": "0.3 m",
            "output": None,
        }
    )
    assert len(case.ground.layers) == 3


@pytest.mark.parametrize(
    ("shape", "middle"), [("constant", 0.3), ("linear", 0.65), ("parabolic", 0.825)]
)
def test_smear_shapes_and_the_clogged_ring(shape, middle):
    zones = reference_case("smear-clogging").replace({"smear.shape": shape}).ground.layers[0].zones
    core, ring, smear, _ = zones
    assert (ring.inner, ring.M) == (0.4, core.M)
    assert ring.kh == ring.kv == pytest.approx(2 * 0.3 * 2e-9, rel=1e-12, abs=0)
    assert smear.kh_at([0.5, 0.625]) / 2e-9 == pytest.approx([0.3, middle])
    assert smear.kv == 1e-9


def test_a_layer_overrides_only_what_it_names():
    stone = [layer.column for layer in reference_case("three-layers").ground.layers]
    assert [1 / s.M for s in stone] == pytest.approx([3e-5, 5e-5, 4e-5])
    assert {s.kh for s in stone} == {1e-5}


def test_provenance_does_not_outlive_its_value():
    case = stonecol.load_case("port-hedland").replace({"soil[1].kh": "1e-9 m/s"})
    assert case.origin("soil[1].kh") is None
    assert case.origin("column.kh").basis == "assumed"


def test_history_joins_jumps_and_holds():
    load = History([(10, 20), (20, 40), (20, 10)])
    assert load.after([-1, 0, 9, 10, 15, 20, 99]).tolist() == [0, 0, 0, 20, 30, 10, 10]
    assert load.before([0, 10, 20]).tolist() == [0, 0, 40]
    assert (load.peak, load.final, load.unloads) == (40, 10, True)


@pytest.mark.parametrize("geometry", ["axisymmetric", "plane-strain"])
def test_a_changing_stress_ratio_keeps_equilibrium(geometry):
    ratio = [["10 h", 2.5], ["2000 h", 5]]
    case = reference_case("port-hedland").replace(
        {"load.stress_ratio": ratio, "cell.geometry": geometry}
    )
    column, soil = (term.signal for term in stonecol.applied_stress(case))
    t, A = np.array([1e4, 5e4, 1005 * 3600, 1e8]), case.ground.area_ratio
    assert A * column.after(t) + (1 - A) * soil.after(t) == pytest.approx(case.history.after(t))
    assert (column.after(t) / soil.after(t))[[0, 2, 3]] == pytest.approx([2.5, 3.75, 5])
    assert soil.rate(t) == pytest.approx((soil.after(t + 1) - soil.after(t - 1)) / 2, abs=1e-10)
    assert 36000 in load_knots(case)


def test_transfer_is_the_convolution_of_the_load():
    from scipy.integrate import quad

    def root(age):
        return math.sqrt(-math.expm1(-0.7 * age))

    signal = Transfer(History([(0, 1), (2, 3), (2, 5)]), 0.7)
    expected = root(3) + quad(root, 1, 3)[0] + 2 * root(1)
    assert signal.after(3.0) == pytest.approx(expected, rel=1e-10)
    assert signal.rate(3.0) == pytest.approx(
        (signal.after(3.001) - signal.after(2.999)) / 0.002, rel=1e-5
    )


def test_the_deflection_has_no_shear_at_the_edge_and_keeps_equilibrium():
    shape, r = Deflection(0.5, 2.5), np.linspace(0.5, 1.25, 4001)
    area = np.trapezoid(r, r)
    assert (shape(0.5), shape.slope(1.25)) == pytest.approx((0, 0), abs=1e-12)
    assert np.trapezoid(shape(r) * r, r) / area == pytest.approx(shape.mean)
    assert np.trapezoid(shape.relief(r) * r, r) / area == pytest.approx(1)
