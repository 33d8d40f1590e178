"""How half a section of elastic ground moves under a pressure, in plane strain or about an axis.

    σ = (M − 4G/3) tr(ε) I + 2G dev(ε)        on the normal components        τxz = Gxz γxz

Four-node elements on a grid, with the volume's strain taken at their centres so that ground of
constant volume does not lock (Malkus and Hughes 1978). The base is rough and the far side fixed.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky_banded
from scipy.linalg.lapack import dtbtrs

from cellmodel.inputs.signals import Array

_GAUSS = (1 - 3**-0.5) / 2, (1 + 3**-0.5) / 2


class Grid:
    """Nodes at x, out from the axis, and at depths z. Elements are indexed [z, x]."""

    def __init__(self, x: Array, z: Array, about_axis: bool) -> None:
        self.x, self.z, self.about_axis = x, z, about_axis
        fixed = np.zeros((len(z), len(x), 2), dtype=bool)
        fixed[-1] = fixed[:, 0, 0] = fixed[:, -1, 0] = True
        self.free = ~fixed
        counts = np.cumsum(self.free[::-1]).reshape(fixed.shape)[::-1]  # the surface's come last
        self.numbers = numbers = np.where(fixed, -1, counts - 1)
        corners = numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, :-1], numbers[1:, 1:]
        unknowns = np.stack(corners, axis=-1).reshape(-1, 8)  # four outward, then four down
        rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
        kept = (rows >= columns) & (columns >= 0)
        self.elements = np.nonzero(kept)[0]
        self.shape = int(self.free.sum()), int((rows - columns)[kept].max()) + 1
        self.places = (columns * self.shape[1] + rows - columns)[kept]

        def squared(strain: Array, weight: Array) -> Array:
            return np.asarray((weight[:, None, None] * strain[:, :, None] * strain[:, None])[kept])

        normal, _, weight = self._strains(0.5, 0.5)
        self.parts = np.zeros((3, len(self.places)))  # of the stiffness: volume, dev and shear
        self.parts[0] = squared(normal.sum(axis=0), weight)
        for out in _GAUSS:
            for down in _GAUSS:
                normal, shear, weight = self._strains(out, down)
                self.parts[1] += sum(squared(e, weight / 2) for e in normal - normal.mean(axis=0))
                self.parts[2] += squared(shear, weight / 4)

    def _strains(self, out: float, down: float) -> tuple[Array, Array, Array]:
        """(εx, εz, εθ) and γxz by element and unknown, at one place in each; and its volume."""
        dx, dz = (a.reshape(-1, 1) for a in np.meshgrid(np.diff(self.x), np.diff(self.z)))
        r = np.tile(self.x[:-1], len(self.z) - 1)[:, None] + out * dx
        across, along, step = np.array([1 - out, out]), np.array([1 - down, down]), [-1.0, 1.0]
        by_x, by_z = np.kron(along, step) / dx, np.kron(step, across) / dz
        none, hoop = np.zeros_like(by_x), np.kron(along, across) / r * self.about_axis
        normal = np.array([np.hstack(each) for each in ((by_x, none), (none, by_z), (hoop, none))])
        return normal, np.hstack([by_z, by_x]), (dx * dz * (r if self.about_axis else 1)).ravel()

    def elastic(self, M: Array, G: Array, Gxz: Array) -> "Body":
        moduli = np.array([M - 4 * G / 3, G, Gxz]).reshape(3, -1)[:, self.elements]
        entries = np.einsum("kn,kn->n", moduli, self.parts)
        band = np.bincount(self.places, entries, self.shape[0] * self.shape[1]).reshape(self.shape)
        band = cholesky_banded(band.T, overwrite_ab=True, lower=True, check_finite=False)
        free = np.flatnonzero(self.free[0])
        (rows, columns), last = np.tril_indices(len(free)), np.zeros((len(free), len(free)))
        last[rows, columns] = band[rows - columns, columns - len(free)]
        flexibility = np.zeros((2 * len(self.x), 2 * len(self.x)))
        flexibility[np.ix_(free, free)] = cho_solve((last, True), np.eye(len(free)))
        return Body(self, band, last, flexibility)

    def forces(self, pressure: Array) -> Array:
        """Of a line of pressure, exactly: outward and downward in turn, at the surface's nodes."""
        cuts, forces = np.union1d(self.x, pressure[0]), np.zeros(len(self.x))
        for out in _GAUSS:
            x = cuts[:-1] + out * np.diff(cuts)
            force = np.interp(x, *pressure) * np.diff(cuts) / 2 * (x if self.about_axis else 1)
            left = np.searchsorted(self.x, cuts[:-1], side="right") - 1
            share = (x - self.x[left]) / np.diff(self.x)[left]
            np.add.at(forces, left, force * (1 - share))
            np.add.at(forces, left + 1, force * share)
        return np.column_stack([0 * forces, forces]).ravel()


class Body(NamedTuple):
    """A grid with its moduli. The last block of Cholesky's factor is that of its surface alone."""

    grid: Grid
    factor: Array
    last: Array
    flexibility: Array  # of the surface, in the order of `Grid.forces`

    def distortion(self, surface: Array) -> Array:
        """εx − εz and γxz in each element, where the surface has moved so, outward and down."""
        grid, right = self.grid, np.zeros(self.factor.shape[1])
        right[-len(self.last) :] = surface.T[grid.free[0]] @ self.last
        moved = np.append(dtbtrs(self.factor, right, "L", "T")[0], 0.0)[grid.numbers]
        by_x = np.diff(moved[1:] + moved[:-1], axis=1) / (2 * np.diff(grid.x)[:, None])
        by_z = np.diff(moved[:, 1:] + moved[:, :-1], axis=0) / (2 * np.diff(grid.z)[:, None, None])
        return np.array([by_x[..., 0] - by_z[..., 1], by_x[..., 1] + by_z[..., 0]])
