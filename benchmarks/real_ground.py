"""`elastoplastic` against ipyconsol (Brandenberg 2017; finite strain) and the plain FiPy script."""

import math
import statistics
import time

import numpy as np

import stonecol
from benchmarks.measuring import reference_case, timed
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from stonecol_io.reports.tables import Table


def staged_cell(times: int = 100) -> stonecol.Case:
    """The bundled embankment: four layers, yielding columns, creep, two lifts and submerging."""
    case = stonecol.load_case("embankment")
    return case.with_output(np.geomspace(DAY, case.life, times))


def grown_embankment(what: str, count: int) -> stonecol.Case:
    """That cell with `count` of something; the layers and the fill are synthetic."""
    case, rng = staged_cell(count if what == "output times" else 100), np.random.default_rng(1)
    if what == "layers":
        clay = case.to_dict()["soil"][1] | {"thickness": f"{12.5 / count} m"}
        indices = zip(rng.uniform(0.6, 1, count), rng.uniform(1.5, 2.2, count), strict=True)
        return case.replace({"soil": [clay | {"Cc": Cc, "OCR": OCR} for Cc, OCR in indices]})
    if what == "output times":
        return case
    days, fill = np.linspace(0, 400, count), np.cumsum(rng.uniform(0, 8 / count, count))
    pairs = list(zip(days, fill - fill[0], strict=True))
    if what == "sudden lifts":
        pairs = list(zip(days.repeat(2), np.append(0, fill.repeat(2)), strict=False))
    return case.replace({"load.fill.history": [[f"{t} d", f"{h} m"] for t, h in pairs]})


def ipyconsol_run(times: Array) -> tuple[float, Array]:
    """Its median time on the creeping clay, with 50 elements and 400 steps; and its settlement."""
    from ucla_geotech_tools import ipyconsol

    reference = 1.5 - 0.04 * math.log10(1.5)  # the void ratio at σp
    runs = []
    for _ in range(3):
        start = time.perf_counter()
        found = ipyconsol.compute(
            N=50, H=4.0, Ntime=400, tmax=times[-1], Cc=0.3, Cr=0.04, Ca=0.012, tref=DAY,
            sigvref=150.0, esigvref=reference, Gs=1.0, kref=5e-10, ekref=1.5, Ck=0.75,
            qo=100.0, dsigv=100.0, ocrvoidratiotype=0, ocrvoidratio=1.5, drainagetype=0,
        )  # fmt: skip
        runs.append(time.perf_counter() - start)
    clock = np.geomspace(1e-5 * times[-1], times[-1], 400)  # its own steps
    return statistics.median(runs), np.interp(times, clock, found["z"][0])


def real_ground_table(base: float) -> Table:
    """`base` is the time of the plain FiPy script."""
    clay = reference_case("creeping-clay")
    rival, settlement = ipyconsol_run(clay.times)
    truth = stonecol.solve(clay, tolerance=2e-5).settlement_mean
    gap = np.abs(settlement - truth).max() / truth.max()
    rows = [["ipyconsol, creeping clay", f"{1000 * rival:,.0f}", f"{gap:.1e}", "-", "1", "-", ""]]
    for label, case, against, target in (
        ("fd, creeping clay, against ipyconsol", clay, rival, 10),
        ("fd, staged four layers, against FiPy", staged_cell(), base, 500),
    ):
        seconds, result = timed(case, "elastoplastic", "fd")
        error = stonecol.distance(result, stonecol.solve(case, tolerance=2e-5))
        met = against / seconds >= target and error <= result.error <= result.tolerance
        figures = f"{1000 * seconds:,.1f}", f"{error:.1e}", f"{result.error:.1e}"
        rows.append(
            [
                label,
                *figures,
                f"{against / seconds:,.0f}",
                f"{target:,}",
                "met" if met else "MISSED",
            ]
        )
    return Table(["elastoplastic", "ms", "error", "estimate", "times faster", "target", ""], rows)
