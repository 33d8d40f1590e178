"""`fe` of `biot-plastic` against OpenGeoSys, each on its quickest mesh and steps that reach 1 %.

Times are of the processor, for one mesh with no error estimate. They leave out our imports and
compilation, and likewise the start of each OpenGeoSys process.
"""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np

from benchmarks.measuring import REFERENCE, reference_case
from cellmodel.errors import SolverError
from cellmodel.physics.continuum import Continuum, continuum
from cellmodel.results.result import Result
from numerical.biot_plastic import cell
from numerical.biot_plastic.reading import Reading
from numerical.fem.marching import March
from numerical.fem.system import System
from numerical.ogs.refinement import layout, run_level
from stonecol_io.reports.tables import Table

ACCURACY, TARGET = 0.01, 10
# Of the mesh, and of the steps. Each rung is 1.5 times as fine, and 0 is a method's first level.
RUNGS = range(-1, 3)
Attempt = Callable[[Continuum, int, int], tuple[Result, str]]


def by_fe(ground: Continuum, mesh: int, steps: int) -> tuple[Result, str]:
    system = System(cell.problem(ground, mesh))
    path = March(system, cell.scales(ground), 1.5e-3 / 1.5 ** (3 * steps)).run(math.inf)
    if path.stall:
        raise SolverError("fe found no equilibrium")
    reading = Reading(ground, path)
    return reading.measured(ground.case), str(reading)


def by_ogs(ground: Continuum, mesh: int, steps: int) -> tuple[Result, str]:
    level = run_level(layout(ground, 1.5**mesh)[0], layout(ground, 1.5**steps)[1], 1.5**steps)
    return level.result(ground.case), str(level)


def error(result: Result) -> float:
    path = REFERENCE / "plastic-cell.biot-plastic.csv"
    _, settlement, u = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    settled = np.abs(result.settlement_mean - settlement).max() / settlement.max()
    return float(max(settled, np.abs(result.u_soil - u).max() / result.case.history.peak))


def processor_time(work: Callable[[], object]) -> float:
    """The least of three runs, with the processes that they start."""

    def now() -> float:
        return time.process_time() + os.times().children_user + os.times().children_system

    runs = []
    for _ in range(3):
        start = now()
        work()
        runs.append(now() - start)
    return min(runs)


def quickest(attempt: Attempt) -> tuple[str, float, float]:
    """Its mesh and steps, its error and its time. A finer mesh must need fewer steps to win."""
    ground, found, most = continuum(reference_case("plastic-cell")), [], RUNGS.stop
    for mesh in RUNGS:
        for steps in range(RUNGS.start, most):
            try:
                result, label = attempt(ground, mesh, steps)
            except SolverError:
                continue
            if error(result) <= ACCURACY:
                seconds, most = processor_time(partial(attempt, ground, mesh, steps)), steps
                found.append((label, error(result), seconds))
                break
    if not found:
        raise SolverError(f"{attempt.__name__} never came within {ACCURACY:.0%}")
    return min(found, key=lambda rung: rung[2])


Timed = Callable[[], tuple[str, float, float]]  # gives its mesh and steps, its error and its time


def race(title: str, theirs: Timed, ours: Timed, name: str, target: int) -> Table:
    """OpenGeoSys's two runs are timed without the start of their processes."""
    heads = [title, "mesh and steps", "error", "ms", "times faster", "target", ""]
    if not find_spec("ogs"):
        return Table(heads, [["OpenGeoSys", "not installed", *"-----"]], labels=2)
    launch = [sys.executable, "-c", "import ogs.OGSSimulator"]
    start = processor_time(lambda: subprocess.run(launch, check=True))
    (their_mesh, their_error, slow), (our_mesh, our_error, fast) = theirs(), ours()
    slow -= 2 * start
    verdict = f"{slow / fast:.1f}", str(target), "met" if slow / fast >= target else "MISSED"
    rows = [
        ["OpenGeoSys", their_mesh, f"{their_error:.1e}", f"{1000 * slow:,.0f}", "1", "-", ""],
        [name, our_mesh, f"{our_error:.1e}", f"{1000 * fast:,.0f}", *verdict],
    ]
    return Table(heads, rows, labels=2)


def opengeosys_table() -> Table:
    theirs, ours = partial(quickest, by_ogs), partial(quickest, by_fe)
    return race("plastic cell to 1 %", theirs, ours, "fe", TARGET)
