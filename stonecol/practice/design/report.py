"""A design's report: its tables, its summary for programs, and its designed cases as files."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from cellmodel.errors import StonecolError
from cellmodel.inputs.units import DAY
from cellmodel.wording import fixed, number, unit
from compare.solving.methods import find_model
from compare.solving.solving import solve
from stonecol.practice.design import cautions, figures, layout, wording
from stonecol.practice.design.amounts import down, material, percent, up
from stonecol.practice.design.answers import Answers
from stonecol.practice.design.ranges import shortfall, unfavourable
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.search import round_up
from stonecol.practice.design.summary import designs, named, summary
from stonecol_io.reports.blocks import Block, Bullets, Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.case.assumed import assumed_chapter, described
from stonecol_io.reports.case.hand import hand_chapter
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report
from stonecol_io.reports.tables import Table

OPENING = "# A design by stonecol"
_LEADING_RANGES = 5
LABELS = {
    "spacing": "widest spacing",
    "surcharge": "least surcharge",
    "length": "shortest length",
    "removal": "earliest removal",
    "vacuum": "shortest pumping",
    "surcharged": "surcharge as asked",
    "staged": "all together",
    "unsurcharged": "together, no surcharge",
}
_COLUMN = ("column", "smear", "soil.column", "load.stress_ratio", "cell.area_ratio")
_MISSES = {"remaining": "settlement", "spacing": "too close"}
_REMAINING = (
    "What remains is the most that the surface sinks below its level at handover, up to the end "
    "of the design life. A surcharge is taken off in the solution, so rebound and renewed creep "
    "are in it. Heave is the most that the surface rises above that level."
)
_PORE_PRESSURE = (
    "U by pore pressure is 1 − u/u0 in the soil, where u0 is what the greatest load from that day "
    "on would cause if placed at once. Load not yet placed counts as undissipated, and under a "
    "vacuum both count from the steady suction. The worst point is that with the most still to go."
)


def overview(design: Answers) -> Report:
    asked, result = design.asked, design.result
    staged = design.staging or design.leader == "staged" or asked.safety
    only_time = not (asked.by or asked.safety or asked.surcharge)
    front = [_schemes_table(design), _lifts_table(design) if staged else None]
    front.append(_ranges_table(design, _LEADING_RANGES))
    more = [
        _trade_off_table(design) if design.shows_trade_off else None,
        _chart_table(design) if only_time else None,
        Bullets(list(wording.answers(design))),
    ]
    sound = design.cases if asked.by or asked.safety else True
    return Report(
        kind=f"Design, {result.model} model",
        title=inputs.case_title(design.case),
        question=wording.question(design),
        headline=design.headline,
        tone="bad" if not sound else "neutral" if design.converged else "unsure",
        case=design.leading.case if design.leading else design.case,
        drawing="As designed." if design.leading else "The case as it stands.",
        notes=cautions.notes(design),
        front=[*filter(None, front)],
        chapters=[_chapter("The answers", *more)],
        results=designs(design) or result.columns(),
    )


def whole(design: Answers) -> Report:
    model = find_model(design.result.model)
    case = design.leading.case if design.leading else design.plan.case
    more = len(design.ranges.each) > _LEADING_RANGES
    chapters = [
        _chapter(
            "The answers",
            Bullets(list(wording.answers(design))),
            _REMAINING if design.present else None,
        ),
        _chapter("If the inputs are off", _ranges_table(design, None) if more else None),
        _chapter("The programme", figures.programme(design)),
        _chapter("The trade-off", figures.trade_off(design), _trade_off_table(design)),
        _chapter("Spacing", *figures.spacing(design), _chart_table(design)),
        _chapter("Settlement against time", figures.settlement(design)),
    ]
    if degrees := _degrees_table(design):
        heading = "The degree of consolidation"
        chapters.append(_chapter(heading, degrees, figures.degrees(design), _PORE_PRESSURE))
    if design.slope and math.isfinite((worst := design.slope.governing).factor):
        from stonecol.practice.section.tables import slices_table

        chapters.append(_chapter("The critical slip", slices_table(worst)))
    chapters += [_by_hand(design), assumed_chapter(model.completed(case))]
    files = inputs.case_file(design.case)  # none if the case holds Python functions
    if files:
        files |= {f"designs/{name}.toml": case_text(design, name) for name in design.cases}
    return replace(
        overview(design),
        sketch=figures.section(design),
        chapters=[*chapters, *inputs.chapters(design.case, _command(design), model)],
        results=design.result.columns(),
        tables={"designs": designs(design)},
        summary=summary(design),
        attachments=files,
    )


def case_text(design: Answers, name: str) -> str:
    return f"{OPENING}: {name}.\n# {wording.question(design)}\n{design.cases[name].to_toml()}"


def _chapter(heading: str, *blocks: Block | None) -> Chapter:
    return Chapter(heading, [block for block in blocks if block])


def _table(columns: Mapping[str, Iterable[str]], caption: str, labels: int = 0) -> Table | None:
    """Columns with nothing but dashes are left out."""
    kept = {name: cells for name, x in columns.items() if set(cells := list(x)) - {"-"}}
    rows = list(zip(*kept.values(), strict=True))
    return Table(list(kept), rows, caption, labels) if rows else None


def _days(seconds: float | None) -> str:
    return "-" if seconds is None else unit("time").number(seconds)


def _thickness(fill: float | None) -> str:
    return fixed(round_up(unit("length").of(fill), 0.01), 2) if fill else "-"


def _schemes(design: Answers, rows: Sequence[tuple[str, Scheme]], caption: str) -> Table | None:
    case, schemes, target = design.case, [scheme for _, scheme in rows], design.asked.target
    length, settlement, pressure = unit("length"), unit("settlement"), unit("pressure")
    columns = {"design": [label for label, _ in rows]}
    if "spacing" in design.schemes:
        name, per, scale = material(case)
        columns |= {
            f"spacing\n{length.label}": [down(length.of(x.spacing)) for x in schemes],
            f"length\n{length.label}": [up(length.of(x.length)) for x in schemes],
            f"{name}\n{per}": [number(scale * x.quantity, 3) for x in schemes],
        }
        if case.ground.axisymmetric:
            caption += f" Spacings are on a {layout.own_pattern(case)} grid."
    columns |= {
        f"fill placed\n{length.label}": [_thickness(x.fill) for x in schemes],
        f"surcharge\n{pressure.label}": [
            up(pressure.of(x.surcharge), 1) if x.surcharge else "-" for x in schemes
        ],
        "off on\nday": [_days(x.removal) for x in schemes],
        "pumped\nto day": [_days(x.pumped_until) for x in schemes],
        "U\n%": [fixed(100 * x.outcome.degree) if target.degree else "-" for x in schemes],
        f"remaining\n{settlement.label}": [settlement.fixed(x.outcome.remaining) for x in schemes],
        f"heave\n{settlement.label}": [
            settlement.fixed(x.outcome.heave) if x.outcome.heave >= 5e-4 else "-" for x in schemes
        ],
        f"total\n{settlement.label}": [settlement.number(x.outcome.total, 3) for x in schemes],
        "safety\nfactor": [down(x.bearing.factor) if x.bearing else "-" for x in schemes],
        "meets\nall": [*map(_verdict, schemes)],
    }
    return _table(columns, caption, labels=1)


def _verdict(scheme: Scheme) -> str:
    if scheme.misses:
        return f"no: {', '.join(_MISSES.get(demand, demand) for demand in scheme.misses)}"
    return "if it stands" if scheme.bearing and scheme.bearing.factor < 1 else "yes"


def _schemes_table(design: Answers) -> Table | None:
    rows = [(LABELS.get(name, "as it stands"), x) for name, x in named(design).items()]
    levelled = ", with the fill made up to its level" if design.trials.levels else ""
    return _schemes(design, rows, f"Each row is a solve of that design{levelled}.")


def _trade_off_table(design: Answers) -> Table | None:
    traded = vars(design.trade_off).items()
    rows = [(f"by {name.removesuffix('s')}", x) for name, schemes in traded for x in schemes]
    caption = (
        "The widest spacing for each length and surcharge, and the earliest removal for each "
        "height, with the case's own lifts. A row that misses the target is the best found."
    )
    return _schemes(design, rows, caption)


def _lifts_table(design: Answers) -> Table | None:
    lifts, fill = design.lifts, design.case.load.fill
    length, pressure = unit("length"), unit("pressure")
    columns = {
        "lift": [str(i) for i in range(1, len(lifts) + 1)],
        "starts\nday": [_days(lift.start) for lift in lifts],
        "ends\nday": [_days(lift.end) for lift in lifts],
        f"fill\n{length.label}": [
            length.fixed(lift.load / fill.unit_weight) if fill else "-" for lift in lifts
        ],
        f"load\n{pressure.label}": [pressure.fixed(lift.load) for lift in lifts],
        "safety\nfactor": [down(lift.factor) for lift in lifts],
    }
    whose = "the design" if design.leading else "the case at its own spacing"
    how = wording.checked_on(design.case)
    return _table(columns, f"The lifts of {whose}, with the factor {how} as each is finished.")


def _ranges_table(design: Answers, most: int | None) -> Table | None:
    ranges, settlement = design.ranges, unit("settlement")
    if not (each := ranges.each[:most]):
        return None
    shown = {
        "remaining": (f"remaining\n{settlement.label}", settlement.fixed),
        "degree": ("U\n%", lambda degree: fixed(100 * degree)),
        "safety": ("safety\nfactor", down),
    }
    labels = zip(["as designed", "", ""], *(described(x.assumptions) for x in each), strict=True)
    columns: dict[str, Iterable[str]] = dict(zip(("input", "value", "range"), labels, strict=True))
    for demand, value in ranges.answer.items():
        title, text = shown[demand]
        columns[title] = [text(x) for x in (value, *(unfavourable(x, demand) for x in each))]
    short = [shortfall(design.trials, x) for x in each]
    columns["holds"] = [
        "",
        *("no" if x > 0 else "yes" for x in short),
    ]
    caption = "The design at the unfavourable end of each assumed or stated range, in turn."
    return _table(columns, caption, labels=3)


def _chart_table(design: Answers) -> Table | None:
    case, chart, length, settlement = design.case, design.chart, unit("length"), unit("settlement")
    if not chart:
        return None
    name, per, scale = material(case)
    columns = {
        f"{pattern}\nspacing, {length.label}": [
            fixed(length.of(x.case.ground.b * layout.spacing_per_radius(pattern)), 2) for x in chart
        ]
        for pattern in layout.patterns(case)
    }
    columns |= {
        "area\nratio": [number(x.case.ground.area_ratio, 3) if case.column else "-" for x in chart],
        f"{name}\n{per}": [number(scale * layout.quantity(x.case), 3) for x in chart],
        f"days to\n{percent(design.asked.timed_degree)}": [_days(x.time) for x in chart],
        "U at\nhandover, %": [fixed(100 * x.outcome.degree if x.outcome else None) for x in chart],
        f"remaining\n{settlement.label}": [
            settlement.fixed(x.outcome.remaining) if x.outcome else "-" for x in chart
        ],
    }
    return _table(columns, "The case at other spacings. Their stability is not checked.")


def _degrees_table(design: Answers) -> Table | None:
    """U by settlement beside U by pore pressure."""
    if not (found := design.pore_pressure):
        return None
    columns = {
        "U by": ["settlement", "pore pressure, mean", "pore pressure, worst point"],
        f"days to\n{percent(design.asked.timed_degree)}": [*map(_days, (design.time, *found.time))],
    }
    if design.present and found.degree and found.pressure and found.depth:
        degrees, pressure = (design.present.outcome.degree, *found.degree), unit("pressure")
        columns |= {
            "at handover\n%": [fixed(100 * degree) for degree in degrees],
            f"excess then\n{pressure.label}": ["-", *map(pressure.fixed, found.pressure)],
            f"depth\n{unit('length').label}": ["-", "-", fixed(unit("length").of(found.depth))],
        }
    return _table(columns, "The degree of consolidation of the case as it stands.", labels=1)


def _by_hand(design: Answers) -> Chapter:
    """The hand methods beside the headline's design; empty for drains."""
    case, result = design.leading.case if design.leading else design.plan.case, design.result
    if not case.column or layout.slender(case):
        return Chapter("", [])
    natural = dict.fromkeys(_COLUMN)
    last = result.times[-1:]
    try:
        bare = case.replace(natural).with_output(last)
        untreated = solve(bare, find_model(result.model).untreated).final_settlement
    except StonecolError:  # such as a vacuum or a sealed top, which need the column
        untreated = math.nan
    treated = design.trials.solve(case, last).final_settlement
    label = f"{result.model}, with creep" if "life_s" in result.facts else result.model
    chapter = hand_chapter(case, {label: (treated, untreated)})
    which = "For the design in the headline." if design.leading else "For the case as it stands."
    return _chapter(chapter.heading, which if chapter.blocks else None, *chapter.blocks)


def _command(design: Answers) -> str:
    result, asked = design.result, design.asked

    def time(seconds: float | None) -> tuple[float | None, str]:
        return (seconds / DAY, "d") if seconds and not seconds % DAY else (seconds, "s")

    given = {"by": time(asked.by), "remaining": (asked.remaining, "m")}
    given |= {"surcharge": (asked.surcharge, "kPa"), "removal": time(asked.removal)}
    return command_line(
        "design",
        "inputs.toml",
        *([] if asked.level else ["--no-level"]),
        model=result.model,
        method=result.method,
        tolerance=f"{result.tolerance:g}",
        region=asked.region,
        degree=asked.degree,
        **{name: f"{x:.12g} {label}" for name, (x, label) in given.items() if x is not None},
        safety=asked.safety,
        out="DIR",
    )
