"""A section's tables, for people and for programs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cellmodel.inputs.assumption import Assumption, Cost, Costs
from cellmodel.inputs.case import Case
from cellmodel.physics import strength
from cellmodel.wording import amount, fixed, number, unit, worded
from compare.solving.assumed import costs
from compare.solving.section import safety
from compare.solving.section.cells import Cells
from compare.solving.section.safety import METHODS, Factor
from compare.solving.section.trough import Trough, centreline
from stonecol.practice.section.findings import Movement, Safety
from stonecol_io.reports.case.assumed import described
from stonecol_io.reports.tables import Table, distinct_days

_ROUGH = 2e-2  # the cells' tolerance, where assumptions are varied
_DULL = 5.0  # a factor above which the first thin fill is not listed
_FACTOR, _SETTLEMENT = "least factor", "centre settles"


def factor_text(factor: float) -> str:
    """Never rounded up to 1."""
    if not math.isfinite(factor):
        return "-"
    return "0.99" if 0.99 < factor < 1 else f"{factor:.2f}"


def some(count: int, most: int) -> Any:
    """Indices, evenly spread and with both ends."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def trough_columns(trough: Trough) -> dict[str, Any]:
    times, x = np.meshgrid(trough.times, trough.x, indexing="ij")
    columns = {"time_s": times, "x_m": x, "settlement_m": trough.settlement}
    columns |= {"outward_m": trough.outward, "spreading_m": trough.spreading}
    return {name: values.ravel() for name, values in columns.items()}


def factor_columns(factors: Sequence[Factor]) -> dict[str, list[Any]]:
    """y is up from the original ground. A surface that is no circle has no centre."""
    names = (
        "time_s", "factor", "fill_m", "entry_x_m", "exit_x_m", "depth_m", "centre_x_m",
        "centre_y_m", "radius_m", "reinforcement_kN_per_m",
    )  # fmt: skip
    rows = [
        (
            *(found.time, found.factor, found.section.thickness),
            *(found.slip.x[[0, -1]].tolist() if found.slip.x.size else [math.nan] * 2),
            *(found.depth, *(found.slip.circle or [math.nan] * 3), found.slip.sheet_force),
        )
        for found in factors
    ]
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))


def surface_columns(factors: Sequence[Factor]) -> dict[str, list[Any]]:
    rows = [
        (found.method, "drained" if found.drained else "undrained", found.time, x, y)
        for found in factors
        for x, y in zip(found.slip.x.tolist(), found.slip.y.tolist(), strict=True)
    ]
    names = ("method", "state", "time_s", "x_m", "y_m")
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=False))


def safety_table(found: Safety) -> Table:
    length, rows = unit("length"), []
    for state, factors in (("undrained", found.undrained), ("drained", found.long_term)):
        for each in factors.values():
            assumed = ", φ′ assumed" if each.drained and not safety.stated(each) else ""
            rows.append([
                state + assumed, each.title, factor_text(each.factor),
                unit("time").number(each.time), length.fixed(each.depth),
            ])  # fmt: skip
    if math.isfinite(found.face):
        rows.append(["the fill's face alone", "", factor_text(found.face), "", ""])
    header = ["stability", "by", "least\nfactor", "on day", f"slip's depth\n{length.label}"]
    return Table(header, rows, labels=2)


def handover_table(found: Movement) -> Table:
    shown, round_ = unit("settlement"), found.cells.geometry.round
    both = found.final, found.remaining
    edge = f"{'edge' if round_ else 'crest’s edge'}, {amount(found.final.edge_x, 'length')} out"
    between = "dishing" if round_ else "differential"
    parts = {"centre": "centre", edge: "edge", between: "differential"}
    rows = [
        [f"{label} ({shown.label})", *(shown.fixed(getattr(each, name)) for each in both)]
        for label, name in parts.items()
    ]
    if (most := found.greatest)[1] > 1.005 * abs(found.final.centre):
        label = f"greatest, {amount(most[0], 'length')} out ({shown.label})"
        rows.insert(1, [label, shown.fixed(most[1]), ""])
    slope = "dishing over the radius" if round_ else "crossfall lost"
    rows.append([f"{slope} (%)", *(fixed(100 * each.crossfall, 2) for each in both)])
    life, handover = (worded("{t:day}", t=t) for t in (both[1].life, both[1].handover))
    return Table(["settlement", f"in all, by\n{life}", f"after handover\non {handover}"], rows)


def trough_table(trough: Trough, name: str, times: int, offsets: int) -> Table:
    """`name` is settlement or outward."""
    rows, columns = some(len(trough.times), times), some(len(trough.x), offsets)
    shown, days = unit("settlement"), distinct_days(trough.times[rows])
    header = ["day", *(amount(x, "length") for x in trough.x[columns])]
    values = getattr(trough, name)[np.ix_(rows, columns)]
    body = [[day, *map(shown.fixed, row)] for day, row in zip(days, values, strict=True)]
    what = "Settlement" if name == "settlement" else "Outward movement"
    return Table(header, body, f"{what} ({shown.label}) by offset from the centre.", labels=0)


def factor_table(found: Safety, most: int) -> Table:
    most_shown = max(_DULL, 2 * found.undrained[found.method].factor)
    loaded = [each for each in found.history if each.factor <= most_shown]
    kept = {loaded[i] for i in some(len(loaded), most)} | {found.undrained[found.method]}
    factors, length = sorted(kept, key=lambda each: each.time), unit("length")
    columns = factor_columns(factors)
    names = {"fill_m": "fill", "entry_x_m": "enters at", "exit_x_m": "comes out at"}
    names |= {"depth_m": "depth"}
    cells = [distinct_days(columns["time_s"]), [*map(factor_text, columns["factor"])]]
    cells += [[*map(length.fixed, columns[name])] for name in names]
    header = ["day", "factor", *(f"{label}\n{length.label}" for label in names.values())]
    caption = f"The critical surface by {METHODS[found.method].title}."
    return Table(header, [*zip(*cells, strict=True)], caption, labels=0)


