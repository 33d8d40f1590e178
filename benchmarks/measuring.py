"""The benchmark cases, and a stopwatch that lets nothing carry over between runs."""

import statistics
import sys
import time
from pathlib import Path

import numpy as np

import stonecol

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
TIMES = np.geomspace(1e4, 2e7, 200)


def reference_case(name: str) -> stonecol.Case:
    return stonecol.load_case(REFERENCE / f"{name}.toml")


def thesis_cell() -> stonecol.Case:
    """Doan's section 4.4.1, with its two points, at 200 times."""
    return reference_case("instant-load").with_output(TIMES)


def forget() -> None:
    """Empty every cache in the solvers, even those of quadrature rules."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("analytic", "numerical")):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def timed(
    case: stonecol.Case, model: str, method: str, tolerance: float | None = None, budget: float = 2
) -> tuple[float, stonecol.Result]:
    """The median time of `solve` on fresh copies of the case, after one run that does imports."""
    tables = case.to_dict()
    result = stonecol.solve(case, model, method, tolerance)
    runs: list[float] = []
    while len(runs) < 3 or (sum(runs) < budget and len(runs) < 100):
        fresh = stonecol.Case.from_dict(tables)
        forget()
        start = time.perf_counter()
        stonecol.solve(fresh, model, method, tolerance)
        runs.append(time.perf_counter() - start)
    return statistics.median(runs), result
