"""What FiPy assembles and solves, and each of its traps."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import j0, j1, y0, y1
from support import reference_case

import stonecol
from cellmodel.physics.stress import applied_stress
from cellmodel.results.accuracy import distance
from numerical.cell_fipy.equation import Cell
from numerical.cell_fipy.flow import Flow
from numerical.cell_fipy.grading import Axis, Span
from numerical.cell_fipy.solver import FactoredSolver
from numerical.fipy_library import LinearLUSolver


def meshed(case):
    terms = applied_stress(case)
    cell = Cell(case.ground, *Flow(case, terms, 1e-3).layout.axes(1))
    return cell, cell.stress(terms[0])


@pytest.mark.parametrize("name", ["floating-column", "plane-strain", "smear-clogging"])
@pytest.mark.parametrize("dt", [10.0, 1e6])
def test_a_step_is_what_plain_fipy_solves(name, dt):
    cell, start = meshed(reference_case(name))
    for solver in (LinearLUSolver(tolerance=1e-12, criterion="initial"), FactoredSolver(1e-9)):
        u, transient, diffusion = cell.equation()
        u.value = start
        (transient == diffusion).solve(u, solver=solver, dt=dt)
        assert np.abs(u.value - start).max() > 0.1
        np.testing.assert_allclose(cell.euler_step(start, dt), u.value, atol=1e-8)


def test_steps_that_change_little_are_not_skipped():
    """Hourly steps in 10 m of clay, against Terzaghi's early U = 2√(Tv/π)."""
    soil = {"thickness": "10 m", "M": "1 MPa", "cv": "1e-8 m2/s", "ch": "1e-8 m2/s"}
    case = stonecol.Case(soil=soil, load={"pressure": "1 kPa"})
    depth = Axis.cut([Span(0.0, 10.0, start_scale=0.1)], [100])
    cell = Cell(case.ground, Axis.cut([Span(0.0, 1.0)], [1]), depth)
    u = np.ones(100)
    for _ in range(720):
        u = cell.euler_step(u, 3600.0)
    expected = 2 * np.sqrt(1e-8 * 720 * 3600 / 100 / np.pi)
    assert 1 - np.average(u, weights=depth.widths) == pytest.approx(expected, rel=2e-3)


def test_a_mesh_of_several_zones_stays_cylindrical():
    cell, _ = meshed(reference_case("smear-clogging"))
    rings = np.outer(cell.z.widths, np.diff(cell.r.faces**2) / 2)
    np.testing.assert_allclose(cell.volumes, rings, rtol=1e-9)


def radial_cell(kh="1e-9 m/s", column_k="1 m/s", kv="1e-25 m/s"):
    return stonecol.Case(
        unit_weight_water="10 kN/m3",
        cell={"radius": "1.5 m"},
        column={"radius": "0.5 m", "M": "1 MPa", "kh": column_k},
        soil={"thickness": "1 m", "M": "1 MPa", "kh": kh, "kv": kv},
        load={"pressure": "1 kPa"},
    )


def test_the_wall_passes_the_flow_of_barrons_ideal_drain():
    """On an even mesh, where an arithmetic mean at the wall is several per cent wrong."""
    r = Axis.cut([Span(0.0, 0.5), Span(0.5, 1.5)], [10, 20])
    cell = Cell(radial_cell().ground, r, Axis.cut([Span(0.0, 1.0)], [1]))
    u, dt = np.ones(30), 1e8
    for _ in range(12):
        u, before = cell.euler_step(u, dt), u
    root = brentq(lambda x: j0(0.5 * x) * y1(1.5 * x) - y0(0.5 * x) * j1(1.5 * x), 0.5, 2)
    assert (before[-1] / u[-1] - 1) / dt == pytest.approx(1e-7 * root**2, rel=2e-3)


def test_a_uniform_pressure_drives_no_radial_flow():
    """FiPy's cylindrical gradient of a constant is 1/r; fluxes across faces have no such term."""
    case = radial_cell(column_k="1e-9 m/s", kv="1e-9 m/s").with_output([1e5])
    cell, start = meshed(case)
    u = cell.euler_step(start, 1e6).reshape(cell.M.shape)
    assert np.ptp(u) > 0.5
    assert np.ptp(u, axis=1).max() < 1e-10


def test_tiny_permeabilities_only_stretch_time():
    """FiPy's harmonic mean has an absolute threshold of 1e-20."""
    usual = radial_cell("1e-9 m/s", "1e-5 m/s", "1e-9 m/s").with_output([1e5, 1e6])
    tiny = radial_cell("1e-22 m/s", "1e-18 m/s", "1e-22 m/s").with_output([1e18, 1e19])
    results = [stonecol.solve(case, "free-strain", "fipy") for case in (usual, tiny)]
    assert distance(*results) < 1e-8


def test_rounding_does_not_drain_a_sealed_column():
    """Under a clay cap, a column 1e8 times as permeable as the soil is as good as one of 1e12."""
    capped = reference_case("floating-column").replace(
        {"smear": None, "soil[1].column": {"kh": "1e-9 m/s"}}
    )
    cells = [meshed(capped.replace({"column.kh": k})) for k in ("0.1 m/s", "1000 m/s")]
    modest, extreme = (cell.euler_step(start, 1e7) for cell, start in cells)
    assert modest.max() > 0.5
    np.testing.assert_allclose(extreme, modest, atol=1e-6)
