"""Halves slices and steps together until the answer stands still.

The scheme is of second order, so the answer is Richardson's extrapolation of the last two levels.
Its error is taken as their whole difference. That bounds it for any order from 0.8 upward, and so
across the kinks of yield and preconsolidation, where the order falls to 1. A kink beside an output
point is allowed for apart.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from cellmodel import progress
from cellmodel.errors import StonecolError
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import LOST, UnitCell, unit_cell
from cellmodel.physics.shear import Shear
from cellmodel.results.accuracy import pressure_scale, settlement_scale
from cellmodel.results.elastoplastic import Curves, gap, result_from
from cellmodel.results.result import Result
from numerical.elastoplastic.fd.level import Level, failure
from numerical.elastoplastic.fd.marching import march
from numerical.elastoplastic.fd.mesh import Meshes
from numerical.elastoplastic.fd.records import CELL
from numerical.elastoplastic.fd.schedule import DRAINED, Nodes, stages

_SLICES, _DEPARTURE = 12, 0.02  # of level 0, at the tolerance 2e-3
_THIN = 5  # the level on which a failure is located
_WORK = 4e7  # slices × steps of the last level that is tried
_KEPT = 5e5  # slices × steps up to which a whole solution is stored, at 72 bytes each


class Ladder:
    """Ever finer solutions of one cell, with its load or with none."""

    def __init__(self, meshes: Meshes, tolerance: float, loaded: bool) -> None:
        self.cell, self.meshes = meshes.cell, meshes
        self.starts, self.stages, self.courses = stages(self.cell, loaded)
        self.end = self.cell.end or DRAINED
        self.constants = _constants(self.cell, tolerance)
        self.departure = _DEPARTURE * _coarseness(tolerance) ** 2
        self.levels: list[Level] = []
        self._add(None)
        self.refine()

    def refine(self) -> bool:
        """Adds a level, unless that is past the limit of work."""
        last = self.levels[-1]
        if len(self.levels) > 2 and 4 * len(last.nodes.ages) * len(last.peak) > _WORK:
            return False
        self._add(last.nodes.halved())
        return True

    def _add(self, nodes: Nodes | None) -> None:
        try:
            self.levels.append(self._solve(len(self.levels), nodes))
        except StonecolError:
            if len(self.levels) < _THIN:
                self._solve(_THIN, None)  # thin slices tell better where and when
            raise

    def _solve(self, level: int, nodes: Nodes | None) -> Level:
        mesh, plan = self.meshes[level], nodes.ages if nodes else np.empty(0)
        kept = np.full(len(plan), len(plan) * len(mesh.ground) <= _KEPT)
        if nodes and not kept[0]:
            progress.report(f"fd: {len(mesh.ground)} slices, {len(plan)} steps")
            kept[nodes.around(np.append(self.cell.case.times, self.end))[0]] = True
        # Shear and drained ground strain in a jump, along a path that is refined like the rest.
        strains = self.cell.shear or any(s.drained and s.bulges for s in self.cell.strata)
        loading = self.stages, self.courses
        control = self.departure, 0.5 ** (level + 2) if strains else 1.0
        ages, fields, peak, failed = march(
            self.constants, mesh.ground, mesh.flows, loading, plan, kept, control
        )
        if len(failed):
            raise failure(self.cell, mesh, self.starts, failed)
        if nodes is None:
            nodes, kept = Nodes(self.starts, self.stages["jumps"], ages), np.full(len(ages), True)
        return Level(mesh, nodes, kept, fields, peak)


def elastoplastic(case: Case, tolerance: float) -> Result:
    """The `fd` method."""
    cell = unit_cell(case)
    meshes = Meshes(cell, _SLICES / _coarseness(tolerance))
    loaded = Ladder(meshes, tolerance, loaded=True)
    unloaded = Ladder(meshes, tolerance, loaded=False) if cell.end else None
    loaded.refine()
    return _answer(cell, loaded, unloaded, tolerance)


def _coarseness(tolerance: float) -> float:
    """The size of slices and steps, so that three levels usually reach the tolerance."""
    return float(np.clip(tolerance / 2e-3, 0.02, 4.0) ** 0.5)


def _constants(cell: UnitCell, tolerance: float) -> np.ndarray:
    case, ground = cell.case, cell.case.ground
    elastic = 100 * settlement_scale(case)  # of the linear cell under the peak load
    values = (
        ground.area_ratio, cell.core, ground.gamma_w, ground.H, case.elastoplastic.reference_time,
        cell.sealed, cell.membrane, ground.drained_base, case.elastoplastic.finite_strain, LOST,
        pressure_scale(case), 0.3 * elastic, max(1e-3 * min(tolerance, 2e-3), 1e-10),
        *(cell.shear or [0.0] * len(Shear._fields)),
    )  # fmt: skip
    return np.array([values], dtype=CELL)


def _converge(
    ladder: Ladder,
    read: Callable[[Level], Curves],
    measure: Callable[[Curves, Curves], float],
    tolerance: float | None,
) -> tuple[Curves, float, list[float]]:
    """The extrapolated curves, their error and each level's change. No tolerance, no refining."""
    found = [read(level) for level in ladder.levels[-3:]]
    changes = [measure(fine, coarse) for coarse, fine in pairwise(found)]
    while True:
        # Two levels may agree by chance, so the change before them counts too, if there is one.
        error = max(changes[-1], changes[-2] / 5) if len(changes) > 1 else 3 * changes[0]
        error += float(np.max(found[-1].get("kinks", 0.0)))
        if tolerance is None or error <= 0.99 * tolerance or not ladder.refine():
            break
        found = [found[-1], read(ladder.levels[-1])]
        changes.append(measure(found[1], found[0]))
    coarse, fine = found[-2:]
    best = {k: v if k.startswith("yielded") else v + (v - coarse[k]) / 3 for k, v in fine.items()}
    return best, error, changes


