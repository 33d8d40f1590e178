"""(1/M) ∂u/∂t = div(k grad u)/γw on one mesh, discretised by FiPy. Doan (2020), (4.1) to (4.6)."""

from typing import Any

import fipy
import numpy as np

from cellmodel.ground import Ground
from cellmodel.signals import Array
from cellmodel.stress import Term
from numerical.fv.grading import Axis
from numerical.fv.shapes import cell_means
from numerical.fv.solver import FactoredSolver


class Cell:
    """The unit cell on a mesh. Fields are flat, in FiPy's order: r runs fastest."""

    def __init__(self, ground: Ground, r: Axis, z: Axis, precision: float = 1e-9) -> None:
        self.ground, self.r, self.z = ground, r, z
        self.M, self.kh, self.kv = _materials(ground, r, z)
        # One grid from arrays of widths: joined cylindrical grids turn Cartesian.
        grid = fipy.CylindricalGrid2D if ground.axisymmetric else fipy.Grid2D
        self.mesh = mesh = grid(dx=r.widths, dy=z.widths)
        self.volumes = np.array(mesh.cellVolumes).reshape(self.M.shape)

        # FiPy's harmonic mean is zero below 1e-20, so k is measured in its smallest value.
        unit = min(self.kh.min(), self.kv.min())
        kh, kv = (self._variable(k / unit).harmonicFaceValue.value for k in (self.kh, self.kv))
        radial = np.abs(mesh.faceNormals[0]) > 0.5
        self.permeability = fipy.FaceVariable(mesh=mesh, value=np.where(radial, kh, kv))
        self.storage = self._variable(ground.gamma_w / (unit * self.M))

        self.u = self._variable(np.zeros_like(self.M))
        # FiPy's y is our depth, so its bottom is the ground surface.
        drained = mesh.facesBottom | mesh.facesTop if ground.drained_base else mesh.facesBottom
        self.u.constrain(0.0, where=drained)

        self._solver = FactoredSolver(precision)
        self._stored, self._flow = (self._matrix(term) for term in self.terms())
        self._capacity = np.array(self._stored.takeDiagonal())
        by_drain = np.zeros(self.M.shape, dtype=bool)
        by_drain[[0, -1] if ground.drained_base else 0] = True
        self._drainage = -(self._flow * np.ones(self.M.size)) * by_drain.ravel()
        self._dt, self._system = 0.0, None

    def terms(self) -> tuple[Any, Any]:
        """The two sides of the equation."""
        return fipy.TransientTerm(self.storage), fipy.DiffusionTerm(self.permeability)

    def euler_step(self, u: Array, dt: float) -> Array:
        """What `equation.solve(u, dt=dt)` gives, with no new assembly."""
        if dt != self._dt:
            self._dt, self._system = dt, (self._stored - self._flow * dt).matrix
            self._solver.row_sums = self._capacity + dt * self._drainage
        # Not through self.u: assigning to a FiPy variable costs more than the solve.
        return self._solver._solve_(self._system, u, self._capacity * u)

    def stress(self, term: Term) -> Array:
        """The cell means of a term's pattern: the pore pressure just after a unit jump."""
        wall = np.searchsorted(self.r.faces, self.ground.a)
        parts = [
            pattern.weight
            * np.outer(
                cell_means(pattern.depth, self.z.faces),
                cell_means(pattern.radial, faces, self.ground.axisymmetric),
            )
            for pattern, faces in (
                (term.column, self.r.faces[: wall + 1]),
                (term.soil, self.r.faces[wall:]),
            )
            if len(faces) > 1
        ]
        return np.hstack(parts).ravel()

    def _variable(self, values: Array) -> Any:
        return fipy.CellVariable(mesh=self.mesh, value=values.ravel())

    def _matrix(self, term: Any) -> Any:
        term.cacheMatrix()
        term.justResidualVector(self.u, solver=self._solver, dt=1.0)
        return term.matrix


def _materials(ground: Ground, r: Axis, z: Axis) -> tuple[Array, Array, Array]:
    """M, kh and kv at the cell centres, as (depth, radius) arrays."""
    M, kh, kv = np.empty((3, len(z.centres), len(r.centres)))
    for layer in ground.layers:
        rows = slice(*np.searchsorted(z.centres, [layer.top, layer.bottom]))
        for zone in layer.zones:
            ring = slice(*np.searchsorted(r.centres, [zone.inner, zone.outer]))
            M[rows, ring], kv[rows, ring] = zone.M, zone.kv
            kh[rows, ring] = zone.kh_at(r.centres[ring])
    return M, kh, kv
