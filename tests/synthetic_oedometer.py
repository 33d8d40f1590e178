"""Oedometer tests simulated by `elastoplastic`. Run as a script, it prints the bundled example."""

from functools import cache

import numpy as np
import pandas as pd

import stonecol
from stonecol.practice.laboratory.simulation import ring_case

TIMES = np.array([6, 15, 30, 60, 120, 240, 480, 900, 1800, 3600, 7200, 14400, 28800, 86400.0])
STRESSES = (12.5, 25, 50, 100, 200, 400, 800, 200, 50)
SEATING, HEIGHT = 5.0, 0.02
EXAMPLE = """Specimen,Synthetic clay
"Synthetic: simulated with Cc 0.6, Cr 0.075, Calpha 0.024, σp 70 kPa and cv 1.5 m2/yr"
Synthetic noise of 0.001 mm is added
Initial height,20 mm
Initial void ratio,2.0
In situ effective stress,40 kPa
Drainage,double

"""


@cache
def _strains(compression, recompression, creep, past, cv, stresses, stretch, faces):
    soil = {
        "thickness": f"{HEIGHT} m",
        "compression_ratio": compression,
        "recompression_ratio": recompression,
        "creep_ratio": creep,
        "POP": f"{past - SEATING} kPa",
        "cv": f"{cv} m2/yr",
    }
    case = ring_case(soil, SEATING, stresses, [TIMES * stretch] * len(stresses), faces)
    return stonecol.solve(case, tolerance=5e-4).settlement_mean.reshape(len(stresses), -1) / HEIGHT


def simulated(
    compression=0.2,
    recompression=0.025,
    creep=0.008,
    past=70.0,
    cv=1.5,
    *,
    stresses=STRESSES,
    stretch=1.0,
    faces=2,
    noise=0.0,
    seed=0,
):
    """The usual schedule of readings, times `stretch`, with `noise` in mm."""
    strains = _strains(compression, recompression, creep, past, cv, stresses, stretch, faces)
    mm = 1000 * HEIGHT * strains + np.random.default_rng(seed).normal(0, noise, strains.shape)
    mm = np.column_stack([np.r_[0, mm[:-1, -1]], mm])
    return pd.DataFrame(
        {
            "Step": np.repeat(np.arange(1, len(stresses) + 1), mm.shape[1]),
            "Stress (kPa)": np.repeat(stresses, mm.shape[1]),
            "Time (min)": np.tile(np.r_[0, TIMES * stretch] / 60, len(stresses)),
            "Settlement (mm)": mm.ravel().round(3 if noise else 6),
        }
    )


if __name__ == "__main__":
    print(EXAMPLE + simulated(noise=0.001).to_csv(index=False, float_format="%g"), end="")
