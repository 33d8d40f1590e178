"""What each release documented and stored, frozen in its folder. Those files are never edited."""

import inspect
import io
import json
import runpy
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer
from support import cli

import stonecol
from compare.solving import methods
from stonecol.cli import app

HERE = Path(__file__).parent
API = json.loads((HERE / "2" / "api.json").read_text(encoding="utf-8"))
COMMANDS = [name for name in API if " " in name]
SLOW = ("biot-plastic", "coupled-embankment", "field", "fitting", "reproductions", "campaigns")


def each(pattern):
    return [
        pytest.param(
            path,
            id=f"{path.parts[-3]}-{path.stem}",
            marks=[pytest.mark.slow] if path.stem in SLOW else [],
        )
        for path in sorted(HERE.glob(pattern))
    ]


@pytest.mark.parametrize("name", [name for name in API if name not in COMMANDS])
def test_a_documented_name_takes_the_same_arguments(name):
    found = getattr(stonecol, name)
    if not API[name]:
        assert callable(found)
        return
    now = inspect.signature(found).parameters
    by_position = [argument for argument in API[name] if not argument.startswith("*")]
    assert list(now)[: len(by_position)] == by_position
    released = {argument.lstrip("*") for argument in API[name]}
    assert released <= set(now)
    added = [parameter for key, parameter in now.items() if key not in released]
    assert all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in added)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_takes_the_same_flags(name):
    command = typer.main.get_command(app).commands[name.split()[1]]
    flags = {flag for parameter in command.params for flag in parameter.opts}
    assert {flag.lstrip("*") for flag in API[name]} <= flags


@pytest.mark.parametrize("program", each("*/programs/*.py"))
def test_a_program_from_the_manual_runs(program, tmp_path, monkeypatch, undrawn):
    monkeypatch.chdir(shutil.copytree(program.parent, tmp_path / "programs"))
    monkeypatch.setattr(methods, "_methods", dict(methods._methods))
    monkeypatch.setattr(methods, "_added_models", {})
    assert runpy.run_path(program.name)["stonecol"] is stonecol


@pytest.mark.parametrize("file", each("*/cases/*.toml"))
def test_a_stored_case_gives_the_same_columns(file):
    """And the same numbers, where it names a paper's model or gives a stress ratio."""
    run = cli("solve", file, "--csv", "-")
    assert run.exit_code == 0
    now, then = pd.read_csv(io.StringIO(run.stdout)), pd.read_csv(file.with_suffix(".csv"))
    assert [name for name in now if name in then] == list(then)
    given = tomllib.loads(file.read_text(encoding="utf-8"))
    model = methods.find_model(stonecol.load_case(file).model)
    if "stress_ratio" in given["load"] or ("model" in given and model.linear):
        tolerance = 2 * stonecol.solve(file).tolerance
        for name in then:
            kin = then.filter(regex=f"_{name.rpartition('_')[2]}$") if "_" in name else then[[name]]
            scale = np.nan_to_num(max(kin.abs().max().max(), then[name].abs().max()))
            np.testing.assert_allclose(now[name], then[name], atol=tolerance * scale, err_msg=name)


@pytest.mark.parametrize("release", ["1", "2"])
@pytest.mark.parametrize("folder", ["finished", "stopped"])
def test_a_campaign_folder_resumes_with_its_rows(release, folder, tmp_path, undrawn):
    shutil.copytree(HERE / release / folder, tmp_path / folder)
    found = stonecol.campaign(HERE / release / "study.toml", tmp_path / folder, workers=1)
    assert found.passed
    assert (found.ran == 0) if folder == "finished" else (0 < found.ran < 150)
    now, then = found.to_frame(), pd.read_parquet(HERE / release / "finished" / "results.parquet")
    kept = [
        name
        for name in then
        if folder == "finished"
        or name not in ("seconds", "notes", "outside_model", "stonecol_build")
    ]
    pd.testing.assert_frame_equal(now[kept], then[kept], rtol=1e-5, atol=1e-6)
