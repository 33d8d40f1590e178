"""Refines mesh and steps together until the change between levels is within the tolerance.

A level is two runs on one mesh, extrapolated in time, so it is of second order in both. Each is
1.5 times as fine as the last: the error left is then 0.8 of the last change, or at first order,
as at a corner or a plastic front, twice it.
"""

import math
import time
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, pairwise

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.physics.continuum import Continuum, continuum, elastic_continuum
from cellmodel.results.accuracy import change
from cellmodel.results.result import Result
from numerical.ogs.fields import Fields, read_fields
from numerical.ogs.mesh import Mesh, graded_mesh
from numerical.ogs.program import Stopped, workplace
from numerical.ogs.project import SHORTEST, Project
from numerical.ogs.reading import Level
from numerical.ogs.schedule import Schedule, per_load, schedule
from numerical.ogs.scope import TIME_LIMIT, time_limit

GROWTH = 1.5
_COST = 4.0  # of a level over the one before, at least
MOST_VALUES = 5e5  # elements × steps in one run: about 1 GB of files
# OpenGeoSys cuts any step in which Cam-clay fails, but cannot undo its first. So that is short.
_FIRST = 4.0 ** np.arange(-3, 0)
_ATTEMPTS = 8


def biot_plastic(case: Case, tolerance: float) -> Result:
    return Solution(continuum(case)).refine(case, tolerance)


def biot(case: Case, tolerance: float) -> Result:
    return Solution(elastic_continuum(case)).refine(case, tolerance)


class Unfinished(SolverError):
    """A level that OpenGeoSys did not finish."""

    late = False
    taken: Array  # the ends of its steps, on its own clock


@dataclass(frozen=True)
class Solution:
    """The levels found so far, and how many were tried."""

    ground: Continuum
    levels: tuple[Level, ...] = ()
    tried: int = 0

    def __call__(self, case: Case) -> Result | None:
        return self.read(case) if self.levels[-1].steps.resolves(case.times) else None

    def read(self, case: Case) -> Result:
        results, names = [level.result(case) for level in self.levels], list(map(str, self.levels))
        changes = [change(*pair) for pair in pairwise(results)]
        return replace(
            results[-1],
            error=estimate(changes),
            facts={} if self.ground.linear else self.levels[-1].soil_strains(),
            resolution=names[-1],
            refinement=tuple(zip(names, [math.nan, *changes], strict=True)),
            solution=self,
            refine=self.refine,
        )

    def refine(self, case: Case, tolerance: float) -> Result:
        """Adds levels until `case` is within the tolerance, or says why it stopped short."""
        if self.levels and not self.levels[-1].steps.resolves(case.times):
            return Solution(replace(self.ground, case=case)).refine(case, tolerance)
        limit = time_limit()
        deadline, took, found = time.monotonic() + limit, 0.0, self
        longer = f"The limit is {limit:g} s; the environment variable {TIME_LIMIT} sets it"
        for i in count(self.tried):
            (mesh, steps), start = layout(self.ground, GROWTH**i), time.monotonic()
            if 2 * len(mesh.elements) * len(steps.lengths) > MOST_VALUES:
                reason = f"OpenGeoSys would need more than {MOST_VALUES:,.0f} elements × steps"
                break
            if len(found.levels) > 1 and start + _COST * took > deadline:
                reason = f"a finer mesh would not finish in time. {longer}"
                break
            try:
                level = run_level(mesh, steps, GROWTH**i, deadline)
            except Unfinished as error:
                reason = f"{error}. {longer}" if error.late else str(error)
                if error.late or i:  # the first level alone may fail only by being coarse
                    break
                continue
            took = time.monotonic() - start
            found = Solution(self.ground, (*found.levels, level), i + 1)
            if (result := found.read(case)).error <= tolerance:
                return result
        if len(found.levels) < 2:
            raise SolverError(reason)
        return replace(found.read(case), notes=(f"ogs was refined no further: {reason}.",))


def estimate(changes: list[float]) -> float:
    """The sum of the changes still to come, were they to shrink no faster than so far."""
    if len(changes) < 2:
        return 3 * changes[0] if changes else math.inf
    before, last = changes[-2:]
    last = max(last, before / GROWTH**3)  # a faster fall is chance
    ratio = min(last / max(before, 1e-300), 0.8)
    return last * max(1.5, 1.25 * ratio / (1 - ratio))


def layout(ground: Continuum, fineness: float) -> tuple[Mesh, Schedule]:
    steps = schedule(ground.case, fineness, per_load=per_load(ground))
    return graded_mesh(ground, fineness, steps.quickest), steps


def run_once(
    mesh: Mesh,
    steps: Schedule,
    fineness: float,
    stops: Array,
    deadline: float = math.inf,
    project: type[Project] = Project,
) -> tuple[Fields, Array]:
    """The fields, and the ends of the steps that OpenGeoSys took: `stops`, and where it cut one."""
    size = f"{len(mesh.elements):,} elements"
    report = partial(progress.report, f"OpenGeoSys, {size} and {len(stops):,} steps")
    with workplace() as run:
        project(run.folder, mesh, steps).write(fineness, stops)
        try:
            files = run.solve(len(steps.lengths), deadline, report)
        except Stopped as stop:
            clock = np.arange(len(steps.times))
            t, load = (np.interp(stop.clock, clock, x) for x in (steps.times, steps.loads[:, 0]))
            when = f"day {t / DAY:.4g}, under {load:.4g} kPa"
            error = Unfinished(f"OpenGeoSys stopped at {when}, on {size}: {stop.cause}")
            error.late, error.taken = stop.late, np.array(list(run.outputs()))
            raise error from None
        return read_fields(mesh, files), np.array(list(run.outputs()))


def run_level(
    mesh: Mesh,
    steps: Schedule,
    fineness: float,
    deadline: float = math.inf,
    project: type[Project] = Project,
) -> Level:
    """The second run halves the steps that the first really took, as extrapolation needs."""

    def persisting(stops: Array) -> tuple[Fields, Array]:
        """A failed step can leave a law where none goes on, so it is cut in a fresh run."""
        for attempt in count(1):
            try:
                return run_once(mesh, steps, fineness, stops, deadline, project)
            except Unfinished as error:
                reached = error.taken.max(initial=0.0) - 2 * SHORTEST
                ahead = np.append(0.0, stops)[max(np.searchsorted(stops, reached) - 1, 0) :][:5]
                cut = _on_grid(np.interp(np.arange(17) / 4, np.arange(len(ahead)), ahead))
                hopeless = error.late or not error.taken.size or np.isin(cut, stops).all()
                if hopeless or attempt == _ATTEMPTS:
                    raise
                stops = np.union1d(stops, cut)
        raise AssertionError

    clay = any(soil.nonlinear for soil in steps.case.soil)
    coarse, taken = persisting(np.union1d(np.arange(1.0, len(steps.times)), _FIRST if clay else []))
    ends = _on_grid(taken)
    fine = persisting(np.union1d(ends, (ends + np.append(0.0, ends[:-1])) / 2))[0]
    return Level(coarse.extrapolated(fine), steps)


def _on_grid(clock: Array) -> Array:
    """Distinct times after the start, whose steps can be halved."""
    return np.setdiff1d(2 * SHORTEST * np.round(clock / (2 * SHORTEST)), [0.0])
