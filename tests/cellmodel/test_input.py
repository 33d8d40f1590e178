"""Case files as people save them, and as they get them wrong."""

import re

import pytest
from support import REFERENCE, cli, reference_case

import stonecol
from cellmodel.inputs import limits

TEXT = (REFERENCE / "smear-clogging.toml").read_text()
FANCY = TEXT.replace("kN/m3", "kN/m³") + "# Zürich, 20 °C\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline, tmp_path):
    (tmp_path / "a.toml").write_bytes(FANCY.replace("\n", newline).encode(encoding))
    assert stonecol.load_case(tmp_path / "a.toml") == reference_case("smear-clogging")


def test_letter_case_and_decimal_commas(tmp_path):
    text = re.sub(r'"(\d)\.(\d+ m)"', r'"\1,\2"', TEXT).upper().replace("[[SOIL]]", "[Soil]")
    (tmp_path / "a.toml").write_text(text)
    assert stonecol.load_case(tmp_path / "a.toml").ground == reference_case("smear-clogging").ground


@pytest.mark.parametrize(
    ("old", "new", "key", "cause"),
    [
        ('"100 kPa"', '"1,500 kPa"', "load.pressure", "ambiguous"),
        ('"5 m"', "5", "soil[1].thickness", "no unit"),
        ('"5 m"', "5 m", "thickness", "in quotes"),
        ('"5 m"', "“5 m”", "thickness", "straight quotes"),
        ('"5 m"', '"5 kPa"', "soil[1].thickness", "not a length"),
        ('"5 m"', '"0 m"', "soil[1].thickness", "greater than zero"),
        ('"2 MPa"', '"nan MPa"', "soil[1].E", "finite"),
        ("stress_ratio = 3", "stress_ratio = nan", "load.stress_ratio", "finite"),
        ("stress_ratio = 3", "stress_ratio = true", "load.stress_ratio", "number"),
        ("stress_ratio = 3", "stress_ratio = [1, 2]", "load.stress_ratio[1]", "pair"),
        ("stress_ratio = 3", "stress_ratio = 2,5", "stress_ratio", "decimal point"),
        ('"2e-09 m/s"', '"-2e-09 m/s"', "soil[1].kh", "greater than zero"),
        ('radius = "0.5 m"', 'radius = "1.3 m"', "cell.radius", "column of radius 1.3 m"),
        ('radius = "0.75 m"', 'radius = "0.2 m"', "smear.radius", "from the axis"),
        ('"200000 s"', '"10 s"', "output.times[3]", "out of order"),
        ('pressure = "100 kPa"', 'history = [["2 d", "1 kPa"], ["1 d", "2 kPa"]]',
         "load.history[2]", "out of order"),
        ('"100 kPa"', '"0 kPa"', "load.pressure", "always zero"),
        ("thickness", "thikness", "soil[1].thikness", "did you mean 'thickness'"),
        ("[smear]", "[smeer]", "smeer", "did you mean 'smear'"),
        ('E = "2 MPa"', 'E = "2 MPa"\nM = "2 MPa"', "soil[1].M", "conflicts with E"),
        ('E = "2 MPa"\nnu = 0.3', 'E = "2 MPa"', "soil[1].nu", "missing"),
        ('E = "2 MPa"\nnu = 0.3', 'E = "2 MPa"\nnu = 0.5', "soil[1].nu", "below 0.5"),
        ('radius = "1.25 m"', 'spacing = "2 m"', "cell.pattern", "missing"),
        ('radius = "1.25 m"', 'radius = "1.25 m"\nbase = "draned"', "cell.base", "'drained'"),
        ('"0.875 m", z = "2.5 m"', '"0.875 m", z = "6 m"', "output.points[2].z", "below the base"),
        ('"0.875 m"', '"2 m"', "output.points[2].r", "outside the cell"),
        ('name = "S"', 'name = "C"', "output.points[2].name", "twice"),
        ('name = "S"', 'name = "soil"', "output.points[2].name", "taken"),
        ('model = "free-strain"', 'model = "free-stain"', "model", "'free-strain'"),
        ("stress_ratio = 3", "shape = 3", "load.shape", "Python"),
    ],
)  # fmt: skip
def test_bad_input_gets_one_message_with_file_key_and_cause(old, new, key, cause, tmp_path):
    assert old in TEXT
    path = tmp_path / "site.toml"
    path.write_text(TEXT.replace(old, new), encoding="utf-8")
    run = cli("check", path, "--out", tmp_path / "out")
    assert (run.exit_code, run.stdout) == (2, "")
    assert run.stderr.startswith(f"Error: {path}: {key}: ")
    assert cause in run.stderr
    assert run.stderr.count("\n") == 1
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "soil: is missing"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"#" * (limits.CASE_BYTES + 1), "larger than the limit"),
        (b"a = " + b"[" * 100_000, "nested too deeply"),
        (b"a." * 100_000 + b"b = 1", "nested too deeply"),
        (b"a = " + b"9" * 10_000, "not valid TOML"),
    ],
    ids=["empty", "binary", "large", "brackets", "dots", "digits"],
)
def test_files_that_are_no_case(content, cause, tmp_path):
    (tmp_path / "a.toml").write_bytes(content)
    with pytest.raises(stonecol.InputError, match=cause):
        stonecol.load_case(tmp_path / "a.toml")


def test_missing_files_and_names(tmp_path):
    assert "did you mean 'port-hedland'" in cli("solve", "port-headland").stderr
    assert "cannot be read" in cli("solve", tmp_path / "none.toml").stderr
    assert "is a folder" in cli("solve", tmp_path).stderr


@pytest.mark.parametrize(
    ("key", "limit"),
    [
        ("soil", limits.LAYERS),
        ("load.history", limits.LOAD_POINTS),
        ("load.stress_ratio", limits.LOAD_POINTS),
        ("output.times", limits.TIMES),
        ("output.points", limits.POINTS),
    ],
)
def test_limits_are_checked_before_the_items(key, limit):
    with pytest.raises(stonecol.InputError, match=f"{key}: has {limit + 1:,} .*limit is {limit:,}"):
        reference_case("coupled").replace({key: [0] * (limit + 1)})


def test_a_slipped_unit_is_solved_with_a_warning(tmp_path):
    (tmp_path / "a.toml").write_text(TEXT.replace('"2 MPa"', '"2 kPa"'))
    run = cli("solve", tmp_path / "a.toml", "--csv", "-")
    assert run.exit_code == 0
    assert "Warning: soil[1].E: the constrained modulus is 2.69 kPa" in run.stderr
