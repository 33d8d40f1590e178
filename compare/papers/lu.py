"""Lu, Xie, Wang and Li (2011): an impervious column under a ramp load that varies with depth."""

from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result
from compare.papers.plots import against_time, depths
from compare.papers.sets import Measure, Plate, ResultSet
from compare.papers.setups import Setup, Sweep, decades, sweep
from compare.papers.traces import (
    PRESSURE,
    STRESS_RATIO,
    U_MEAN,
    Trace,
    each,
    effect,
    pressure_at,
    spread,
    times_to,
)
from stonecol_io.reports.figures import Curves, Series

EXAMPLE = Setup("cement-column")
GROUND = EXAMPLE.case.ground
COLUMN, SOIL = GROUND.layers[0].zones
UNIT_TIME = GROUND.H**2 * GROUND.gamma_w / (SOIL.kv * SOIL.M)  # seconds at Tv = 1
MEAN_STRESS, GRADIENT, PERIOD = 100.0, 2.0, 0.02  # kPa; σT/σB; Tc
PERIODS = (0, PERIOD, 0.05, 0.1, 0.2)


def _load(gradient: float = GRADIENT, period: float = PERIOD) -> dict[str, Any]:
    """A ramp over the time factor `period`, with the same mean over the depth for any σT/σB."""
    top = 2 * MEAN_STRESS * gradient / (1 + gradient)
    history = [["0 s", "0 kPa"], [f"{period * UNIT_TIME} s", f"{top} kPa"]]
    return {"load.history": history, "load.base_ratio": 1 / gradient}


def _middle_ratio(result: Result) -> Array:
    column, soil = (result.sample(r, GROUND.H / 2).total_stress for r in ("column", "soil"))
    return column / soil


CELL = EXAMPLE.but(_load(), times=UNIT_TIME * np.union1d(decades(1e-4, 3, 24), PERIODS[1:]))
TV = Trace("Time factor Tv = cv t/H²", "", "time_s", 1 / UNIT_TIME)
MIDDLE = pressure_at("middle")
RATIO = Trace(STRESS_RATIO.axis, "", _middle_ratio)
FOUNDATIONS: Sweep = {
    "granular column": CELL.but({"column.kh": "1e-4 m/s"}, model="equal-strain"),
    "impervious column": CELL,
    "natural ground": CELL.but(model="terzaghi"),
}
GRADIENTS = sweep(CELL, "σT/σB = {:g}", (0.2, 0.5, 1, 2, 5), _load)
RAMPS = sweep(CELL, "Tc = {:g}", PERIODS, lambda period: _load(period=period))
MODULI = sweep(CELL, "Y = {}", (5, 10, 30, 60, 100), lambda Y: {"column.M": f"{Y * SOIL.M} kPa"})


def _widths(*ratios: float) -> Sweep:
    return sweep(CELL, "n = {}", ratios, lambda n: {"cell.radius": f"{n * GROUND.a} m"})


WIDTHS = _widths(2, 3, 5, 10, 15, 50)


def _degree(cases: Sweep) -> list[Curves]:
    return [against_time(cases, U_MEAN, x=TV)]


def _pressure_once_loaded(setup: Setup, z: Any) -> Any:
    return setup.result.sample("soil", z, PERIOD * UNIT_TIME).pore_pressure


def _isochrones() -> list[Curves]:
    z = depths(CELL)
    series = [Series(label, _pressure_once_loaded(s, z), z) for label, s in GRADIENTS.items()]
    return [Curves(PRESSURE, "Depth (m)", series, down=True)]


