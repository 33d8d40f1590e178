"""The plain FiPy script that a researcher would write for the cell of Doan's section 4.4.1.

A graded cylindrical grid of 2,000 cells, 1,600 backward-Euler steps, LU. It uses nothing of ours.
"""

import numpy as np
from fipy import CellVariable, CylindricalGrid2D, DiffusionTerm, FaceVariable, TransientTerm
from fipy.solvers.scipy import LinearLUSolver
from numpy.typing import NDArray

Array = NDArray[np.float64]
A, B, H, GAMMA_W = 0.5, 1.25, 10.0, 10.0
STEPS = 1600


def graded(length: float, cells: int, growth: float) -> Array:
    widths = growth ** np.arange(cells)
    return length * widths / widths.sum()


def solve(times: Array) -> dict[str, Array]:
    """Mean pore pressures (kPa) and settlements (m) of column and soil."""
    dr = np.concatenate([graded(A, 8, 1.3)[::-1], graded(B - A, 32, 1.12)])
    mesh = CylindricalGrid2D(dr=dr, dz=graded(H, 50, 1.13))
    r, z = mesh.cellCenters.value
    column = r < A
    M = np.where(column, 60e3, 2e3)
    kh = CellVariable(mesh, value=np.where(column, 5e-5, 5e-10)).harmonicFaceValue.value
    kv = CellVariable(mesh, value=np.where(column, 5e-5, 2.5e-10)).harmonicFaceValue.value
    k = FaceVariable(mesh, value=np.where(np.abs(mesh.faceNormals[0]) > 0.5, kh, kv))
    stress = 100 * (1 - 0.25 * z / H)
    u = CellVariable(mesh, value=stress.copy())
    u.constrain(0.0, mesh.facesBottom)  # z = 0
    equation = TransientTerm(CellVariable(mesh, value=1 / M)) == DiffusionTerm(k / GAMMA_W)
    solver = LinearLUSolver(tolerance=1e-15, iterations=1)

    # Seven steps from each output time to the next, and the rest before the first.
    later = np.geomspace(times[0], times[-1], 7 * (len(times) - 1) + 1)
    clock = np.concatenate([np.geomspace(1.0, times[0], STEPS - len(later) + 1)[:-1], later])
    volume = np.asarray(mesh.cellVolumes)
    rows = []
    for step in np.diff(clock, prepend=0.0):
        equation.solve(var=u, dt=step, solver=solver)
        fields = u.value, H * (stress - u.value) / M
        rows.append(
            [np.average(f[at], weights=volume[at]) for f in fields for at in (column, ~column)]
        )
    names = ("u_column_kPa", "u_soil_kPa", "settlement_column_m", "settlement_soil_m")
    return dict(zip(names, np.array(rows)[-len(later) :: 7].T, strict=True))
