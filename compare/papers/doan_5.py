"""Doan (2020), chapter 5: loads that change with time."""

from functools import partial
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from compare.papers import doan
from compare.papers import port_hedland as site
from compare.papers.plots import against_time, power
from compare.papers.sets import Measure, Plate, ResultSet
from compare.papers.setups import Setup, Sweep, decades
from compare.papers.traces import (
    DIFFERENTIAL,
    LOAD,
    S_SOIL,
    Trace,
    each,
    effect,
    pressure_at,
    spread,
    times_to,
    unlikeness,
)

FIRST, PEAK = 100.0, 200.0  # kPa: q0, and qmax = 2 q0
STEP_ENDS = (5e5, 1e6, 2e6)
RAMP_ENDS = (2e5, 5e5, 1e6, 2e6)
PERIODS = (5e6, 1e7, 2e7)
BEFORE = 1e-3  # seconds: results at a jump are those after it, so read this much earlier
TIMES = np.r_[0, decades(1, 1e7, 20)]
SWING_AXES: dict[str, Any] = {"logx": False, "xlim": (-1e6, 6e7)}  # with room for the legend


def _normalised(result: Result, region: str) -> Array:
    """Equations (5.9) and (5.11)."""
    ground = result.case.ground
    M = (ground.layers[0].zones[0] if region == "column" else ground.layers[0].soil).M
    return result.columns()[f"settlement_{region}_m"] * M / (PEAK * ground.H)


AT_COLUMN, AT_SOIL = pressure_at("C"), pressure_at("S")
COLUMN = Trace("Normalised settlement", "", lambda r: _normalised(r, "column"), down=True)
SOIL = Trace("Normalised settlement", "", lambda r: _normalised(r, "soil"), down=True)


def _history(*pairs: tuple[float, float]) -> dict[str, list[list[str]]]:
    return {"load.history": [[f"{t:g} s", f"{q:g} kPa"] for t, q in pairs]}


def step(end: float) -> Setup:
    times = np.r_[TIMES, end - BEFORE, end, end + decades(1, 1e6, 6)]
    return Setup("step-load", _history((0, FIRST), (end, FIRST), (end, PEAK)), times)


def ramp(end: float) -> Setup:
    return Setup("ramp-load", _history((0, FIRST), (end, PEAK)), np.r_[TIMES, RAMP_ENDS])


def cycle(period: float) -> Setup:
    times = np.r_[decades(1, 1e5), np.linspace(0, 2 * max(PERIODS), 321)]
    return Setup("cyclic-load", {"load.cycle.period": f"{period:g} s"}, times)


STEPS = {f"t₁ = {power(end)} s": step(end) for end in STEP_ENDS}
RAMPS = {f"t₁ = {power(end)} s": ramp(end) for end in RAMP_ENDS}
CYCLES = {f"T = {power(period)} s": cycle(period) for period in PERIODS}


def plates(first: int, load: str, cases: Sweep, **axes: Any) -> tuple[Plate, ...]:
    """Pore pressure, normalised settlement and differential settlement, numbered from `first`."""
    return (
        Plate(
            f"5.{first}",
            f"Pore pressure under {load}.",
            lambda: [
                against_time(cases, AT_COLUMN, title="Column"),
                against_time(cases, AT_SOIL, title="Soil", **axes),
            ],
        ),
        Plate(
            f"5.{first + 1}",
            f"Mean surface settlement under {load}.",
            lambda: [
                against_time(cases, COLUMN, title="Column", **axes),
                against_time(cases, SOIL, title="Soil", **axes),
            ],
        ),
        Plate(
            f"5.{first + 2}",
            f"Settlement of the soil less that of the column, under {load}.",
            lambda: [against_time(cases, DIFFERENTIAL, **axes)],
        ),
    )


# Section 5.4.1: two steps of load

_STEP_PLATES = plates(3, "a second step of load at t₁", STEPS)


def _before_step(trace: Trace, end: float) -> float:
    return trace.at(step(end), end - BEFORE)


def _before_steps(trace: Trace) -> list[float]:
    return [_before_step(trace, end) for end in STEP_ENDS]


def _jumps(trace: Trace) -> list[float]:
    return [trace.at(step(end), end) - _before_step(trace, end) for end in STEP_ENDS]


