"""One synthetic test, saved in many ways, gives one set of keys."""

import re

import numpy as np
import pandas as pd
import pytest
from synthetic_oedometer import simulated

import stonecol
from stonecol.practice.laboratory.reading.headings import heading

STRESS, TIME, MM = "Stress (kPa)", "Time (min)", "Settlement (mm)"
TITLE = "Initial height,20 mm\nInitial void ratio,2.0\n\n"


@pytest.fixture(autouse=True)
def unfitted(monkeypatch):
    monkeypatch.setattr("stonecol.practice.laboratory.oedometer.fit", lambda found: found)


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


def kinds(found):
    return {note.kind for note in found.notes}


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


def stamps(frame):
    minutes = frame[TIME] + 1440 * (frame["Step"] - 1)
    return pd.Timestamp("2024-03-01 09:00") + pd.to_timedelta((60 * minutes).round(), "s")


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
    "a zero row opens each step": lambda f: f.assign(**{MM: f[MM].where(f[TIME] > 0, 0)}),
    "a zero row opens each step of a dial": lambda f: swapped(
        f, MM, "Dial (mm)", (12 - f[MM]).where((f[TIME] > 0) | (f["Step"] == 1), 0)
    ),
    "a zero row opens each step of heights": lambda f: swapped(
        f, MM, "Height (mm)", (20 - f[MM]).where(f[TIME] > 0, 0)
    ),
    "zeroed in each step, with no row for that": lambda f: swapped(
        f, MM, MM, f[MM] - f.groupby("Step")[MM].transform("first")
    )[f[TIME] > 0],
    "a dial set back once": lambda f: swapped(f, MM, "Dial (mm)", 9 - f[MM] + 2 * (f["Step"] > 5)),
    "zeroed once": lambda f: f.assign(
        **{MM: f[MM] - (f["Step"] > 5) * f[MM][f["Step"] == 6].iloc[0]}
    ),
    "grouped thousands in the times": lambda f: f.assign(**{TIME: f[TIME].map("{:,g}".format)}),
    "ten-thousandths of an inch": lambda f: swapped(f, MM, "Dial (x10^-4 in)", f[MM] / 25.4e-4),
    "hundredths of a millimetre": lambda f: swapped(f, MM, "Dial (0.01 mm)", f[MM] * 100),
    "tsf": lambda f: swapped(f, STRESS, "Applied stress, tsf", f[STRESS] / 95.76051796),
    "natural strain": lambda f: swapped(f, MM, "Natural strain", -np.log(1 - f[MM] / 20)),
    "hh:mm:ss in the heading": lambda f: swapped(f, TIME, "Time (hh:mm:ss)", hms(f[TIME])),
    "dates and times of day": lambda f: swapped(f, TIME, "Time", stamps(f).dt.time).assign(
        Date=stamps(f).dt.strftime("%m/%d/%Y")
    ),
    "time stamps": lambda f: swapped(f, TIME, "Date/Time", stamps(f)),
    "Dutch": lambda f: swapped(f, MM, "rek", 5 * f[MM]).set_axis(
        ["Trap", "Verticale spanning [kPa]", "Verstreken tijd [min]", "Lineaire rek [%]"], axis=1
    ),
    "German": lambda f: f.set_axis(
        ["Laststufe", "Spannung [kN/m²]", "Zeit [min]", "Setzung [mm]"], axis=1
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


def blocks(frame, title, header=True):
    return "".join(
        title.format(count, step[STRESS].iloc[0])
        + csv(step[[TIME, MM]], header=header or count == 1)
        for count, step in frame.groupby("Step")
    )


def abreast(frame):
    steps = [step[[TIME, MM]].reset_index(drop=True) for _, step in frame.groupby("Step")]
    return csv(pd.concat(steps, axis=1))


def each(frame, form):
    return ",".join(map(form.format, ends(frame)[STRESS]))


LAYOUTS = {
    "blocks": lambda f: blocks(f, "\nStage {}: {:g} kPa\n"),
    "blocks with a stress cell": lambda f: blocks(f, "Step,{}\nApplied stress (kPa),{:g}\n"),
    "Dutch blocks": lambda f: blocks(f, "Trap {}, belasting {:g} kPa\n"),
    "blocks under one header": lambda f: blocks(f, "Increment {}: {:g} kPa\n", header=False),
    "pairs of columns": lambda f: each(f, "{:g} kPa,") + "\n" + abreast(f),
    "pairs with a stress cell": lambda f: each(f, "Stress (kPa),{:g}") + "\n" + abreast(f),
    "a row of stresses above": lambda f: (
        f"Pressure (kPa),{each(f, '{:g}')}\n" + csv(wide(f), header=[TIME, *["Dial (mm)"] * 9])
    ),
    "units under the stresses": lambda f: (
        csv(wide(f)).replace("\n", f"\n{',mm' * 9}\n", 1).replace(TIME, f"Settlement\n{TIME}")
    ),
    "a header on each page": lambda f: csv(f[:50]) + "\nPage 2\n" + csv(f[50:]),
    "headings over three rows": lambda f: (
        "Load,Applied,Elapsed,Dial\nstep,stress,time,reading\n"
        + ",(kPa),(min),(mm)\n"
        + csv(f, header=False)
    ),
    "divisions": lambda f: (
        "Dial least count,0.002 mm\n" + csv(swapped(f, MM, "Dial reading (div)", 500 * f[MM]))
    ),
    "a summary below": lambda f: csv(f) + "\n" + csv(ends(f)),
    "a table of settings above": lambda f: "Diameter (mm),Mass (g)\n75,160\n\n" + csv(f),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, frame, keys, read):
    assert read(TITLE + LAYOUTS[layout](frame)).keys == keys


def test_specimens_one_under_another(frame, read):
    half = csv(frame.assign(**{MM: frame[MM] / 4}))
    text = f"Specimen,A\nHeight,20 mm\n{csv(frame)}\nSpecimen,B\nHeight,10 mm\n{half}"
    found = {s.specimen.name: s.compression_ratio for s in read(text).specimens}
    assert found == pytest.approx({"A": 0.2, "B": 0.1}, rel=0.01)


def test_steps_along_rows(frame, keys, read):
    table = ends(frame).reset_index()
    wanted = {key: keys[key] for key in ("e0", "Cc", "Cr")}
    assert read(TITLE + table.T.to_csv(header=False)).keys == wanted
    table.index = [""] * 9
    rows = table.T.assign(unit=["", "kPa", "mm"]).set_index("unit", append=True)
    text = rows.to_csv(header=False).replace(" (kPa)", "").replace(" (mm)", "")
    assert read(TITLE + text).keys == wanted


def test_a_summary_with_ranges_of_stress_and_the_laboratorys_cv(read):
    header = "Pressure range (kPa),Voids ratio,mv (m2/MN),cv (t90) (m2/yr)\nInitial,1.3,,\n"
    rows = "0 - 25,1.29,1,9\n25 - 50,1.28,1,9\n50 - 100,1.2,1,3\n100 - 200,1.08,1,2\n"
    found = read(header + rows + "200 - 400,0.96,1,2\n")
    assert found.keys == {"e0": 1.3, "Cc": 0.399, "cv": "2 m2/yr"}


@pytest.mark.parametrize("columns", [[TIME, MM], [STRESS, TIME, MM]])
def test_one_step_gives_its_cv(columns, frame, read):
    whole = stonecol.oedometer(frame, height="20 mm").specimens[0].increments[5]
    step = frame[frame["Step"] == 6]
    found = read(csv(step[columns]), height=f"{20 - step[MM].iloc[0]} mm")
    assert list(found.keys) == ["cv"]
    assert found.specimens[0].cv == pytest.approx(whole.cv_log, rel=1e-3)


@pytest.mark.parametrize("last", [7, 9])
@pytest.mark.parametrize("at_once", [0.0, 0.6])
@pytest.mark.parametrize("own", [False, True])
def test_a_zero_row_does_not_say_whether_steps_are_added_up(last, at_once, own, frame, read):
    """`at_once` is the share of each step's movement that comes with its first reading."""
    frame = frame[frame["Step"] <= last]
    start, end = (frame.groupby("Step")[MM].transform(way) for way in ("first", "last"))
    moved = at_once * (end - start) + (1 - at_once) * (frame[MM] - start)
    written = frame.assign(**{MM: (moved + (0 if own else start)).where(frame[TIME] > 0, 0)})
    strains = read(TITLE + csv(written)).to_frame()["strain"]
    assert strains.to_numpy() == pytest.approx(ends(frame)[MM].to_numpy() / 20)


def test_one_message_names_all_that_is_missing(read):
    with pytest.raises(stonecol.InputError) as caught:
        read("stress,time,settlement\n10,0,0\n10,1,0.1\n20,0,0.1\n20,1,0.3\n")
    assert all(f"{{'{role}':" in str(caught.value) for role in ("stress", "time", "settlement"))
    assert "height='20 mm'" in str(caught.value)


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
        assert "no cv" in kinds(found)
    found = read(csv(table))
    assert (found.keys["Cc"], found.keys["e0"]) == (keys["Cc"], pytest.approx(1.97, abs=0.005))
    assert "no initial reading" in kinds(found)


def test_a_void_ratio_is_preferred_to_a_movement_that_may_be_each_steps_own(frame, keys, read):
    table = ends(frame).assign(e=2 - 0.15 * ends(frame)[MM])
    table[MM] = np.diff(table[MM], prepend=0)
    assert read(TITLE + csv(table)).keys["Cc"] == keys["Cc"]
    for rows, name in ((9, MM), (7, "Incremental settlement (mm)")):
        alone = read(TITLE + csv(table.drop(columns="e")[:rows].rename(columns={MM: name})))
        assert alone.keys["Cc"] == keys["Cc"]


def test_a_title_gives_no_final_height_or_total_stress(frame, read):
    title = "Height,20 mm\nOverburden pressure,60 kPa\n"
    specimen = read(f"Final height,15 mm\n{title}{csv(frame)}").specimens[0].specimen
    assert (specimen.height, specimen.in_situ_stress) == (0.02, None)


def test_grouped_digits_in_a_workbooks_text_are_not_taken_for_decimals(tmp_path):
    table = {"Stress (kPa)": ["400", "100", "1.600"], "Strain": ["0,1", "0,16", "0,22"]}
    pd.DataFrame(table).to_excel(tmp_path / "a.xlsx", index=False)
    with pytest.raises(stonecol.InputError, match="may be a decimal mark"):
        stonecol.oedometer(tmp_path / "a.xlsx")
    found = stonecol.oedometer(tmp_path / "a.xlsx", decimal="comma")
    assert found.to_frame()["stress_kPa"].tolist() == [400, 100, 1600]


def test_a_wild_reading_and_an_error_code_are_left_out(frame, keys, read):
    frame.loc[[20, 37], MM] = [5.0, -9999]
    found = read(TITLE + csv(frame))
    assert found.keys == keys
    assert {"wild reading", "rows skipped"} <= kinds(found)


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
        ("Height,20 mm\nStress kPa,Settlement mm\n10,1\n20,2\n40,1.5\n", "falls under more load"),
        ("Step,Time s,Strain\n1,0,0\n1,9,0.1\n2,0,0.1\n2,9,0.2\n", "gives the stress of each"),
        ("Stress kPa,Strain\n10,0.1\nStress MPa,Strain\n20,0.2\n", "the headings change"),
        ("e0,0.2\nStress kPa,Strain\n10,0.1\n20,0.2\n", "would leave no voids"),
        ("Stress kPa,Strain\n" + "10,0.1\n20,0.2\n" * 31, "limit of 60 steps"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_files(text, cause, read):
    with pytest.raises(stonecol.InputError, match=rf"test\.csv: .*{re.escape(cause)}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "role", "unit"),
    [
        ("Eff. Vert. Stress (kPa)", "stress", "kPa"),
        ("Stress (ton/ft2)", "stress", ""),
        ("% Consolidation", "strain", "%"),
        ("Percent Strain", "strain", "%"),
        ("Change in specimen height (in)", "settlement", "in"),
        ("Compression gauge (mm)", "dial", "mm"),
        ("Load No.", "step", ""),
        ("Void ratio at end of increment", "void ratio", ""),
        *((text, "", "") for text in ("Void ratio at start of increment", "Average stress (kPa)")),
        *((text, "", "") for text in ("Machine Defl. (in)", "Height of voids (mm)", "Load (kN)")),
    ],
)
def test_headings(text, role, unit):
    assert (heading(text).role, heading(text).unit) == (role, unit)


def test_a_title_with_initial_and_final_columns(frame, keys, read):
    assert (
        read(",Initial,Final\nHeight (mm),20,15.8\nVoid ratio,2,1.37\n\n" + csv(frame)).keys == keys
    )
