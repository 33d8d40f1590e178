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
from numerical.fem.mesh import Where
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
        across, down = PLACES[:CORNERS].astype(int).T
        rows = row[:, None] + down
        corners = np.stack([mesh.x[rows, column[:, None] + across], mesh.z[rows]], axis=-1)
        nodes, material = shapes(CORNERS, PLACES)[:, 0] @ corners, np.full(len(row), -1)
        for i, each in enumerate(materials):
            material[mesh.holds(each.where, *nodes[:, -1].T)] = i
        order = np.argsort(material, kind="stable")[(material < 0).sum() :]
        self.row, self.column, self.material = row[order], column[order], material[order]
        self.nodes: Array = nodes[order]  # (element, place, x or z), with the centre
        bounds = np.searchsorted(self.material, np.arange(len(materials) + 1)).tolist()
        self.members = [slice(*bounds[i : i + 2]) for i in range(len(materials))]
        self.placed = np.array([x.presence is not None for x in materials])[self.material]
        self.wet = np.array([bool(x.flows) for x in materials])[self.material]
        self._element_at = np.full(mesh.shape, -1)
        self._element_at[self.row, self.column] = np.arange(len(order))
        across, down = (2 * PLACES[:NODES]).astype(int).T
        width = 2 * mesh.shape[1] + 1
        self._node = (2 * self.row[:, None] + down) * width + 2 * self.column[:, None] + across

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
        for strip in (x for x in problem.supports if isinstance(x, Strip)):
            self._widen(self.within(strip.where), keys)
        laws = [problem.materials[i].law for i in self.material]
        further = cells.keys(laws, self.row, self.column)
        keys = np.hstack([keys, np.where(further < 0, -1, further + keys.max() + 1)])
        drains = np.array([prescribe(x.drain) for x in problem.materials])[self.material]
        free = np.unique(keys[keys >= 0])
        self.free, self.size = len(free), len(free) + len(self.prescribed)
        self.places = np.where(keys < 0, self.free - 1 - keys, np.searchsorted(free, keys))
        self.drains = self.free - 1 - drains  # where each element's sink has its pressure

    def _widen(self, inside: Any, keys: Any) -> None:
        """Gives a `Strip`, and the sides that touch its ends, the unknowns of its wide elements."""
        rows, columns = (np.unique(x[inside]) for x in (self.row, self.column))
        left, right = (self._element_at[rows, column] for column in columns[[0, -1]])
        on_right = PLACES[np.r_[:NODES, :NODES, :CORNERS], 0] == 1
        wide = np.where(on_right, keys[right], keys[left])
        start, end = self.nodes[left[0], 0, 0], self.nodes[right[0], 1, 0]
        every, top, bottom = np.arange(NODES), SIDES[0], SIDES[2]
        groups = [(row, i, every, every) for i, row in enumerate(rows)]
        groups += [(rows[0] - 1, 0, bottom, top), (rows[-1] + 1, -1, top, bottom)]
        for row, i, own, theirs in groups:
            for e in np.flatnonzero((self.row == row) & np.isin(self.column, columns)):
                across = (self.nodes[e, own, 0] - start) / (end - start)
                local = np.column_stack([across, PLACES[theirs, 1]])
                wet = self.wet[e] and self.wet[left[i]]
                for count, offsets in ((NODES, (0, NODES)), (CORNERS, (MOVES,)))[: 1 + wet]:
                    ours, those = own[own < count], theirs[own < count]
                    values = shapes(count, local[own < count])[:, 0, those]
                    self.nodal[count][e, ours[:, None], ours] = values
                    for offset in offsets:
                        keys[e, offset + ours] = wide[i, offset + those]

    def within(self, where: Where) -> Any:
        """Whether each element belongs to a part."""
        return self.mesh.holds(where, *self.nodes[:, -1].T)

    def at_nodes(self, where: Where) -> Any:
        """Whether each node of each element does."""
        return self.mesh.holds(where, self.nodes[:, :NODES, 0], self.nodes[:, :NODES, 1])

    def sides(self, where: Where) -> Sides:
        """Those along a line, each once: of the element below it, or on its left."""
        side, elements = np.nonzero(self.at_nodes(where)[:, SIDES].all(axis=2).T)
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
        column = (cuts[:, 1:-1] <= x[:, None]).sum(axis=1)
        left, right = cuts[each, column], cuts[each, column + 1]
        if ((found := self._element_at[row, column]) < 0).any():
            raise ValueError("a place lies outside every material")
        return found, np.column_stack([((x - left) / (right - left)).clip(0.0, 1.0), down])
