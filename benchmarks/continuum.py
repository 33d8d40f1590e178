"""`biot-plastic`: its time and memory on four layers, and how it fares on realistic cells.

`python -m benchmarks.continuum` prints the second, which takes about ten minutes.
"""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import stonecol
from benchmarks.measuring import reference_case
from benchmarks.scaling import peak_megabytes
from benchmarks.sites import realistic_case
from cellmodel.errors import StonecolError
from stonecol.terminal import show
from stonecol_io.reports.tables import Table

SECONDS, MEGABYTES = 60, 1000
SEEDS, CONVERGED, MEDIAN = range(3000, 3100), 0.97, 5


def _solve() -> tuple[float, float, float, bool]:
    stonecol.solve(reference_case("plastic-cell"), tolerance=0.1)  # imports and compiles
    start = time.process_time()
    result = stonecol.solve("coupled-embankment")
    return time.process_time() - start, peak_megabytes(), result.error, result.converged


def continuum_table() -> Table:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        seconds, megabytes, error, converged = fresh.submit(_solve).result()
    met = converged and seconds < SECONDS and not megabytes >= MEGABYTES
    figures = f"{seconds:.0f}", f"{megabytes:.0f}", f"{error:.1e}", f"{SECONDS} s, {MEGABYTES} MB"
    row = ["coupled-embankment", *figures, "met" if met else "MISSED"]
    return Table(["biot-plastic", "s", "peak MB", "estimate", "target", ""], [row])


def _attempt(seed: int) -> tuple[bool, float]:
    start = time.process_time()
    try:
        converged = stonecol.solve(realistic_case(seed)).converged
    except StonecolError:
        converged = False
    return converged, time.process_time() - start


def dependability_table(seeds: range = SEEDS) -> Table:
    stonecol.solve(realistic_case(0), tolerance=0.1)  # imports and compiles
    converged, seconds = np.array([_attempt(seed) for seed in seeds]).T
    met = converged.mean() >= CONVERGED and np.median(seconds) < MEDIAN
    row = [f"{len(seeds)} cells", f"{converged.sum():.0f}"]
    row += [f"{np.median(seconds):.1f}", f"{seconds.max():.0f}", f"{CONVERGED:.0%}, {MEDIAN} s"]
    heads = ["biot-plastic", "converged", "median s", "longest s", "target", ""]
    return Table(heads, [[*row, "met" if met else "MISSED"]])


if __name__ == "__main__":
    show(dependability_table())
