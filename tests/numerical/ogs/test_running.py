"""When OpenGeoSys runs, what it refuses, and what it leaves behind."""

import math
import re
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from support import cli, reference_case

import stonecol
from cellmodel import progress
from cellmodel.physics.continuum import continuum
from compare.campaigns.definition.plan import _job
from compare.campaigns.definition.settings import Run
from numerical.ogs import program, scope
from numerical.ogs.materials import angle_for_edge
from numerical.ogs.project import Project
from numerical.ogs.refinement import layout

CLAY = stonecol.Case(
    model="biot",
    soil={"thickness": "2 m", "M": "1 MPa", "kh": "1e-9 m/s"},
    load={"history": [["0 d", "0 kPa"], ["10 d", "50 kPa"]]},
    output={"times": ["10 d", "100 d"]},
)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder for temporary files. The test must leave it empty, and leave no process."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    before = set(psutil.Process().children(recursive=True))
    yield tmp_path
    assert list(tmp_path.iterdir()) == []
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.fixture
def stand_in(monkeypatch):
    """Runs a line of Python in place of OpenGeoSys."""
    monkeypatch.setattr(scope, "find_spec", lambda _: np.__spec__)
    return lambda code: monkeypatch.setattr(program, "_COMMAND", (sys.executable, "-c", code))


@pytest.mark.parametrize(
    ("model", "change", "key"),
    [
        ("biot", {"load.cycle": {"amplitude": "9 kPa", "period": "1 d"}}, "load.cycle"),
        ("biot", {"biot.interface": "slip"}, "biot.interface"),
        ("biot", {"load.history": [[f"{i} d", f"{i} kPa"] for i in range(60)]}, "load.history"),
        ("biot-plastic", {"soil[1].Calpha": 0.02}, "soil[1].Calpha"),
        ("biot-plastic", {"column.encasement": {"stiffness": "2000 kN/m"}}, "column.encasement"),
    ],
)
def test_refusals_name_the_key(model, change, key):
    with pytest.raises(stonecol.Unsupported, match=r"ogs cannot solve this case.*use fe") as error:
        stonecol.solve(reference_case("cam-clay-cell").replace(change), model, "ogs")
    assert error.value.key == key


def test_without_the_extra_check_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(scope, "find_spec", lambda _: None)
    notes = stonecol.check(CLAY, tolerance=0.05, external=True).notes
    assert any('".[ogs]"' in note for note in notes)


def test_it_is_a_third_method_only_when_asked_for(opengeosys, tmp_path):
    assert list(stonecol.check(CLAY, tolerance=0.05).results) == ["fe", "stepped"]
    path = tmp_path / "clay.toml"
    path.write_text(CLAY.to_toml(), encoding="utf-8")
    assert (
        "fe, stepped and ogs differ" in cli("check", path, "--tolerance", 0.05, "--external").stdout
    )


def test_a_campaign_runs_it_only_by_name():
    def chosen(**keys):
        return [method.name for method in _job(Run(model="biot-plastic", **keys), True).methods]

    assert chosen() == chosen(methods="all") == ["fe"]
    assert chosen(methods=["fe", "ogs"]) == ["fe", "ogs"]


def test_no_text_of_the_users_is_written(tmp_path):
    text = "</name><python_script>Zebra &"
    point = {"name": text, "r": "1 m", "z": "1 m"}
    change = {"title": text, "soil[1].name": text, "output.points": [point]}
    mesh, steps = layout(continuum(reference_case("cam-clay-cell").replace(change)), 1.0)
    Project(tmp_path, mesh, steps).write(1.0, np.arange(1.0, len(steps.times)))
    written = "".join(path.read_text("utf-8") for path in tmp_path.iterdir())
    assert "MohrCoulomb" in written
    assert "Zebra" not in written


def test_the_time_limit_ends_the_run(stand_in, scratch, monkeypatch):
    stand_in("import time; time.sleep(600)")
    monkeypatch.setenv(scope.TIME_LIMIT, "0.1")
    with pytest.raises(stonecol.SolverError, match=r"day 0.*time ran out.*STONECOL_OGS_SECONDS"):
        stonecol.solve(CLAY, method="ogs")
    monkeypatch.setenv(scope.TIME_LIMIT, "soon")
    with pytest.raises(stonecol.InputError, match="STONECOL_OGS_SECONDS: must be a number"):
        stonecol.solve(CLAY, method="ogs")


def test_a_failure_of_the_program_is_quoted(stand_in, scratch):
    stand_in("raise ImportError('libgomp is missing')")
    with pytest.raises(stonecol.SolverError, match="it reported 'libgomp is missing'"):
        stonecol.solve(CLAY, method="ogs")


def test_a_collapse_has_its_time_and_load(opengeosys, scratch):
    """Weak soil cannot hold in a column that carries nearly all the load."""
    change = {"biot.top": "flexible", "load.stress_ratio": 50, "soil[1].friction_angle": 15}
    with pytest.raises(stonecol.SolverError, match="no equilibrium") as error:
        stonecol.solve(reference_case("plastic-cell").replace(change), method="ogs")
    day, load = map(float, re.search(r"day (\S+), under (\S+) kPa", str(error.value)).groups())
    assert 0 < day < 10
    assert load == pytest.approx(10 * day, rel=2e-3)


def test_an_interrupt_leaves_nothing(stand_in, scratch):
    def interrupt(what, fraction):
        raise KeyboardInterrupt

    stand_in("import time; time.sleep(600)")
    with pytest.raises(KeyboardInterrupt), progress.listening(interrupt):
        stonecol.solve(CLAY, method="ogs")


def test_a_killed_caller_leaves_nothing(scratch):
    keeper = [*program._KEEPER, sys.executable, "-c", "import time; time.sleep(600)"]
    code = (
        f"import subprocess as s, time; k = s.Popen({keeper!r}, stdin=s.PIPE, stdout=s.PIPE); "
        "k.stdin.write(b'\\n'); k.stdin.flush(); time.sleep(600)"
    )
    with subprocess.Popen([sys.executable, "-c", code]) as caller:
        try:
            _until(lambda: any(scratch.glob("*/log.txt")))
            _until(lambda: len(psutil.Process(caller.pid).children(recursive=True)) >= 2)
            started = psutil.Process(caller.pid).children(recursive=True)
        finally:
            caller.kill()
    _until(lambda: not any(scratch.iterdir()))
    assert not started[-1].is_running()


def _until(condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def test_the_correction_for_the_rounded_edge():
    def corrected(angle, transition):
        return math.degrees(angle_for_edge(math.radians(angle), math.radians(transition)))

    assert corrected(42, 29.5) == pytest.approx(42.163, abs=1e-3)
    assert corrected(42, 29.999) == pytest.approx(42, abs=1e-3)
    assert corrected(0, 29) == 0
