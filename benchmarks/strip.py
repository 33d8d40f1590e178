"""The coupled section against OpenGeoSys on McNamee and Gibson's strip, each within 0.01 of u/q.

Each has its quickest mesh and steps that do so, and is timed as in `opengeosys`.
"""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

import stonecol
from benchmarks.measuring import REFERENCE
from benchmarks.opengeosys import processor_time, race
from cellmodel.errors import SolverError
from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import continuum
from cellmodel.physics.section import Geometry
from compare.solving.section.models import prepared
from numerical.coupled_section import problem
from numerical.coupled_section.reading import Reading
from numerical.fem.marching import March
from numerical.fem.system import System
from numerical.ogs import section
from numerical.ogs.refinement import run_level
from stonecol_io.reports.tables import Table

ACCURACY, TARGET = 0.01, 5
STRIP, DEPTHS = REFERENCE / "sections" / "strip.toml", np.array([0.5, 1.0])
LADDER = list(product(range(4), range(-2, 1)))  # (mesh, steps); each rung is 1.5 times as fine
Attempt = Callable[[Geometry, int, int], tuple[Array, str]]


def by_fe(shape: Geometry, mesh: int, steps: int) -> tuple[Array, str]:
    case, ground = shape.case, continuum(shape.case)
    built, scales = problem.section(ground, shape, mesh), problem.scales(ground, shape, True)
    path = March(System(built.problem), scales, 1e-3 / 1.5 ** (3 * steps)).run(case.times[-1])
    reading = Reading(case, built, path)
    return reading.at(case.times, 0.0, DEPTHS)[2], str(reading)


def by_ogs(shape: Geometry, mesh: int, steps: int) -> tuple[Array, str]:
    laid = section.layout(shape, shape.case.times, 1.5**mesh, 1.5**steps)
    level = run_level(*laid, 1.5**steps, project=section.SectionProject)
    return section.read(level, "u", 0.0, DEPTHS), str(level)


def coarsest(attempt: Attempt) -> tuple[str, float, float]:
    """Its mesh and steps, its error and its time."""
    shape = prepared(stonecol.load_case(STRIP), "coupled").geometry
    exact = np.loadtxt(STRIP.with_suffix(".coupled.csv"), delimiter=",", skiprows=1)[:, 2]
    for rung in LADDER:
        u, label = attempt(shape, *rung)
        if (error := np.abs(u.ravel() - exact).max() / shape.case.history.peak) <= ACCURACY:
            return label, error, processor_time(partial(attempt, shape, *rung))
    raise SolverError(f"{attempt.__name__} never came within {ACCURACY}")


def strip_table() -> Table:
    theirs, ours = partial(coarsest, by_ogs), partial(coarsest, by_fe)
    return race("strip to 0.01", theirs, ours, "coupled", TARGET)
