"""How long `fit` takes: five multipliers of real ground, and a site of plates with no case."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

import stonecol
from benchmarks.measuring import timed
from benchmarks.real_ground import staged_cell
from cellmodel.inputs.units import DAY
from stonecol.practice.forecast.multipliers import KINDS
from stonecol.practice.forecast.plate_model.loading import of_case
from stonecol.terminal import show
from stonecol_io.reports.tables import Table

_MOST_SECONDS = 30  # for five parameters
_PLATES = 24


def _processor_seconds(run: Callable[[], object]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def fit_table() -> Table:
    """The readings are synthetic: the bundled embankment's, 30 % larger and half as late again.

    No multipliers fit them exactly, as with a real plate.
    """
    case, rng, days = staged_cell(), np.random.default_rng(0), np.linspace(0, 400, 58)
    solve = timed(case, "elastoplastic", "fd")[0]
    true = 1300 * stonecol.solve(case.with_output(days * DAY * 2 / 3)).settlement_mean
    one = pd.DataFrame({"Days": days, "SP0 settlement (mm)": true + rng.normal(0, 3, len(days))})
    site = one.assign(**{"Fill height (m)": of_case(case).at(days * DAY)})
    for i in range(1, _PLATES):
        site[f"SP{i} settlement (mm)"] = true * rng.uniform(0.5, 1.5) + rng.normal(0, 3, len(days))
    five = _processor_seconds(lambda: stonecol.fit(case, one, list(KINDS)))
    many = _processor_seconds(lambda: stonecol.extrapolate(site))
    verdict = "met" if five < _MOST_SECONDS else "MISSED"
    rows = [
        ["five multipliers", f"{five:.1f}", f"{five / solve:,.0f}", f"{_MOST_SECONDS}", verdict],
        [f"{_PLATES} plates, no case", f"{many:.1f}", f"{many / solve:,.0f}", "-", ""],
    ]
    return Table(["fit, with its back-test", "processor, s", "solves' worth", "target", ""], rows)


if __name__ == "__main__":
    show(fit_table())
