"""Each solver against the plain FiPy script, with each side's error."""

import time

import numpy as np

import stonecol
from benchmarks import baseline
from benchmarks.measuring import TIMES, reference_case, thesis_cell, timed
from stonecol_io.reports.tables import Table


def baseline_run() -> tuple[float, float]:
    """Its time, and its error in the mean pressures and settlements."""
    start = time.perf_counter()
    found = baseline.solve(TIMES)
    seconds = time.perf_counter() - start
    truth = stonecol.solve(thesis_cell(), tolerance=1e-9).columns()
    scales = {"kPa": 100.0, "m": truth["settlement_soil_m"].max()}
    gaps = [np.abs(found[n] - truth[n]).max() / scales[n.rpartition("_")[2]] for n in found]
    return seconds, float(max(gaps))


def speed_table(base: float, base_error: float) -> Table:
    cell, layers = thesis_cell(), reference_case("three-layers").with_output(TIMES)
    exact = stonecol.solve(cell, method="laplace", tolerance=1e-9)
    series = stonecol.solve(cell, method="series", tolerance=1e-9)
    coupled = reference_case("coupled")
    finer = stonecol.solve(coupled, "biot", tolerance=2e-4)
    tighter = stonecol.solve(layers, "equal-strain", tolerance=1e-11)
    runs = [
        ("laplace", cell, "free-strain", "laplace", None, series, 1000),
        ("series", cell, "free-strain", "series", None, exact, 300),
        ("fd", cell, "free-strain", "fd", None, exact, 300),
        ("fipy", cell, "free-strain", "fipy", None, exact, 3),
        ("biot, coupled reference", coupled, "biot", "fe", None, finer, 3),
        ("equal-strain, 3 layers, 1e-8", layers, "equal-strain", "laplace", 1e-8, tighter, 3000),
    ]
    rows = [["plain FiPy script", f"{1000 * base:,.0f}", f"{base_error:.1e}", "-", "1", "-", ""]]
    for label, case, model, method, tolerance, truth, target in runs:
        seconds, result = timed(case, model, method, tolerance)
        error = stonecol.distance(result, truth)
        met = base / seconds >= target and error <= result.error <= result.tolerance
        figures = f"{1000 * seconds:,.1f}", f"{error:.1e}", f"{result.error:.1e}"
        verdict = "met" if met else "MISSED"
        rows.append([label, *figures, f"{base / seconds:,.0f}", f"{target:,}", verdict])
    return Table(["solver", "ms", "error", "estimate", "times faster", "target", ""], rows)
