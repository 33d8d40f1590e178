"""A synthetic site: natural ground, where Terzaghi's series gives the truth independently."""

import numpy as np
import pandas as pd
import pytest

import stonecol

H, M, LOAD = 4.0, 2000.0, 100.0
CV = 1e-9 * M / 10 * 86400  # m2/day


@pytest.fixture
def clay():
    return stonecol.Case(
        title="Synthetic clay",
        model="terzaghi",
        unit_weight_water="10 kN/m3",
        soil={"thickness": f"{H} m", "M": f"{M} kPa", "kh": "1e-9 m/s"},
        load={"pressure": f"{LOAD} kPa"},
        output={"points": [{"name": "PZ1", "region": "soil", "z": "3 m"}]},
    )


@pytest.fixture
def truth():
    """Synthetic readings, free of noise: a plate, and a piezometer at 3 m."""
    days = np.arange(10.0, 410.0, 20.0)
    m = np.pi * (np.arange(300)[:, None] + 0.5)
    decay = np.exp(-(m**2) * CV * days / H**2)
    return pd.DataFrame(
        {
            "Days": days,
            "SP1 (mm)": 1000 * LOAD * H / M * (1 - (2 / m**2 * decay).sum(axis=0)),
            "PZ1 (kPa)": LOAD * (2 / m * np.sin(m * 3 / H) * decay).sum(axis=0),
        }
    )
