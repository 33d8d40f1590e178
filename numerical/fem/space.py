"""A problem's elements and unknowns.

Arrays are indexed by element, and then by Gauss point or by node. Elements are in the order of
their materials. The vector of unknowns ends in the prescribed values, of which the first is zero.
"""

from typing import Any, NamedTuple

import numpy as np

from cellmodel.inputs.signals import Array
from numerical.fem import cells
from numerical.fem.kernels import element
from numerical.fem.kernels.element import (
    CORNERS,
    MOVES,
    NODES,
    PLACES,
    SIDES,
    UNKNOWNS,
    U,
    X,
    Z,
    shapes,
)
from numerical.fem.mesh import PLANE, Where
from numerical.fem.problem import Amount, Hold, Problem, Slip, Strip, Tie

_SIMPSON = np.array([1.0, 4.0, 1.0]) / 6


class Sides(NamedTuple):
    """Sides of elements, by side and then by its three nodes."""

    elements: Any
    values: Array  # of the element's displacement functions there
    x: Array
    z: Array
    weights: Array  # over the side's length, for Simpson's rule


class Space:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.mesh = problem, problem.mesh
        self._choose_elements()
        self._number()
        self._integrate()

    def _choose_elements(self) -> None:
        mesh, materials = self.mesh, self.problem.materials
        row, column = np.indices(mesh.shape).reshape(2, -1)
        nodes, material = self._nodes(row, column, np.ones_like(row)), np.full(len(row), -1)
        for i, each in enumerate(materials):
            material[mesh.holds(each.where, *nodes[:, -1].T)] = i
        first = np.arange(len(row))  # of the cells that make an element
        for strip in (x for x in self.problem.supports if isinstance(x, Strip)):
            inside = mesh.holds(strip.where, *nodes[:, -1].T)
            first[inside] -= column[inside] - column[inside].min()
        span = np.bincount(first, minlength=len(row))
        material[span == 0] = -1
        order = np.argsort(material, kind="stable")[(material < 0).sum() :]
        self.row, self.column, self.material = row[order], column[order], material[order]
        self.span = span[order]  # in cells
        self.nodes = self._nodes(self.row, self.column, self.span)
        self.plane = np.ptp(self.nodes[:, :, 0], axis=1) < 2 * PLANE
        bounds = np.searchsorted(self.material, np.arange(len(materials) + 1)).tolist()
        self.members = [slice(*bounds[i : i + 2]) for i in range(len(materials))]
        self.placed = np.array([x.presence is not None for x in materials])[self.material]
        self.wet = np.array([bool(x.flows) for x in materials])[self.material]
        numbers = np.full(len(row), -1)
        numbers[order] = np.arange(len(order))
        self._element_at = numbers[first].reshape(mesh.shape)
        across, down = (2 * PLACES[:NODES]).astype(int).T
        along = 2 * self.column[:, None] + across * self.span[:, None]
        self._node = (2 * self.row[:, None] + down) * (2 * mesh.shape[1] + 1) + along

    def _nodes(self, row: Any, column: Any, span: Any) -> Array:
        """(element, place, x or z), with the centre."""
        across, down = PLACES[:CORNERS].astype(int).T
        rows, columns = row[:, None] + down, column[:, None] + across * span[:, None]
        corners = np.stack([self.mesh.x[rows, columns], self.mesh.z[rows]], axis=-1)
        return np.asarray(shapes(CORNERS, PLACES)[:, 0] @ corners)

    def _integrate(self) -> None:
        """N is (element, point, value or ∂/∂x or ∂/∂z, corner), and B gives the strains."""
        mapped = shapes(CORNERS, element.GAUSS) @ self.nodes[:, None, :CORNERS]
        linear, quadratic = (shapes(n, element.GAUSS) @ self.nodal[n][:, None] for n in self.nodal)
        self.x, self.z = np.moveaxis(mapped[:, :, 0], -1, 0)
        self.weights: Array = np.linalg.det(mapped[:, :, 1:]) * element.WEIGHTS
        inverse = np.linalg.inv(mapped[:, :, 1:])
        self.N = np.empty((*self.x.shape, 3, CORNERS))
        self.N[:, :, 0], self.N[:, :, 1:] = linear[:, :, 0], inverse @ linear[:, :, 1:]
        d_x, d_z = np.moveaxis(inverse @ quadratic[:, :, 1:], 2, 0)
        self.values: Array = quadratic[:, :, 0]  # of the displacement's functions
        self.B = B = np.zeros((*self.x.shape, 4, MOVES))
        B[:, :, 0, X], B[:, :, 1, Z], B[:, :, 3, X], B[:, :, 3, Z] = -d_x, -d_z, -d_z, -d_x
        if self.mesh.axisymmetric:
            self.weights *= self.x
            B[:, :, 2, X] = -self.values / self.x[:, :, None]

    def _number(self) -> None:
        """`places` numbers each element's unknowns. A key below zero is a prescribed value."""
        self.prescribed: list[Amount] = [0.0]

        def prescribe(amount: Amount) -> int:
            if amount not in self.prescribed:
                self.prescribed.append(amount)
            return -1 - self.prescribed.index(amount)

        node, problem = 4 * self._node, self.problem
        keys = np.hstack([node, node + 1, node[:, :CORNERS] + 3])
        parts = {"x": keys[:, X], "z": keys[:, Z]}
        for slip in (x for x in problem.supports if isinstance(x, Slip)):
            parts["z"][self.at_nodes(slip.where) & self.within(slip.side)[:, None]] += 1
        for tie in (x for x in problem.supports if isinstance(x, Tie)):
            part, on = parts[tie.direction], self.at_nodes(tie.where)
            part[on] = part[on].min()
        for hold in (x for x in problem.supports if isinstance(x, Hold)):
            parts[hold.direction][self.at_nodes(hold.where)] = prescribe(hold.amount)
        for outlet in problem.outlets:
            keys[:, U][self.at_nodes(outlet.where)[:, :CORNERS]] = prescribe(outlet.amount)
        keys[~self.wet, U] = -1
        # By the number of nodes: what turns an element's unknowns into the values at its nodes.
        self.nodal = {n: np.tile(np.eye(n), (len(keys), 1, 1)) for n in (CORNERS, NODES)}
        for left, middle, right in SIDES[::2]:  # a plane needs no node inside it
            self.nodal[NODES][self.plane, middle] = np.eye(NODES)[[left, right]].mean(axis=0)
            keys[self.plane, middle] = keys[self.plane, NODES + middle] = -1
        self._hangs = np.zeros((len(SIDES), len(keys)), dtype=bool)
        for wide in np.flatnonzero(self.span > 1).tolist():
            self._hang(wide, keys)
        laws = [problem.materials[i].law for i in self.material]
        further = cells.keys(laws, self.row, self.column)
        keys = np.hstack([keys, np.where(further < 0, -1, further + keys.max() + 1)])
        drains = np.array([prescribe(x.drain) for x in problem.materials])[self.material]
        free = np.unique(keys[keys >= 0])
        self.free, self.size = len(free), len(free) + len(self.prescribed)
        self.places = np.where(keys < 0, self.free - 1 - keys, np.searchsorted(free, keys))
        self.drains = self.free - 1 - drains  # where each element's sink has its pressure

    def _hang(self, wide: int, keys: Any) -> None:
        """Gives a wide element's unknowns to the narrower sides that touch it."""
        (start, end), row = self.nodes[wide, :2, 0], self.row[wide]
        beside = (
            (self.column >= self.column[wide]) & (self.nodes[:, -1, 0] < end) & (self.span == 1)
        )
        for e in np.flatnonzero(beside & (np.abs(self.row - row) == 1)):
            side = 2 if self.row[e] < row else 0
            own, theirs, self._hangs[side, e] = SIDES[side], SIDES[2 - side], True
            across = (self.nodes[e, own, 0] - start) / (end - start)
            local = np.column_stack([across, PLACES[theirs, 1]])
            wet = self.wet[e] and self.wet[wide]
            for count, offsets in ((NODES, (0, NODES)), (CORNERS, (MOVES,)))[: 1 + wet]:
                ours, those = own[own < count], theirs[own < count]
                values = shapes(count, local[own < count])[:, 0, those]
                self.nodal[count][e, ours[:, None], ours] = values
                for offset in offsets:
                    keys[e, offset + ours] = keys[wide, offset + those]

    def within(self, where: Where) -> Any:
        """Whether each element belongs to a part."""
        return self.mesh.holds(where, *self.nodes[:, -1].T)

    def at_nodes(self, where: Where) -> Any:
        """Whether each node of each element does."""
        return self.mesh.holds(where, self.nodes[:, :NODES, 0], self.nodes[:, :NODES, 1])

    def sides(self, where: Where) -> Sides:
        """Those along a line, each once: of the element below it, or on its left."""
        side, elements = np.nonzero(self.at_nodes(where)[:, SIDES].all(axis=2).T & ~self._hangs)
        first = np.unique(self._node[elements, SIDES[side, 1]], return_index=True)[1]
        elements, nodes = elements[first], SIDES[side[first]]
        x, z = np.moveaxis(self.nodes[elements[:, None], nodes], -1, 0)
        weights = _SIMPSON * (x if self.mesh.axisymmetric else np.ones_like(x))
        return Sides(elements, self.nodal[NODES][elements[:, None], nodes], x, z, weights)

    def gather(self, local: Array, part: slice = slice(UNKNOWNS)) -> Any:
        """Sums values given at each element's X, Z or U into a vector of the unknowns."""
        return np.bincount(self.places[:, part].ravel(), local.ravel(), self.size)

    def strain(self, x: Array) -> Array:
        return np.asarray(np.einsum("eica,ea->eic", self.B, x[self.places[:, :MOVES]]))

    def rows_at(self, z: Array) -> tuple[Any, Array]:
        """The row at each depth, and the share of the way down it.

        A boundary reads the row above it, unless only the one below is there from the start.
        """
        lines, lasting = self.mesh.z, np.isin(np.arange(self.mesh.shape[0]), self.row[~self.placed])
        above, below = (
            np.clip(np.searchsorted(lines, z + shift) - 1, 0, len(lasting) - 1)
            for shift in (-1e-11, 1e-11)
        )
        row = np.where(lasting[above], above, below)
        return row, ((z - lines[row]) / np.diff(lines)[row]).clip(0.0, 1.0)

    def locate(self, x: Array, z: Array) -> tuple[Any, Array]:
        """Elements and local coordinates. An upright line reads the element on its right."""
        row, down = self.rows_at(z)
        cuts, each = self.mesh.cut(row, down), np.arange(len(x))
        column = (cuts[:, 1:-1] <= x[:, None] + 2 * PLANE).sum(axis=1)
        if ((found := self._element_at[row, column]) < 0).any():
            raise ValueError("a place lies outside every material")
        left, right = (cuts[each, self.column[found] + shift] for shift in (0, self.span[found]))
        return found, np.column_stack([((x - left) / (right - left)).clip(0.0, 1.0), down])