def slices_table(found: Factor) -> Table:
    """With the terms of the method's own equation, so that a checker can add them up."""
    slip, F = found.slip, found.factor
    x, y, b, alpha, W, u, c, friction = slip.slices.T
    length, force, pressure = (unit(name) for name in ("length", "force per length", "pressure"))
    driving, theta = W * np.sin(alpha), slip.interslice_angle
    when = "in the long term" if found.drained else worded("on {t:day}", t=found.time)
    caption = f"Slices by {found.title}, {when}: F = {F:.3f}. "
    sheet = amount(slip.sheet_force, "force per length")
    if found.method == "bishop" and slip.circle:
        xc, yc, radius = (amount(each, "length", 4) for each in slip.circle)
        m = np.maximum(np.cos(alpha) + np.sin(alpha) * friction / F, np.minimum(np.cos(alpha), 0.2))
        name, term = "R", (c * b + (W - u * b).clip(0) * friction) / m
        caption += (
            f"The circle has its centre {xc} out and {yc} up, and a radius of {radius}. "
            "R = [c b + (W − u b) tan φ]/(cos α + sin α tan φ/F), and F = ΣR/Σ W sin α."
        )
        if slip.sheet_force:
            held = amount(slip.sheet_force * slip.circle[1] / slip.circle[2], "force per length")
            caption += f" The reinforcement's {sheet}, by its lever arm, adds {held} to ΣR."
    else:
        normal = W * np.cos(alpha) - np.minimum(u * b, W) / np.cos(alpha)
        m = np.cos(alpha - theta) + np.sin(alpha - theta) * friction / F
        name, term = "Q", ((c * b / np.cos(alpha) + normal * friction) / F - driving) / m
        caption += (
            f"The forces between slices lean at θ = {math.degrees(theta):.1f}°. Their resultant is "
            "Q = {[c l + (W cos α − u l) tan φ]/F − W sin α}/[cos(α − θ) + sin(α − θ) tan φ/F], "
            "and ΣQ = 0"
        )
        caption += f" once the reinforcement's {sheet} is added." if slip.sheet_force else "."
    columns = {
        "slice": [str(i + 1) for i in range(len(x))],
        f"x\n{length.label}": [*map(length.fixed, x)],
        f"y\n{length.label}": [*map(length.fixed, y)],
        f"b\n{length.label}": [*map(length.fixed, b)],
        "α\n°": [*map(fixed, np.degrees(alpha))],
        f"W\n{force.label}": [*map(force.fixed, W)],
        f"u\n{pressure.label}": [*map(pressure.fixed, np.where(friction > 0, u, np.nan))],
        f"c\n{pressure.label}": [*map(pressure.fixed, c)],
        "φ\n°": [*map(fixed, np.degrees(np.arctan(friction)))],
        f"W sin α\n{force.label}": [*map(force.fixed, driving)],
        f"{name}\n{force.label}": [*map(force.fixed, term)],
    }
    total = ["Σ", *[""] * (len(columns) - 3), force.fixed(driving.sum()), force.fixed(term.sum())]
    return Table([*columns], [*zip(*columns.values(), strict=True), total], caption)


def assumed_costs(cells: Cells, assumed: Sequence[Assumption], found: Safety | None) -> Costs:
    """In the centre's final settlement, and in the factor at the time that it is least."""
    worst = found.undrained["bishop"] if found else None
    worst = worst if worst and math.isfinite(worst.factor) else None

    def answer(case: Case) -> dict[str, float]:
        varied = Cells(case, _ROUGH)
        figures = {_SETTLEMENT: float(centreline(varied, [cells.case.life])[0])}
        if worst:
            figures[_FACTOR] = safety.factors(varied, [worst.time])[0].factor
        return figures

    ratios = [each for each in assumed if each.key.endswith("strength_ratio")]
    each = costs(cells.case, [x for x in assumed if x not in ratios], answer)
    if worst and ratios:  # stated in the case, a ratio would also bring a gain
        sections = (replace(worst.section, usual_ratio=x) for x in strength.RATIO_RANGE)
        ends = ({**each.answer, _FACTOR: safety.searched(x, "bishop").factor} for x in sections)
        each = replace(each, each=[*each.each, Cost(ratios, *ends)])
    return each


def costs_table(found: Costs) -> list[Table]:
    """The largest effect first, each as a share of its own answer."""
    shown = unit("settlement")

    def effect(cost: Cost) -> float:
        ends = [end for end in (cost.low, cost.high) if end]
        shares = (abs(end[k] / x - 1) for end in ends for k, x in found.answer.items() if x)
        return max(shares, default=0.0)

    def cell(label: str, *ends: Any) -> str:
        text = factor_text if label == _FACTOR else lambda x: number(shown.of(x), 3)
        return " to ".join(text(end[label]) if end else "no answer" for end in ends)

    rows = [["All as assumed", "", "", *(cell(label, found.answer) for label in found.answer)]]
    rows += [
        [*described(x.assumptions), *(cell(label, x.low, x.high) for label in found.answer)]
        for x in sorted(found.each, key=effect, reverse=True)
    ]
    units = {_SETTLEMENT: shown.label, _FACTOR: "Bishop, undrained"}
    header = ["assumed", "value", "usual range", *(f"{x}\n{units[x]}" for x in found.answer)]
    caption = "The answer with each assumed value at the ends of its range."
    return [Table(header, rows, caption, labels=3)] if found.each else []
