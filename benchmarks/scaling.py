"""Time and peak memory at ten times the layers, output times and load points; and cold start."""

import statistics
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import stonecol
from benchmarks.measuring import forget, reference_case, thesis_cell
from benchmarks.real_ground import grown_embankment
from stonecol_io.reports.tables import Table

FREE = [("free-strain", method) for method in ("laplace", "series", "fd", "fipy")]
EQUAL, BIOT = ("equal-strain", "laplace"), ("biot", "fe")
REAL = ("elastoplastic", "fd")
GROWTH = {
    "layers": (5, [*FREE[2:], EQUAL, ("arching", "fd"), BIOT, REAL]),
    "output times": (200, [*FREE, EQUAL, BIOT, REAL]),
    "load points": (20, [*FREE, EQUAL, BIOT, REAL]),
    "sudden lifts": (4, [REAL]),
}


def grown(what: str, count: int) -> stonecol.Case:
    """The thesis's cell with `count` of something; the layers and the fill are synthetic."""
    case, rng = thesis_cell(), np.random.default_rng(1)
    if what == "output times":
        return case.with_output(np.geomspace(1e4, 2e7, count))
    if what == "load points":
        fill = 100 * np.cumsum(rng.uniform(0, 2 / count, count))
        pairs = zip(np.linspace(0, 5e6, count), fill - fill[0], strict=True)
        return case.replace({"load.history": [[f"{t} s", f"{q} kPa"] for t, q in pairs]})
    soil = [
        {"thickness": f"{10 / count} m", "M": f"{M} MPa", "nu": 0.3, "kh": f"{k}e-10 m/s"}
        for M, k in zip(rng.uniform(1, 4, count), rng.uniform(2, 20, count).round(3), strict=True)
    ]
    return case.replace({"soil": soil})


def peak_megabytes() -> float:
    """Of this process since it was started afresh; Linux only."""
    status = Path("/proc/self/status")
    if not status.exists():
        return float("nan")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024


def _one_solve(what: str, count: int, model: str, method: str) -> tuple[float, float, bool]:
    first = reference_case("yielding-column" if (model, method) == REAL else "instant-load")
    stonecol.solve(first.with_output([1e7]), model, method, 0.1)
    case = grown(what, count) if (model, method) != REAL else grown_embankment(what, count)
    forget()
    start = time.perf_counter()
    converged = stonecol.solve(case, model, method).converged
    return time.perf_counter() - start, peak_megabytes(), converged


def scaling_table() -> Table:
    rows = []
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for what, (count, solvers) in GROWTH.items():
            for model, method in solvers:
                small, large = (
                    fresh.submit(_one_solve, what, n, model, method).result()
                    for n in (count, 10 * count)
                )
                rows.append(
                    [
                        f"{what}, {count} to {10 * count}",
                        f"{model} {method}",
                        f"{large[0]:.3f}",
                        f"{large[0] / small[0]:.1f}",
                        f"{large[1]:.0f}",
                        f"{large[1] / small[1]:.1f}",
                        "" if small[2] and large[2] else "tolerance MISSED",
                    ]
                )
    header = ["ten times the", "solver", "s", "× time", "peak MB", "× memory", ""]
    return Table(header, rows, labels=2)


def start_table() -> Table:
    def seconds(*arguments: str) -> float:
        runs = []
        for _ in range(5):
            start = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
            runs.append(time.perf_counter() - start)
        return statistics.median(runs)

    imports = "import numpy, scipy.special"
    base = seconds("-c", imports)
    found = {imports: base} | {
        f"stonecol {command}": seconds("-m", "stonecol", *command.split())
        for command in ("--help", "solve port-hedland")
    }
    rows = [[name, f"{took:.2f}", f"{took / base:.1f}"] for name, took in found.items()]
    return Table(["from a cold start", "s", "× the imports"], rows)
