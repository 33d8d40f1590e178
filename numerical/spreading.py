"""How half a section of elastic ground moves under a pressure, in plane strain or about an axis.

    σ = (M − 4G/3) tr(ε) I + 2G dev(ε)        on the normal components        τxz = Gxz γxz

Four-node elements on a grid, with the volume's strain taken at their centres so that ground of
constant volume does not lock (Malkus and Hughes 1978). The base is rough and the far side fixed.
"""

import numpy as np
from scipy.linalg import solveh_banded

from cellmodel.inputs.signals import Array

_GAUSS = (1 - 3**-0.5) / 2, (1 + 3**-0.5) / 2


class Grid:
    """Nodes at x, out from the axis, and at depths z. Elements are indexed [z, x]."""

    def __init__(self, x: Array, z: Array, about_axis: bool) -> None:
        self.x, self.z, self.about_axis = x, z, about_axis
        fixed = np.zeros((len(z), len(x), 2), dtype=bool)
        fixed[-1] = fixed[:, 0, 0] = fixed[:, -1, 0] = True
        self.free = ~fixed
        numbers = np.where(fixed, -1, np.cumsum(self.free).reshape(fixed.shape) - 1)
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

    def movement(self, M: Array, G: Array, Gxz: Array, pressure: Array, pushes: Array) -> Array:
        """The surface's outward movement and settlement at its nodes.

        It bears a line of pressure, and an outward force at each node.
        """
        moduli = np.array([M - 4 * G / 3, G, Gxz]).reshape(3, -1)[:, self.elements]
        entries = np.einsum("kn,kn->n", moduli, self.parts)
        band = np.bincount(self.places, entries, self.shape[0] * self.shape[1]).reshape(self.shape)
        moved = np.zeros(self.free.shape)
        moved[0, :, 0], moved[0, :, 1] = pushes, self._forces(pressure)
        moved[self.free] = solveh_banded(
            band.T, moved[self.free], overwrite_ab=True, lower=True, check_finite=False
        )
        return moved[0].T

    def _forces(self, pressure: Array) -> Array:
        """On the surface's nodes, exactly."""
        cuts, forces = np.union1d(self.x, pressure[0]), np.zeros(len(self.x))
        for out in _GAUSS:
            x = cuts[:-1] + out * np.diff(cuts)
            force = np.interp(x, *pressure) * np.diff(cuts) / 2 * (x if self.about_axis else 1)
            left = np.searchsorted(self.x, cuts[:-1], side="right") - 1
            share = (x - self.x[left]) / np.diff(self.x)[left]
            np.add.at(forces, left, force * (1 - share))
            np.add.at(forces, left + 1, force * share)
        return forces
