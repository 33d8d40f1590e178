"""The arching, clogging and Cam-clay paper: its parametric study on the soil of Ballina."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from compare.papers.plots import TOTAL_STRESS, Cut, Profiles, against_time, radii
from compare.papers.sets import Measure, Plate, ResultSet
from compare.papers.setups import Setup, Sweep
from compare.papers.traces import DAYS, S_SOIL, U_SOIL, Trace, effect, times_to
from stonecol_io.reports.figures import Curves, Series

# Figures 3 and 6: how the fill's weight is shared at the surface

LOADED = Setup("ballina", times=[0])
GROUND, LOAD = LOADED.case.ground, LOADED.case.history.peak
RATIOS = np.arange(2, 13)  # ns; past 12.8 our dome would unload the soil beside the column
SURFACE = Profiles(TOTAL_STRESS, {"": Cut(radii(LOADED), 0, 0)})


def _stresses(region: str) -> Array:
    """The mean stress on the region over the load, at each of `RATIOS`."""
    results = (LOADED.but({"load.stress_ratio": int(ns)}).result for ns in RATIOS)
    return np.array([result.facts[f"{region}_stress_kPa"] for result in results]) / LOAD


def against_stress(region: str) -> Curves:
    series = [Series("", _stresses(region), RATIOS, "line-markers")]
    return Curves(f"Mean stress on the {region} / load", "Stress ratio at the wall, ns", series)


def _slopes(region: str) -> list[float]:
    """|d ns/d stress| over every second value of ns, as the stress grows."""
    return list(np.diff(RATIOS[::2]) / np.diff(np.sort(_stresses(region)[::2])))


_LOAD_MEASURES: dict[str, Measure] = {
    "load-falls-outward": lambda: list(
        LOADED.result.sample(np.linspace(GROUND.a, GROUND.b, 5), 0, 0).total_stress
    ),
    "column-stress-rises": lambda: _stresses("column")[::2],
    "column-curve-steepens": lambda: _slopes("column"),
    "soil-stress-falls": lambda: _stresses("soil")[::2],
    "soil-curve-flattens": lambda: _slopes("soil"),
    "column-stress-least": lambda: _stresses("column")[0],
    "column-stress-most": lambda: _stresses("column")[-1],
    "soil-stress-most": lambda: _stresses("soil")[0],
    "soil-stress-least": lambda: _stresses("soil")[-1],
}


# Figures 7 to 12: consolidation

CH = LOADED.case.value("soil.kh") / (LOADED.case.value("soil.mv") * GROUND.gamma_w)
UNIT_TIME = (2 * GROUND.b) ** 2 / CH  # seconds at Tr = 1
CAM_CLAY = Setup("ballina", times=UNIT_TIME * 1.5 * np.linspace(0, 1, 41) ** 2)
LINEAR = CAM_CLAY.but({"soil.cam_clay": None})
RADII = np.linspace(GROUND.a, GROUND.b, 5)
Z = np.linspace(0, GROUND.H, 21)


def _pressure_left(result: Result) -> Array:
    return result.columns()["u_soil_kPa"] / result.facts["soil_stress_kPa"]


TR = Trace("Time factor Tr = ch t/de²", "", "time_s", 1 / UNIT_TIME)
LEFT = Trace("Mean pore pressure / its initial value", "", _pressure_left)
STRAIN = Trace("Mean soil settlement / H (%)", "", "settlement_soil_m", 100 / GROUND.H, down=True)


def _clogged(core: float, ring: float) -> Setup:
    return LINEAR.but({"column.clogging": {"core_ratio": core, "permeability_ratio": ring}})


def _cam_clay(e0: float, slope: float) -> Setup:
    return CAM_CLAY.but({"soil.cam_clay": {"e0": e0, "lambda": slope}})


OPEN = LINEAR.but({"column.clogging": None})
CLOGGING: Sweep = {"no clogging": OPEN} | {
    f"α = {core}, αk = {ring}": _clogged(core, ring)
    for core, ring in ((0.75, 1), (0.5, 1), (0.5, 0.5))
}
STATED_CLOGGING: Sweep = {"open": OPEN, "clogged": _clogged(0.5, 1)}
CLAYS: Sweep = {
    f"e0 = {e0}, λ = {slope}": _cam_clay(e0, slope)
    for e0, slope in ((3.5, 0.3), (3.5, 0.4), (3.5, 0.5), (4.5, 0.4))
}


def _effective(r: Any, z: Any) -> tuple[Array, Array]:
    """Vertical effective stress at 72 days by (5), and its share of the drained value."""
    field = LINEAR.result.sample(r, z, 72 * DAY)
    stress = field["vertical_effective_stress_kPa"]
    return stress, stress / (stress + field.pore_pressure)


def _effective_profiles() -> list[Curves]:
    stress, share = _effective(RADII[:, None], Z)
    return [
        Curves(
            f"Vertical effective stress / {scale}",
            "Depth (m)",
            [Series(f"r = {r:g} m", row, Z) for r, row in zip(RADII, rows, strict=True)],
            down=True,
        )
        for scale, rows in (("load", stress / LOAD), ("its drained value", share))
    ]


def _history(cases: Sweep, *traces: Trace, x: Trace = TR) -> list[Curves]:
    return [against_time(cases, trace, x=x, logx=False) for trace in traces]


PLATES = (
    Plate(
        "3",
        "Vertical stress on the cell's surface, by equation (1) with our closure of it.",
        lambda: [SURFACE.panel(LOADED)],
        chosen="the cell and ns = 4",
    ),
    Plate(
        "6",
        "The stress ratio against the stress on (a) the column and (b) the soil. The paper goes on "
        "to ns = 14; our closure has no solution past 12.8 in this cell.",
        lambda: [against_stress(region) for region in ("column", "soil")],
        chosen="the cell, and the load as the scale of stress",
    ),
    Plate(
        "7",
        "The effect of clogging on (a) the soil's pore pressure and (b) its consolidation.",
        lambda: _history(CLOGGING, LEFT, U_SOIL),
        chosen="the cell, smear, ns, α and αk, and the definition of Tr",
    ),
    Plate(
        "8",
        "The effect of clogging on settlement.",
        lambda: _history(CLOGGING, STRAIN),
        chosen="as for Figure 7, and H as the scale of settlement",
    ),
    Plate(
        "9",
        "Effective stress in the soil after 72 days. The text does not say how it is normalised: "
        "over the load (a) it is straight, and over its drained value (b) a hyperbola. Negative "
        "values near the surface are an artefact of radial flow, which drives water outward.",
        _effective_profiles,
        chosen="the cell, smear, ns, α = αk = 0.5, the soil's weight, the radii and both scales",
    ),
    Plate(
        "12",
        "Linear soil and Cam-clay: (a) pore pressure and (b) settlement.",
        lambda: _history({"linear": LINEAR, **CLAYS}, LEFT, S_SOIL, x=DAYS),
        chosen="the cell, smear, ns, α = αk = 0.5, the soil's weight, e0 and λ",
    ),
)


def misfit(setup: Setup, left: Array) -> float:
    """The widest gap, in %, between a share that decays from 1 and the nearest exp(−rate Tr)."""
    Tr = TR(setup)
    best = minimize_scalar(
        lambda log_rate: np.abs(left - np.exp(-np.exp(log_rate) * Tr)).max(),
        bounds=(-2, 5),
        method="bounded",
    )
    return float(100 * best.fun)


def _pressure_misfit(cases: Sweep) -> float:
    return max(misfit(setup, LEFT(setup)) for setup in cases.values())


def _settlement_misfit(cases: Sweep) -> float:
    return max(misfit(setup, 1 - setup["U_soil"]) for setup in cases.values())


def _at(cases: Sweep, *factors: float) -> Sweep:
    return {label: setup.at(*UNIT_TIME * np.array(factors)) for label, setup in cases.items()}


def _degrees(setups: Sequence[Setup]) -> list[float]:
    return [U_SOIL.at(setup, 0.2 * UNIT_TIME) for setup in setups]


def _down_mid_soil() -> tuple[Array, Array]:
    return _effective(RADII[2], Z[::5])


MEASURES: dict[str, Measure] = {
    "pressure-exponential": lambda: _pressure_misfit(CLOGGING),
    "clogging-resists": lambda: effect(STATED_CLOGGING, LEFT, 1),
    "core-ratio": lambda: _degrees([_clogged(core, 1) for core in (0.25, 0.5, 0.75)]),
    "ring-permeability": lambda: _degrees([_clogged(0.5, ring) for ring in (0.25, 0.5, 1)]),
    "settlement-exponential": lambda: _settlement_misfit(CLOGGING),
    "clogging-delays": lambda: times_to(CLOGGING, 0.9),
    "clogging-early-only": lambda: effect(_at(STATED_CLOGGING, 0.6, 1, 2), U_SOIL, 100),
    "final-unchanged": lambda: effect(_at(CLOGGING, 10), S_SOIL),
    "stress-with-depth": lambda: _down_mid_soil()[0],
    "share-flattens": lambda: np.diff(_down_mid_soil()[1]) / np.diff(Z[::5]),
    "stress-with-radius": lambda: _effective(RADII, GROUND.H / 2)[0],
    "cam-clay-exponential": lambda: max(_pressure_misfit(CLAYS), _settlement_misfit(CLAYS)),
    "cam-clay-hastens": lambda: times_to({"linear": LINEAR, "Cam-clay": CAM_CLAY}, 0.5),
    "cam-clay-matters": lambda: effect(CLAYS, S_SOIL),
    "settlement-more-sensitive": lambda: [effect(CLAYS, trace) for trace in (LEFT, S_SOIL)],
    "stress-flattens": lambda: np.diff(_down_mid_soil()[0]) / np.diff(Z[::5]),
}

SET = ResultSet(
    title="arching, clogging and Cam-clay",
    source="the arching paper",
    about="The case is ballina and the model arching, with linear soil except in Figure 12. The "
    "paper gives the soil, the fill and the column's radius. The cell, smear, stress ratio ns, "
    "clogging and Cam-clay values are assumed, and the two constants of the load come from our own "
    "closure, so sizes need not match the paper's. α is the open share of the column's diameter "
    "and αk the clogged ring's permeability over the smear zone's. The ledger cites figures, as "
    "our copy has lost most section numbers.",
    plates=PLATES,
    measures=_LOAD_MEASURES | MEASURES,
    unmade={
        "1": "a sketch of the embankment and cell.",
        "2": "a sketch of the grid.",
        "4": "the text gives neither the readings of Oh et al. nor that site's soil.",
        "5": "a plan and a photograph of the site.",
        "10": "a sketch of the compression line.",
        "11": "a flow chart.",
    },
)
