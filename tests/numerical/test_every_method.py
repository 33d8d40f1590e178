"""What holds for every method in the table, analytic or numerical."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest
from support import reference_case

import stonecol
from compare.solving.methods import find_method, methods, model_names

# One model for each package of solvers, and a case that it takes. `test_fipy_library` has a
# quicker test of FiPy in threads.
SOLVES = [
    ("free-strain", "laplace", "instant-load"),
    ("free-strain", "series", "smear-clogging"),
    ("free-strain", "fd", "instant-load"),
    pytest.param("free-strain", "fipy", "instant-load", marks=pytest.mark.slow),
    ("arching", "fd", "arching-cam-clay"),
    pytest.param("arching", "fipy", "arching-linear", marks=pytest.mark.slow),
    ("equal-strain", "laplace", "three-layers"),
    ("equal-strain", "series", "well-resistance"),
    ("equal-strain", "fd", "three-layers"),
    pytest.param("biot", "fe", "coupled", marks=pytest.mark.slow),
]


@pytest.mark.parametrize(("model", "method", "name"), SOLVES)
def test_threads_give_the_numbers_of_one_thread(model, method, name):
    """Two threads share a case, and a third solves another, so that shared state would show."""
    cases = [reference_case(name).with_output([time], []) for time in (1e6, 3e6)]
    together = Barrier(3)

    def solve(case):
        return stonecol.solve(case, model=model, method=method, tolerance=0.05).columns()

    def at_once(case):
        together.wait()
        return solve(case)

    with ThreadPoolExecutor(3) as pool:
        threaded = list(pool.map(at_once, [*cases, cases[0]]))
    alone = [solve(case) for case in cases]
    assert alone[0]["settlement_soil_m"] != alone[1]["settlement_soil_m"]
    np.testing.assert_equal(threaded, [*alone, alone[0]])


def test_each_method_says_what_it_is():
    assert all(method.description for model in model_names() for method in methods(model))
    assert "elements" in find_method("free-strain", "fd").description
    assert "finite differences" in find_method("equal-strain", "fd").description
