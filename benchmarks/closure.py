"""The quick cell against the finite elements: `python -m benchmarks.closure [COUNT]`.

It solves the cases of the `closure` campaign, and compares what that campaign's table does not: the
settlement and the stress ratio when the fill is complete.
"""

import sys

import numpy as np

import stonecol
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.campaigns.definition.loading import load_campaign
from stonecol.terminal import show
from stonecol_io.reports.tables import Table

CAMPAIGN = load_campaign("closure")
MEASURES = (
    "settlement, end of loading",
    "settlement, end of life",
    "t90",
    "stress ratio, end of loading",
    "stress ratio, end of life",
)


def drawn(number: int) -> stonecol.Case:
    return CAMPAIGN.recipe.case(CAMPAIGN.design.values(number))


def measures(result: stonecol.Result) -> Array:
    ends = np.searchsorted(result.times, [45 * DAY, result.times[-1]])
    assert result.stress_ratio is not None
    return np.array([*result.settlement_mean[ends], result.t90, *result.stress_ratio[ends]])


def differences(case: stonecol.Case, tolerance: float = 0.02) -> Array:
    """Each measure by `elastoplastic` over that by `biot-plastic`, less 1."""
    quick = stonecol.solve(case, "elastoplastic")
    coupled = stonecol.solve(case, "biot-plastic", tolerance=tolerance)
    return np.asarray(measures(quick) / measures(coupled) - 1)


def closure_table(found: Array) -> Table:
    columns = np.nanmedian(np.abs(found), 0), *np.nanpercentile(found, [50, 0, 100], 0)
    rows = [
        [name, f"{100 * size:.1f}", *(f"{100 * x:+.1f}" for x in signed)]
        for name, size, *signed in zip(MEASURES, *columns, strict=True)
    ]
    header = [f"difference in {len(found)} cells, %", "median size", "median", "lowest", "highest"]
    return Table(header, rows)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else CAMPAIGN.settings.sample.count
    show(closure_table(np.array([differences(drawn(n)) for n in range(1, count + 1)])))
