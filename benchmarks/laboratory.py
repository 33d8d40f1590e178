"""`elastoplastic` against two laboratory unit cells: `python -m benchmarks.laboratory`.

The abstracts give the measured ranges but not the materials or loads. Those are drawn from the
assumed ranges below, which were set before any case was run. Each cell is a drained slice.
"""

import numpy as np

import stonecol
from stonecol.terminal import show
from stonecol_io.reports.tables import Table

ASSUMED = {
    "Cc": (0.2, 0.5),  # kaolin
    "Cr/Cc": (0.1, 0.25),
    "e0": (1.0, 1.5),
    "preload": (50, 100),  # kPa; the clay is normally consolidated under it
    "load": (100, 400),  # kPa
    "E": (10, 40),  # MPa; fine gravel
    "friction": (38, 48),
    "dilation": (0, 12),
    "K0": (0.5, 1.0),
    "J/a": (2, 30),  # MPa
    "N": (3, 4),  # where it is not stated
}
# The test; N; encased; settlement over untreated; stress ratio; whether that is incremental.
MEASURED = (
    ("Cimentada et al. (2011), N = 4", 4, False, 0.75, (2.5, 9.2), True),
    ("Cimentada et al. (2011), N = 3", 3, False, 0.65, (2.5, 9.2), True),
    ("Miranda et al. (2017), plain", None, False, 0.8, (3, 6), False),
    ("Miranda et al. (2017), encased", None, True, 0.6, (11, 25), False),
)


def cell(x: dict[str, float], N: float, encased: bool) -> tuple[float, float, float]:
    """Settlement over untreated, and the stress ratio in all and over the load's second half."""
    a, soil = 0.04, {"Cc": x["Cc"], "Cr": x["Cc"] * x["Cr/Cc"], "e0": x["e0"], "K0": x["K0"]}
    column = {"radius": f"{a} m", "E": f"{x['E']} MPa", "nu": 0.3, "kh": "1e-3 m/s"}
    column |= {"friction_angle": x["friction"], "dilation_angle": x["dilation"]}
    case = stonecol.Case(
        ground={"surface_pressure": f"{x['preload']} kPa"},
        cell={"radius": f"{a * N} m"},
        column=column
        | {"encasement": {"stiffness": f"{1e3 * a * x['J/a']} kN/m"} if encased else None},
        soil=soil | {"thickness": "0.15 m", "unit_weight": "17 kN/m3", "drained": True},
        load={"history": [["0 d", "0 kPa"], ["2 d", f"{x['load']} kPa"]]},
        output={"times": ["1 d", "2 d"]},
    )
    treated, natural = stonecol.solve(case), stonecol.solve(case.replace({"column": None}))
    on_column, on_soil = treated.extra["stress_column_kPa"], treated.extra["stress_soil_kPa"]
    step = (on_column[1] - on_column[0]) / (on_soil[1] - on_soil[0])
    return treated.final_soil / natural.final_soil, on_column[1] / on_soil[1], step


def laboratory_table(count: int = 400) -> Table:
    rng = np.random.default_rng(0)
    draws = [{name: rng.uniform(*ends) for name, ends in ASSUMED.items()} for _ in range(count)]
    rows = []
    for label, N, encased, settlement, ratios, incremental in MEASURED:
        found = np.array([cell(x, N or x["N"], encased) for x in draws])
        low, middle, high = np.percentile(
            found[:, [0, 2 if incremental else 1]], [2.5, 50, 97.5], 0
        )
        rows.append(
            [
                label,
                f"{settlement:.2f}",
                f"{middle[0]:.2f} ({low[0]:.2f} to {high[0]:.2f})",
                f"{ratios[0]:g} to {ratios[1]:g}",
                f"{middle[1]:.1f} ({low[1]:.1f} to {high[1]:.1f})",
            ]
        )
    return Table(["test", "settlement / untreated", "model", "stress ratio", "model"], rows)


if __name__ == "__main__":
    show(laboratory_table())
