"""Processor time and peak memory of `biot-plastic` on four layers under a staged fill."""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import stonecol
from benchmarks.measuring import reference_case
from benchmarks.scaling import peak_megabytes
from stonecol_io.reports.tables import Table

SECONDS, MEGABYTES = 60, 1000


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
