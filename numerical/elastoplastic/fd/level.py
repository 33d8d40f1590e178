"""One solution on one mesh and one set of steps, read at any time and depth."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cellmodel.errors import SolverError, StonecolError
from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import UnitCell
from cellmodel.results import kinks
from cellmodel.results.elastoplastic import Curves, Fields, curves, point_curves
from numerical.elastoplastic.fd.mesh import Mesh
from numerical.elastoplastic.fd.schedule import Nodes
from numerical.jit import kernel

_AT_ONCE = 1e5  # times × slices in one reading, which takes 300 bytes for each
_APART = Fields._fields.index("apart")


@kernel
def _blend(fields: Array, rows: np.ndarray, weights: Array, count: int) -> Array:
    found = np.zeros((count, len(rows), fields.shape[2]))
    for f in range(count):
        for t in range(len(rows)):
            for n in range(rows.shape[1]):
                row, weight = rows[t, n], weights[t, n]
                for i in range(fields.shape[2]):
                    found[f, t, i] += weight * fields[row, f, i]
    return found


@dataclass(frozen=True, eq=False)
class Level:
    mesh: Mesh
    nodes: Nodes
    kept: np.ndarray  # whether each node's fields were stored
    fields: Array  # (kept nodes, fields, slices)
    peak: Array

    def __str__(self) -> str:
        steps = len(self.nodes.ages) - len(self.nodes.starts)
        return f"{len(self.mesh.ground)} slices, {steps} steps"

    def holds(self, times: Array) -> bool:
        end = self.nodes.starts[-1] + self.nodes.ages[-1]
        if times[-1] > end * (1 + 1e-12):
            return False
        return bool(self.kept.all() or self.kept[self.nodes.around(times)[0]].all())

    def _at(self, times: Array, count: int) -> Array:
        """(the first so many fields, times, slices)."""
        nodes, weights = self.nodes.stencil(times)
        return _blend(self.fields, (np.cumsum(self.kept) - 1)[nodes], weights, count)

    def settlement(self, times: Array) -> Array:
        return self._at(times, 1)[0] @ self.mesh.rule.weights

    def read(self, cell: UnitCell, times: Array, end: float) -> Curves:
        """The curves at the times and at the case's points, and the settlement at `end`."""
        batches = math.ceil(len(times) * len(self.peak) / _AT_ONCE)
        if min(batches, len(times)) > 1:
            parts = [
                self.read(replace(cell, case=cell.case.with_output(some)), some, end)
                for some in np.array_split(times, min(batches, len(times)))
            ]
            joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
            return joined | {"final": parts[0]["final"]}
        values = self._at(np.append(times, end), len(Fields._fields))
        final, values = values[[0, _APART], -1] @ self.mesh.rule.weights, values[:, :-1]
        values[-2], values[-1] = np.maximum(values[-2], 0.0), values[-1] >= 0.5  # creep, yielded
        found = curves(cell, self.mesh.rule, Fields(*values)) | {"final": final}
        if cell.case.points:
            found |= self._at_points(cell, times, values)
            found["kinks"] = self._kinks(cell, times, values)
        return found

    def _kinks(self, cell: UnitCell, times: Array, values: Array) -> Array:
        z, (nodes, within) = self.mesh.rule.z, self.nodes.around(times)
        rows, slices = (np.cumsum(self.kept) - 1)[nodes, None], kinks.nearest(cell, z)
        us, uc = self.fields[rows, 2, slices], self.fields[rows, 3, slices]
        in_time = kinks.in_time(cell, self.nodes.ages[nodes], within, us, uc)
        return in_time + kinks.in_depth(cell, z, values[2], values[3])

    def _at_points(self, cell: UnitCell, times: Array, values: Array) -> Curves:
        """Between the middles of a stratum's slices, and on in a line to its faces."""
        mesh, z = self.mesh, np.array([point.z for point in cell.case.points], dtype=float)
        middles, hosts, ends = mesh.rule.z, cell.hosts(z), np.cumsum(mesh.counts)
        first, last = (ends - mesh.counts)[hosts], ends[hosts] - 1
        upper = np.maximum(np.minimum(np.searchsorted(middles, z) - 1, last - 1), first)
        lower = np.minimum(upper + 1, last)
        spacing = np.where(lower > upper, middles[lower] - middles[upper], np.inf)
        x = (z - middles[upper]) / spacing
        found = Fields(*(values[..., upper] * (1 - x) + values[..., lower] * x))

        # A line's error depends on where the point falls in its slice, so it would not extrapolate.
        within = np.flatnonzero((z >= middles[first]) & (z <= middles[last]) & (last - first >= 3))
        near = np.clip(upper - 1, first, last - 3)[within] + np.arange(4)[:, None]
        cubic = np.ones(near.shape)
        for shift in (1, 2, 3):
            other = middles[np.roll(near, shift, axis=0)]
            cubic *= (z[within] - other) / (middles[near] - other)
        for pressure, at_middles in ((found.us, values[2]), (found.uc, values[3])):
            pressure[:, within] = (at_middles[:, near] * cubic).sum(axis=1)

        # In the half slice beside a face where the pressure is given, the line ends on it.
        tops, bottoms = z < middles[first], z > middles[last]
        for j in np.flatnonzero(tops | bottoms):
            i = first[j] if tops[j] else last[j]
            x = abs(z[j] - middles[i]) / (mesh.rule.weights[i] / 2)
            for k, given in enumerate(_face_pressures(cell, hosts[j], bool(tops[j]), times)):
                line = values[2 + k, :, i] * (1 - x) + given * x
                found[2 + k][:, j] = np.where(np.isnan(given), found[2 + k][:, j], line)

        strains = values[[0, _APART]]
        below = np.cumsum((strains * mesh.rule.weights)[..., ::-1], axis=-1)[..., ::-1]
        i = np.minimum(np.searchsorted(mesh.faces, z, side="right"), len(middles)) - 1
        return point_curves(cell, found, *(below[..., i] - strains[..., i] * (z - mesh.faces[i])))


def _face_pressures(cell: UnitCell, host: int, top: bool, times: Array) -> tuple[Array, Array]:
    """us and uc at a stratum's top or bottom where they are given, else NaN."""
    case, stratum, beside = cell.case, cell.strata[host], host + (-1 if top else 1)
    free, suction = np.full(len(times), np.nan), -case.suction.after(times)
    if stratum.drained:
        return free, free
    outside = case.water.top.after(times)
    if beside < 0:
        us = free if cell.sealed else outside + suction * cell.membrane
        return us, np.where((times >= cell.installed) & stratum.treated, outside + suction, us)
    if cell.strata[beside].drained if beside < len(cell.strata) else case.ground.drained_base:
        share = cell.from_base(stratum.top if top else stratum.bottom)
        outside = outside + share * (case.water.base.after(times) - outside)
        return outside, outside
    return free, free


def failure(cell: UnitCell, mesh: Mesh, starts: Array, where: Array) -> StonecolError:
    """Where and when no step could be made, and why if that is plain."""
    stage, age, i, lost = int(where[0]), where[1], int(where[2]), where[3]
    z, t = float(mesh.rule.z[i]), starts[stage] + age
    if lost:
        return cell.stress_lost(z, t)
    return SolverError(f"fd did not converge {cell.place(z, t)}")
