"""A design's figures."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY
from cellmodel.results.survey import smooth_times
from stonecol.practice.design import layout
from stonecol.practice.design.amounts import load_text, material, percent
from stonecol.practice.design.answers import Answers
from stonecol.practice.design.programme import earthworks, from_rest
from stonecol.practice.design.scheme import Scheme
from stonecol_io.reports.figures import TIME, Curves, Figure, Series


def _handover(design: Answers) -> list[tuple[float, str]]:
    return [(by / DAY, "handover")] if (by := design.asked.by) else []


def _quantity_label(case: Case) -> str:
    name, per, _ = material(case)
    return f"{name.capitalize()} per area of ground ({per})"


def spacing(design: Answers) -> Iterator[Figure]:
    """Against what remains if that is the demand, and against the time to a degree if that is."""
    case, chart, target = design.plan.case, design.chart, design.asked.target
    if chart and target.remaining:
        marked = {"as it stands": design.present, "widest": design.schemes.get("spacing")}
        along: dict[str, Callable[[Case], float]] = {
            f"Spacing, {layout.own_pattern(case)} (m)": layout.spacing,
            _quantity_label(case): lambda x: material(case)[2] * layout.quantity(x),
        }
        left = [1000 * x.outcome.remaining for x in chart if x.outcome]
        panels = []
        for label, place in along.items():
            series = [Series("at each spacing", [place(x.case) for x in chart], left, legend=False)]
            series += [
                Series(name, [place(x.case)], [1000 * x.outcome.remaining], "markers", i, 3 - i)
                for i, (name, x) in zip((-1, 1), marked.items(), strict=True)
                if x and x.status == "found"
            ]
            limit = [(1000 * target.remaining, "target")]
            panels.append(Curves(label, "Remaining after handover (mm)", series, ymarks=limit))
        caption = "The settlement that remains, against the spacing and the material that it takes."
        yield Figure("remaining", caption, panels)
    if chart and target.degree:
        radii, days = np.array([(x.case.ground.b, x.time / DAY) for x in chart]).T
        series = [
            Series(name, days, radii * layout.spacing_per_radius(name), "line-markers", marker=i)
            for i, name in enumerate(layout.patterns(case))
        ]
        xlabel = f"Time to {percent(target.degree)} consolidation (days)"
        ylabel = f"{layout.core_name(case).capitalize()} spacing (m)"
        panel = Curves(xlabel, ylabel, series, logx=True, xmarks=_handover(design))
        caption = "Spacing against time. Grids with the same cell area consolidate alike."
        yield Figure("spacing", caption, [panel])


def trade_off(design: Answers) -> Figure | None:
    case, traded, scale = design.case, design.trade_off, material(design.case)[2]

    def panel(
        xlabel: str, ylabel: str, schemes: Sequence[Scheme], at: Callable[[Scheme], Sequence[float]]
    ) -> list[Curves]:
        if len(found := [scheme for scheme in schemes if scheme.on_target]) < 2:
            return []
        x, y = np.array([at(scheme) for scheme in found]).T
        fails = np.array([not scheme.meets for scheme in found])
        series = [Series("settles as specified", x, y, "line-markers", legend=bool(fails.any()))]
        if fails.any():
            series.append(Series("but fails another demand", x[fails], y[fails], "markers", 1, 1))
        return [Curves(xlabel, ylabel, series, ylim=(0, 1.15 * y.max()))]

    amount, length = _quantity_label(case), f"{layout.core_name(case).capitalize()} length (m)"
    extra, off = "Surcharge (kPa)", "Surcharge off on (days)"
    panels = [
        *panel(length, amount, traded.lengths, lambda x: (x.length, scale * x.quantity)),
        *panel(extra, amount, traded.surcharges, lambda x: (x.surcharge, scale * x.quantity)),
        *panel(off, extra, traded.durations, lambda x: ((x.removal or 0.0) / DAY, x.surcharge)),
    ]
    caption = "Designs that just meet the target. The table gives the spacing of each."
    return Figure("trade-off", caption, panels) if panels else None


def settlement(design: Answers) -> Figure:
    cases = {"as it stands": design.present.case if design.present else design.plan.case}
    if design.leader:
        cases["as designed"] = design.schemes[design.leader].case
    if extra := design.surcharge:
        taken_off, size = design.schemes.get("surcharged"), load_text(extra.pressure, design.case)
        cases[f"with {size} of surcharge"] = taken_off.case if taken_off else extra.case
    times, series = smooth_times(design.result), []
    for i, (label, case) in enumerate(cases.items()):
        own = np.union1d(times, case.knots[case.knots > times[0]])
        curve = design.trials.curve(case, own)
        series.append(Series(label, own / DAY, 1000 * curve, "dashed" if i else "line"))
    panel = Curves(TIME, "Settlement (mm)", series, logx=True, down=True, xmarks=_handover(design))
    caption = f"The {design.asked.region} surface settlement against time."
    return Figure("settlement", caption, [panel])


def degrees(design: Answers) -> Figure | None:
    if not (found := design.pore_pressure):
        return None
    asked, case = design.asked, design.present.case if design.present else design.plan.case
    settled = design.trials.solve(case, found.times).columns()[f"U_{asked.region}"]
    series = [
        Series("by settlement", found.times / DAY, 100 * settled),
        Series("by pore pressure, mean", found.times / DAY, 100 * found.curves[:, 0], "dashed"),
        Series("at the worst point", found.times / DAY, 100 * found.curves[:, 1], "dotted"),
    ]
    marks = [(100 * asked.timed_degree, percent(asked.timed_degree))]
    panel = Curves(
        TIME, "U (%)", series, logx=True, down=True, xmarks=_handover(design), ymarks=marks
    )
    return Figure("degree", "The degree of consolidation of the case as it stands.", [panel])


def programme(design: Answers) -> Figure | None:
    """The designed load against time beside the case's own, and its factor of safety."""
    built = design.leading.case if design.leading else design.staging and design.staging.case
    if not (built and built.history.peak):
        return None
    own, fill = design.plan.case, built.load.fill
    end = 1.05 * max(built.knots[-1], own.knots[-1], design.asked.by or 0.0) or DAY
    series = []
    for label, case in {"as designed": built, "as given": own}.items():
        pairs = from_rest(earthworks(case))
        times, loads = np.array([*pairs, (end, pairs[-1][1])]).T
        heights = loads / fill.unit_weight if fill else loads
        series.append(Series(label, times / DAY, heights, "line" if case is built else "dashed"))
    marks = _handover(design)
    panels = [Curves(TIME, "Fill placed (m)" if fill else "Load (kPa)", series, xmarks=marks)]
    if (required := design.trials.required) and design.lifts:
        before_falls = built.history.knots[built.history.jumps < 0] * (1 - 1e-9)
        times = np.unique([*np.linspace(0, end, 25), *built.knots, *before_falls])
        times = times[times >= design.lifts[0].end]
        curve = Series("factor", times / DAY, design.trials.factors(built, times), legend=False)
        limit = [(required, "required")]
        panels.append(
            Curves(
                TIME, "Factor of safety", [curve], xmarks=marks, ymarks=limit, xlim=(0, end / DAY)
            )
        )
    return Figure("programme", "The programme of loading.", panels)


def section(design: Answers) -> Figure | None:
    """An embankment to scale, with its critical surface."""
    if not design.slope:
        return None
    from stonecol.practice.section.figures import section_figure

    figure = section_figure(design.slope.cells, design.slope)
    which = "As designed." if design.cases else "The case as it stands."
    return replace(figure, caption=f"{which} {figure.caption}")