def _column_repeats() -> float:
    elapsed = decades(1, 1e5, 4)
    curves = [AT_COLUMN(step(end).but(times=end + elapsed)) for end in STEP_ENDS]
    return spread([AT_COLUMN(step(STEP_ENDS[0]).but(times=elapsed)), *curves], FIRST)


def _half_drained(trace: Trace) -> float:
    setup = step(STEP_ENDS[-1])
    return float(setup.case.times[np.argmax(trace(setup) <= FIRST / 2)])


_STEP_MEASURES: dict[str, Measure] = {
    "step-column-drained": lambda: 100 - 100 * AT_COLUMN.at(step(5e5), 1e5) / FIRST,
    "step-column-jump": lambda: _jumps(AT_COLUMN),
    "step-column-repeats": _column_repeats,
    "step-soil-slower": lambda: [_half_drained(AT_COLUMN), _half_drained(AT_SOIL)],
    "step-pressure-5e5": partial(_before_step, AT_SOIL, 5e5),
    "step-pressure-1e6": partial(_before_step, AT_SOIL, 1e6),
    "step-pressure-2e6": partial(_before_step, AT_SOIL, 2e6),
    "step-soil-jump": lambda: _jumps(AT_SOIL),
    "step-soil-sooner": lambda: each(STEPS, lambda setup: AT_SOIL.at(setup, 3e6)),
    "step-column-half": lambda: _before_steps(COLUMN),
    "step-column-finishes": lambda: times_to(STEPS, 0.9, "column"),
    "step-settlement-5e5": partial(_before_step, SOIL, 5e5),
    "step-settlement-1e6": partial(_before_step, SOIL, 1e6),
    "step-settlement-2e6": partial(_before_step, SOIL, 2e6),
    "step-soil-finishes": lambda: times_to(STEPS, 0.9),
    "step-differential": lambda: _before_steps(DIFFERENTIAL),
    "step-pattern": lambda: unlikeness(STEPS, DIFFERENTIAL, SOIL),
}


# Section 5.4.2: an instant load and then a ramp

_RAMP_PLATES = plates(6, "a ramp of load that ends at t₁", RAMPS)


def _early_effect(trace: Trace) -> float:
    return spread((trace(s.but(times=decades(1, 1e4, 4))) for s in RAMPS.values()), FIRST)


def _at_ends(trace: Trace) -> list[float]:
    return [trace.at(ramp(end), end) for end in RAMP_ENDS]


def _over_step(trace: Trace) -> list[float]:
    """The ramp's value over the step's at 2 t₁, when both have long carried the same load."""
    return [trace.at(ramp(end), 2 * end) / trace.at(step(end), 2 * end) for end in STEP_ENDS]


_RAMP_MEASURES: dict[str, Measure] = {
    "ramp-early": lambda: max(_early_effect(AT_COLUMN), _early_effect(AT_SOIL)),
    "ramp-column": lambda: effect(RAMPS, AT_COLUMN, FIRST),
    "ramp-soil": lambda: effect(RAMPS, AT_SOIL, FIRST),
    "ramp-peak": lambda: AT_SOIL.at(ramp(2e5), 2e5),
    "ramp-pressure-later": lambda: each(RAMPS, lambda setup: AT_SOIL.at(setup, 2e6)),
    "ramp-column-finishes": lambda: times_to(RAMPS, 0.9, "column"),
    "ramp-soil-finishes": lambda: times_to(RAMPS, 0.9),
    "ramp-column-done": lambda: _at_ends(COLUMN),
    "ramp-soil-not-done": lambda: _at_ends(SOIL),
    "ramp-beats-step": lambda: _over_step(SOIL),
    "ramp-pattern": lambda: unlikeness(RAMPS, DIFFERENTIAL, SOIL),
    "ramp-differential": lambda: doan.differential_times(RAMPS),
    "ramp-differential-beats-step": lambda: _over_step(DIFFERENTIAL),
}


# Section 5.4.3: a load that swings between zero and twice its mean

_CYCLE_PLATES = plates(9, "a sine of period T", CYCLES, **SWING_AXES)
_PHASES = np.linspace(0, 1, 101)


def _swing(trace: Trace, period: float, number: int = 3) -> Array:
    """The trace through one whole cycle; by the third, the first loading has drained."""
    return trace(cycle(period).but(times=period * (number - 1 + _PHASES)))


