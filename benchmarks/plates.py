"""Plates to score forecasts on: two real ones, and synthetic ones from other models.

Each synthetic plate has its own ground, treatment and stages of fill, and the faults of a real
record: irregular visits and gaps, scatter, drift, a late zero, and a record of fill that is not
quite the load.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import stonecol
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY

Random = np.random.Generator


@dataclass(frozen=True)
class Plate:
    """Days and metres. A synthetic one has its case, and its `future` to the end of the life."""

    days: Array
    settlement: Array
    fill_days: Array
    fill: Array
    future_days: Array | None = None
    future: Array | None = None
    case: stonecol.Case | None = None
    stages: tuple[Array, Array] | None = None  # the days and thicknesses that were planned

    def frame(self) -> pd.DataFrame:
        plate = pd.DataFrame({"Days": self.days, "SP1 settlement (m)": self.settlement})
        fill = pd.DataFrame({"Days": self.fill_days, "Fill height (m)": self.fill})
        return plate.merge(fill, how="outer", on="Days") if len(fill) else plate


def rod(path: Path, level: bool = False) -> Plate:
    """E790M.csv of github.com/cemsbv/BAEC, with its fill as a thickness or as a level."""
    table = pd.read_csv(path, header=None)
    dates = pd.to_datetime(table[1], format="%m/%d/%Y")
    days = (dates - dates[0]).dt.days.to_numpy(float)
    return Plate(days, table[6].to_numpy(), days, table[5 if level else 7].to_numpy())


def embankment(folder: Path) -> Plate:
    """Tutorial 3 of Deltares' GEOLib: readings.csv, and inputs.md with rows of day, lift, total."""
    days, settlement = pd.read_csv(folder / "readings.csv").to_numpy(float).T
    text = (folder / "inputs.md").read_text(encoding="utf-8")
    stages = np.array(re.findall(r"(?m)^\| (\d+) \| \S+ \| ([\d.]+) \|", text), dtype=float)
    at, total = stages[stages[:, 0] < days[-1]].T
    sides = np.column_stack([np.append(0, total[:-1]), total]).ravel()
    return Plate(days, settlement, np.column_stack([at - 0.01, at]).ravel(), sides)


def synthetic(seed: int, deep: bool = False) -> Plate:
    """Ground that the solver refuses, or that barely settles, is drawn again.

    deep: untreated clay, often under a quick crust, whose record may be almost free of faults.
    """
    rng = np.random.default_rng(seed)
    while True:
        try:
            plate = _plate(rng, deep)
        except stonecol.StonecolError:
            continue
        if plate.settlement[-1] > 0.05:
            return plate


