"""The `fd` method's own parts: order, estimate and the solution it hands over."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import reference_case

import stonecol
from numerical.elastoplastic.fd import level, refinement
from numerical.elastoplastic.fd.schedule import Nodes

DAY = 86400.0


@pytest.mark.parametrize("name", ["creeping-clay", "band-drains", "yielding-column"])
def test_levels_converge_at_second_order(name):
    changes = [
        change for _, change in stonecol.solve(reference_case(name), tolerance=1e-4).refinement
    ]
    assert changes[-2] / changes[-1] == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("name", ["preloaded-embankment", "encased-column", "natural-clay"])
def test_the_estimate_bounds_the_error_wherever_the_solution_is_read(name):
    case = reference_case(name)
    coarse, fine = stonecol.solve(case), stonecol.solve(case, tolerance=1e-4)
    assert fine.converged
    assert stonecol.distance(coarse, fine) <= coarse.error
    other = case.with_output(np.geomspace(60, case.times[-1], 50))
    read = coarse.solution(other)
    assert stonecol.distance(read, fine.read(other)) <= read.error


def test_milestones_are_read_without_solving_again(monkeypatch):
    result = stonecol.solve("embankment")
    monkeypatch.setattr(refinement, "march", None)
    assert result.at([result.t50, result.t90]).columns()["U_mean"] == pytest.approx(
        [0.5, 0.9], abs=2e-3
    )


def test_a_solution_too_large_to_keep_gives_the_same_numbers(monkeypatch):
    case = reference_case("band-drains")
    whole = stonecol.solve(case)
    monkeypatch.setattr(refinement, "_KEPT", 10)
    partial = stonecol.solve(case)
    assert stonecol.distance(partial, whole) < 1e-12
    assert partial.solution(case.with_output([100 * DAY])) is None
    assert partial.t90 == pytest.approx(whole.t90, rel=0.01)


def test_reading_in_batches_gives_the_same_numbers(monkeypatch):
    points = [{"name": "P", "r": "0.3 m", "z": "4 m"}, {"name": "top", "r": "0 m", "z": "0 m"}]
    case = stonecol.load_case("drains-surcharge").replace({"output.points": points})
    whole = stonecol.solve(case)
    monkeypatch.setattr(level, "_AT_ONCE", 300)
    assert stonecol.distance(whole.at(whole.times), whole) < 1e-12


def test_a_tolerance_out_of_reach_is_reported(monkeypatch):
    monkeypatch.setattr(refinement, "_WORK", 1)
    result = stonecol.solve(reference_case("encased-column"), tolerance=1e-7)
    assert not result.converged
    assert any("did not reach the tolerance" in note for note in result.notes)


def test_reading_is_exact_for_parabolas_and_keeps_to_its_stage():
    nodes = Nodes(np.array([0.0, 10.0]), np.array([0.0, 1.0]), np.array([0, 1, 4, 10, 0, 2, 5.0]))
    for grid in (nodes, nodes.halved()):
        second = np.arange(len(grid.ages)) >= grid.firsts[1]
        values = np.where(second, 7 - grid.ages**2, grid.ages**2 + grid.ages)
        rows, weights = grid.stencil(np.array([0.5, 9.9, 10.0, 14.0]))
        assert (values[rows] * weights).sum(axis=1) == pytest.approx([0.75, 107.91, 7, -9])


def test_threads_get_the_numbers_of_one():
    cases = [reference_case(name) for name in ("band-drains", "encased-column")] * 3
    with ThreadPoolExecutor(3) as pool:
        together = [result.final_soil for result in pool.map(stonecol.solve, cases)]
    assert together == [stonecol.solve(case).final_soil for case in cases]
