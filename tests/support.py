"""Reference cases, random cases and comparisons that many tests share."""

from pathlib import Path

import numpy as np
from typer.testing import CliRunner

import stonecol
from cellmodel.physics.timescales import decay_bounds
from stonecol.cli import app

REFERENCE = Path(__file__).parent / "reference"
ONE_LAYER = [
    "instant-load", "plane-strain", "step-load", "ramp-load", "cyclic-load", "smear-clogging",
    "port-hedland",
]  # fmt: skip


def cli(*arguments):
    """Run the command line in this process: `exit_code`, `stdout`, `stderr`."""
    return CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)


def reference_case(name):
    return stonecol.load_case(REFERENCE / f"{name}.toml")


def reference_error(result, name):
    """The largest gap to NAME.MODEL.csv, over the peak load or the largest settlement."""
    expected = np.genfromtxt(REFERENCE / f"{name}.{result.model}.csv", delimiter=",", names=True)
    found = result.columns()
    np.testing.assert_allclose(found["time_s"], expected["time_s"], rtol=1e-12)
    largest = max(np.abs(expected[c]).max() for c in expected.dtype.names if c.endswith("_m"))
    scale = {"kPa": result.case.history.peak, "m": largest}
    gaps = [
        np.abs(found[c] - expected[c]).max() / scale.get(c.rpartition("_")[2], 1)
        for c in expected.dtype.names[1:]
    ]
    return float(np.max(gaps))


def random_case(seed, layers=1, floating=False, plane_strain=True):
    """A synthetic case from the supported ranges: any zones, base and kind of load."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def chance(p):
        return rng.random() < p

    a, N, H = between(0.2, 0.7), between(1.2, 30), between(2, 25)
    k, M = between(1e-10, 1e-8), between(800, 5000)
    column_k = k * (between(1e-3, 1e12) if chance(0.6) else between(1e2, 1e6))
    shares = rng.dirichlet(np.full(layers, 3.0))
    tables = {
        "model": "free-strain",
        "cell": {
            "radius": f"{a * N} m",
            "base": "drained" if chance(0.4) else "impervious",
            "geometry": "plane-strain" if chance(0.25) and plane_strain else "axisymmetric",
        },
        "column": {
            "radius": f"{a} m",
            "M": f"{M * between(1, 100)} kPa",
            "kh": f"{column_k} m/s",
            "kv": f"{column_k * between(0.3, 1)} m/s",
        },
        "soil": [
            {
                "thickness": f"{H * share} m",
                "M": f"{M * (between(0.5, 4) if i else 1)} kPa",
                "kh": f"{(kh := k * (between(0.1, 30) if i else 1))} m/s",
                "kv": f"{kh * between(0.1, 1)} m/s",
            }
            for i, share in enumerate(shares)
        ],
        "load": {"pressure": "100 kPa"},
    }
    if floating:
        tables["column"]["length"] = f"{H * rng.uniform(0.3, 0.9)} m"
    if chance(0.5):
        tables["smear"] = {
            "radius": f"{a + a * min(N - 1, 3) * rng.uniform(0.15, 0.8)} m",
            "permeability_ratio": between(0.1, 0.9),
            "shape": str(rng.choice(["constant", "linear", "parabolic"])),
        }
    if chance(0.3):
        ring = {"core_ratio": rng.uniform(0.4, 0.95), "permeability_ratio": between(0.2, 5)}
        tables["column"]["clogging"] = ring

    T = decay_bounds(stonecol.Case(**tables))[0]
    t1, t2 = T * between(0.003, 0.2), T * between(0.3, 1)
    load = [
        {"pressure": "100 kPa"},
        {"history": [["0 s", "0 kPa"], [f"{t1} s", "100 kPa"]]},
        {"history": [["0 s", "60 kPa"], [f"{t1} s", "60 kPa"], [f"{t1} s", "100 kPa"]]},
        {"history": [["0 s", "0 kPa"], [f"{t1} s", "100 kPa"], [f"{t2} s", "100 kPa"],
                     [f"{t2} s", "40 kPa"]]},
        {"pressure": "70 kPa", "cycle": {"amplitude": "30 kPa", "period": f"{t2} s"}},
    ][rng.integers(5)]  # fmt: skip
    load["stress_ratio"] = 1
    if chance(0.4):
        load["base_ratio"] = rng.uniform(0, 1)
    if chance(0.5):
        changing = [["0 s", between(1, 3)], [f"{t2} s", between(3, 6)]]
        load["stress_ratio"] = changing if chance(0.3) else between(1, 6)
    times = np.unique([0, t1, *(T * np.geomspace(1e-4, 5, 8) * rng.uniform(0.7, 1.3))])
    points = [
        {"name": "C", "r": f"{a * rng.uniform(0, 0.9)} m", "z": f"{H * rng.uniform(0.1, 0.9)} m"},
        {"name": "S", "r": f"{a + a * (N - 1) * rng.uniform(0.05, 1)} m",
         "z": f"{H * rng.uniform(0.05, 0.95)} m"},
        {"name": "R", "region": "soil", "z": f"{H * rng.uniform(0.05, 0.95)} m"},
    ]  # fmt: skip
    output = {"times": [f"{t} s" for t in times], "points": points}
    return stonecol.Case(**tables | {"load": load, "output": output})