def _between(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _layer(rng: Random, linear: bool) -> dict[str, Any]:
    c = _between(rng, 0.7, 8)
    layer: dict[str, Any] = {"thickness": f"{rng.uniform(2, 7)} m"}
    layer |= {"cv": f"{c} m2/yr", "ch": f"{c * rng.uniform(1, 2.5)} m2/yr"}
    if linear:
        return layer | {"M": f"{_between(rng, 0.6, 4)} MPa"}
    ratio, e0 = _between(rng, 0.1, 0.42), 2.5
    return layer | {
        "unit_weight": f"{19.5 - 20 * ratio} kN/m3",
        "e0": e0,
        "Cc": ratio * (1 + e0),
        "Cr": ratio * (1 + e0) * _between(rng, 0.07, 0.3),
        "Calpha": ratio * (1 + e0) * _between(rng, 0.02, 0.07),
        "Ck": ratio * (1 + e0) * _between(rng, 0.6, 1.6),
        **({"POP": f"{_between(rng, 8, 50)} kPa"} if rng.random() < 0.5 else {}),
    }


def _stages(rng: Random) -> tuple[Array, Array]:
    """Days and thicknesses; the last day ends the record."""
    count, end = rng.integers(1, 7), _between(rng, 150, 1000)
    built = end * rng.uniform(0.15, 0.9 if count > 1 else 0.4)
    shares = rng.dirichlet(np.tile([1.0, 2.0], count)[:-1] * 1.5)
    days = np.append(0, built * (0.9 * shares + 0.1 / len(shares)).cumsum())
    lifts = _between(rng, 2, 9) * rng.dirichlet(np.full(count, 3.0)).cumsum()
    heights = np.append(0, lifts.repeat(2)[:-1])
    if rng.random() < 0.2 and built < 0.7 * end:
        off = rng.uniform(built + 0.15 * end, 0.93 * end)
        days = np.append(days, [off, off + 0.02 * end])
        heights = np.append(heights, lifts[-1] * np.array([1, rng.uniform(0.55, 0.85)]))
    return np.append(days, end), np.append(heights, heights[-1])


def _deep(rng: Random, linear: bool) -> list[dict[str, Any]]:
    crust = {"thickness": f"{rng.uniform(0.7, 2.5)} m", "cv": f"{_between(rng, 3, 30)} m2/yr"}
    clay = {"thickness": f"{rng.uniform(8, 20)} m", "cv": f"{_between(rng, 0.7, 3)} m2/yr"}
    return [_layer(rng, linear) | layer for layer in (crust, clay)[rng.integers(2) :]]


def _case(rng: Random, days: Array, heights: Array, deep: bool) -> stonecol.Case:
    unloads = heights[-1] < heights.max()
    linear = rng.random() < 0.15 and not unloads
    soil = [_layer(rng, linear) for _ in range(rng.integers(1, 4))]
    soil = _deep(rng, linear) if deep else soil
    for layer in (layer for layer in soil if not linear and "POP" not in layer):
        layer["OCR"] = rng.uniform(1.3, 2.2)
    depth = sum(float(layer["thickness"].split()[0]) for layer in soil)
    length = {"length": f"{depth * rng.uniform(0.55, 0.9)} m"} if rng.random() < 0.3 else {}
    history = [[f"{day} d", f"{h} m"] for day, h in zip(days[:-1], heights[:-1], strict=True)]
    tables: dict[str, Any] = {
        "model": "equal-strain" if linear else "elastoplastic",
        "soil": soil,
        "cell": {"base": rng.choice(["drained", "impervious"]).item()},
        "load": {"fill": {"unit_weight": "19 kN/m3", "history": history}},
    }
    if not linear:
        tables["ground"] = {"water_table": f"{rng.uniform(0.3, 1.5)} m"}
        tables["load"]["submerge"] = bool(rng.random() < 0.8)
    if (kind := 1.0 if deep else rng.random()) < 0.5 and not linear:
        tables["cell"] |= {"spacing": f"{rng.uniform(1, 2)} m", "pattern": "triangular"}
        installed = f"{days[1] * rng.uniform(0, 2) * (rng.random() < 0.4)} d"
        tables["drain"] = {"radius": "0.033 m", "installed": installed, **length}
        tables["smear"] = {"radius": "0.1 m", "permeability_ratio": rng.uniform(0.3, 1)}
    elif kind < 0.8:
        tables["cell"] |= {"spacing": f"{rng.uniform(1.8, 3)} m", "pattern": "triangular"}
        stone = {} if linear else {"friction_angle": rng.uniform(38, 45)}
        tables["column"] = {"diameter": "0.8 m", "M": "30 MPa", "kh": "1e-5 m/s"} | stone | length
        tables["smear"] = {"radius": "0.6 m", "permeability_ratio": rng.uniform(0.15, 0.6)}
    return stonecol.Case(**tables)


def _plate(rng: Random, deep: bool) -> Plate:
    knots, heights = _stages(rng)
    # The ground feels each lift more or less than the record says: its width and weight vary.
    lifts = np.diff(heights, prepend=0) * np.exp(rng.normal(0, 0.12, len(heights)))
    case = _case(rng, knots, np.maximum(lifts.cumsum(), 0), deep)
    count = int(_between(rng, 25, 130))
    gaps = rng.uniform(0.4, 1.6, count) * np.linspace(1, rng.uniform(1, 3), count)
    gaps *= np.where(rng.random(count) < 0.04, rng.uniform(3, 7, count), 1)
    first = rng.uniform(0, 0.15) * knots[-1] * (rng.random() < 0.3)
    days = (first + np.append(0, gaps.cumsum()) / gaps.sum() * (knots[-1] - first)).round(2)
    later = np.geomspace(days[-1], case.life / DAY, 31)[1:]
    solved = stonecol.solve(case.with_output(np.append(days, later) * DAY), tolerance=5e-3)
    true, count = solved.settlement_mean, len(days)
    fill = np.interp(days, knots, heights)
    # Undrained shear, which no cell has, and which unloading does not give back.
    placed = np.maximum.accumulate(np.pad(fill, (0, len(later)), "edge")) / heights.max()
    true = true + true[count - 1] * rng.uniform(0, 0.2) * placed ** rng.uniform(1, 2)
    size, sunk = true[count - 1] - true[0], true[:count]
    season = np.sin(2 * np.pi * (days / 365 + rng.random())) * size * rng.uniform(0, 0.012)
    drift = rng.normal(size=len(days)) * np.sqrt(np.diff(days, prepend=days[0]) / np.ptp(days))
    noise = rng.normal(size=len(days)) * max(size * _between(rng, 0.001, 0.012), 5e-4)
    read = sunk + season + drift.cumsum() * size * _between(rng, 0.003, 0.025) + noise
    if deep:
        read = sunk + rng.random() * (read - sunk)
    if rng.random() < 0.35:  # a level, which sinks with the plate
        fill = fill - sunk
    fill = fill + rng.normal(size=len(days)) * rng.uniform(0, 0.04) * (rng.random() < 0.6)
    future = true[count:] - read[0]
    read, stages = (read - read[0]).round(4), (knots[:-1], heights[:-1])
    return Plate(days, read, days, fill.round(2), later, future, case, stages)
