"""One synthetic test, saved in many ways, gives one set of keys."""

import re

import numpy as np
import pandas as pd
import pytest
from synthetic_oedometer import simulated

import stonecol
from cellmodel.inputs.units import YEAR

STRESS, TIME, MM = "Stress (kPa)", "Time (min)", "Settlement (mm)"
TITLE = "Initial height,20 mm\nInitial void ratio,2.0\n\n"


@pytest.fixture(autouse=True)
def unsimulated(monkeypatch):
    monkeypatch.setattr("stonecol.practice.laboratory.oedometer.simulate", lambda _: None)


@pytest.fixture
def frame():
    return simulated(noise=0.001)


@pytest.fixture
def keys(frame):
    return stonecol.oedometer(frame, height="20 mm", e0=2).keys


@pytest.fixture
def read(tmp_path):
    def saved(text, encoding="utf-8", **options):
        (tmp_path / "test.csv").write_text(text, encoding)
        return stonecol.oedometer(tmp_path / "test.csv", **options)

    return saved


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


def swapped(frame, old, new, values):
    return frame.drop(columns=old).assign(**{new: values})


def ends(frame):
    return frame.groupby("Step").last()[[STRESS, MM]]


def wide(frame):
    columns = [step.set_index(TIME)[MM] for _, step in frame.groupby("Step")]
    names = [f"{stress:g} kPa" for stress in ends(frame)[STRESS]]
    return pd.concat(columns, axis=1, keys=names).reset_index()


def hms(minutes):
    return [
        f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in (60 * minutes).round().astype(int)
    ]


