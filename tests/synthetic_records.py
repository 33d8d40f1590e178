"""Synthetic monitoring records: a solved case plus seeded noise. None of it is a measurement."""

import numpy as np
import pandas as pd

import stonecol

DAY = 86400.0
START = pd.Timestamp("2024-01-01")


def embankment(**changes):
    case = stonecol.Case(
        cell={"spacing": "2.2 m", "pattern": "triangular"},
        column={"diameter": "0.8 m", "M": "20 MPa", "kh": "2e-5 m/s"},
        smear={"radius": "0.6 m", "permeability_ratio": 0.4},
        soil=[{"thickness": "8 m", "M": "1.5 MPa", "kh": "3e-10 m/s"}],
        load={"history": [["0 d", "0 kPa"], ["30 d", "80 kPa"]]},
        output={"points": [{"name": "P1", "z": "4 m", "region": "soil"}]},
    )
    return case.replace({key.replace("__", "."): value for key, value in changes.items()})


def exact(case, days, model=None, method=None, tolerance=None):
    """Mean settlement in mm and pore pressure at P1 in kPa, with no noise."""
    result = stonecol.solve(case.with_output(np.asarray(days) * DAY), model, method, tolerance)
    return 1000 * result.settlement_mean, result.at_points["u_kPa"][:, 0]


def visits(rng, count, last_day):
    """Irregular days from zero to `last_day`."""
    days = np.cumsum(np.append(0, rng.uniform(0.3, 1.7, count - 1)))
    return (days * last_day / days[-1]).round(3)


def drift(rng, days, sigma, memory_days, share=0.8):
    """Noise of which `share` of the variance forgets itself in `memory_days`."""
    slow = [rng.normal()]
    for kept in np.exp(-np.diff(days) / memory_days):
        slow.append(kept * slow[-1] + np.sqrt(1 - kept**2) * rng.normal())
    white = rng.normal(size=len(days))
    return sigma * (np.sqrt(share) * np.array(slow) + np.sqrt(1 - share) * white)


def table(days, settlement=None, pore_pressure=None, fill=None, dated=True):
    columns = {
        "SP1 settlement (mm)": settlement,
        "P1 excess pore pressure (kPa)": pore_pressure,
        "Fill height (m)": fill,
    }
    when = {"Date": START + pd.to_timedelta(days, "D").round("s")} if dated else {"Days": days}
    return pd.DataFrame(when | {name: v for name, v in columns.items() if v is not None})
