"""Doan (2020), chapter 6: stress transfer, with settlement shapes and shear in the soil."""

from dataclasses import replace
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.papers import doan, wangnoi
from compare.papers.doan import IN_COLUMN, IN_SOIL
from compare.papers.ledger import SAME
from compare.papers.plots import (
    LOCAL_SETTLEMENT,
    SHEAR_STRESS,
    TOTAL_STRESS,
    Cut,
    Profiles,
    across,
    against_time,
    depths,
    downward,
    gap_to_elements,
    radii,
    seconds,
    with_elements,
)
from compare.papers.sets import Measure, Plate, ResultSet
from compare.papers.setups import Setup, decades
from compare.papers.traces import (
    DIFFERENTIAL,
    S_COLUMN,
    S_SOIL,
    STRESS_RATIO,
    U_COLUMN,
    U_SOIL,
    Trace,
    spread,
)
from stonecol_io.reports.figures import Curves

CELL = doan.at_three_depths(Setup("coupled", model="stress-transfer", times=decades(1, 1e8)))
ELEMENTS = CELL.but({"biot.lateral": "interface"}, model="biot", times=decades(1, 1e8, 4))
A, B, H = CELL.case.ground.a, CELL.case.ground.b, CELL.case.ground.H
MID_COLUMN, MID_SOIL = A / 2, (A + B) / 2
REGIONS = ("column", "soil")

END = 1e8  # seconds: stands for the thesis's t = ∞
STRESS_TIMES = (4e4, 2e5, 1e6, 5e6)
SETTLEMENT_TIMES = (4e4, 2e5, 1e6, 4e6, 2e7)
SHEAR_TIMES = (4e4, 2e5, 8e5, 2e6, 5e6, 2e7)
LEVELS = tuple(H * share for share in (0, 0.1, 0.2, 0.4, 0.6, 0.8, 1))
SOIL_RADII = tuple(A + (B - A) * share for share in (0, 0.25, 0.5, 0.75))


def mean_stress(region: str, depth: float) -> Trace:
    """Total vertical stress, averaged across the region at that share of H."""
    return Trace(
        TOTAL_STRESS.axis,
        f"{region}, z = {depth:g}H",
        lambda result: result.sample(region, depth * H).total_stress,
    )


def shear_profiles(at: tuple[float, ...], time: float) -> Profiles:
    return Profiles(SHEAR_STRESS, {f"r = {r:.3g} m": Cut(r, depths(CELL), time) for r in at})


MID_STRESSES = tuple(mean_stress(region, 0.5) for region in REGIONS)
FINAL_STRESS = Profiles(TOTAL_STRESS, {name: Cut(name, depths(CELL), END) for name in REGIONS})
FINAL_SHEAR = shear_profiles(SOIL_RADII[1:3], END)
SURFACE = Profiles(LOCAL_SETTLEMENT, {seconds(t): Cut(radii(CELL), 0, t) for t in SETTLEMENT_TIMES})


# Sections 6.5 and 6.6: what the ledger measures on the worked example

LOAD = CELL.case.history.peak
Z = np.linspace(0, H, 101)
UPPER = LEVELS[:4]


def _stress(r: Any, z: Any, t: Any) -> Any:
    return CELL.result.sample(r, z, t).total_stress


def _pressure(r: Any, z: Any, t: Any) -> Any:
    return CELL.result.sample(r, z, t).pore_pressure


def _effective(z: Any) -> Any:
    return CELL.result.sample("soil", z, 1e6).effective_stress


def _settlement(r: Any, z: Any) -> Any:
    return 1000 * CELL.result.sample(r, z, 1e6).settlement


def _differential(z: Any) -> Any:
    return _settlement("soil", z) - _settlement("column", z)


def _shear(r: Any, z: Any, t: Any) -> Any:
    return CELL.result.sample(r, z, t)["shear_stress_kPa"]


def _below(share: float) -> Array:
    return Z[round(share * (len(Z) - 1)) :]


def _of_base(share: float, time: float) -> list[float]:
    return [100 * np.divide(*_stress(region, [share * H, H], time)) for region in REGIONS]


def _surface_stresses() -> list[float]:
    stresses = np.array([_stress(region, 0, STRESS_TIMES) for region in REGIONS])
    return [stresses.min(), stresses.max()]


def _uniform_from() -> list[float]:
    stress = _stress("column", Z, STRESS_TIMES)
    return list(Z[np.argmax(stress[:, -1:] - stress < 1, axis=1)])


