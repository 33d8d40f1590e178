"""Han and Ye (2001): the column as a stiff drain, and its design example."""

from dataclasses import replace

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from compare.papers.plots import against_parameter, against_time
from compare.papers.sets import Measure, Plate, ResultSet
from compare.papers.setups import Setup, Sweep, decades
from compare.papers.traces import DEGREE, STRESS_RATIO, U_MEAN, Trace, spread
from stonecol_io.reports.figures import Curves, Series

EXAMPLE = Setup("design-example")
A, SOIL = EXAMPLE.case.ground.a, EXAMPLE.case.ground.layers[0].soil
CH = EXAMPLE.case.value("soil.ch")
SPACINGS, RATIOS = (2, 3, 5), (1, 2, 6, 10)  # N and ns
FACTORS = decades(1e-4, 1, 24)  # Tr


def _time_factor(result: Result) -> Array:
    return CH * result.times / (2 * result.case.ground.b) ** 2


TR = Trace("Time factor Tr = ch t/de²", "", _time_factor)


def radial(N: float, ns: float, factors: Array = FACTORS) -> Setup:
    """The example's column in another cell, at time factors Tr. Vertical flow is shut off."""
    changes = {
        "cell.radius": f"{N * A} m",
        "cell.base": "impervious",
        "column.M": f"{ns * SOIL.M} kPa",
        "soil.cv": f"{CH * 1e-6} m2/s",
    }
    return EXAMPLE.but(changes, times=factors * (2 * N * A) ** 2 / CH)


# Figure 6: against Balaam and Booker's coupled problem

AT_ONCE = 1e-7  # a Tr at which the column has drained and the soil has not
CELLS = [(N, ns) for N in SPACINGS for ns in RATIOS]


def raft(N: float, ns: float) -> Setup:
    """A smooth rigid raft, with column and soil free to move sideways."""
    changes = {"biot.top": "rigid", "biot.lateral": "free", "column.nu": 0.3, "soil.nu": 0.3}
    return radial(N, ns, np.r_[AT_ONCE, FACTORS]).but(changes, model="biot")


def coupled_degree(setup: Setup) -> Array:
    """The degree of consolidation at `FACTORS` in %, net of the immediate settlement."""
    U = U_MEAN(setup)
    return 100 * (U[1:] - U[0]) / (100 - U[0])


def _lead(N: float, ns: float) -> tuple[Array, Array]:
    """Han and Ye's degree up to 99 %, and by how much the coupled one is ahead of it."""
    simple = U_MEAN(radial(N, ns))
    return simple[simple < 99], (coupled_degree(raft(N, ns)) - simple)[simple < 99]


def _gap(N: float, ns: float) -> float:
    return float(np.abs(_lead(N, ns)[1]).max())


def _leads(degree: float) -> Array:
    return np.array([np.interp(degree, *_lead(*cell)) for cell in CELLS])


def _crossing(N: float, ns: float) -> float:
    """The degree at which the coupled solution first falls behind; NaN if it never does."""
    degree, lead = _lead(N, ns)
    i = int(np.argmax(lead < 0))
    return float(np.interp(0, lead[[i, i - 1]], degree[[i, i - 1]])) if i else np.nan


def _raft_panel(N: float) -> Curves:
    series = []
    for i, ns in enumerate(RATIOS):
        markers = FACTORS[::6], coupled_degree(raft(N, ns))[::6]
        series += [
            Series(f"ns = {ns}", FACTORS, U_MEAN(radial(N, ns)), colour=i),
            Series(f"ns = {ns}, our FE", *markers, "markers", i, marker=i),
        ]
    title = f"N = {N}: largest gap {max(_gap(N, ns) for ns in RATIOS):.2g} %"
    return Curves(TR.axis, DEGREE, series, title, logx=True, down=True)


_RAFT_MEASURES: dict[str, Measure] = {
    "elements-typical": lambda: [_gap(N, ns) for N in SPACINGS for ns in (2, 6)],
    "gap-with-ratio": lambda: [_gap(2, ns) for ns in RATIOS],
    "gap-with-spacing": lambda: [_gap(N, 10) for N in SPACINGS],
    "elements-lead": lambda: _leads(10).min(),
    "elements-lag": lambda: -_leads(90).max(),
    "crossing": lambda: np.percentile([_crossing(*cell) for cell in CELLS], [0, 100]),
}


# The design charts, and the example that reads them at 15 days

