"""Bad input gets one message, and leaves nothing behind."""

import json

import pytest
from support import cli

from compare.campaigns.definition.loading import load_campaign

GRID = 'vary."soil.M" = ["1 MPa", "2 MPa"]\n'
DRAW = 'vary."soil.M".uniform = ["1 MPa", "2 MPa"]\n'
STUDY = 'sample = { count = 8, method = "sobol", sensitivity = true }\n'


def refusal(*arguments):
    result = cli("campaign", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.count("\n") == 1
    return result.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "vary: is missing"),
        (GRID + "seed = 1", "seed: unknown key"),
        ('vary."soil.thicknes" = ["1 m"]', "did you mean 'thickness'"),
        ('vary."soil.M" = [1, 2]', "has no unit"),
        ('vary."soil.M" = ["1 m", "2 m"]', "is a length, not a pressure"),
        ('vary."soil.M" = ["1 MPa", 2]', "vary.soil.M.values: mixes a number with a pressure"),
        ('vary."soil.M" = ["1 parsec"]', "no key of a case takes"),
        ('vary."soil.M" = []', "vary.soil.M.values: should be a list"),
        ('vary."soil[3].M" = ["1 MPa"]', "no item 3"),
        ('vary."cell.base" = ["drained", "impervius"]', "did you mean 'impervious'"),
        ('vary.x.values = { a = {}, b = { cell.bas = "drained" } }', "cell.bas: unknown key"),
        ('vary.model = ["barron"]', "listed in [[run]]"),
        (GRID + 'vary."soil[1].mv" = ["1 m2/MN"]', "conflicts with soil.M"),
        ('vary.status = { key = "soil.nu", values = [0.3] }', "name of another column"),
        ('vary."column.kh" = { relative_to = "soil.kh", values = [9] }', "does not give it"),
        ('vary."column.M" = { relative_to = "soil.M", values = ["9 MPa"] }', "plain numbers"),
        (
            'vary."column.M" = { relative_to = "soil.M", values = [2] }\n'
            'vary."soil.M" = { relative_to = "column.M", values = [2] }',
            "relative to each other",
        ),
        ('vary."soil.M" = { linear = ["1 MPa", "2 MPa"] }', "steps"),
        (DRAW, "sample: is missing"),
        (GRID + "sample.count = 5", "nothing in [vary] has a distribution"),
        (DRAW + "sample.count = 2.5", "sample.count: must be a whole number"),
        (DRAW + "sample.count = 1_000_000_000", "from 1 to 1,000,000"),
        (DRAW + 'sample.count = 600_000\nvary."cell.radius" = ["1 m", "2 m"]', "1,200,000 cases"),
        ('sample.count = 5\nvary."soil.M".uniform = ["2 MPa", "1 MPa"]', "greater than the first"),
        ('sample.count = 5\nvary."load.base_ratio".log_uniform = [0, 1]', "above zero"),
        ('sample.count = 5\nvary."soil.nu".normal = { mean = 0.3, sd = nan }', "not a finite"),
        ('sample.count = 5\nvary."soil.nu" = { choice = [0.3], weights = [1, 2] }', "weights"),
        (DRAW + 'sample.count = 5\nvary."soil.M".when = { x = "a" }', "not an earlier parameter"),
        (DRAW + STUDY.replace("8", "10"), "power of two"),
        (DRAW + STUDY + 'vary."cell.radius" = ["1 m"]', "every parameter to be sampled"),
        (GRID + 'run = [{ model = "terzagi" }]', "run[1].model: 'terzagi' is unknown"),
        (GRID + 'check = [{ model = "barron", methods = "fipy" }]', "has no method 'fipy'"),
        (GRID + 'check = [{ model = "barron", every = { fipy = 2 } }]', "check[1].every"),
        (GRID + 'run = [{ model = "barron" }, { model = "barron" }]', "listed twice"),
        (GRID + 'reference = "biot"', "not among the models"),
        (
            'vary."column.length" = ["1 m"]\nrun = [{ model = "barron" }]',
            "no listed model and method can take these cases",
        ),
        (GRID + 'target.remaining_settlement = "1 mm"', "target.time: is missing"),
        (
            GRID + 'target.t90 = "1 d"\nrun = [{ model = "barron", milestones = false }]',
            "milestones",
        ),
        (GRID + 'report.maps = [{ x = "soil.M", y = "b" }]', "report.maps[1].y"),
    ],
)
def test_a_bad_campaign(write, tmp_path, text, message):
    found = refusal(file := write(text), "--out", tmp_path / "out")
    assert str(file) in found
    assert message in found
    assert not (tmp_path / "out").exists()