def _final_strain_gap() -> float:
    column, soil = CELL.case.ground.layers[0].zones
    moduli = {"column": column.M, "soil": soil.M}
    return spread(_stress(region, _below(0.6), END) / M for region, M in moduli.items())


def _transfer_rates() -> list[float]:
    times = np.array([0, *STRESS_TIMES])
    return list(np.diff(_stress("column", H / 2, times)) / np.diff(times) * DAY)


def _shape_gap() -> float:
    curves = _pressure(MID_SOIL, _below(0.1), 1e6), _stress("soil", _below(0.1), 1e6)
    return spread(curve / curve.max() for curve in curves)


def _equal_strain_plane() -> float:
    uneven = np.abs(_differential(Z)) > SAME / 100 * _settlement("soil", 0)
    return float(Z[uneven].max() / H)


def _shear_over_surface() -> float:
    shear = _shear(MID_SOIL, Z, SHEAR_TIMES)
    return spread([shear.max(axis=1), shear[:, 0]])


def _late_change_below() -> float:
    late = SHEAR_TIMES[3:]
    return spread(_shear(MID_SOIL, _below(0.5), late), _shear(MID_SOIL, Z, late).max())


def _profile_gap(profiles: Profiles) -> float:
    return spread(profiles.at_markers(setup) for setup in (CELL, ELEMENTS))


