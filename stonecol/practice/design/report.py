"""The report of a design."""

from cellmodel.inputs.units import DAY
from compare.solving.methods import find_model
from stonecol.practice.design import figures, files, tables, wording
from stonecol.practice.design.findings import Findings
from stonecol.practice.design.hand import by_hand
from stonecol.practice.design.tradeoff import TradeOff
from stonecol_io.reports.blocks import Block, Bullets, Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report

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
_BEARING = (
    "This is no slope-stability analysis. The factor is (2 + π) su / q for the weakest layer "
    "(Prandtl 1920): su is the layer's mean under the centreline, and q the pressure on its top. "
    "su gains strength_ratio times the rise in effective stress beyond the preconsolidation stress "
    "(after Ladd 1991). Over their share of the area, columns bear their bulging capacity in place "
    "of (2 + π) su. Each lift is placed at the rate that the case gives it."
)


def design_report(design: Findings, traded: TradeOff) -> Report:
    result, model = design.result, find_model(design.result.model)
    missed = ["Warning: some trials of the trade-off missed their tolerance."]
    lifts = tables.lifts_table(design)
    chapters = [
        _chapter(
            "All the answers",
            Bullets(wording.answers(design)),
            _REMAINING if design.present else None,
        ),
        _chapter(
            "Staging the fill",
            figures.staging_figure(design),
            lifts if design.present else None,
            _BEARING if design.staging else None,
        ),
        _chapter(
            "The trade-off",
            figures.trade_off_figure(design, traded),
            tables.trade_off_table(design, traded),
        ),
        _chapter("Spacing", *(_spacing(design) if design.chart else [])),
        _chapter("Settlement against time", figures.settlement_figure(design)),
        _chapter(
            "The degree of consolidation",
            tables.degrees_table(design),
            figures.degrees_figure(design),
            _PORE_PRESSURE if design.pore_pressure else None,
        ),
        by_hand(design),
        *inputs.chapters(design.case, _command(design), model),
    ]
    plan = design.staging if design.by else None
    staging = f"{wording.staged(design, plan)}. " if plan else ""
    front = tables.schemes_table(design) or lifts
    return Report(
        kind=f"Design, {result.model} model",
        title=inputs.case_title(design.case),
        question=wording.question(design),
        headline=wording.headline(design),
        lead=f"{staging}By the {result.model} model and its {result.method} method. The answers "
        "are only as good as that model is for the site; stonecol compare shows what it costs.",
        tone="neutral" if _sound(design) and traded.converged else "unsure",
        case=design.case,
        drawing="The case as it stands, before any change that the answer makes.",
        notes=[*design.notes, *([] if traded.converged else missed)],
        front=[front] if front else [],
        chapters=chapters,
        results=result.columns(),
        summary=files.summary(design, traded),
        attachments=inputs.case_file(design.case) | files.case_files(design),
    )


def _sound(design: Findings) -> bool:
    """Whether the headline's design meets what was asked, and stands up."""
    scheme = design.leading or design.schemes.get("spacing") or design.present
    plan = design.staging
    holds = not scheme or (scheme.meets and design.borne(scheme))
    return design.converged and holds and (not plan or plan.complete)


def _chapter(heading: str, *blocks: Block | None) -> Chapter:
    return Chapter(heading, [block for block in blocks if block])


def _spacing(design: Findings) -> list[Block]:
    remaining = [figures.remaining_figure(design)] if design.remaining else []
    time = [] if design.remaining and design.creeps else [figures.spacing_figure(design)]
    return [*remaining, *time, tables.chart_table(design)]


def _time(seconds: float | None) -> tuple[float | None, str]:
    """In days, if it is a whole number of them."""
    return (seconds / DAY, "d") if seconds and not seconds % DAY else (seconds, "s")


def _command(design: Findings) -> str:
    result = design.result
    asked = {
        "by": _time(design.by),
        "remaining": (design.remaining, "m"),
        "surcharge": (design.surcharge and design.surcharge.pressure, "kPa"),
        "removal": _time(design.removal_asked),
    }
    return command_line(
        "design",
        "inputs.toml",
        model=result.model,
        method=result.method,
        tolerance=f"{result.tolerance:g}",
        region=design.region,
        degree=f"{design.degree:g}",
        **{name: f"{value:.12g} {unit}" for name, (value, unit) in asked.items() if value},
        safety=design.staging and f"{design.staging.safety:g}",
        out="DIR",
    )