FORMS = {
    "strain in per cent": lambda f: swapped(f, MM, "Axial strain [%]", 5 * f[MM]),
    "per cent in the cells": lambda f: swapped(f, MM, "Strain", [f"{5 * v:.3f}%" for v in f[MM]]),
    "void ratio": lambda f: swapped(f, MM, "Void ratio, e", 2 - 0.15 * f[MM]),
    "height": lambda f: swapped(f, MM, "Specimen height (mm)", 20 - f[MM]),
    "a falling dial": lambda f: swapped(f, MM, "Dial reading (in)", 0.5 - f[MM] / 25.4),
    "negative": lambda f: swapped(f, MM, MM, -f[MM]),
    "zeroed in each step": lambda f: swapped(
        f, MM, MM, f[MM] - f.groupby("Step")[MM].transform("first")
    ),
    "MPa": lambda f: swapped(f, STRESS, "σ'v (MPa)", f[STRESS] / 1000),
    "no steps": lambda f: f.drop(columns="Step"),
    "stress written once": lambda f: f.assign(**{STRESS: f[STRESS].where(f[TIME] == 0)}),
    "a running clock": lambda f: swapped(
        f, TIME, "Elapsed (h)", f[TIME] / 60 + 24 * (f["Step"] - 1)
    ),
    "h:mm:ss": lambda f: swapped(f, TIME, "Elapsed time", hms(f[TIME])),
    "latest first": lambda f: f[::-1].drop(columns="Step"),
    "shuffled": lambda f: f.sample(frac=1, random_state=1),
    "other columns": lambda f: f.assign(
        **{"Pore pressure (kPa)": 3, "Load (kg)": 8, "√Time (min)": 1, "Radial strain (%)": 2}
    ),
    "a constant height": lambda f: f.assign(**{"Height (mm)": 20}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_long_table(form, frame, keys, read):
    assert read(TITLE + csv(FORMS[form](frame))).keys == keys


def test_a_european_file_with_units_under_the_headings(frame, keys, read):
    title = "Høyde;\nSpecimen height (mm):;20,0\ne0 = 2,0\nStage;Pressure;Time;Compression\n"
    text = title + ";kN/m²;min;mm\n" + csv(frame, sep=";", decimal=",", header=False)
    assert read(text, "cp1252").keys == keys


def test_a_column_for_each_step(frame, keys, read):
    assert read(f"{TITLE},Settlement (mm)\n{csv(wide(frame))}").keys == keys
    assert read(TITLE + csv(wide(frame)), units={"settlement": "mm"}).keys == keys
    with pytest.raises(stonecol.InputError, match="does not say what it holds"):
        read(TITLE + csv(wide(frame)))


def test_named_columns(frame, keys, read):
    columns = "-,stress kPa,time min,settlement mm"
    for header in (False, ["a", "b", "c", "d"]):
        assert read(TITLE + csv(frame, header=header), columns=columns).keys == keys


def test_a_sheet_for_each_step_or_specimen(frame, keys, tmp_path):
    with pd.ExcelWriter(tmp_path / "steps.xlsx") as book:
        for count, step in frame.groupby("Step"):
            name = f"Step {count}, {step[STRESS].iloc[0]:g} kPa"
            step[[TIME, MM]].to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    assert stonecol.oedometer(tmp_path / "steps.xlsx", height="20 mm", e0=2).keys == keys
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        pd.DataFrame({"Notes": ["synthetic"]}).to_excel(book, sheet_name="Cover")
        frame.assign(**{MM: frame[MM] / 2}).to_excel(book, sheet_name="A", index=False)
        frame.to_excel(book, sheet_name="B", index=False)
    both = stonecol.oedometer(tmp_path / "two.xlsx", height="20 mm")
    assert [s.compression_ratio for s in both.specimens] == pytest.approx([0.1, 0.2], rel=0.01)
    assert stonecol.oedometer(tmp_path / "two.xlsx", height="2 cm", e0=2, specimen="b").keys == keys
    with pytest.raises(stonecol.InputError, match="in_situ_stress: is for one specimen"):
        stonecol.oedometer(tmp_path / "two.xlsx", height="20 mm", in_situ_stress="30 kPa")


def test_ends_of_steps_alone(frame, keys, read):
    table = swapped(ends(frame), MM, "e", 2 - 0.15 * ends(frame)[MM])
    head, body = csv(table).split("\n", 1)
    for start in ("0,2.0", "Initial,2.0"):
        found = read(f"{head}\n{start}\n{body}")
        assert found.keys == {key: keys[key] for key in ("e0", "Cc", "Cr")}
        assert "cv is not derived: the file has no timed readings" in found.to_toml()
    found = read(csv(table))
    assert (found.keys["Cc"], found.keys["e0"]) == (keys["Cc"], pytest.approx(1.97, abs=0.005))
    assert any("no void ratio before loading" in note for note in found.notes)


def test_a_void_ratio_is_preferred_to_a_movement_that_may_be_each_steps_own(frame, keys, read):
    table = ends(frame).assign(e=2 - 0.15 * ends(frame)[MM])
    table[MM] = np.diff(table[MM], prepend=0)
    assert read(TITLE + csv(table)).keys["Cc"] == keys["Cc"]
    alone = read(TITLE + csv(table.drop(columns="e")[:7]))
    assert any("check that the readings are cumulative" in note for note in alone.notes)


def test_a_title_gives_no_final_height_or_total_stress(frame, read):
    title = "Height,20 mm\nOverburden pressure,60 kPa\n"
    specimen = read(f"Final height,15 mm\n{title}{csv(frame)}").specimens[0].specimen
    assert (specimen.height, specimen.in_situ_stress) == (0.02, None)


def test_grouped_digits_in_a_workbooks_text_are_not_taken_for_decimals(tmp_path):
    table = {"Stress (kPa)": ["400", "800", "1.600"], "Strain": ["0,1", "0,16", "0,22"]}
    pd.DataFrame(table).to_excel(tmp_path / "a.xlsx", index=False)
    with pytest.raises(stonecol.InputError, match="may be a decimal mark"):
        stonecol.oedometer(tmp_path / "a.xlsx")
    found = stonecol.oedometer(tmp_path / "a.xlsx", decimal="comma")
    assert found.to_frame()["stress_kPa"].tolist() == [400, 800, 1600]


def test_a_wild_reading_and_an_error_code_are_left_out(frame, keys, read):
    frame.loc[[20, 37], MM] = [5.0, -9999]
    found = read(TITLE + csv(frame))
    assert found.keys == keys
    assert sum("left out" in note or "passed over" in note for note in found.notes) == 2


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "has no readings under headings"),
        ("Pore pressure (kPa),Strain\n10,0.1\n20,0.2\n", "has no readings under headings"),
        ("Stress,Strain\n10,0.1\n20,0.2\n", "column 'Stress': has no unit of pressure"),
        ("Stress kPa,Settlement mm\n10,1\n20,2\n", "without the specimen's height"),
        ("Stress kPa,Strain %\n10,0.1\n20,0.2\n", "unlikely as a percentage"),
        ("Stress kPa,Strain\n10,5\n20,9\n", "unlikely as a fraction"),
        ("Stress kPa,Strain\n10,0.1\n2O,0.2\n40,0.3\n", "row 3, column 'Stress kPa': '2O' is not"),
        ("Stress increment (kPa),Strain\n10,0.1\n10,0.2\n", "has no readings under headings"),
        ("Stress kPa,Time,Strain\n10,09:00:00,0\n10,09:30:00,0.1\n", "holds times of day"),
        ("Stress kPa,Strain\n10,0.1\n", "fewer than two steps"),
        ("Stress kPa,Strain,Axial strain\n10,0.1,0.2\n20,0.2,0.4\n", "each give the strain"),
        ("Height,20 m\nStress kPa,Dial mm\n10,1\n20,2\n", "height: is outside 3 to 500 mm"),
        ("Height,20 mm\nStress kPa,Settlement cm\n10,1\n20,2\n", "gives a strain of 100%"),
        ("e0,0.2\nStress kPa,Strain\n10,0.1\n20,0.2\n", "would leave no voids"),
        ("Stress kPa,Strain\n" + "10,0.1\n20,0.2\n" * 31, "limit of 60 steps"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_files(text, cause, read):
    with pytest.raises(stonecol.InputError, match=rf"test\.csv: .*{re.escape(cause)}"):
        read(text)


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
        cv = 2 * ((1 + (e[1:] + e[:-1]) / 2) / (1 + e0)) ** 2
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
    assert first.preconsolidation == pytest.approx(80, rel=1e-3)
    assert any("'BH2 at 1 m' is passed over: CONS_INCF" in note for note in found.notes)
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