PLATES = (
    Plate(
        "3",
        "Three foundations. Our equal-strain model stands in for the granular column of Xie et al.",
        lambda: _degree(FOUNDATIONS),
        chosen="every value, with 10⁻⁴ m/s in the granular column and no smear",
    ),
    Plate(
        "4",
        "The effect of the stress's distribution with depth. The text cites this as Figure 5.",
        lambda: _degree(GRADIENTS),
        chosen="every value",
    ),
    Plate("5", "The effect of the loading period.", lambda: _degree(RAMPS), chosen="every value"),
    Plate("6", "The effect of the modulus ratio.", lambda: _degree(MODULI), chosen="every value"),
    Plate(
        "7",
        "The effect of the cell's size.",
        lambda: _degree(WIDTHS),
        chosen="every value but n = 15",
    ),
    Plate(
        "8",
        "The soil's pore pressure against depth when loading ends. Later the curves cross higher "
        "up, and at last not at all.",
        _isochrones,
        chosen="every value, the time, and one mean stress for all the curves",
    ),
    Plate(
        "9",
        "The soil's pore pressure at mid-depth for five loading periods.",
        lambda: [against_time(RAMPS, MIDDLE, x=TV)],
        chosen="every value but Tc = 0",
    ),
    Plate(
        "10",
        "The ratio of total stresses at mid-depth.",
        lambda: [
            against_time(
                GRADIENTS,
                RATIO,
                x=TV,
                xmarks=[(PERIOD, "loading ends")],
                ymarks=[(COLUMN.M / SOIL.M, "Y")],
            )
        ],
        chosen="every value, and the depth",
    ),
)


def _gap(cases: Sweep, *labels: str) -> float:
    return effect({label: cases[label] for label in labels}, U_MEAN, 100)


def _terzaghi_gap() -> float:
    thin = _widths(100)["n = 100"].but(_load(gradient=1, period=0))
    return spread([U_MEAN(thin), U_MEAN(thin.but(model="terzaghi"))], 100)


def _kink(setup: Setup) -> float:
    around = PERIOD * UNIT_TIME * np.array([0.99, 1, 1.01])
    return spread(np.diff(RATIO(setup.at(*around))))


MEASURES: dict[str, Measure] = {
    "terzaghi-limit": _terzaghi_gap,
    "foundation-order": lambda: times_to(FOUNDATIONS, 0.9),
    "granular-much-faster": lambda: _gap(FOUNDATIONS, "granular column", "impervious column"),
    "natural-much-slower": lambda: _gap(FOUNDATIONS, "impervious column", "natural ground"),
    "top-heavy-faster": lambda: times_to(GRADIENTS, 0.5),
    "period-matters": lambda: effect(RAMPS, U_MEAN, 100),
    "period-slows": lambda: times_to(RAMPS, 0.5),
    "stiffer-faster": lambda: times_to(MODULI, 0.5),
    "wider-slower": lambda: times_to(WIDTHS, 0.5),
    "wide-cells-alike": lambda: _gap(WIDTHS, "n = 15", "n = 50"),
    "lower-half": lambda: each(GRADIENTS, lambda s: _pressure_once_loaded(s, 0.75 * GROUND.H)),
    "upper-half": lambda: each(GRADIENTS, lambda s: _pressure_once_loaded(s, 0.25 * GROUND.H)),
    "period-delays-pressure": lambda: each(RAMPS, lambda s: MIDDLE.at(s, 0.3 * UNIT_TIME)),
    "ratio-with-gradient": lambda: each(GRADIENTS, lambda s: RATIO.at(s, 0.1 * UNIT_TIME)),
    "ratio-with-time": lambda: RATIO(CELL.at(*UNIT_TIME * decades(0.01, 1, 2))),
    "ratio-reaches-moduli": lambda: spread(
        np.array([COLUMN.M / SOIL.M, *each(GRADIENTS, lambda s: RATIO(s)[-1])])
    ),
    "ratio-kinks": lambda: min(each(GRADIENTS, _kink)),
}

SET = ResultSet(
    title="the impervious column",
    source="Lu, Xie, Wang and Li (2011)",
    about="The case is cement-column and the model impervious-column. The text gives none of its "
    "figures' parameters, so all are synthetic and only trends are tested. Unless a figure varies "
    "them, the radius ratio n is 3, the modulus ratio Y is 30, the stress at the top over that at "
    f"the base, σT/σB, is {GRADIENT:g} about a mean of {MEAN_STRESS:g} kPa, and loading ends at "
    f"the time factor Tc = {PERIOD:g}. The paper has no numbered sections, so the ledger cites its "
    "figures.",
    plates=PLATES,
    measures=MEASURES,
    unmade={"1": "a sketch of the cell.", "2": "a sketch of the load."},
)
