"""Reads a marched solution at a case's times and points, by parabolas in time and in depth."""

from collections.abc import Iterable

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import UnitCell
from cellmodel.results import kinks
from cellmodel.results.elastoplastic import Curves, Fields, Quadrature, curves, point_curves
from numerical.elastoplastic.fe.history import Stretch
from numerical.elastoplastic.fe.mesh import Mesh

_BATCH = 256  # times
_STRAINS = [Fields._fields.index(name) for name in ("strain", "apart")]


def quadrature(mesh: Mesh) -> Quadrature:
    """Lobatto's rule, with each stratum's first point moved just inside it."""
    z, tops = mesh.z.copy(), mesh.bounds[:-1]
    z[tops] = np.nextafter(z[tops], np.inf)
    return Quadrature(z, mesh.weights)


def read(cell: UnitCell, mesh: Mesh, stretches: Iterable[Stretch]) -> Curves:
    """The curves, and the `final` settlement."""
    rule, parts, at_points, final = quadrature(mesh), [], [], np.zeros(2)
    probe = _Probe(cell, mesh) if cell.case.points else None
    times = cell.case.times
    for stretch in stretches:
        first, last = np.searchsorted(times, (stretch.first, stretch.last))
        for start in range(first, last, _BATCH):
            some = times[start : min(start + _BATCH, last)]
            values = _at(stretch, some)
            parts.append(curves(cell, rule, Fields(*values)))
            if probe:
                at_points.append(probe(values))
                parts[-1]["kinks"] = _kinks(cell, rule.z, stretch, some, values)
        final = _final(cell, mesh, stretch, final)
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if probe:
        *fields, settlement, d = np.concatenate(at_points, axis=1)
        found |= point_curves(cell, Fields(*fields), settlement, d)
    return found | {"final": final}


def read_background(cell: UnitCell, mesh: Mesh, stretches: Iterable[Stretch]) -> Curves:
    """The settlement of ground that was marched with no load."""
    times, parts, final = cell.case.times, [], np.zeros(2)
    for stretch in stretches:
        within = times[(times >= stretch.first) & (times < stretch.last)]
        index, weights = _parabolas(stretch.ages, within - stretch.start)
        parts.append(((stretch.frames[:, 0] @ mesh.weights)[index] * weights).sum(axis=0))
        final = _final(cell, mesh, stretch, final)
    return {"background": np.concatenate(parts), "final_background": final[:1]}


def _kinks(cell: UnitCell, z: Array, stretch: Stretch, times: Array, values: Array) -> Array:
    ages = stretch.ages
    place = np.interp(times - stretch.start, ages, np.arange(len(ages)))
    steps, near = kinks.windows(place.astype(int), 0, len(ages) - 1), kinks.nearest(cell, z)
    us, uc = (stretch.frames[steps[..., None], field, near] for field in (2, 3))
    in_time = kinks.in_time(cell, ages[steps], place % 1, us, uc)
    return in_time + kinks.in_depth(cell, z, values[2], values[3])


def _final(cell: UnitCell, mesh: Mesh, stretch: Stretch, so_far: Array) -> Array:
    if not cell.end:
        return stretch.frames[-1, _STRAINS] @ mesh.weights
    if stretch.first <= cell.end < stretch.last:
        return _at(stretch, np.array([cell.end]))[_STRAINS, 0] @ mesh.weights
    return so_far


def _at(stretch: Stretch, times: Array) -> Array:
    """(fields, times, points)."""
    index, weights = _parabolas(stretch.ages, times - stretch.start)
    values = np.einsum("kt,ktfp->ftp", weights, stretch.frames[index])
    values[-2], values[-1] = np.maximum(values[-2], 0.0), values[-1] >= 0.5  # creep, yielded
    return np.asarray(values)


def _parabolas(nodes: Array, x: Array) -> tuple[np.ndarray, Array]:
    """The nodes around each x and the one before them, and their Lagrange weights."""
    order = min(3, len(nodes))
    index = (
        np.clip(np.searchsorted(nodes, x) - 2, 0, len(nodes) - order) + np.arange(order)[:, None]
    )
    at, weights = nodes[index], np.ones(index.shape)
    for shift in range(1, order):
        other = np.roll(at, shift, axis=0)
        weights *= (x - other) / (at - other)
    return index, weights


class _Probe:
    """Carries the fields to the output points' depths, and adds the settlement and d there."""

    def __init__(self, cell: UnitCell, mesh: Mesh) -> None:
        z = np.array([point.z for point in cell.case.points], dtype=float)
        hosts = cell.hosts(z)
        self.index, self.weights = np.zeros((3, len(z)), dtype=int), np.zeros((3, len(z)))
        self.below = np.zeros(len(z), dtype=int)  # the node that closes each point's element
        for host in np.unique(hosts):
            here, within = hosts == host, mesh.ranges[host]
            nodes = mesh.z[within]
            index, self.weights[:, here] = _parabolas(nodes, z[here])
            self.index[:, here] = within.start + index
            self.below[here] = within.start + np.searchsorted(nodes, z[here]).clip(
                1, len(nodes) - 1
            )
        self.sizes, self.rest = np.diff(mesh.z, append=mesh.z[-1]), mesh.z[self.below] - z

    def __call__(self, values: Array) -> Array:
        fields, strain = (values[:, :, self.index] * self.weights).sum(axis=2), values[_STRAINS]
        slices = self.sizes * (strain + np.roll(strain, -1, axis=-1)) / 2
        beneath = np.cumsum(slices[..., ::-1], axis=-1)[..., ::-1][..., self.below]
        upper, lower = strain[..., self.below - 1], strain[..., self.below]
        mean = lower + (upper - lower) * self.rest / (2 * self.sizes[self.below - 1])
        return np.concatenate([fields, beneath + self.rest * mean])
