"""A design's tables, for the terminal and the report."""

from collections.abc import Iterable, Mapping

from cellmodel.wording import fixed, number, unit
from stonecol.practice.design.amounts import days, down, material, percent, up
from stonecol.practice.design.findings import Findings
from stonecol.practice.design.layout import (
    area_ratio,
    own_pattern,
    patterns,
    quantity,
    spacing_per_radius,
)
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.tradeoff import TradeOff
from stonecol.practice.design.wording import staged_at
from stonecol_io.reports.tables import Table

_LABELS = {
    "spacing": "widest spacing",
    "surcharge": "least surcharge",
    "length": "shortest length",
    "removal": "earliest removal",
    "vacuum": "shortest pumping",
    "surcharged": "surcharge as asked",
    "staged": "staged fill",
}


def _table(columns: Mapping[str, Iterable[str]], caption: str = "", labels: int = 0) -> Table:
    """Columns with nothing but dashes are left out."""
    kept = {name: cells for name, x in columns.items() if set(cells := list(x)) - {"-"}}
    return Table(list(kept), list(zip(*kept.values(), strict=True)), caption, labels)


def _quantity_header(design: Findings) -> str:
    return material(design.case)[0].replace(", ", "\n")


def chart_table(design: Findings) -> Table:
    case, chart, length, sunk = design.case, design.chart or {}, unit("length"), unit("settlement")
    columns = {
        f"{name}\nspacing, {length.label}": [
            fixed(length.of(b * spacing_per_radius(name)), 2) for b in chart
        ]
        for name in patterns(case)
    }
    if case.column:
        columns["area\nratio"] = [number(area_ratio(case, b), 3) for b in chart]
    scale = material(case)[1]
    columns[_quantity_header(design)] = [number(scale * quantity(case, b), 3) for b in chart]
    columns[f"days to\n{percent(design.degree)}"] = list(map(days, chart.values()))
    if design.by and (outcomes := design.chart_outcomes):
        day = f"day {days(design.by)}"
        columns[f"U on\n{day}, %"] = [fixed(100 * outcomes[b].degree) for b in chart]
        columns[f"remaining\n{sunk.label}"] = [sunk.fixed(outcomes[b].remaining) for b in chart]
    return _table(columns)


def _schemes(design: Findings, rows: list[tuple[str, Scheme]], caption: str) -> Table:
    case, schemes = design.case, [scheme for _, scheme in rows]
    length, sunk, pressure = unit("length"), unit("settlement"), unit("pressure")
    columns = {"design": [label for label, _ in rows]}
    if design.chart:
        scale = material(case)[1]
        columns |= {
            f"spacing\n{length.label}": [down(length.of(x.spacing)) for x in schemes],
            f"length\n{length.label}": [up(length.of(x.length)) for x in schemes],
            _quantity_header(design): [number(scale * x.quantity, 3) for x in schemes],
        }
        caption += f" Spacings are on a {own_pattern(case)} grid." * case.ground.axisymmetric
    columns |= {
        f"surcharge\n{pressure.label}": [
            f"{float(up(pressure.of(x.surcharge), 1)):g}" if x.surcharge else "-" for x in schemes
        ],
        "off on\nday": [days(x.removal) if x.removal else "-" for x in schemes],
        "pumped\nto day": [days(x.pumped_until) if x.pumped_until else "-" for x in schemes],
    }
    if not design.remaining:
        columns["U\n%"] = [fixed(100 * x.outcome.degree) for x in schemes]
    heaves = [x.outcome.heave for x in schemes]
    columns |= {
        f"remaining\n{sunk.label}": [sunk.fixed(x.outcome.remaining) for x in schemes],
        f"heave\n{sunk.label}": [sunk.fixed(x) if x >= 5e-4 else "-" for x in heaves],
        f"total\n{sunk.label}": [sunk.fixed(x.outcome.total) for x in schemes],
        "bearing\nfactor": [down(x.bearing.factor) if x.bearing else "-" for x in schemes],
        "meets\ntarget": [_verdict(design, x) for x in schemes],
    }
    if any(x.meets and not x.bears(design.safety) for x in schemes):
        caption += f" *Its factor on bearing is below {design.safety:g}."
    return _table(columns, caption, labels=1)