STRESSES: dict[str, Measure] = {
    "surface-stress": _surface_stresses,
    "column-stress-with-depth": lambda: _stress("column", UPPER, 1e6),
    "soil-stress-with-depth": lambda: _stress("soil", UPPER, 1e6),
    "column-stress-with-time": lambda: _stress("column", H / 2, STRESS_TIMES),
    "soil-stress-with-time": lambda: _stress("soil", H / 2, STRESS_TIMES),
    "ratio-with-depth": lambda: _stress("column", UPPER, 1e6) / _stress("soil", UPPER, 1e6),
    "ratio-with-time": lambda: STRESS_RATIO(CELL.at(*STRESS_TIMES)),
    "transfer-done": lambda: 100 * np.divide(*_stress("column", H / 2, [5e6, END]) - LOAD),
    "extreme-early": lambda: _of_base(0.4, 4e4),
    "extreme-late": lambda: _of_base(0.6, 5e6),
    "plane-sinks": _uniform_from,
    "final-equal-strain": _final_strain_gap,
    "transfer-with-depth": lambda: _stress("column", [H / 4, H / 2, 0.75 * H], 1e6) - LOAD,
    "transfer-slows": _transfer_rates,
}
PRESSURES: dict[str, Measure] = {
    "surface-drained": lambda: _pressure([MID_COLUMN, MID_SOIL], 0, 1),
    "column-at-4e4-s": lambda: _pressure(MID_COLUMN, [H / 2, 0.75 * H, H], 4e4),
    "soil-slower": lambda: _pressure([MID_COLUMN, MID_SOIL], H / 2, 4e4),
    "pressure-follows-stress": _shape_gap,
    "peak-sinks": lambda: Z[_pressure(MID_SOIL, Z, STRESS_TIMES).argmax(axis=1)],
    "upper-soil-lags": lambda: _pressure(MID_SOIL, [H, 0.1 * H], 5e6),
    "column-slower-with-depth": lambda: [u.at(CELL, 100) for u in IN_COLUMN],
    "soil-same-with-depth": lambda: spread((u(CELL) for u in IN_SOIL[1:]), LOAD),
    "soil-slower-above": lambda: [u.at(CELL, 1e6) for u in IN_SOIL[:2]],
}
SETTLEMENTS: dict[str, Measure] = {
    "column-settles": lambda: S_COLUMN(CELL.at(*SETTLEMENT_TIMES)),
    "soil-settles": lambda: S_SOIL(CELL.at(*SETTLEMENT_TIMES)),
    "differential-grows": lambda: DIFFERENTIAL(CELL.at(*SETTLEMENT_TIMES)),
    "column-level": lambda: spread(_settlement([0, MID_COLUMN, A], 0)),
    "soil-sags": lambda: _settlement([*SOIL_RADII, B], 0),
    "column-drained": lambda: _pressure(MID_COLUMN, Z, 4e4).max(),
    "column-settles-on": lambda: S_COLUMN(CELL.at(4e4, 4e6)),
    "column-done": lambda: U_COLUMN.at(CELL, 4e6),
    "soil-settles-on": lambda: S_SOIL(CELL.at(4e6, 2e7)),
    "soil-done": lambda: abs(100 - U_SOIL.at(CELL, 2e7)),
    "base-fixed": lambda: _settlement(B, H),
    "settlement-with-depth": lambda: _settlement(B, LEVELS),
    "differential-with-depth": lambda: _differential(LEVELS),
    "differential-near-top": lambda: spread(_differential(LEVELS[:2])),
    "effective-near-top": lambda: spread(_effective(LEVELS[:2])),
    "effective-with-depth": lambda: _effective(LEVELS[1:]),
    "level-at-depth": lambda: spread(_settlement([[0], [B]], _below(0.4)), _settlement(B, 0)),
    "equal-strain-plane": _equal_strain_plane,
}
SHEAR: dict[str, Measure] = {
    "shear-with-time": lambda: _shear(A, 0.1 * H, SHEAR_TIMES),
    "shear-at-edge": lambda: _shear(B, 0.1 * H, 1e6),
    "shear-toward-wall": lambda: _shear(SOIL_RADII, 0.1 * H, 1e6),
    "shear-with-depth": lambda: _shear(A, LEVELS, 1e6),
    "shear-near-top": lambda: spread(_shear(A, LEVELS[:2], 1e6)),
    "shear-at-0-6H": lambda: np.abs(_shear(SOIL_RADII, 0.6 * H, 1e6)).max(),
    "shear-peaks-at-top": _shear_over_surface,
    "shear-at-base": lambda: _shear(MID_SOIL, H, 1e6),
    "upper-shear-grows": lambda: spread(_shear(MID_SOIL, 0.05 * H, SHEAR_TIMES)),
    "lower-shear-rises": lambda: _shear(MID_SOIL, H / 4, SHEAR_TIMES[:3]),
    "lower-shear-dips": lambda: _shear(MID_SOIL, H / 4, SHEAR_TIMES[2:4]),
    "lower-shear-recovers": lambda: _shear(MID_SOIL, H / 4, SHEAR_TIMES[3:]),
    "early-shear-deep": lambda: _shear(MID_SOIL, [H, 0.9 * H], 8e5),
    "late-shear-shallow": _late_change_below,
    "shear-vanishes": lambda: 100 * np.abs(_shear(A, _below(0.4), 2e6)).max() / _shear(A, 0, 2e6),
    "shear-with-radius": lambda: spread(_shear(SOIL_RADII, 0, 2e6)),
}
VERIFICATION: dict[str, Measure] = {
    "elements-final-stress": lambda: _profile_gap(FINAL_STRESS),
    "elements-stress": lambda: (
        100 * gap_to_elements(CELL, ELEMENTS, *MID_STRESSES) / MID_STRESSES[0](CELL).max()
    ),
    "elements-column-pressure": lambda: 100 * gap_to_elements(CELL, ELEMENTS, *IN_COLUMN) / LOAD,
    "elements-soil-pressure": lambda: 100 * gap_to_elements(CELL, ELEMENTS, *IN_SOIL) / LOAD,
    "elements-first-second": lambda: [IN_COLUMN[1](setup)[0] for setup in (CELL, ELEMENTS)],
    "elements-degree": lambda: gap_to_elements(CELL, ELEMENTS, U_COLUMN, U_SOIL),
    "soil-undrained": lambda: abs(U_SOIL.at(CELL, 100)),
    "column-pauses": lambda: np.diff(U_COLUMN(CELL.at(*decades(100, 1000, 3)))),
    "elements-settlement": lambda: _profile_gap(SURFACE),
    "elements-shear": lambda: _profile_gap(FINAL_SHEAR),
}
MEASURES = STRESSES | PRESSURES | SETTLEMENTS | SHEAR | VERIFICATION


OURS = (
    "The markers are our own coupled finite elements (biot), not PLAXIS results; the wall is held "
    "radially and does not slip."
)
_MEAN_STRESSES = [mean_stress(region, z) for region in REGIONS for z in doan.DEPTHS]


def _when(time: float) -> str:
    return "final" if time == END else seconds(time)


def _pressures_at(level: int) -> Curves:
    traces = replace(IN_COLUMN[level], name="column"), replace(IN_SOIL[level], name="soil")
    return with_elements(CELL, ELEMENTS, *traces, title=f"z = {doan.DEPTHS[level]:g}H")