def _answer(
    cell: UnitCell, loaded: Ladder, unloaded: Ladder | None, tolerance: float | None
) -> Result:
    case, times, end = cell.case, cell.case.times, loaded.end
    found, error, changes = _converge(
        loaded, lambda level: level.read(cell, times, end), partial(gap, cell), tolerance
    )
    finest = loaded.levels[-1]
    if ((later := finest.nodes.past_first_step(times)) != times).any():
        error += gap(cell, finest.read(cell, times, end), finest.read(cell, later, end))
    if unloaded:
        scale = settlement_scale(case, found["settlement"])
        scales = np.append(np.full(len(times), scale), max(scale, abs(found["final"][0])))
        creep, doubt, _ = _converge(
            unloaded,
            lambda level: {"settlement": level.settlement(np.append(times, end))},
            lambda a, b: float((np.abs(a["settlement"] - b["settlement"]) / scales).max()),
            tolerance,
        )
        background: Array = creep["settlement"]
        found |= {"background": background[:-1], "final_background": background[-1:]}
        error = max(error, doubt)
    error += 10 * float(loaded.constants["precision"][0])  # what Newton leaves
    return replace(
        result_from(cell, found, finest.mesh.rule, finest.peak, error),
        resolution=f"{finest}, extrapolated",
        refinement=tuple(zip(map(str, loaded.levels[-len(changes) :]), changes, strict=True)),
        solution=partial(_read_again, cell, loaded, unloaded),
    )


def _read_again(
    cell: UnitCell, loaded: Ladder, unloaded: Ladder | None, case: Case
) -> Result | None:
    levels = loaded.levels[-3:] + (unloaded.levels[-3:] if unloaded else [])
    if not all(level.holds(case.times) for level in levels):
        return None
    return _answer(replace(cell, case=case), loaded, unloaded, None)
