"""What only the coupled model shows: bulging, the deformed cell and shear."""

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result
from stonecol_io.reports.figures import Curves, Figure, Series
from stonecol_io.reports.result.sections import DEPTH, RADIUS, times_at_shares
from stonecol_io.reports.tables import distinct_days


def coupled_figures(result: Result) -> list[Figure]:
    ground = result.case.ground
    times = times_at_shares(result, 0.2, 0.6, 0.99)
    labels = [f"{day} d" for day in distinct_days(times)]
    z = ground.H * np.linspace(0, 1, 41) ** 1.5
    r = np.union1d(np.linspace(0, ground.a * (1 - 1e-6), 5), np.linspace(ground.a, ground.b, 17))
    field = result.sample(r, z[:, None], times)
    wall, deep = int(np.searchsorted(r, ground.a)), z >= min(ground.a / 4, ground.H / 20)
    outward, shear = 1000 * field["radial_displacement_m"], field["shear_stress_kPa"]

    bulge = [Series(label, outward[k, :, wall], z) for k, label in enumerate(labels)]
    on_wall = [Series(label, shear[k, deep, wall], z[deep]) for k, label in enumerate(labels)]
    level = int(np.abs(z - 0.1 * ground.length).argmin())
    across = [Series(label, r[wall:], shear[k, level, wall:]) for k, label in enumerate(labels)]
    stress = "Shear stress (kPa)"
    return [
        Figure(
            "bulging",
            f"By biot: the column wall's outward movement, and the cell at {labels[-1]}.",
            [
                Curves("Outward movement (mm)", DEPTH, bulge, "Bulging", down=True),
                _deformed(result, r, z, field["radial_displacement_m"][-1], field.settlement[-1]),
            ],
        ),
        Figure(
            "shear",
            "By biot: shear stress in the soil, positive where it hangs on the column. The top of "
            "the wall is left out, because elastic stresses are unbounded there.",
            [
                Curves(stress, DEPTH, on_wall, "On the column wall", down=True),
                Curves(RADIUS, stress, across, f"At z = {z[level]:.2g} m"),
            ],
        ),
    ]


def _deformed(result: Result, r: Array, z: Array, out: Array, down: Array) -> Curves:
    ground = result.case.ground
    # Each axis has its own scale, so each movement has its own magnification.
    room = 0.12 * min(ground.a, ground.b - ground.a) * 2, 0.08 * ground.H
    times = [
        max(1.0, float(f"{min(space / max(np.abs(move).max(), 1e-12), 1e3):.1g}"))
        for space, move in zip(room, (out, down), strict=True)
    ]
    x, y = r + times[0] * out, z[:, None] + times[1] * down
    wall, tip = int(np.searchsorted(r, ground.a)), z <= ground.length * (1 + 1e-9)
    outline = [0, ground.b, ground.b, 0, 0], [0, 0, ground.H, ground.H, 0]
    lines = [(x[j], y[j]) for j in range(0, len(z), 5)]
    lines += [(x[:, i], y[:, i]) for i in (0, 2, *range(wall, len(r), 4))]
    series = [
        Series(f"mesh line {i}", *line, colour=8, legend=False) for i, line in enumerate(lines)
    ]
    series += [
        Series("before loading", *outline, "dotted", -1, legend=False),
        Series(
            "wall before loading", [ground.a] * 2, [0, ground.length], "dotted", -1, legend=False
        ),
        Series("column wall", x[tip, wall], y[tip, wall], colour=1, legend=False),
        Series("surface", x[0], y[0], colour=0, legend=False),
    ]
    title = f"Movement × {times[0]:g} in r, × {times[1]:g} in z"
    return Curves(RADIUS, DEPTH, series, title, down=True)