PLATES = (
    Plate(
        "6.3",
        "Total vertical stress against depth, averaged across (a) the column and (b) the soil.",
        lambda: [
            downward(CELL, region, (*STRESS_TIMES, END), TOTAL_STRESS, _when, title=region)
            for region in REGIONS
        ],
        chosen="the times 2×10⁵ and 10⁶ s",
    ),
    Plate(
        "6.4",
        "Total vertical stress against time at three depths.",
        lambda: [against_time(CELL, *_MEAN_STRESSES)],
    ),
    Plate(
        "6.5",
        "Pore pressure against depth, halfway across (a) the column and (b) the soil.",
        lambda: [
            downward(CELL, MID_COLUMN, (10, 50, 100, 300, 4e4), title="column"),
            downward(CELL, MID_SOIL, STRESS_TIMES, title="soil"),
        ],
        chosen="the times, other than 4×10⁴ s in the column and 5×10⁶ s in the soil",
    ),
    Plate(
        "6.6",
        "Pore pressure at three depths, halfway across the column and halfway across the soil.",
        lambda: [against_time(CELL, *IN_COLUMN, *IN_SOIL)],
    ),
    Plate(
        "6.7",
        "The settled surface at five times.",
        lambda: [across(CELL, 0, SETTLEMENT_TIMES, LOCAL_SETTLEMENT)],
        chosen="the times 2×10⁵ and 10⁶ s",
    ),
    Plate(
        "6.8",
        "Settlement across the cell at several depths after 10⁶ s.",
        lambda: [across(CELL, LEVELS, 1e6, LOCAL_SETTLEMENT)],
        chosen="the depths 2 and 8 m",
    ),
    Plate(
        "6.9",
        "Shear stress across the soil at a depth of 1 m. It is negative at first, while the column "
        "is ahead of the soil.",
        lambda: [across(CELL, 0.1 * H, SHEAR_TIMES, SHEAR_STRESS)],
        chosen="the times",
    ),
    Plate(
        "6.10",
        "Shear stress across the soil at several depths after 10⁶ s.",
        lambda: [across(CELL, LEVELS[:5], 1e6, SHEAR_STRESS)],
        chosen="the depths, other than 1 and 6 m",
    ),
    Plate(
        "6.11",
        "Shear stress against depth, halfway across the soil. Below 2 m it is very sensitive to δ "
        "until consolidation ends.",
        lambda: [downward(CELL, MID_SOIL, SHEAR_TIMES, SHEAR_STRESS)],
        chosen="the times, other than 8×10⁵ and 2×10⁶ s",
    ),
    Plate(
        "6.12",
        "Shear stress against depth at four radii after 2×10⁶ s.",
        lambda: [shear_profiles(SOIL_RADII, 2e6).panel(CELL)],
        chosen="the radii, other than the wall's",
    ),
    Plate(
        "6.14",
        f"Final total vertical stress, averaged across column and soil. {OURS}",
        lambda: [FINAL_STRESS.with_elements(CELL, ELEMENTS)],
    ),
    Plate(
        "6.15",
        f"Total vertical stress at mid-depth. {OURS}",
        lambda: [with_elements(CELL, ELEMENTS, *MID_STRESSES)],
    ),
    Plate(
        "6.16",
        f"Pore pressure halfway across the column and halfway across the soil. {OURS}",
        lambda: [_pressures_at(level) for level in range(len(doan.DEPTHS))],
    ),
    Plate(
        "6.17",
        f"Consolidation of column and soil. {OURS}",
        lambda: [with_elements(CELL, ELEMENTS, U_COLUMN, U_SOIL)],
    ),
    Plate(
        "6.18",
        f"The settled surface at five times. {OURS}",
        lambda: [SURFACE.with_elements(CELL, ELEMENTS)],
        chosen="the times",
    ),
    Plate(
        "6.19",
        f"Final shear stress against depth at two radii. {OURS}",
        lambda: [FINAL_SHEAR.with_elements(CELL, ELEMENTS)],
        chosen="the radii",
    ),
    Plate(
        "6.20",
        "Surface settlement at Wangnoi, with the only two measurements that the text states. The "
        "solid curves add offsets calibrated to those same measurements, so they pass through them "
        "by construction and validate nothing.",
        lambda: [wangnoi.settlements()],
        chosen="the span of time",
    ),
)

SET = ResultSet(
    title="stress transfer",
    source=doan.SOURCE,
    about="Chapter 6: a stiff column in 10 m of soft clay under an instant, even 100 kPa, while "
    "stress moves from soil to column. The cases are coupled and wangnoi, and the model is "
    "stress-transfer with δ = 0.001, which we chose from the thesis's 0.001 to 0.002. Final values "
    "are those at 10⁸ s.",
    plates=PLATES,
    measures=MEASURES | wangnoi.MEASURES,
    unmade={
        "6.1": "a sketch of the cell.",
        "6.2": "a sketch of the assumed deformation.",
        "6.13": "a picture of the PLAXIS mesh.",
    },
)
