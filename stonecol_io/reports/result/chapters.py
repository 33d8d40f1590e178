"""The chapters about one result, which a calculation and a check share."""

from typing import Any

import numpy as np

from cellmodel.results.profiles import profiles
from cellmodel.results.survey import Survey
from stonecol_io.reports.blocks import Block, Chapter
from stonecol_io.reports.result import depths
from stonecol_io.reports.result.continuum import continuum_chapters, has_mesh
from stonecol_io.reports.result.sections import section_figures
from stonecol_io.reports.result.tabulated import centreline, facts_table, result_table

_ROWS = 24  # of the result table; results.csv has them all
_PROFILE_TIMES = 200


def ground_chapters(survey: Survey) -> list[Chapter]:
    """What goes on below the surface."""
    result = survey.result
    if survey.layered:
        return [
            Chapter("In the ground", [depths.ground_figure(survey), depths.layers_table(survey)]),
            Chapter("In the column", depths.column_figure(survey)),
        ]
    if has_mesh(survey):
        layers = [depths.layers_table(survey)] if len(result.case.soil) > 1 else []
        return [Chapter("Layers", layers), *continuum_chapters(survey)]
    blocks: list[Block] = [*section_figures(result)]
    if result.layer_settlement is not None and len(result.case.soil) > 1:
        blocks.append(depths.layers_table(survey))
    return [Chapter("Inside the cell", blocks)]


def tables_chapter(survey: Survey, heading: str) -> Chapter:
    result = survey.result
    blocks: list[Block] = [result_table(survey, _ROWS)]
    if survey.layered:
        blocks.append(depths.profile_table(survey))
    elif result.facts:
        blocks.append(facts_table(result))
    return Chapter(heading, blocks, appendix=True)


def profile_tables(survey: Survey) -> dict[str, Any]:
    """centreline.csv; and profiles.csv, at output times and at those that are drawn."""
    tables = {} if survey.spreading is None else {"centreline": centreline(survey)}
    if not survey.layered:
        return tables
    own = survey.result.times
    times = sorted({*own[:: -(-len(own) // _PROFILE_TIMES)], *survey.smooth.times[survey.shown]})
    return tables | {"profiles": profiles(survey.result, np.array(times)).columns()}
