"""Han and Ye's (2001) design charts, and the example that reads them at 15 days."""

from dataclasses import replace

import numpy as np

from cellmodel.inputs.units import DAY
from compare.papers.han_ye.cells import CH, EXAMPLE, radial
from compare.papers.measures import spread
from compare.papers.plots import against_time
from compare.papers.sets import Measure
from compare.papers.setups import Setup, Sweep, decades
from compare.papers.traces import DEGREE, U_MEAN, Trace
from stonecol_io.reports.figures import Curves, Series

DUE = 15 * DAY
MODIFIED = EXAMPLE.at(DUE)
CLASSICAL = MODIFIED.but(model="barron")
TV = Trace("Modified time factor Tv′", "", "Tv")
TR = Trace("Modified time factor Tr′", "", "Tr")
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


MEASURES: dict[str, Measure] = {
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