def _verdict(design: Findings, scheme: Scheme) -> str:
    return "no" if not scheme.meets else "yes" if scheme.bears(design.safety) else "yes*"


def _label(design: Findings, name: str) -> str:
    moved = design.schemes[name].case.ground.b != design.case.ground.b
    return "spaced and staged" if name == "staged" and moved else _LABELS[name]


def schemes_table(design: Findings) -> Table | None:
    """The case as it stands, and each answer as it was solved."""
    if not design.present:
        return None
    rows = [
        (_label(design, name), scheme)
        for name, scheme in design.schemes.items()
        if scheme.status != "none"
        and (name != "surcharge" or scheme.surcharge != design.present.surcharge)
    ]
    caption = "Each row is a solve of that design."
    return _schemes(design, [("as it stands", design.present), *rows], caption)


def trade_off_table(design: Findings, traded: TradeOff) -> Table | None:
    groups = {
        "by length": traded.lengths,
        "by surcharge": traded.surcharges,
        "by duration": traded.durations,
    }
    rows = [(label, scheme) for label, schemes in groups.items() for scheme in schemes]
    caption = (
        "The widest spacing for each length and surcharge, and the earliest removal for each "
        "height. A row that misses the target is the best that was found."
    )
    return _schemes(design, rows, caption) if rows else None


def degrees_table(design: Findings) -> Table | None:
    """U by settlement beside U by pore pressure."""
    if not (found := design.pore_pressure):
        return None
    columns = {
        "U by": ["settlement", "pore pressure, mean", "pore pressure, worst point"],
        f"days to\n{percent(design.degree)}": list(map(days, (design.time, *found.time))),
    }
    if design.by and design.present and found.degree and found.pressure and found.depth:
        degrees, pressure = (design.present.outcome.degree, *found.degree), unit("pressure")
        columns |= {
            f"on day {days(design.by)}\n%": [fixed(100 * degree) for degree in degrees],
            f"excess then\n{pressure.label}": ["-", *map(pressure.fixed, found.pressure)],
            f"depth\n{unit('length').label}": ["-", "-", fixed(unit("length").of(found.depth))],
        }
    return _table(columns, "The degree of consolidation of the case as it stands.", labels=1)


def lifts_table(design: Findings) -> Table | None:
    if not (design.staging and (lifts := design.staging.lifts)):
        return None
    case, length, pressure = design.case, unit("length"), unit("pressure")
    checks, fill = [lift.bearing for lift in lifts], case.load.fill
    columns = {
        "lift": [str(i) for i in range(1, len(lifts) + 1)],
        "weakest\nlayer": [case.soil[x.layer].name or f"soil[{x.layer + 1}]" for x in checks],
        "starts\nday": [days(lift.start) for lift in lifts],
        "ends\nday": [days(lift.end) for lift in lifts],
        f"fill\n{length.label}": [
            length.fixed(lift.load / fill.unit_weight) if fill else "-" for lift in lifts
        ],
        f"load\n{pressure.label}": [pressure.fixed(lift.load) for lift in lifts],
        f"on layer\n{pressure.label}": [pressure.fixed(x.pressure) for x in checks],
        f"its su\n{pressure.label}": [pressure.fixed(x.strength) for x in checks],
        f"columns add\n{pressure.label}": [
            pressure.fixed(x.columns) if x.columns else "-" for x in checks
        ],
        "bearing\nfactor": [down(x.factor) for x in checks],
    }
    capacity = "(5.14 su + what columns add)" if any(x.columns for x in checks) else "5.14 su"
    where = f" {staged_at(design, design.staging)}".rstrip()
    caption = f"The earliest day for each lift{where}. Factor = {capacity} / pressure on the layer."
    if design.staging.divided:
        caption += " A lift of the case that no wait lets on whole is divided."
    return _table(columns, caption, labels=2)
