"""Synthetic embankments, and an exhaustive search to hold the quick ones to."""

import math
from itertools import pairwise

import numpy as np
from scipy.optimize import differential_evolution, minimize

import stonecol
from numerical.slopes import bishop, spencer, surfaces
from numerical.slopes.slope import Band, slope

WALLS = {
    "ground": {"water_table": "10 m"},
    "cell": {"spacing": "4 m", "geometry": "plane-strain"},
    "column": {
        "diameter": "0.8 m",
        "E": "40 MPa",
        "nu": 0.3,
        "kh": "1e-4 m/s",
        "friction_angle": 38,
    },
    "soil": [
        {
            "thickness": "10 m",
            "unit_weight": "16 kN/m3",
            "su": "20 kPa",
            "M": "4 MPa",
            "cv": "2 m2/yr",
        }
    ],
    "load": {
        "embankment": {"crest_width": "20 m", "base_width": "40 m"},
        "fill": {
            "unit_weight": "18 kN/m3",
            "cohesion": "10 kPa",
            "friction_angle": 32,
            "history": [["0 d", "5 m"]],
        },
    },
}


def strip():
    """A unit pressure, 2 wide, on clay of unit strength."""
    pressure = [(-1.0001, 0), (-1, 1), (1, 1), (1.0001, 0)]
    return slope([(-1, 0), (1, 0)], [Band([-10, 0], 1, 1)], pressure=pressure)


def griffiths_and_lane():
    """Their example 3 with no weak layer: 1 in 2, su/γH = 0.25, and H more of the same clay."""
    return slope([(20, 10), (40, 0)], [Band([-10, 10], 20, 50)])


def random_section(seed):
    """One to five layers, often with a crust or a thin weak seam, under any kind of embankment."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    soil = []
    for _ in range(rng.integers(1, 6)):
        layer = {
            "thickness": f"{spread(0.3, 14):.2f} m",
            "unit_weight": f"{rng.uniform(13, 19):.1f} kN/m3",
        }
        kind = rng.random()
        if kind < 0.15 and soil:
            layer |= {"M": "30 MPa", "drained": True, "friction_angle": rng.uniform(28, 38)}
        else:
            layer |= {"compression_ratio": spread(0.08, 0.3), "POP": f"{spread(8, 50):.0f} kPa"}
            layer |= {"cv": f"{spread(0.5, 8):.2f} m2/yr", "strength_ratio": rng.uniform(0.2, 0.35)}
            su = spread(7, 60)
            layer |= (
                {"su": [f"{su:.1f} kPa", f"{su * spread(0.7, 2):.1f} kPa"]} if kind < 0.8 else {}
            )
        soil.append(layer)
    height, crest = spread(1.5, 8), spread(3, 60)
    base = crest + 2 * height * spread(1.3, 4)
    fill = {"unit_weight": "20 kN/m3", "friction_angle": rng.uniform(28, 40)}
    fill |= {"history": [["0 d", "0 m"], [f"{spread(10, 300):.0f} d", f"{height:.2f} m"]]}
    fill |= {"cohesion": f"{spread(2, 25):.0f} kPa"} if rng.random() < 0.3 else {}
    section = {"traffic": "20 kPa"} if rng.random() < 0.4 else {}
    if rng.random() < 0.3:
        section["berm"] = {
            "width": f"{spread(2, 20):.1f} m",
            "height": f"{rng.uniform(0.2, 0.6) * height:.2f} m",
        }
    if rng.random() < 0.3:
        section["reinforcement"] = {"strength": f"{spread(50, 600):.0f} kN/m"}
    case = {
        "ground": {"water_table": f"{rng.uniform(0, 2):.1f} m"},
        "soil": soil,
        "section": section,
    }
    case["load"] = {
        "fill": fill,
        "embankment": {"crest_width": f"{crest:.2f} m", "base_width": f"{base:.2f} m"},
    }
    if (kind := rng.random()) < 0.75:
        case["cell"] = {"spacing": f"{rng.uniform(1.5, 3):.1f} m", "pattern": "triangular"}
        section |= (
            {"treated_width": f"{base * rng.uniform(0.6, 1.3):.1f} m"} if rng.random() < 0.5 else {}
        )
        if kind < 0.5:
            case["column"] = {"diameter": "0.8 m", "E": "40 MPa", "nu": 0.3, "kh": "1e-5 m/s"}
        else:
            case["drain"] = {"diameter": "60 mm"}
    return stonecol.Case.from_dict(case)


def exhaustive(ground, count):
    """The least of Bishop's factors over a grid of `count`³ circles, with the best few polished.

    The grid is of centres, radii and lowest levels, and far wider than the slope.
    """
    base, (first, last) = ground.levels[0], ground.face
    size = ground.surface[1].max() - base + last - first

    def factor(place):
        x, radius, low = place[0], abs(place[1]), min(max(place[2], base), ground.ceiling)
        slip = bishop.on_circle(ground, x, low + radius, radius)
        enters = slip.x.size and slip.x[0] < x < slip.x[-1]
        return slip.factor if enters else 1e9

    lows = [*-np.geomspace(-ground.ceiling, -base, count - 4), *ground.seams[ground.seams < 0]]
    tried = sorted(
        (factor(place), *place)
        for low in lows
        for x in np.linspace(first - 0.2 * size, last + 0.2 * size, count + 4)
        for radius in np.geomspace(-low, 3 * size, count)
        for place in [(x, radius, low)]
    )
    starts = [*{each[3]: each[1:] for each in tried[: 40 * count][::-1]}.values()]
    starts = sorted(starts, key=factor)[:5]
    options = {"xatol": 1e-2, "fatol": 1e-4}
    return min(minimize(factor, x, method="Nelder-Mead", options=options).fun for x in starts)


def exhaustive_blocks(ground, generations):
    """The least of Spencer's factors over blocks, by differential evolution in each layer.

    Slips that only graze the ground are a narrow hollow, and are sought apart.
    """
    base, (first, last), radii = ground.levels[0], ground.face, surfaces.least_radii(ground)

    def least(low, high, beyond):
        def factors(places):
            blocks = np.ascontiguousarray(places.T)
            blocks[:, 1] = blocks[:, 0] + blocks[:, 1].clip(0) * (last + beyond - blocks[:, 0])
            return spencer._factors(ground, radii, blocks).clip(max=1e6)

        across = first - beyond, last + beyond
        bounds = [across, (-0.2, 1), (low + 1e-9, high), *surfaces.BOUNDS.T[:4], (1, 4)]
        how = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 1e-4}
        return differential_evolution(factors, bounds, maxiter=generations, seed=1, **how).fun

    levels = [base, *ground.seams[ground.seams < ground.ceiling], ground.ceiling]
    deep = (least(low, high, -base) for low, high in pairwise(levels) if high > low + 1e-6)
    return min(*deep, least(ground.ceiling - 1e-3, ground.ceiling, 0.0))
