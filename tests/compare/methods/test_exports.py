"""Synthetic exports, laid out as other programs write them, from the reference values."""

import json
import re

import numpy as np
import pytest
from support import REFERENCE, cli, reference_case

import stonecol

CASE = REFERENCE / "instant-load.toml"
VALUES = np.genfromtxt(REFERENCE / "instant-load.free-strain.csv", delimiter=",", names=True)
DAYS, SOIL, PRESSURE = VALUES["time_s"] / 86400, VALUES["settlement_soil_m"], VALUES["u_S_kPa"]


def table(header, *columns, separator="\t"):
    rows = [separator.join(f"{value:.9E}" for value in row) for row in zip(*columns, strict=True)]
    return "\n".join([*header, *rows]) + "\n"


def read(tmp_path, text, encoding="utf-8", case=None, **options):
    (tmp_path / "run.txt").write_bytes(text.encode(encoding))
    return stonecol.read_export(
        tmp_path / "run.txt", case or reference_case("instant-load"), **options
    )


PLAXIS = table(
    ["Point\tStep\tTime [day]\tu_y [m]\tp_excess [kN/m²]"],
    range(7),
    range(7),
    DAYS,
    -SOIL,
    -PRESSURE,
)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAXIS, "utf-8"),
        (PLAXIS.replace("\n", "\r\n"), "utf-16"),
        (PLAXIS.replace(".", ","), "cp1252"),
        ("Chart 1\n\n" + PLAXIS.upper().replace("\t", ";") + "\n\n", "utf-8-sig"),
        (table(["Time (h),Total Settlement (mm),Excess Pore Pressure (psf)"],
               24 * DAYS, 1000 * SOIL, PRESSURE / 0.04788025898, separator=","), "utf-8"),
        (table(["Time\tSettlement\tExcess PWP", "(d)\t(cm)\t(MPa)"],
               DAYS, 100 * SOIL, PRESSURE / 1000), "utf-8"),
    ],
)  # fmt: skip
def test_layouts_give_the_same_curves(text, encoding, tmp_path):
    export = read(tmp_path, text, encoding)
    assert export.times == pytest.approx(VALUES["time_s"])
    assert export.curves[0].values == pytest.approx(SOIL)
    assert export.curves[1].values == pytest.approx(PRESSURE)
    assert len(export.curves[0].columns) == 3
    assert "place unknown" in [note.kind for note in export.notes]


def test_differences_are_reported_and_leave_the_verdict_alone(undrawn, tmp_path):
    (tmp_path / "run.txt").write_text(table([], DAYS, -1000 * SOIL - 20, -PRESSURE))
    roles = ["1=time [d]", "2=settlement_soil [mm]", "3=u_S [kPa]"]
    flags = ["--against", tmp_path / "run.txt", *(f"--against-column={role}" for role in roles)]
    for command, model in (("check", "han-ye"), ("compare", "free-strain")):
        run = cli(command, CASE, "--model", model, *flags, "--out", tmp_path / command)
        assert run.exit_code == 0
        assert "run.txt less ours" in run.stdout
        assert (tmp_path / command / "figures" / "against-2.csv").exists()
    gaps = json.loads((tmp_path / "compare" / "summary.json").read_text())["against"]["differences"]
    gaps = {gap["column"]: gap for gap in gaps if gap["result"] == "free-strain"}
    assert gaps["settlement_soil_m"]["rms"] == pytest.approx(20, abs=1e-3)
    assert gaps["u_S_kPa"]["largest"] == pytest.approx(0, abs=2e-4)


def test_our_own_csv_reads_back(tmp_path):
    case = reference_case("cyclic-load")
    export = read(
        tmp_path, cli("solve", REFERENCE / "cyclic-load.toml", "--csv", "-").stdout, case=case
    )
    gaps = stonecol.compare(case, "free-strain", against=export).overlay.gaps
    ours = [gap for gap in gaps if gap.label == "free-strain"]
    assert len(ours) == 8
    assert max(abs(gap.largest) for gap in ours) < 1e-3


def test_the_last_row_at_a_time_stands_and_the_rest_are_counted(tmp_path):
    export = read(tmp_path, "Time [d]\tSoil settlement [mm]\n0\t0\n0\t4\n1\t9\nend\t\n")
    assert export.curves[0].values == pytest.approx([0.004, 0.009])
    assert export.curves[0].columns == ("settlement_soil_m",)
    assert [n.quantities["count"] for n in export.notes if n.kind == "rows skipped"] == [1, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\t2\n3\t4\n", "clearly the time.*--against-column"),
        ("Time [d]\tA [m]\n1\t2\n", "no column that is clearly.*--against-column"),
        ("Time [d]\tp_active [kPa]\n1\t-2\n", "no column that is clearly"),
        ("Time\tu_y [m]\n1\t-2\n", r"column 1 \(Time\): has no unit"),
        ("Time [d]\tu_y [kPa]\n1\t-2\n", "no length"),
        ("Time [d]\tu_y [m]\n1\t-2\n2\t3\n", "sign is unclear; give --against-compression"),
        ("Time [d]\tu_y [m]\n2\t-2\n1\t-3\n", "row 3: times must rise"),
        ("Time [d]\tu_y [mm]\n1\t-1,500\n2\t-2,500\n", "--against-decimal comma"),
        ("", "is empty"),
    ],
)
def test_what_is_unclear_asks_for_a_keyword_or_a_flag(text, cause, tmp_path):
    keyword = re.sub(r"--against-(\w+) ?", r"\1s?='?", cause)
    with pytest.raises(stonecol.InputError, match=f"run.txt: .*{keyword}") as caught:
        read(tmp_path, text)
    assert "--" not in str(caught.value).partition("run.txt")[2]
    run = cli("check", "port-hedland", "--against", tmp_path / "run.txt")
    assert run.exit_code == 2
    assert re.search(f"run.txt: .*{cause}", run.stderr)


def test_suction_after_unloading_is_not_taken_for_a_sign_convention(tmp_path):
    text, case = "Time [d]\tp_excess [kPa]\n40\t-5\n45\t-9\n", reference_case("cyclic-load")
    with pytest.raises(stonecol.InputError, match="sign is unclear"):
        read(tmp_path, text, case=case)
    assert read(tmp_path, text, case=case, compression="positive").curves[0].values[0] == -5


def test_a_column_that_settles_more_than_the_soil_keeps_its_sign(tmp_path):
    export = read(tmp_path, "time_s,differential_m\n10,-0.1\n20,-0.2\n")
    assert export.curves[0].values == pytest.approx([-0.1, -0.2])
    with pytest.raises(stonecol.InputError, match="sign is unclear"):
        read(tmp_path, "Time [d]\tDifferential [mm]\n1\t-5\n2\t-9\n")


def test_a_unit_may_stand_in_each_cell(tmp_path):
    export = read(tmp_path, "Time\tSettlement [m]\n12 h\t5 mm\n1 d\t0.01\n")
    assert (export.times.tolist(), export.curves[0].values.tolist()) == (
        [43200, 86400],
        [0.005, 0.01],
    )


def test_u_y_is_horizontal_in_a_3d_run(tmp_path):
    export = read(tmp_path, "Time [d]\tu_y [m]\tu_z [m]\n1\t0.001\t-0.1\n2\t0.002\t-0.2\n")
    assert [curve.values.tolist() for curve in export.curves] == [[0.1, 0.2]]
    assert "run.txt: column 2 (u_y) is not used." in export.notes
