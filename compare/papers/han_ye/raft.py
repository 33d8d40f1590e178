"""Han and Ye's (2001) Figure 6: their solution against Balaam and Booker's coupled problem."""

import numpy as np

from cellmodel.inputs.signals import Array
from compare.papers.han_ye.cells import FACTORS, RATIOS, SPACINGS, TR, radial
from compare.papers.sets import Measure
from compare.papers.setups import Setup
from compare.papers.traces import DEGREE, U_MEAN
from stonecol_io.reports.figures import Curves, Series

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


def panel(N: float) -> Curves:
    series = []
    for i, ns in enumerate(RATIOS):
        markers = FACTORS[::6], coupled_degree(raft(N, ns))[::6]
        series += [
            Series(f"ns = {ns}", FACTORS, U_MEAN(radial(N, ns)), colour=i),
            Series(f"ns = {ns}, our FE", *markers, "markers", i, marker=i),
        ]
    title = f"N = {N}: largest gap {max(_gap(N, ns) for ns in RATIOS):.2g} %"
    return Curves(TR.axis, DEGREE, series, title, logx=True, down=True)


MEASURES: dict[str, Measure] = {
    "elements-typical": lambda: [_gap(N, ns) for N in SPACINGS for ns in (2, 6)],
    "gap-with-ratio": lambda: [_gap(2, ns) for ns in RATIOS],
    "gap-with-spacing": lambda: [_gap(N, 10) for N in SPACINGS],
    "elements-lead": lambda: _leads(10).min(),
    "elements-lag": lambda: -_leads(90).max(),
    "crossing": lambda: np.percentile([_crossing(*cell) for cell in CELLS], [0, 100]),
}
