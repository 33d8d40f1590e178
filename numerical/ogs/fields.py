"""What OpenGeoSys wrote, in our signs, and its value at any place or its mean over any range."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import parse

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyvander

from cellmodel.inputs.signals import Array
from numerical.ogs.mesh import Mesh

Span = float | tuple[float, float]  # a place, or a range to take the mean over
_GAUSS, _WEIGHTS = (leggauss(3)[0] + 1) / 2, leggauss(3)[1] / 2
# Where in a cell each field is known, along either axis, and how many of those a cell adds.
_LAYOUTS = {
    "u": (np.array([0.0, 1.0]), 1),
    "settlement": (np.array([0.0, 0.5, 1.0]), 2),
    "outward": (np.array([0.0, 0.5, 1.0]), 2),
    "stress": (_GAUSS, 3),
    "strain": (_GAUSS, 3),
}


@dataclass(frozen=True, eq=False)
class Fields:
    """Arrays by step, depth and radius. `stress` is the rise in σ′z, and `strain` is of volume.

    A section has neither.
    """

    mesh: Mesh
    values: dict[str, Array]

    def extrapolated(self, halved: "Fields") -> "Fields":
        """Richardson's rule for backward Euler, from a run with every step halved."""
        better = {name: 2 * halved.values[name] - own for name, own in self.values.items()}
        return Fields(self.mesh, better)

    def at(self, name: str, r: Span, z: Span) -> Array:
        """At each step. The wall reads the soil, and a boundary the layer above it."""
        across = _weights(name, self.mesh.radii, r, "right", self.mesh.round)
        down = _weights(name, self.mesh.depths, z, "left", False)
        rows = np.flatnonzero(down)
        return self.values[name][:, rows] @ across @ down[rows]


def read_fields(mesh: Mesh, files: Sequence[Path]) -> Fields:
    steps = [_read(mesh, path) for path in files]
    values = {name: np.array([step[name] for step in steps]) for name in steps[0]}
    if "stress" in values:
        values["stress"] -= values["stress"][0]
    return Fields(mesh, values)


def _read(mesh: Mesh, path: Path) -> dict[str, Array]:
    texts = {array.get("Name"): array.text or "" for array in parse(path).iter("DataArray")}
    rows, columns = len(mesh.depths) - 1, len(mesh.radii) - 1  # the ground's, which come last

    def at_nodes(name: str) -> Array:
        values = np.array(texts[name].split(), dtype=float)
        grid = np.zeros((*mesh.numbers.shape, len(values) // len(mesh.used)))
        grid.reshape(mesh.numbers.size, -1)[mesh.used] = values.reshape(len(mesh.used), -1)
        if mesh.order == 2:  # an element's centre is no node
            flat, nodes = grid.reshape(mesh.numbers.size, -1), mesh.elements.T
            flat[nodes[8]] = flat[nodes[4:8]].sum(axis=0) / 2 - flat[nodes[:4]].sum(axis=0) / 4
        return grid[-2 * rows - 1 :]

    def at_points(name: str) -> Array:
        """An element's points run from the axis outwards, and within that from the bottom up."""
        values = np.array(texts[name].split(), dtype=float)
        grid = values[-36 * rows * columns :].reshape(rows, columns, 3, 3, 4)[:, :, :, ::-1]
        return grid.transpose(0, 3, 1, 2, 4).reshape(3 * len(grid), -1, 4)

    moved = at_nodes("displacement")
    found = {"u": at_nodes("pressure")[::2, ::2, 0]}
    found |= {"settlement": -moved[:, :, 1], "outward": moved[:, :, 0]}
    if not mesh.shape:
        found["stress"] = -at_points("sigma_ip")[:, :, 1]
        found["strain"] = -at_points("epsilon_ip")[:, :, :3].sum(axis=2)
    return found


def _weights(name: str, lines: Array, span: Span, side: str, radial: bool) -> Array:
    """Of a field's values along one axis. A range begins and ends on mesh lines."""
    sizes = np.diff(lines)
    if isinstance(span, tuple):
        middles = lines[:-1] + sizes / 2
        cells = np.flatnonzero((span[0] < middles) & (middles < span[1])).repeat(3)
        local = np.resize(_GAUSS, len(cells))
        shares = sizes[cells] * np.resize(_WEIGHTS, len(cells))
        shares *= lines[cells] + local * sizes[cells] if radial else 1
    else:
        cell = np.sum(lines[1:-1] <= span if side == "right" else lines[1:-1] < span)
        cells, shares = np.array([cell]), np.ones(1)
        local = np.clip((span - lines[cells]) / sizes[cells], 0.0, 1.0)
    known, stride = _LAYOUTS[name]
    degree = len(known) - 1
    shapes = polyvander(local, degree) @ np.linalg.inv(polyvander(known, degree))
    places = stride * cells[:, None] + np.arange(len(known))
    count = stride * (len(sizes) - 1) + len(known)
    return np.bincount(places.ravel(), (shares[:, None] * shapes).ravel(), count) / shares.sum()
