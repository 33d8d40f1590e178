"""A slope as elements: the equilibrium of the stresses at their Gauss points, and their strength.

Stress is (p, d, τ), with p ± d the vertical and the horizontal, positive in compression. With
t = 1/F and tan φr = t tan φ, each point keeps within two cones:

    √(d² + τ²) ≤ (p − u) sin φr + t c cos φr        Mohr and Coulomb
    √(d² + τ²) ≤ p + the tensile strength           a crack

The elements of `fem` lie in level rows and these in upright ones, so its x is the height here.
"""

from functools import cached_property
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem.kernels.element import MOVES, POINTS, UNKNOWNS, X
from numerical.fem.laws.mohr_coulomb import Elastic
from numerical.fem.mesh import Box, Mesh
from numerical.fem.problem import Hold, Material, Problem
from numerical.fem.solvers import Frontal, Solve
from numerical.fem.space import Space
from numerical.reduction.grid import Grid
from numerical.slopes.slope import Slope

_INVARIANTS = np.array([[1.0, 1, 0, 0], [1, -1, 0, 0], [0, 0, 0, 1]])
_MOST_PORE_PRESSURE = 0.95  # of the weight above
_PROJECTIONS = 60


class Body:
    """Arrays are by point, last. With `fill_only`, what is above the foot stands on firm ground."""

    def __init__(self, ground: Slope, grid: Grid, cracks: bool, fill_only: bool = False) -> None:
        self.ground, self.grid, self.cracks = ground, grid, cracks
        law, self.rows = Elastic(1.0, 1.0), int((grid.y[0] <= grid.foot).sum()) - 1
        parts = [Material(lambda y, x: (y > grid.foot) & (x < grid.toe), law)]
        parts += [] if fill_only else [Material(lambda y, x: y < grid.foot, law)]
        firm = Box(x=grid.foot) if fill_only else "left"
        holds = [Hold(firm, "x"), Hold(firm, "z"), Hold("top", "z"), Hold("base", "z")]
        self.space = space = Space(Problem(Mesh(grid.y, grid.x), parts, holds))
        self.fill = slice(POINTS * space.members[0].stop)
        self.x, self.y, self.volume = space.z.ravel(), space.x.ravel(), space.weights.ravel()
        self.soil = len(self.x)  # points; those of any sheet follow
        self._sample()
        self.held = np.zeros(self.soil)  # see `hold_face`
        self.elements = np.arange(len(space.places))
        self.E = _INVARIANTS @ space.B * space.weights[:, :, None, None]
        self.sheet = np.zeros(0)
        if ground.sheet[1].any() and not fill_only:
            self._add_sheet()
        self.places = space.places[self.elements, :MOVES]
        self._solver, self._K = Frontal(space), np.zeros((len(space.places), UNKNOWNS, UNKNOWNS))

    def _sample(self) -> None:
        ground, x, y = self.ground, self.x, self.y
        i, out = _cell(ground.stations, x)
        j, up = _cell(ground.levels, y)
        soil = ground.soil[:, :, ground.soil.shape[2] // 2].T
        low, high = ((1 - out) * soil[:, k, i] + out * soil[:, k, i + 1] for k in (j, j + 1))
        u, self.cohesion, self.friction = (1 - up) * low + up * high
        self.unit_weight = np.diff(ground.weight)[j] / np.diff(ground.levels)[j]
        top, here = np.interp([np.interp(x, *ground.surface), y], ground.levels, ground.weight)
        self.overburden = top - here + np.interp(x, *ground.pressure)
        self.u = np.minimum(u + ground.ru * (top - here), _MOST_PORE_PRESSURE * self.overburden)
        self.tensile = 0.0 if self.cracks else float(self.overburden.max())

    def _add_sheet(self) -> None:
        """It is a further stress d in the fill's lowest row, from its strength in tension to 0."""
        space, grid = self.space, self.grid
        within = np.flatnonzero(space.column == self.rows)
        thickness = np.interp(space.z[within], grid.x, grid.y[:, self.rows + 1] - grid.foot)
        strength = np.interp(space.z[within], *self.ground.sheet) / thickness
        self.sheet = strength.ravel() + 1e-6 * strength.max()
        stretch = space.B[within, :, 1:2] * space.weights[within, :, None, None] * [[0], [1], [0]]
        self.E, self.elements = np.concatenate([self.E, stretch]), np.append(self.elements, within)

    @cached_property
    def load(self) -> Array:
        """The weight, and the pressure on the surface."""
        space, grid = self.space, self.grid
        weight = (self.unit_weight * self.volume).reshape(-1, POINTS)
        local = np.einsum("ei,eia->ea", weight, space.values)
        cuts = np.union1d(grid.x, self.ground.pressure[0].clip(grid.x[0], grid.x[-1]))
        x = (cuts[:-1] + np.outer([1 - 3**-0.5, 1 + 3**-0.5], np.diff(cuts)) / 2).ravel()
        force = np.interp(x, *self.ground.pressure) * np.tile(np.diff(cuts), 2) / 2
        line, s = _cell(grid.x, x)
        highest = np.full(len(grid.x), -1)
        order = np.argsort(space.column, kind="stable")
        highest[space.row[order]] = order
        on = highest[line] >= 0
        for node, share in ((1, (1 - s) * (1 - 2 * s)), (5, 4 * s * (1 - s)), (2, s * (2 * s - 1))):
            np.add.at(local[:, node], highest[line[on]], (force * share)[on])
        return np.asarray(-space.gather(local, X))

    def cones(self, t: float) -> tuple[Array, Array]:
        """A and b, by component, cone and point, such that A σ + b lies in the unit cone."""
        A, b = np.ones((3, 2, self.soil + len(self.sheet))), np.zeros((3, 2, len(self.E) * POINTS))
        cosine, soil = 1 / np.hypot(1, t * self.friction), slice(self.soil)
        A[0, 0, soil] = sine = t * self.friction * cosine
        b[0, 0, soil] = t * self.cohesion * cosine - self.u * sine + self.held
        b[0, 1, soil] = self.tensile + self.held
        A[0, :, self.soil :], b[:2, :, self.soil :] = 0.0, t * self.sheet / 2
        return A, b

    def forces(self, stress: Array) -> Array:
        """On the unknowns."""
        local = stress.T.reshape(-1, 1, 3 * POINTS) @ self.E.reshape(-1, 3 * POINTS, MOVES)
        return np.asarray(np.bincount(self.places.ravel(), local.ravel(), self.space.size), float)

    def strains(self, velocity: Array) -> Array:
        """Times each point's volume."""
        local = self.E.reshape(-1, 3 * POINTS, MOVES) @ velocity[self.places][:, :, None]
        return np.asarray(local.reshape(-1, 3).T)

    def factorise(self, D: Array) -> Solve:
        """Of `forces`(D `strains`), with a matrix D for each point."""
        stressed = (D.reshape(-1, POINTS, 3, 3) @ self.E).reshape(-1, 3 * POINTS, MOVES)
        local = self.E.reshape(stressed.shape).swapaxes(1, 2) @ stressed
        count = len(self._K)
        self._K[:, :MOVES, :MOVES] = local[:count]
        self._K[self.elements[count:], :MOVES, :MOVES] += local[count:]
        diagonal = self.space.gather(np.einsum("eaa->ea", self._K))
        diagonal[self.space.free :] = np.inf
        return self._solver.factorise(self._K, diagonal**-0.5)

    def hold_face(self, t: float) -> None:
        """Adds the little cohesion that keeps the fill from failing by itself before 1/t.

        Stresses in equilibrium on firm ground are brought near the cones by alternate projections.
        With the strength that they still lack, the fill stands by the lower-bound theorem.
        """
        fill = Body(self.ground, self.grid, self.cracks, fill_only=True)
        A, b = fill.cones(t)
        solve = fill.factorise(np.eye(3) / fill.volume[:, None, None])
        stress = ahead = np.outer([1.0, 0, 0], fill.overburden)
        for turn in range(_PROJECTIONS):
            inside = _projected(_projected(ahead, A[0, 0], b[0, 0]), A[0, 1], b[0, 1])
            balanced = inside + fill.strains(solve(fill.load - fill.forces(inside))) / fill.volume
            stress, ahead = balanced, balanced + turn / (turn + 3) * (balanced - stress)
        lacking = np.hypot(*stress[1:]) - A[0] * stress[0] - b[0]
        self.held[self.fill] = lacking.max(axis=0).clip(0)


def _cell(lines: Array, at: Array) -> tuple[Any, Array]:
    """The interval that holds each place, and how far along it that is."""
    i = (np.searchsorted(lines, at) - 1).clip(0, len(lines) - 2)
    return i, ((at - lines[i]) / np.diff(lines)[i]).clip(0, 1)


def _projected(stress: Array, slope: Array, intercept: Array) -> Array:
    """The nearest stress with √(d² + τ²) ≤ slope × p + intercept."""
    radius = np.hypot(*stress[1:]) + 1e-300
    beyond = (radius - slope * stress[0] - intercept).clip(0) / (1 + slope**2)
    p = np.maximum(stress[0] + slope * beyond, -intercept / (slope + 1e-12))
    return np.array([p, *(stress[1:] * (1 - beyond / radius).clip(0))])
