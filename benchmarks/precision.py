"""Error against run time for each method, as its tolerance is tightened."""

import stonecol
from benchmarks.measuring import thesis_cell, timed
from stonecol_io.reports.figures import Curves, Figure, Series

TOLERANCES = {
    "laplace": (1e-2, 1e-4, 1e-6, 1e-8),
    "series": (1e-2, 1e-4, 1e-6, 1e-8),
    "fd": (1e-2, 1e-3, 1e-4, 1e-5, 1e-6),
    "fipy": (1e-2, 1e-3, 1e-4),
}


def precision_figure(base: float, base_error: float) -> Figure:
    cell = thesis_cell()
    truths = {
        name: stonecol.solve(cell, method=name, tolerance=1e-10) for name in ("laplace", "series")
    }
    series = []
    for i, (method, tolerances) in enumerate(TOLERANCES.items()):
        truth = truths["series" if method == "laplace" else "laplace"]
        runs = [
            timed(cell, "free-strain", method, tolerance, budget=0.5) for tolerance in tolerances
        ]
        errors = [stonecol.distance(result, truth) for _, result in runs]
        series.append(Series(method, [t for t, _ in runs], errors, "line-markers", marker=i))
    series.append(Series("plain FiPy script", [base], [base_error], "markers", -1, 5))
    panel = Curves("Run time (s)", "Error", series, logx=True, logy=True)
    return Figure("error-against-time", "Error against run time.", [panel])
