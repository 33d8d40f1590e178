"""A method may hand over its solution, and solves may run in several threads."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import numpy as np
import pytest

import stonecol
from cellmodel.errors import option, options_worded
from cellmodel.notes import warn_of_tolerance, warnings_as_notes
from compare.solving import methods

CLAY = stonecol.Case(
    soil={"thickness": "4 m", "M": "2 MPa", "kh": "1e-9 m/s"},
    load={"pressure": "50 kPa"},
    output={"times": ["10 d", "100 d"]},
)


@pytest.fixture
def solves(monkeypatch):
    """Registers a method whose solution is good to 1e-4 and ends at 1e10 s; counts its solves."""
    monkeypatch.setattr(methods, "_methods", dict(methods._methods))
    exact, calls = stonecol.methods("terzaghi")[0].load(), []

    def solution(case):
        return replace(exact(case, 1e-8), error=1e-4) if case.times[-1] < 1e10 else None

    def solver(case, tolerance):
        calls.append(tolerance)
        return replace(exact(case, 1e-8), solution=solution)

    stonecol.register_method("terzaghi", "slow", solver)
    return calls


def test_a_solution_is_read_without_solving_again(solves):
    found, exact = (stonecol.solve(CLAY, "terzaghi", name) for name in ("slow", "laplace"))
    later = found.at(["200 d"]).at(["300 d"])
    np.testing.assert_allclose(later.settlement_soil, exact.at("300 d").settlement_soil, rtol=1e-6)
    assert found.pore_pressure("soil", 2.0) == pytest.approx(exact.pore_pressure("soil", 2.0))
    assert (later.method, later.error, solves) == ("slow", 1e-4, [1e-3])


def test_solving_again_is_the_fallback(solves):
    found = stonecol.solve(CLAY, "terzaghi", "slow")
    found.at([2e10])
    found.sample("soil", 2.0, tolerance=1e-5)
    heavier = found.read(CLAY.replace({"load.pressure": "100 kPa"}))
    assert heavier.final_soil == pytest.approx(2 * found.final_soil)
    assert solves == [1e-3, 1e-3, 1e-5, 1e-3]


def test_each_thread_keeps_its_own_warnings():
    together = Barrier(4)

    def work(name):
        with warnings_as_notes() as notes:
            together.wait()
            warn_of_tolerance(name)
            together.wait()
        return notes

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, "ABCD")) == [[f"Warning: {name}."] for name in "ABCD"]


def test_an_error_carries_its_option_in_any_wording():
    plain = stonecol.InputError("is too late", option("steady_from"))
    with options_worded(lambda keyword, value: keyword.upper()):
        loud = stonecol.InputError("is too late", option("steady_from")).found_in("a.csv")
    assert (str(plain), str(loud)) == (
        "steady_from: is too late",
        "a.csv: STEADY_FROM: is too late",
    )
    assert plain.option == loud.option == "steady_from"
