"""A design's figures."""

from collections.abc import Callable, Sequence

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY
from cellmodel.results.survey import smooth_times
from stonecol.practice.design.amounts import loaded, material, percent
from stonecol.practice.design.findings import Findings
from stonecol.practice.design.layout import (
    core_name,
    own_pattern,
    patterns,
    quantity,
    spacing_per_radius,
)
from stonecol.practice.design.programme import from_rest
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.tradeoff import TradeOff
from stonecol_io.reports.figures import TIME, Curves, Figure, Series

Point = tuple[float, float]


def _handover(design: Findings) -> list[tuple[float, str]]:
    return [(design.by / DAY, "handover")] if design.by else []


def _quantity_label(case: Case) -> str:
    what, _, per = material(case)[0].partition(", ")
    return f"{what.capitalize()} per area of ground ({per})"


def spacing_figure(design: Findings) -> Figure:
    case, chart = design.case, dict(design.chart or {})
    if (found := design.spacing_for_degree) and found.status == "found" and design.by:
        chart[found.radius] = design.by
    radii, times = np.array(sorted(chart.items())).T
    names = patterns(case)
    series = [
        Series(name, times / DAY, radii * spacing_per_radius(name), "line-markers", marker=i)
        for i, name in enumerate(names)
    ]
    present = [case.ground.b * spacing_per_radius(name) for name in names]
    series.append(
        Series("as it stands", [design.time / DAY] * len(names), present, "markers", -1, 3)
    )
    xlabel = f"Time to {percent(design.degree)} consolidation (days)"
    ylabel = f"{core_name(case).capitalize()} spacing (m)"
    panel = Curves(xlabel, ylabel, series, logx=True, xmarks=_handover(design))
    caption = "Spacing against time. Grids with the same cell area consolidate alike."
    return Figure("spacing", caption, [panel])


def remaining_figure(design: Findings) -> Figure:
    case, pattern = design.case, own_pattern(design.case)
    marked = {"as it stands": design.present, "designed": design.schemes.get("spacing")}
    cells = {name: x for name, x in marked.items() if x and (x.meets or x is design.present)}
    curve = {**design.chart_outcomes, **{x.case.ground.b: x.outcome for x in cells.values()}}
    radii = sorted(curve)
    axes = {
        f"Spacing, {pattern} (m)": lambda b: b * spacing_per_radius(pattern),
        _quantity_label(case): lambda b: material(case)[1] * quantity(case, b),
    }
    panels = []
    for label, along in axes.items():
        left = [1000 * curve[b].remaining for b in radii]
        series = [Series("at each spacing", list(map(along, radii)), left, "line", legend=False)]
        series += [
            Series(
                name, [along(x.case.ground.b)], [1000 * x.outcome.remaining], "markers", i, 3 - i
            )
            for i, (name, x) in zip((-1, 1), cells.items(), strict=False)
        ]
        limit = [(1000 * design.remaining, "target")] if design.remaining else []
        panels.append(Curves(label, "Remaining after handover (mm)", series, ymarks=limit))
    caption = "The settlement that remains, against the spacing and the material that it takes."
    return Figure("remaining", caption, panels)


def trade_off_figure(design: Findings, traded: TradeOff) -> Figure | None:
    case, scale = design.case, material(design.case)[1]

    def panel(
        xlabel: str, ylabel: str, schemes: Sequence[Scheme], at: Callable[[Scheme], Point]
    ) -> list[Curves]:
        if len(met := [scheme for scheme in schemes if scheme.meets]) < 2:
            return []
        x, y = np.array([at(scheme) for scheme in met]).T
        weak = np.array([not scheme.bears(design.safety) for scheme in met])
        series = [Series("meets the target", x, y, "line-markers", legend=bool(weak.any()))]
        if weak.any():
            label = f"but bearing factor below {design.safety:g}"
            series.append(Series(label, x[weak], y[weak], "markers", 1, 1))
        return [Curves(xlabel, ylabel, series, ylim=(0, 1.15 * y.max()))]

    amount, length = _quantity_label(case), f"{core_name(case).capitalize()} length (m)"
    extra, off = "Surcharge (kPa)", "Surcharge off on (days)"
    panels = [
        *panel(length, amount, traded.lengths, lambda x: (x.length, scale * x.quantity)),
        *panel(extra, amount, traded.surcharges, lambda x: (x.surcharge, scale * x.quantity)),
        *panel(off, extra, traded.durations, lambda x: ((x.removal or 0.0) / DAY, x.surcharge)),
    ]
    caption = "Designs that just meet the target. The table gives the spacing of each."
    return Figure("trade-off", caption, panels) if panels else None


def settlement_figure(design: Findings) -> Figure:
    result, column = design.result, f"settlement_{design.region}_m"
    times = smooth_times(result)
    series = [Series("as it stands", times / DAY, 1000 * result.at(times).columns()[column])]
    shown = {name: x.case for name, x in design.schemes.items() if name in design.cases}
    shown |= {name: x.case for name, x in design.schemes.items() if name == "surcharged"}
    for name in ("staged" if design.together else "spacing", "surcharge", "surcharged"):
        if name not in shown or (name == "surcharge" and not design.surcharge_needed):
            continue
        case, scheme = shown[name], design.schemes[name]
        own = np.union1d(times, case.knots[case.knots > times[0]])
        label = "spaced and staged" if design.together else "at the designed spacing"
        if name.startswith("surcharge"):
            label = f"with {loaded(scheme.surcharge, case)} of surcharge"
        found = result.resolve(case.with_output(own)).columns()[column]
        series.append(Series(label, own / DAY, 1000 * found, "dashed"))
    if design.surcharge and "surcharged" not in shown:
        found = result.resolve(design.surcharge.case.with_output(times)).columns()[column]
        label = f"with {loaded(design.surcharge.pressure, design.case)} of surcharge kept on"
        series.append(Series(label, times / DAY, 1000 * found, "dashed"))
    panel = Curves(
        TIME,
        "Settlement (mm)",
        series,
        logx=True,
        down=True,
        xmarks=_handover(design),
        ymarks=[(1000 * design.final_settlement, "final, as it stands")],
    )
    return Figure("settlement", f"The {design.region} surface settlement against time.", [panel])


def degrees_figure(design: Findings) -> Figure | None:
    if not (found := design.pore_pressure):
        return None
    settled = design.result.at(found.times).columns()[f"U_{design.region}"]
    series = [
        Series("by settlement", found.times / DAY, 100 * settled),
        Series("by pore pressure, mean", found.times / DAY, 100 * found.curves[:, 0], "dashed"),
        Series("at the worst point", found.times / DAY, 100 * found.curves[:, 1], "dotted"),
    ]
    marks = [(100 * design.degree, percent(design.degree))]
    panel = Curves(
        TIME, "U (%)", series, logx=True, down=True, xmarks=_handover(design), ymarks=marks
    )
    return Figure("degree", "The degree of consolidation of the case as it stands.", [panel])


def staging_figure(design: Findings) -> Figure | None:
    if not (design.staging and design.staging.case):
        return None
    programmes = {"staged": design.staging.case, "as it stands": design.case}
    end = 1.1 * max(case.history.knots[-1] for case in programmes.values()) or DAY
    series = []
    for label, case in programmes.items():
        times, loads = np.array([*from_rest(case.load.pairs), (end, case.history.final)]).T
        series.append(Series(label, times / DAY, loads, "line" if label == "staged" else "dashed"))
    caption = f"The quickest programme at a factor of {design.staging.safety:g} on bearing."
    return Figure("staging", caption, [Curves(TIME, "Load (kPa)", series)])
