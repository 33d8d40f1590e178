"""A circular search against xslope's, and the whole section against its cell. All in CPU time."""

import contextlib
import io
import statistics
import time
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np

import stonecol
from numerical.slopes import bishop
from numerical.slopes.slope import Band, slope
from stonecol_io.reports.tables import Table

Points = list[tuple[float, float]]
Stratum = tuple[float, float, float, float, float]  # base, top, γ, c, φ
# The surface, the strata from the base up, and a circle for xslope to start from: x, y, lowest y.
SLOPES: dict[str, tuple[Points, list[Stratum], tuple[float, float, float]]] = {
    "ACADS 1(a)": (
        [(-70, 35), (-50, 35), (-30, 25), (-20, 25)],
        [(20, 35, 20, 3, 19.6)],
        (-35, 48, 24),
    ),
    "fill on a crust and soft clay": (
        [(-30, 4), (7, 4), (15, 0), (45, 0)],
        [(-10, -5, 15, 22, 0), (-5, -2, 15, 14, 0), (-2, 0, 17, 25, 0), (0, 4, 20, 0, 35)],
        (11, 8, -5),
    ),
}


def cpu(work: Callable[[], Any], runs: int = 5) -> tuple[float, Any]:
    """The median time, after one run that does imports and compiles."""
    found, times = work(), []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times), found


def by_xslope(surface: Points, strata: list[Stratum], start: tuple[float, float, float]) -> float:
    from shapely import Polygon, area, box, get_parts
    from xslope.fileio import build_ground_surface_from_polygons
    from xslope.search import circular_search

    (left, _), (right, _), base = surface[0], surface[-1], strata[0][0]
    whole = Polygon([*surface, (right, base), (left, base)])
    polygons = [
        {"polygon": max(get_parts(whole & box(left, low, right, high)), key=area), "mat_id": i}
        for i, (low, high, *_) in enumerate(strata)
    ]
    line, domain = build_ground_surface_from_polygons(polygons)
    plain = {"option": "mc", "u": "none", "cp": 0, "r_elev": 0, "d": 0, "psi": 0}
    x, y, low = start
    problem = {
        "polygons": polygons,
        "ground_surface": line,
        "domain_polygon": domain,
        "materials": [{"name": "", "gamma": w, "c": c, "phi": f} | plain for *_, w, c, f in strata],
        "circles": [{"Xo": x, "Yo": y, "Depth": low, "R": y - low}],
        "circular": True,
        "gamma_water": 9.81,
        **dict.fromkeys(("tcrack_depth", "tcrack_water", "k_seismic"), 0.0),
        **{key: [] for key in ("piezo_line", "dloads", "reinforce_lines", "pile_lines")},
    }
    with contextlib.redirect_stdout(io.StringIO()):
        return float(circular_search(problem, "bishop")[0][0]["FS"])


def search_table() -> Table:
    rows = []
    for name, (surface, strata, start) in SLOPES.items():
        bands = [Band([low, high], *material) for low, high, *material in strata]
        ours, slip = cpu(lambda: bishop.search(slope(surface, bands)), 20)  # noqa: B023
        row = [name, f"{slip.factor:.3f}", f"{1000 * ours:.1f}"]
        if not find_spec("xslope"):
            rows.append([*row, "-", "-", "-", "30", "xslope is not installed"])
            continue
        theirs, factor = cpu(lambda: by_xslope(surface, strata, start), 1)  # noqa: B023
        met = theirs / ours >= 30 and abs(slip.factor / factor - 1) < 0.01
        row += [f"{factor:.3f}", f"{1000 * theirs:,.0f}", f"{theirs / ours:,.0f}", "30"]
        rows.append([*row, "met" if met else "MISSED"])
    header = ["Bishop's search", "factor", "ms", "xslope's", "ms", "times faster", "target", ""]
    return Table(header, rows)


def _whole(tables: dict[str, Any]) -> str:
    """The trough and both methods' factors, from a fresh case."""
    return stonecol.section(stonecol.Case.from_dict(tables)).headline


def _divided(layers: int, lifts: int) -> dict[str, Any]:
    """The bundled embankment on 12 m of one clay, cut into layers, and built in lifts."""
    tables = stonecol.load_case("embankment").to_dict()
    clay = tables["soil"][1] | {"thickness": f"{12 / layers} m"}
    tables["soil"] = [clay | {"su": f"{20 + 10 * i / layers} kPa"} for i in range(layers)]
    days = np.linspace(0, 200, 2 * lifts + 1)[:-1]
    heights = 4.5 * ((np.arange(2 * lifts) + 1) // 2) / lifts
    tables["load"]["fill"]["history"] = [
        [f"{t} d", f"{h} m"] for t, h in zip(days, heights, strict=True)
    ]
    tables["output"]["times"] = ["100 d", "200 d", "1 yr", "50 yr"]
    return tables


def section_table() -> Table:
    tables = stonecol.load_case("embankment").to_dict()
    cell = cpu(lambda: stonecol.solve(stonecol.Case.from_dict(tables)), 20)[0]
    whole = cpu(lambda: _whole(tables), 3)[0]
    sizes = {"layers": ((10, 2), (80, 2)), "lifts": ((3, 10), (3, 80))}
    rows = [("bundled embankment, over its cell", whole, whole / cell, 200.0)]
    for what, pair in sizes.items():
        few, many = (cpu(lambda: _whole(_divided(*size)), 1)[0] for size in pair)  # noqa: B023
        rows.append((f"80 {what}, over 10", many, many / few, 8.0))
    body = [
        [name, f"{seconds:.2f}", f"{ratio:.1f}", f"{most:g}", "met" if ratio <= most else "MISSED"]
        for name, seconds, ratio, most in rows
    ]
    return Table(["whole section", "s", "ratio", "at most", ""], body)


if __name__ == "__main__":
    from stonecol.terminal import show

    show(search_table())
    show(section_table())