def test_bad_arguments(write, tmp_path):
    file, out = write(GRID), tmp_path / "out"
    assert "--out: is missing" in refusal(file)
    assert "--workers: must be" in refusal(file, "--out", out, "--workers", 0)
    assert "did you mean 'validity'" in refusal("validty", "--out", out)
    assert "is a file, not a folder" in refusal(file, "--out", file)
    assert "base: 'x.toml' is no file" in refusal(write(GRID, base="x.toml"), "--out", out)


def test_a_missing_extra_is_named_before_any_work(write, tmp_path, monkeypatch):
    for module in ("definition.numbering", "execution.cluster"):
        monkeypatch.setattr(f"compare.campaigns.{module}.find_spec", lambda name: None)
    out = tmp_path / "out"
    assert ".[sensitivity]" in refusal(write(DRAW + STUDY), "--out", out)
    assert ".[cluster]" in refusal(write(GRID), "--out", out, "--scheduler", "x")
    assert not out.exists()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_foreign_folder_is_left_alone(write, tmp_path):
    (out := tmp_path / "out").mkdir()
    (out / "campaign.json").write_text('{"mine": true}')
    before = contents(out)
    assert "not a campaign's folder" in refusal(write(GRID), "--out", out)
    assert contents(out) == before


def test_a_folder_belongs_to_one_campaign(write, base, tmp_path, in_process):
    out, table = tmp_path / "out", tmp_path / "t.csv"
    table.write_text("cell.radius (m)\n2\n")
    text = GRID + 'table = "t.csv"\n'
    assert cli("campaign", write(text), "--out", out).exit_code == 0
    before = contents(out)

    assert "campaign file has changed" in refusal(write(text.replace("2", "3")), "--out", out)
    other = base | {"load": {"pressure": "90 kPa"}}
    assert "base case has changed" in refusal(write(text, base=other), "--out", out)
    table.write_text("cell.radius (m)\n3\n")
    assert "table of cases has changed" in refusal(write(text), "--out", out)
    assert contents(out) == before

    table.write_text("cell.radius (m)\n2\n")
    again = cli("campaign", write(text + "report.worst = 1  # a comment"), "--out", out)
    assert (again.exit_code, in_process) == (0, [1, 2])
    assert len(list((out / "worst").iterdir())) == 1

    (out / "results.csv").write_text("my own edits")
    assert "was edited since" in refusal(write(text), "--out", out)
    assert (out / "results.csv").read_text() == "my own edits"

    record = json.loads((out / "campaign.json").read_text())
    assert record["format_version"] == 1
    (out / "campaign.json").write_text(json.dumps({"format_version": 2}))
    assert "has format version 2" in refusal(write(text), "--out", out)


def test_a_damaged_journal(write, tmp_path, in_process):
    out = tmp_path / "out"
    assert cli("campaign", write(GRID), "--out", out).exit_code == 0
    (out / "journal.sqlite").write_bytes(b"not a database" * 100)
    assert "journal.sqlite is damaged" in refusal(write(GRID), "--out", out)


def test_a_bundled_campaign_prints_as_a_file_that_runs(tmp_path):
    (file := tmp_path / "mine.toml").write_text(cli("campaign", "embankment", "--print").stdout)
    assert load_campaign(file).digests == load_campaign("embankment").digests
