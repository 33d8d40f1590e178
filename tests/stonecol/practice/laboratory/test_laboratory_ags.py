"""Synthetic oedometer tests in AGS3 and AGS4."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from synthetic_ags import AGS3, STRESS, specimen, voids

import stonecol
from cellmodel.inputs.units import YEAR


@pytest.fixture
def read(tmp_path):
    def saved(text, **options):
        (tmp_path / "test.ags").write_bytes(text.encode("cp1252"))
        return stonecol.oedometer(tmp_path / "test.ags", **options)

    return saved


def ags(stress_unit="kPa", per_kpa=1.0, cv_unit="m2/yr"):
    """Two specimens with Cc 0.6 and 0.3, Cr a tenth of it and σp 80 kPa, and one with one step."""
    key = ["LOCA_ID", "SAMP_TOP", "SPEC_REF", "SPEC_DPTH"]
    rows = [["GROUP", "CONG"], ["HEADING", *key, "CONG_HIGT", "CONG_BDEN", "CONG_IVR"]]
    rows += [["UNIT", "", "m", "", "m", "mm", "Mg/m3", ""], ["TYPE", *"X" * 7]]
    rows += [["DATA", "BH1", "3.00", "1", "3.10", "19.00", "1.50", "2.000"]]
    rows += [["DATA", "BH1", "6.00", "1", "6.10", "19.00", "", ""], [], ["GROUP", "CONS"]]
    rows += [["HEADING", *key, "CONS_INCN", "CONS_IVR", "CONS_INCF", "CONS_INCE", "CONS_CVLG"]]
    rows += [["UNIT", "", "m", "", "m", "", "", stress_unit, "", cv_unit], ["TYPE", *"X" * 9]]
    stress = np.array([5, 10, 20, 40, 80, 160, 320, 640, 160, 40])
    past = np.maximum(np.maximum.accumulate(stress) / 80, 1)
    for depth, e0, Cc in ((3, 2.0, 0.6), (6, 1.2, 0.3)):
        e = np.r_[e0, e0 - Cc * (0.1 * np.log10(stress / 4) + 0.9 * np.log10(past))]
        cv = [2] * len(stress)
        steps = [(i + 1, e[i], stress[i] * per_kpa, e[i + 1], cv[i]) for i in range(len(stress))]
        texts = sorted([f"{value:.5g}" for value in step] for step in steps)  # 1, 10, 2
        rows += [["DATA", "BH1", f"{depth}.00", "1", f"{depth}.10", *step] for step in texts]
    rows += [["DATA", "BH2", "1.00", "1", "1.00", "1", "1", "10", "0.9", ""]]
    return "".join(",".join(f'"{cell}"' for cell in row) + "\r\n" for row in rows)


@pytest.mark.parametrize("unit, per_kpa", [("kPa", 1), ("MN/m2", 1e-3), ("psf", 20.8854)])
def test_ags(unit, per_kpa, read):
    found = read(ags(unit, per_kpa))
    first, second = found.specimens
    assert first.specimen.name == "BH1 at 3.1 m"
    assert first.keys == {
        "unit_weight": "14.71 kN/m3",
        "e0": 2,
        "Cc": 0.6,
        "Cr": 0.06,
        "cv": "2 m2/yr",
    }
    assert second.keys == {"e0": 1.2, "Cc": 0.3, "Cr": 0.03, "cv": "2 m2/yr"}
    assert first.preconsolidation == pytest.approx(80, rel=2e-3)
    assert [n.quantities["name"] for n in found.notes if n.kind == "specimen unread"] == [
        "BH2 at 1 m"
    ]
    assert read(ags(), specimen=2, in_situ_stress="50 kPa").keys["POP"] == "30 kPa"


def test_ags_as_a_workbook(read, tmp_path):
    with pd.ExcelWriter(tmp_path / "ags.xlsx") as book:
        for text in ags().split("\r\n\r\n"):
            (_, name), *rows = (line.replace('"', "").split(",") for line in text.split())
            pd.DataFrame(rows).to_excel(book, sheet_name=name, index=False, header=False)
    assert stonecol.oedometer(tmp_path / "ags.xlsx").to_toml() == read(ags()).to_toml()


def test_ags_units_are_never_assumed(read):
    assert read(ags(cv_unit="cm2/s")).specimens[0].cv * YEAR == pytest.approx(2e-4 * YEAR, rel=1e-3)
    assert read(ags(cv_unit="")).specimens[0].cv is None
    with pytest.raises(stonecol.InputError, match="CONS_INCF: has no unit in the UNIT row"):
        read(ags(""))
    with pytest.raises(stonecol.InputError, match="CONS_INCE: is outside"):
        read(ags().replace('"1.9942"', '"1994.2"'), specimen=1)
    with pytest.raises(stonecol.InputError, match="has no rows in group CONS"):
        read(ags().replace('"CONS"', '"TRIT"'))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("count", [8, 10])
def test_two_decimals_do_not_move_the_slopes(seed, count, read):
    rng = np.random.default_rng(seed)
    e0, Cc = rng.uniform(0.4, 0.7), rng.uniform(0.05, 0.12)
    keys = read(specimen(voids(e0, Cc, Cc / 5)[: count + 1], STRESS[:count])).keys
    assert keys["Cc"] == pytest.approx(Cc, rel=0.03)
    assert keys.get("Cr", Cc / 5) == pytest.approx(Cc / 5, rel=0.15)
    assert ("Cr" in keys) == (count == 10)


def test_mv_gives_the_digits_of_the_last_step(read):
    e, stress = voids(0.6125, 0.08, 0.012)[:10], STRESS[:9]
    mv = -np.diff(e) / np.diff(stress, prepend=0) / (1 + e[:-1])
    text = specimen(e, stress, CONS_INMV=[f"{1000 * x:.2g}" for x in mv])
    assert read(text).keys["Cr"] == pytest.approx(0.012, rel=0.05)


def test_an_initial_void_ratio_in_every_row_is_not_the_step_befores_last(read):
    e = voids(1.2, 0.4, 0.05)
    found = read(specimen(e, CONS_IVR="1.200")).to_frame()
    assert found["void_ratio"].to_numpy() == pytest.approx(e[1:].round(2))


@pytest.mark.parametrize(
    "labels",
    [
        [f"S{i}" for i in range(1, 12)],
        [f"{i}.0" for i in range(1, 12)],
        [*"ABCDEFGHIJK"],
        [*(f"L{i}" for i in range(1, 9)), "U1", "U2", "R1"],
        [*map(str, range(1, 9)), "9U", "10U", "11R"],
    ],
)
def test_steps_are_named_by_text(labels, read):
    for order in (slice(None), np.argsort(labels), slice(None, None, -1)):
        found = read(specimen(voids(1.2, 0.4, 0.05), order=order, CONS_INCN=labels))
        assert found.to_frame()["stress_kPa"].tolist() == STRESS.tolist()


@pytest.mark.parametrize("kind", ["SWELL", "SWELLPRESS", "SETTLEMENT", "Expandability", "CRS"])
def test_another_kind_of_test_gives_no_keys(kind, read):
    with pytest.raises(stonecol.InputError, match="CONG_TYPE"):
        read(specimen(voids(1.2, 0.4, 0.05), cong={"CONG_TYPE": kind}))


@pytest.mark.parametrize(
    ("cong", "kinds"),
    [
        ({"CONG_TYPE": "OEDOMETER", "CONG_COND": "UNDISTURBED"}, set()),
        ({"CONG_TYPE": "Oed", "CONG_COND": "Remoulded"}, {"remoulded"}),
        ({"CONG_TYPE": "Rowe"}, {"kind of test"}),
    ],
)
def test_what_cong_says_of_the_test(cong, kinds, read):
    found = read(specimen(voids(1.2, 0.4, 0.05), cong=cong))
    assert {note.kind for note in found.warnings} & {"remoulded", "kind of test"} == kinds


@pytest.mark.parametrize(
    ("e0", "cong", "weight"),
    [
        (14.2, {"CONG_BDEN": "0.96"}, 9.81 * (1.4 + 14.2) / 15.2),
        (9.0, {"CONG_BDEN": "0.80", "CONG_DDEN": "0.15"}, 9.81 * (0.15 + 0.9)),
        (30.0, {"CONG_BDEN": "1.00"}, 10.01),
        (0.4, {"CONG_BDEN": "2.25"}, 2.25 * 9.80665),
    ],
)
def test_solve_takes_the_keys(e0, cong, weight, read):
    found = read(specimen(voids(e0, 0.4 * e0, 0.04 * e0), cong=cong), in_situ_stress="9 kPa")
    soil = tomllib.loads(found.to_toml()) | {"thickness": "3 m", "cv": "1 m2/yr"}
    case = stonecol.Case(soil=soil, load={"pressure": "20 kPa"}, unit_weight_water="10 kN/m3")
    assert case.soil[0].unit_weight == pytest.approx(weight, rel=1e-3)
    assert stonecol.solve(case).final_soil > 0


@pytest.mark.parametrize(
    "text",
    [
        AGS3,
        AGS3.replace("kN/m²", ""),
        AGS3.replace("\n\n", "\r\n"),
        AGS3.replace("remark that", "remark\nthat"),
        AGS3.replace(", on", " on").replace('"', ""),
        AGS3.replace(",", ";"),
    ],
    ids=["plain", "no unit", "no blank lines", "a line break in a cell", "no quotes", "semicolons"],
)
def test_ags3(text, read):
    keys = {"unit_weight": "16.67 kN/m3", "e0": 1.3, "Cc": 0.42, "Cr": 0.0498, "cv": "1.6 m2/yr"}
    assert read(text).keys == keys


def test_an_ags3_fault_names_its_line(read):
    with pytest.raises(stonecol.InputError, match="row 26, CONS_INCF: 'l00' is not a number"):
        read(AGS3.replace('"100","1.197"', '"l00","1.197"'))
