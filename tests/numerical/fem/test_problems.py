"""The finite elements with no case: each feature against a closed form."""

import math

import numpy as np
import pytest

from cellmodel.inputs.signals import History
from numerical.fem.laws.joint import Joint
from numerical.fem.laws.mohr_coulomb import Elastic, MohrCoulomb
from numerical.fem.marching import March, Scales
from numerical.fem.mesh import PLANE, Box, Mesh, graded
from numerical.fem.problem import (
    BodyForce,
    Flow,
    Hold,
    Lift,
    Material,
    Moment,
    Outlet,
    Pressure,
    Problem,
    Spring,
    Strip,
    Tie,
)
from numerical.fem.record import Probes, Record
from numerical.fem.system import System

ROLLERS = [Hold("left", "x"), Hold("right", "x"), Hold("base", "z")]
SUDDEN, RAMP = History([(0, 1)]), History([(0, 0), (1, 1)])
UNIT = Elastic(1 / 3, 1 / 2)  # E = M = 1 and ν = 0


def solved(problem, end, tolerance=1e-3, solver="frontal", scales=(1.0, 1.0, 0.01, 10.0)):
    path = March(System(problem, solver), Scales(*scales), tolerance).run(end)
    assert path.stall is None
    return Record(path)


def read(record, field, places, times):
    rows = getattr(Probes(record.space, places), field)()
    return record.read(record.blend(np.array(times, float)), lambda frame: rows @ frame.x)


def test_a_strip_on_a_half_space_is_mcnamee_and_gibsons():
    x = graded([0, 1, 40], lambda x: 0.08 + 0.22 * np.abs(x - 1), 0)
    z = graded([0, 0.5, 1, 40], lambda z: 0.02 + 0.18 * z, 0)
    soil = Material(Box(), UNIT, flows=[Flow(lambda x, z: (1.0, 1.0))])
    load = Pressure(Box((0, 1), 0), SUDDEN)
    record = solved(Problem(Mesh.grid(x, z), [soil], ROLLERS, [load], [Outlet("top")]), 1, 1e-5)
    expected = [(0.7048, 0.5), (0.7619, 0.5358), (0.5780, 0.5812), (0.1272, 0.2137)]
    found = read(record, "pressure", [(0, 0.5), (0, 1)], [0, 0.01, 0.1, 1])
    assert found == pytest.approx(np.array(expected), abs=0.01)


@pytest.mark.parametrize("axisymmetric", [False, True])
@pytest.mark.parametrize("supports", [[], [Strip(Box((0, 2), (1, 3)))]], ids=["plain", "strip"])
def test_a_bar_under_its_weight_is_exact(axisymmetric, supports):
    mesh = Mesh.grid([0, 0.5, 1.5, 2, 3], [0, 1, 2.5, 3, 4], axisymmetric)
    loads = [BodyForce(Box(), 2.0), Pressure("top", 3.0)]
    record = solved(Problem(mesh, [Material(Box(), UNIT)], ROLLERS + supports, loads), 1)
    places = [(0.2, 0.0), (1.0, 1.0), (1.7, 2.0), (2.6, 3.5)]
    expected = [3 * (4 - z) + 16 - z**2 for _, z in places]
    assert read(record, "settlement", places, [1])[0] == pytest.approx(expected)


def test_a_mapped_mesh_passes_the_patch_test():
    x = np.array([[0, 0.6, 2.2, 3], [0, 1.4, 1.8, 3], [0, 0.9, 2.5, 3]])
    mesh = Mesh(x, np.array([0, 0.7, 2]))
    record = solved(Problem(mesh, [Material(Box(), UNIT)], ROLLERS, [Pressure("top", RAMP)]), 1)
    assert record.frames[-1].rise == pytest.approx(np.tile([0, 1, 0, 0], (6, 4, 1)), abs=1e-6)
    assert read(record, "settlement", [(1.3, 0.4), ((0, 3), 1)], [1])[0] == pytest.approx([1.6, 1])


def test_a_sink_that_opens_late_drains_exponentially_to_its_own_pressure():
    closed = Flow(lambda x, z: (1e-9, 1e-9))
    flows = [closed, Flow(closed.mobility, sink=lambda x, z: 2.0, start=1.0)]
    soil = Material(Box(), UNIT, flows=flows, drain=-0.5)
    problem = Problem(
        Mesh.grid([0, 1], [0, 1]), [soil], ROLLERS, [Pressure("top", SUDDEN)], knots=[0, 1]
    )
    record, times = solved(problem, math.inf, 1e-5), np.array([0.5, 1.2, 2, 1e3])
    expected = 1.5 * np.exp(-2 * np.maximum(times - 1, 0)) - 0.5
    assert read(record, "pressure", [(0.5, 0.5)], times)[:, 0] == pytest.approx(expected, abs=1e-3)