def _amplitudes(trace: Trace) -> list[float]:
    return [float(np.ptp(_swing(trace, period))) / 2 for period in PERIODS]


def _repeats(trace: Trace) -> float:
    return max(spread(_swing(trace, period, n) for n in (3, 4)) for period in PERIODS)


def _fastest_change() -> list[float]:
    """In kPa a day."""
    return [
        DAY * np.abs(np.gradient(_swing(AT_SOIL, period), period * _PHASES)).max()
        for period in PERIODS
    ]


def _column_gap(phase: float, expected: float) -> float:
    return max(100 * abs(COLUMN.at(cycle(T), phase * T) - expected) for T in PERIODS)


def _early(trace: Trace) -> list[float]:
    return each(CYCLES, lambda setup: trace.at(setup, 1e6))


_CYCLE_MEASURES: dict[str, Measure] = {
    "cycle-column": lambda: effect(CYCLES, AT_COLUMN, FIRST),
    "cycle-soil": lambda: effect(CYCLES, AT_SOIL, FIRST),
    "cycle-suction": lambda: each(CYCLES, lambda setup: AT_SOIL(setup).min()),
    "cycle-early": lambda: _early(AT_SOIL),
    "cycle-rates": _fastest_change,
    "cycle-amplitude": lambda: _amplitudes(AT_SOIL),
    "cycle-repeats": lambda: _repeats(AT_SOIL),
    "cycle-column-settles": lambda: _early(COLUMN),
    "cycle-soil-settles": lambda: _early(SOIL),
    "cycle-column-unloaded": lambda: _column_gap(0.75, 0),
    "cycle-column-loaded": lambda: _column_gap(0.25, 1),
    "cycle-settlement-amplitude": lambda: _amplitudes(SOIL),
    "cycle-settlement-repeats": lambda: _repeats(SOIL),
    "cycle-pattern": lambda: unlikeness(CYCLES, DIFFERENTIAL, SOIL),
    "cycle-differential-early": lambda: _early(DIFFERENTIAL),
    "cycle-differential-amplitude": lambda: _amplitudes(DIFFERENTIAL),
}


_LOADS = Plate(
    "5.2",
    "The loads of Table 5.1. The step or ramp ends at t₁; the sine has the period T = 2π/φ.",
    lambda: [
        against_time(STEPS, LOAD, title="Step", logx=False, xlim=(0, 3e6), ylim=(0, 210)),
        against_time(RAMPS, LOAD, title="Ramp", logx=False, xlim=(0, 3e6), ylim=(0, 210)),
        against_time(CYCLES, LOAD, title="Sine", **SWING_AXES),
    ],
)
_SITE = (
    Plate(
        "5.12",
        "Port Hedland: pore pressure at the piezometer (r = 0.7 m, z = 1.5 m) under both fills. "
        + site.NO_READINGS,
        lambda: [site.pressure_panel(site.STAGED)],
        chosen="the span of time, a steady rate for the first fill and an instant second one",
    ),
    Plate(
        "5.13",
        f"Port Hedland: settlement of the soil under both fills. {site.CALIBRATED} The offset was "
        "found with an instant load, so here it falls short of the reading.",
        lambda: [site.settlement_panel(site.STAGED)],
        chosen="as for the pore pressure",
    ),
)
_SITE_MEASURES: dict[str, Measure] = {
    "site-stress-ratio": lambda: each(site.stress_ratios(site.STAGED), lambda s: S_SOIL(s)[-1])
}

SET = ResultSet(
    title="step, ramp and cyclic loads",
    source=doan.SOURCE,
    about="Chapter 5: a stone column in 5 m of soft soil under an instant 100 kPa that then steps, "
    "ramps or swings (the cases step-load, ramp-load and cyclic-load), and both fills at Port "
    "Hedland. The model is free-strain. Pressures are read at mid-depth, halfway across the column "
    "or the soil. A normalised settlement is a share of the drained one under 200 kPa.",
    plates=(_LOADS, *_STEP_PLATES, *_RAMP_PLATES, *_CYCLE_PLATES, *_SITE),
    measures=_STEP_MEASURES | _RAMP_MEASURES | _CYCLE_MEASURES | _SITE_MEASURES,
    unmade={"5.1": "a sketch of the cell."},
)
