"""The report of a section: its trough, its stability, or both."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cellmodel import progress
from cellmodel.notes import Note
from cellmodel.wording import worded
from compare.solving.section.cells import Cells
from compare.solving.section.safety import Factor
from stonecol.practice.section import figures, tables
from stonecol.practice.section.findings import USUAL_FACTOR, Movement, Safety
from stonecol_io.reports.blocks import Block, Bullets, Chapter
from stonecol_io.reports.case import inputs
from stonecol_io.reports.case.assumed import assumed_chapter
from stonecol_io.reports.command import command_line
from stonecol_io.reports.page import Report

_OF_THE_TROUGH = (
    "Each offset has its own cell, treated or not, under the elastic vertical stress there.",
    "An elastic section, as compressible as the cells have shown it to be by each time, adds the "
    "settlement and outward movement that come from spreading. Its base is rough.",
    "The fill and any sheet lie on it as a plastic beam. The clay yields in shear as the load "
    "rises, and is compacted by shear as it drains.",
    "No water flows from one cell to the next, and the movement is unsure near failure.",
)
_OF_STABILITY = (
    "Clay has su at each point: its first value, and strength_ratio times the rise of effective "
    "stress beyond the preconsolidation stress, from the cell at that offset and time.",
    "A column has the effective stress that the cell gives it, up to what the clay can confine. It "
    "adds its share of strength to a surface that dips at 45°, and none to a level one.",
    "The fill stands at its whole thickness on the original ground, and is cracked if cohesive.",
    "Reinforcement pulls horizontally, up to its strength or its grip, and the factor divides it.",
    "The drained state has c′ and φ′ in every layer, and no excess pressure from the load.",
    "No partial factor is applied to any strength or load.",
)
_OF_REDUCTION = (
    "Strength reduction divides c, su, tan φ and the reinforcement by one factor until finite "
    "elements find no equilibrium. The ground is perfectly plastic, with associated flow and no "
    "tension, and the mesh is refined where it shears.",
    "In it the columns are walls of the same area, with their own c′, φ′ and pore pressure. The "
    "fill's face is given the little cohesion that keeps it from slipping by itself.",
)


def overview(moved: Movement | None, safe: Safety | None, notes: Sequence[Note]) -> Report:
    cells, answers, front, results = _cells(moved, safe), [], [], []
    if moved:
        text = "the centre settles {s:settlement} by {t:day}"
        answers.append(worded(text, s=moved.final.centre, t=moved.final.life))
        front.append(tables.handover_table(moved))
        results.append(tables.trough_table(moved.trough, "settlement", 12, 7))
    if safe:
        answers.insert(0, _least(safe.governing if moved else safe.critical))
        front.insert(0, tables.safety_table(safe))
        results += [] if moved else [tables.factor_table(safe, 16)]
    headline, least = "; ".join(answers), safe.governing.factor if safe else math.inf
    if moved and (bearing := moved.bearing):
        text = "the least factor of safety on bearing is {shown}, on {t:day}; "
        headline = worded(text, shown=tables.factor_text(bearing.factor), t=bearing.time) + headline
        least = bearing.factor
    questions = ["does the embankment stand as it is built"] if safe else []
    questions += ["how does the ground settle across the section"] if moved else []
    return Report(
        kind=f"Section, {moved.model.name} model" if moved else "Stability of the section",
        title=inputs.case_title(cells.case),
        question=", and ".join(questions).capitalize() + "?",
        headline=headline[0].upper() + headline[1:],
        lead=_remaining(moved) if moved else "",
        tone="bad" if least < 1 else "unsure" if least < USUAL_FACTOR else "neutral",
        case=cells.given,
        notes=notes,
        front=front,
        chapters=[Chapter("Results", results)],
        results=_results(moved, safe),
    )


def whole(
    moved: Movement | None,
    safe: Safety | None,
    notes: Sequence[Note],
    of_the_trough: Sequence[str] = _OF_THE_TROUGH,
) -> Report:
    progress.report("preparing the report")
    first, cells = overview(moved, safe, notes), _cells(moved, safe)
    how: dict[str, Any] = {"tolerance": f"{cells.tolerance:g}"}
    command = "section" if moved else "stability"
    summary: dict[str, Any] = {"command": command, "tolerance": cells.tolerance}
    chapters, data, slices = [], {}, []
    if safe:
        blocks: list[Block] = [figures.factor_figure(safe), tables.factor_table(safe, 16)]
        blocks += figures.mechanism_figure(safe.critical)
        how |= {} if moved else {"method": safe.method}
        chapters.append(Chapter("Stability through construction", blocks))
        surfaces = [*safe.factors, *safe.undrained.values(), *safe.long_term.values()]
        data["stability"] = tables.factor_columns(safe.factors)
        data["surfaces"] = tables.surface_columns([*dict.fromkeys(surfaces)])
        checked = dict.fromkeys([*safe.undrained.values(), safe.governing])
        slices = [tables.slices_table(x) for x in checked if x.slip.slices.size]
        summary |= _safety_summary(safe)
    if moved:
        listed = (tables.trough_table(moved.trough, x, 24, 10) for x in ("settlement", "outward"))
        chapters.append(Chapter("The trough", [figures.trough_figure(moved), *listed]))
        how |= {"model": moved.model.name}
        how |= {} if moved.handover is None else {"handover": f"{moved.handover / 86400:.12g} d"}
        summary |= _movement_summary(moved)
    if safe:
        chapters.append(Chapter("Strength gained", figures.gain_figure(safe)))
    assumed = safe.assumed() if safe else [*cells.case.assumptions]
    defaults = assumed_chapter(cells.case.assuming(assumed))
    costs = tables.costs_table(tables.assumed_costs(cells, assumed, safe))
    defaults = replace(defaults, blocks=[*defaults.blocks, *costs])
    given, *appendices = inputs.chapters(
        cells.given, command_line(command, "inputs.toml", **how, out="DIR"), cells.model
    )
    method = [*(of_the_trough if moved else ()), *(_OF_STABILITY if safe else ())]
    method += _OF_REDUCTION if safe and safe.critical.slip.mechanism else ()
    chapters += [Chapter("Slices", slices), given, defaults]
    chapters += [Chapter("How the section is worked out", [Bullets(method)], appendix=True)]
    summary |= {"error": cells.error, "assumptions": [each.row() for each in assumed]}
    return replace(
        first,
        sketch=figures.section_figure(cells, safe),
        chapters=[*chapters, *appendices],
        tables=data,
        summary=summary | {"case": cells.given.to_dict()},
        attachments=inputs.case_file(cells.given),
    )


def _cells(moved: Movement | None, safe: Safety | None) -> Cells:
    either = moved or safe
    assert either
    return either.cells


def _results(moved: Movement | None, safe: Safety | None) -> dict[str, Any]:
    if moved:
        return tables.trough_columns(moved.trough)
    return tables.factor_columns(safe.factors) if safe else {}


def _least(found: Factor) -> str:
    if not math.isfinite(found.factor):
        return "nothing drives a slip"
    when = "in the long term" if found.drained else worded("on {t:day}", t=found.time)
    factor, method = tables.factor_text(found.factor), found.title
    return f"the least factor of safety is {factor}, {when}, by {method}"


def _remaining(moved: Movement) -> str:
    left = moved.remaining
    text = "After handover on {t:day} the centre settles {centre:settlement} more, and the "
    if moved.cells.geometry.round:
        text += "edge {edge:settlement}."
    else:
        text += "crest’s edge {edge:settlement}, which changes the crossfall by {fall:.2f} %."
    return worded(text, t=left.handover, **left._asdict(), fall=100 * left.crossfall)


def _safety_summary(safe: Safety) -> dict[str, Any]:
    def each(found: dict[str, Factor]) -> dict[str, Any]:
        return {name: {"factor": x.factor, "time_s": x.time} for name, x in found.items()}

    return {
        "least_factor": safe.governing.factor,
        "undrained": each(safe.undrained),
        "drained": each(safe.long_term),
        "face_factor": safe.face,
        "factor_error": safe.error,
    }


def _movement_summary(moved: Movement) -> dict[str, Any]:
    summary: dict[str, Any] = {"model": moved.model.name}
    summary |= {"handover_s": moved.remaining.handover, "life_s": moved.remaining.life}
    summary |= dict(zip(("greatest_x_m", "greatest_m"), moved.greatest, strict=True))
    summary |= {"least_factor": moved.bearing.factor} if moved.bearing else {}
    for name, part in (("final", moved.final), ("after_handover", moved.remaining)):
        summary[name] = {"centre_m": part.centre, "edge_m": part.edge}
        summary[name] |= {"differential_m": part.differential, "crossfall": part.crossfall}
    return summary