def test_a_lift_takes_no_share_of_what_came_before_it_and_leaves_none_behind():
    """A bar is stretched by 1, then a second is laid on it, and both are stretched by 1 more."""
    there = Lift(History([(0, 0), (2, 0), (2, 1), (4, 1), (5, 0)]), 0.0, 1.0)
    materials = [Material(Box(), UNIT), Material(Box(z=(-1, 0)), UNIT, presence=there)]
    pulled = Hold("right", "x", History([(0, 0), (1, 1), (2, 1), (3, 2)]))
    supports = [Hold("left", "x"), Hold("base", "z"), pulled]
    problem = Problem(Mesh.grid([0, 1], [-1, 0, 1]), materials, supports, knots=[0, 1, 2, 3, 4, 5])
    record = solved(problem, 6)
    stresses = [record.snapshot(t, [0, 0], [1, 0]).stress[:, 0, 0] for t in (1.5, 3.5, 6)]
    assert np.concatenate(stresses) == pytest.approx([-1, -2, -1, -2], abs=1e-4)


@pytest.mark.parametrize(("load", "outward"), [(3.0, 3 / 14), (12.0, 9 / 8), (-3.0, -3 / 8)])
def test_a_sheet_pulls_up_to_its_strength_and_never_pushes(load, outward):
    """With λ = G = 1, a block 2 high that spreads by e has σx = q/3 − 8e/3, and that is T/2."""
    sheet, body = Spring(Box(z=1), "stretch", 4.0, 0.0, 2.0), Material(Box(), Elastic(5 / 3, 1))
    supports = [Hold("left", "x"), Hold("base", "z"), Tie("right", "x")]
    mesh = Mesh.grid([0, 0.4, 1], [0, 1, 2])
    problem = Problem(mesh, [body], supports, [Pressure("top", load)], springs=[sheet])
    assert read(solved(problem, 1), "outward", [(1, 0)], [1]) == pytest.approx(outward, rel=1e-3)


def test_a_block_hangs_on_a_joint_up_to_its_friction_and_then_slides_without_dilating():
    """Blocks 2 wide in all are squeezed by 0.02, so with E = 1000 they press with 10."""
    mesh, block = Mesh.grid([0, 1, 1 + PLANE, 2], [0, 1, 2]), Elastic(1000 / 3, 500)
    joint = Material(Box((1, 1 + PLANE)), Joint(1e7 * PLANE, 1e5 * PLANE, 0.5, 0.4))
    squeezed, pushed = History([(0, 0), (1, -0.02)]), History([(0, 0), (1, 0), (2, 0.5)])
    supports = [Hold("left", "x"), Hold("right", "x", squeezed), Hold(Box((0, 1)), "z")]
    supports += [Hold(Box((1 + PLANE, 2)), "z", pushed)]
    problem = Problem(mesh, [Material(Box(), block), joint], supports, knots=[0, 1, 2])
    record = solved(problem, 2, scales=(10.0, 0.1, 1.0, 1.0))
    normal, shear = record.frames[-1].rise[record.space.plane][..., [0, 3]].reshape(-1, 2).T
    assert (normal, np.abs(shear)) == (pytest.approx(10, rel=1e-3), pytest.approx(4.5, rel=1e-3))
    assert read(record, "settlement", [(0.99, 1), (1, 1)], [2])[0] == pytest.approx([0, 0.5])
    assert len(record.snapshot(2, [0, 0], [1, 1]).nodes) == 4


def test_a_smooth_rigid_strip_fails_at_prandtls_load():
    x = graded([0, 1, 5], lambda x: 0.03 + 0.25 * np.abs(x - 1), 0)
    z = graded([0, 3], lambda z: 0.03 + 0.25 * z, 0)
    clay = Material(Box(), MohrCoulomb(5e3, 500, 0.0, cohesion=1.0))
    load = Pressure(Box((0, 1), 0), RAMP * 6.0)
    system = System(
        Problem(Mesh.grid(x, z), [clay], [*ROLLERS, Tie(load.where, "z")], [load], knots=[0, 1])
    )
    stall = March(system, Scales(6, 0.02, 1, 1, (0.3, 0.3)), 1e-3).run(1).stall
    assert stall.moment(load.amount) == pytest.approx(2 + math.pi, rel=0.02)


def test_the_linear_solvers_agree_on_an_unsymmetric_matrix():
    soil = Material(Box(), UNIT, flows=[Flow(lambda x, z: (1.0, 1.0))])
    mesh, answers = Mesh.grid(np.arange(6), np.arange(10)), []
    problem = Problem(mesh, [soil], [*ROLLERS, Strip(Box((0, 2), (1, 6)))], outlets=[Outlet("top")])
    for solver in ("frontal", "superlu"):
        system, rng = System(problem, solver), np.random.default_rng(0)
        step = system.step(system.rest, 0.0, Moment(0, 0), system.rest)
        trial = system.evaluate(step, np.zeros(system.space.size))
        trial.tangent[:] += 0.1 * rng.normal(size=trial.tangent.shape)
        solve = system.factorise(step, trial, system.scale(step, trial), 0.0)
        answers.append(solve(rng.normal(size=system.space.size)))
    assert answers[0] == pytest.approx(answers[1], abs=1e-9 * np.abs(answers[1]).max())
