"""FiPy's settings do not reach us, and each of its private hooks still does what we rely on."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import reference_case

import stonecol
from cellmodel.errors import SolverError
from numerical.arching.fipy.flow import SteadyDiffusion
from numerical.cell_fipy.solver import FactoredSolver
from numerical.fipy_library import LinearLUSolver, fipy

ROOT = Path(__file__).parents[2]
SECOND_DIFFERENCE = np.array([[-3.0, 1, 0], [1, -2, 1], [0, 1, -1]])  # drained on the left
SCRIPT = """
import os, sys
from concurrent.futures import ThreadPoolExecutor
import stonecol

def solve(time):
    case = stonecol.load_case("tests/reference/no-column.toml").with_output([time], [])
    return stonecol.solve(case, "free-strain", "fipy", tolerance=0.05).settlement_soil[0]

def settings():
    return list(sys.argv), {k: v for k, v in os.environ.items() if k.startswith("FIPY")}

before = settings()
assert "fipy" not in sys.modules
with ThreadPoolExecutor() as pool:
    print(*pool.map(solve, [1e8, 3e8]))
assert settings() == before
"""


def test_a_scripts_arguments_and_variables_neither_reach_fipy_nor_change():
    """Two threads import it at once. Most of these settings alone stop a plain FiPy script."""
    variables = {
        "FIPY_SOLVERS": "absent",
        "FIPY_INLINE": "1",
        "FIPY_LOG_CONFIG": "absent.json",
        "FIPY_DEFAULT_CRITERION": "absent",
        "FIPY_CACHE": "1",
    }
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT, "--inline", "--trilinos", "--cache-dir=here"],
        env=os.environ | variables,
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    cases = [reference_case("no-column").with_output([time], []) for time in (1e8, 3e8)]
    expected = [
        stonecol.solve(c, "free-strain", "fipy", tolerance=0.05).settlement_soil[0] for c in cases
    ]
    assert [float(word) for word in run.stdout.split()] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("model", ["arching", "free-strain"])
def test_settings_that_cannot_be_hidden_are_refused(model, monkeypatch):
    case = reference_case("arching-linear")
    monkeypatch.setenv("FIPY_DISPLAY_MATRIX", "print")
    with pytest.raises(SolverError, match="FIPY_DISPLAY_MATRIX"):
        stonecol.solve(case, model=model, method="fipy")
    monkeypatch.setattr("fipy.tools.inline.doInline", True)
    with pytest.raises(SolverError, match="inline mode"):
        stonecol.solve(case, model=model, method="fipy")


def test_one_module_imports_fipy():
    importers = [
        path.name
        for package in ("analytic", "cellmodel", "compare", "numerical", "stonecol")
        for path in (ROOT / package).rglob("*.py")
        if re.search(r"^\s*(from|import) fipy\b", path.read_text("utf-8"), re.MULTILINE)
    ]
    assert importers == ["fipy_library.py"]


@pytest.fixture
def u():
    """Three cells of unit width, drained on the left."""
    u = fipy.CellVariable(mesh=fipy.Grid1D(nx=3), value=[1.0, 2.0, 3.0])
    u.constrain(0.0, u.mesh.facesLeft)
    return u


def test_fipy_hands_its_system_to_the_solve_hook(u):
    """`_solve_(L, x, b)` takes a SciPy matrix, and what it returns becomes the variable."""
    solver, step = FactoredSolver(1e-9), np.eye(3) - SECOND_DIFFERENCE
    (fipy.TransientTerm() == fipy.DiffusionTerm()).solve(u, solver=solver, dt=1.0)
    np.testing.assert_allclose(solver._factored.toarray(), step)
    np.testing.assert_allclose(u.value, np.linalg.solve(step, [1, 2, 3]))


def test_a_terms_matrix_can_be_kept_and_the_solver_emptied(u):
    """`matrix.matrix` is SciPy's, and `_storeMatrix` is the solver's only hold on the mesh."""
    solver, term = FactoredSolver(1e-9), fipy.DiffusionTerm()
    term.cacheMatrix()
    term.justResidualVector(u, solver=solver, dt=1.0)
    held = [name for name, value in vars(solver).items() if "fipy." in type(value).__module__]
    assert held
    solver._storeMatrix(None, None, None)
    assert all(getattr(solver, name) is None for name in held)
    np.testing.assert_allclose(term.matrix.matrix.toarray(), SECOND_DIFFERENCE)


def test_a_steady_term_is_assembled_once_and_never_altered(u, monkeypatch):
    """FiPy assembles through `_buildMatrix`, and does not write into what that returns."""
    built, build = [], fipy.DiffusionTerm._buildMatrix

    def counted(*args, **kwargs):
        built.append(1)
        return build(*args, **kwargs)

    monkeypatch.setattr(fipy.DiffusionTerm, "_buildMatrix", counted)
    equation, expected = fipy.TransientTerm() == SteadyDiffusion(), u.value.copy()
    solver = LinearLUSolver(tolerance=0.0, criterion="unscaled", iterations=1)
    for dt in (1.0, 2.0, 1e-9):
        equation.solve(u, solver=solver, dt=dt)
        expected = np.linalg.solve(np.eye(3) - dt * SECOND_DIFFERENCE, expected)
        np.testing.assert_allclose(u.value, expected, rtol=1e-13)
    assert len(built) == 1