DUE = 15 * DAY
MODIFIED = EXAMPLE.at(DUE)
CLASSICAL = MODIFIED.but(model="barron")
TV_MODIFIED = Trace("Modified time factor Tv′", "", "Tv")
TR_MODIFIED = Trace("Modified time factor Tr′", "", "Tr")
U_VERTICAL = Trace(DEGREE, "vertical flow", "U_vertical", 100, down=True)
U_RADIAL = Trace(DEGREE, "radial flow", "U_radial", 100, down=True)
VERTICAL = EXAMPLE.but(times=DAY * decades(1, 1e4))
RADIAL: Sweep = {
    f"N = {N:g}": radial(N, 1, decades(3e-4, 3)) for N in (1.5, 2, 2.5, 3, 4, 5, 10, 20)
}


def chart(cases: Setup | Sweep, degree: Trace, factor: Trace) -> Curves:
    """A design chart, with the place where the example reads it."""
    panel = against_time(cases, degree, x=factor)
    read = Series("the example", factor(MODIFIED), degree(MODIFIED), "markers", colour=-1)
    return replace(panel, series=[*panel.series, read])


def _gap_to_classical(setup: Setup, model: str, degree: Trace) -> float:
    """Against a model with the plain coefficient, at equal time factors."""
    speed = setup.result.facts["modified_ch_m2_per_s"] / CH
    classical = setup.but(model=model, times=setup.case.times * speed)
    return spread([degree(setup), U_MEAN(classical)], 100)


def _first_term_gap() -> float:
    setup = EXAMPLE.but(times=DAY * decades(0.1, 100, 48))
    exact = setup["U_mean"]
    return float(100 * np.abs(setup["U_approximate"] - exact)[exact > 0.3].max())


def _classical_time() -> float:
    return float(CLASSICAL.result.time_to(MODIFIED["U_mean"][0]))


_DESIGN_MEASURES: dict[str, Measure] = {
    "barron-slower": lambda: [U_MEAN(setup)[0] for setup in (CLASSICAL, MODIFIED)],
    "vertical-chart": lambda: _gap_to_classical(VERTICAL, "terzaghi", U_VERTICAL),
    "radial-chart": lambda: max(_gap_to_classical(s, "barron", U_RADIAL) for s in RADIAL.values()),
    "first-term": _first_term_gap,
    "modified-coefficient": lambda: [
        1e4 * MODIFIED.result.facts[f"modified_{c}_m2_per_s"] for c in ("ch", "cv")
    ],
    "modified-vertical-factor": lambda: MODIFIED["Tv"][0],
    "modified-radial-factor": lambda: MODIFIED["Tr"][0],
    "vertical-degree": lambda: MODIFIED["U_vertical"][0],
    "radial-degree": lambda: MODIFIED["U_radial"][0],
    "overall-degree": lambda: U_MEAN(MODIFIED)[0],
    "vertical-minimal": lambda: spread([U_MEAN(MODIFIED), U_RADIAL(MODIFIED)], 100),
    "classical-vertical-factor": lambda: CLASSICAL["Tv"][0],
    "classical-radial-factor": lambda: CLASSICAL["Tr"][0],
    "classical-vertical-degree": lambda: CLASSICAL["U_vertical"][0],
    "classical-radial-degree": lambda: CLASSICAL["U_radial"][0],
    "classical-overall-degree": lambda: U_MEAN(CLASSICAL)[0],
    "degree-gained": lambda: (U_MEAN(MODIFIED) - U_MEAN(CLASSICAL))[0],
    "classical-days": lambda: _classical_time() / DAY,
    "classical-delay": lambda: _classical_time() / DUE,
}


# Figures 2 to 5: how the load passes to the column

LOAD = EXAMPLE.case.history.peak
CELL = radial(3, 5, np.linspace(0, 0.3, 61))
STAGES = radial(3, 5, np.array([0.01, 0.03, 0.1, 0.3]))
ON_COLUMN, ON_SOIL = (
    Trace("Total vertical stress / load", region, f"stress_{region}_kPa", 1 / LOAD)
    for region in ("column", "soil")
)


def _of_initial(name: str, column: str) -> Trace:
    return Trace(
        "Share of the initial pore pressure (%)",
        name,
        lambda result: 100 * result.columns()[column] / result.at(0).columns()["u_soil_kPa"],
    )


LEFT = _of_initial("remaining", "u_soil_kPa")
DRAINED = _of_initial("lost by drainage", "dissipated_by_drainage_kPa")
RELIEVED = _of_initial("lost as the soil's stress falls", "dissipated_by_stress_reduction_kPa")


