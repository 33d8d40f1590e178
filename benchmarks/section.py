"""A search and a strength reduction against xslope's, and the section against its cell."""

import contextlib
import io
import statistics
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

import stonecol
from numerical.reduction.collapse import collapse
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
_TAYLOR = [(0, 10), (20, 10), (40, 0), (60, 0)], [(-10, 10, 20, 50, 0)]


def cpu(work: Callable[[], Any], runs: int = 5) -> tuple[float, Any]:
    """The median CPU time, after one run that does imports and compiles."""
    found, times = work(), []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times), found


def _for_xslope(surface: Points, strata: list[Stratum]) -> dict[str, Any]:
    from shapely import Polygon, area, box, get_parts
    from xslope.fileio import build_ground_surface_from_polygons

    (left, _), (right, _), base = surface[0], surface[-1], strata[0][0]
    whole = Polygon([*surface, (right, base), (left, base)])
    polygons = [
        {"polygon": max(get_parts(whole & box(left, low, right, high)), key=area), "mat_id": i}
        for i, (low, high, *_) in enumerate(strata)
    ]
    line, domain = build_ground_surface_from_polygons(polygons)
    plain = {"name": "", "option": "mc", "u": "none", "E": 1e5, "nu": 0.3}
    plain |= dict.fromkeys(("cp", "r_elev", "d", "psi"), 0)
    return {
        "polygons": polygons,
        "ground_surface": line,
        "domain_polygon": domain,
        "materials": [{"gamma": w, "c": c, "phi": f} | plain for *_, w, c, f in strata],
        "gamma_water": 9.81,
        "max_depth": base,
        **dict.fromkeys(("tcrack_depth", "tcrack_water", "k_seismic"), 0.0),
        **{key: [] for key in ("piezo_line", "dloads", "reinforce_lines", "pile_lines")},
    }


def _quietly(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The CPU time of one run of xslope, once it is imported."""
    with contextlib.redirect_stdout(io.StringIO()):
        start, found = time.process_time(), work(*arguments)
    return time.process_time() - start, found


def _searched(surface: Points, strata: list[Stratum], start: Any) -> tuple[float, float]:
    from xslope.search import circular_search

    x, y, low = start
    first = {"circles": [{"Xo": x, "Yo": y, "Depth": low, "R": y - low}], "circular": True}
    seconds, found = _quietly(circular_search, _for_xslope(surface, strata) | first, "bishop")
    return seconds, found[0][0]["FS"]


def _reduced(surface: Points, strata: list[Stratum]) -> tuple[float, float]:
    """Of `_TAYLOR`, on 360 eight-node elements: under a third as many as ours."""
    from xslope.fem import build_fem_data, solve_ssrm

    row, column = np.indices((12, 36)).reshape(2, -1)
    kept = (row >= 6) | (column < 24)
    across, up = np.array([(0, 2, 2, 0, 1, 2, 1, 0), (0, 0, 2, 2, 0, 1, 2, 1)]) / 2
    y = 10 - 20 * (row[kept, None] + 1 - up) / 12
    x = (column[kept, None] + across) * 60 / 36 * (1 - y.clip(0) / 20)
    nodes, numbers = np.unique(np.c_[x.ravel(), y.ravel()].round(9), axis=0, return_inverse=True)
    ones = np.ones(len(x), dtype=int)
    mesh = {"nodes": nodes, "elements": np.c_[numbers.reshape(-1, 8), 0 * ones]}
    mesh |= {"element_types": 8 * ones, "element_materials": ones}
    seconds, found = _quietly(solve_ssrm, build_fem_data(_for_xslope(surface, strata), mesh))
    return seconds, found["FS"]


def search_table() -> Table:
    races = [(f"Bishop, {name}", bishop.search, _searched, x, 30) for name, x in SLOPES.items()]
    reduce = partial(collapse, cracks=False)
    races.append(("reduction, Griffiths and Lane", reduce, _reduced, _TAYLOR, 5))
    rows = []
    for name, ours, theirs, given, target in races:
        bands = [Band([low, high], *material) for low, high, *material in given[1]]
        seconds, slip = cpu(lambda: ours(slope(given[0], bands)))  # noqa: B023
        row = [name, f"{slip.factor:.3f}", f"{1000 * seconds:.1f}"]
        if not find_spec("xslope"):
            rows.append([*row, "-", "-", "-", str(target), "xslope is not installed"])
            continue
        slower, factor = theirs(*given)
        close = abs(slip.factor / factor - 1) < (0.03 if slip.mechanism else 0.01)
        row += [f"{factor:.3f}", f"{1000 * slower:,.0f}", f"{slower / seconds:,.0f}", str(target)]
        rows.append([*row, "met" if close and slower >= target * seconds else "MISSED"])
    return Table(
        ["stability", "factor", "ms", "xslope's", "ms", "times faster", "target", ""], rows
    )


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