def _steady_ratio(moduli: float) -> float:
    """Equation (23) with the paper's Poisson's ratios."""
    column = {"column.E": f"{moduli} MPa", "column.nu": 0.15}
    soil = {"soil.E": "1 MPa", "soil.nu": 0.45}
    return EXAMPLE.but(column | soil).result.facts["steady_stress_ratio"]


def _relief_share(setup: Setup) -> float:
    return float(100 * RELIEVED(setup)[-1] / (RELIEVED(setup) + DRAINED(setup))[-1])


def _ratio_effect(N: float) -> float:
    return spread((U_MEAN(radial(N, ns)) for ns in (1, 10)), 100)


PLATES = (
    Plate(
        "2",
        "The steady stress ratio against the ratio of Young's moduli. The text gives no values for "
        "the curves of Barksdale and Bachus, so they are left out.",
        lambda: [
            against_parameter(
                "Modular ratio Ec/Es",
                "Steady stress ratio ns",
                (1, 10, 20, 30, 40),
                {"ν = 0.15 in the column, 0.45 in the soil": _steady_ratio},
            )
        ],
    ),
    Plate(
        "3",
        "Stress on column and soil, for N = 3 and ns = 5 with radial flow alone.",
        lambda: [against_time(CELL, ON_COLUMN, ON_SOIL, x=TR, logx=False)],
        chosen="the time axis",
    ),
    Plate(
        "4",
        "The stress ratio in the same cell.",
        lambda: [against_time(CELL, STRESS_RATIO, x=TR, logx=False, ymarks=[(5, "ns")])],
        chosen="the time axis",
    ),
    Plate(
        "5",
        "The two ways in which the soil loses its pore pressure.",
        lambda: [against_time(CELL, LEFT, DRAINED, RELIEVED, x=TR, logx=False)],
        chosen="the axes, and the cell of Figure 3, which the text implies",
    ),
    Plate(
        "6",
        "The effect of ns and N. The markers are our own coupled finite elements (biot) under a "
        "smooth rigid raft with ν = 0.3, standing in for Balaam and Booker's results.",
        lambda: [_raft_panel(N) for N in SPACINGS],
        chosen="ns = 2 and 6, radial flow alone, and a coupled degree net of the immediate "
        "settlement. We tried both definitions and kept the one nearer the text; with that "
        "settlement counted, the largest gap is 28 %",
    ),
    Plate(
        "7",
        "The design chart for vertical flow.",
        lambda: [chart(VERTICAL, U_VERTICAL, TV_MODIFIED)],
    ),
    Plate(
        "8",
        "The design chart for radial flow.",
        lambda: [chart(RADIAL, U_RADIAL, TR_MODIFIED)],
        chosen="the values of N",
    ),
)

MEASURES: dict[str, Measure] = {
    "ratio-from-moduli": lambda: [_steady_ratio(moduli) for moduli in (10, 20)],
    "column-stress-rises": lambda: ON_COLUMN(STAGES),
    "soil-stress-falls": lambda: ON_SOIL(STAGES),
    "column-starts-unloaded": lambda: CELL["stress_column_kPa"][0],
    "soil-starts-above-load": lambda: [LOAD, CELL["stress_soil_kPa"][0]],
    "ratio-rises": lambda: STRESS_RATIO(STAGES),
    "ratio-settles": lambda: STRESS_RATIO(radial(3, 5))[-1],
    "relief-share": lambda: _relief_share(CELL),
    "relief-with-ratio": lambda: [_relief_share(radial(3, ns)) for ns in RATIOS],
    "ratio-hastens": lambda: [radial(2, ns).result.time_to(0.9) for ns in RATIOS],
    "ratio-effect": lambda: _ratio_effect(2),
    "ratio-effect-with-spacing": lambda: [_ratio_effect(N) for N in SPACINGS],
    "spacing-slows": lambda: [radial(N, 6).result.time_to(0.9) for N in SPACINGS],
}

SET = ResultSet(
    title="the simplified method",
    source="Han and Ye (2001)",
    about="The case is design-example and the model han-ye; barron is the classical solution. N is "
    "the cell's diameter de over the column's, and ns the steady stress ratio. Radial flow alone "
    "means a vertical permeability a millionth of the horizontal. The paper has no numbered "
    "sections, so the ledger cites its figures.",
    plates=PLATES,
    measures=MEASURES | _RAFT_MEASURES | _DESIGN_MEASURES,
    unmade={"1": "a sketch of the cell."},
)
