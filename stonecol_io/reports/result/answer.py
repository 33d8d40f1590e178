"""What one result comes to: a headline, and the few numbers that an engineer looks for first."""

import math
from collections.abc import Iterator

import numpy as np

from cellmodel.inputs.units import DAY
from cellmodel.results.result import Result
from cellmodel.results.survey import Survey
from cellmodel.wording import amount, fixed, number, unit
from stonecol_io.reports.case.settings import life_text
from stonecol_io.reports.tables import Table

Line = tuple[str, str, str]  # quantity, value, unit
_BACKGROUND = "Background creep: the same ground with no load"


def settlement_text(survey: Survey) -> str:
    """The answer in a few words."""
    what = "mean settlement" if _differ(survey.result) else "settlement"
    if survey.spreading is not None:
        what = "centreline settlement"
    settled = amount(survey.settled_by(survey.life), "settlement")
    if life := survey.life:
        return f"{what.capitalize()} {settled} after {life_text(life)}"
    return f"Final {what} {settled}"


def _differ(result: Result) -> bool:
    """Whether column and soil end at different levels."""
    return not math.isclose(result.final_settlement, result.final_soil)


def answer_table(survey: Survey) -> Table:
    lines = [*_settlements(survey), *_times(survey), *_column(survey)]
    return Table(["quantity", "value", "unit"], lines)


def _settlements(survey: Survey) -> Iterator[Line]:
    result, life, s = survey.result, survey.life, unit("settlement")
    end, creeps = survey.settled_by(life), "life_s" in result.facts
    spreads = survey.spreading is not None
    if not creeps:
        differ = _differ(result) and not spreads
        label = "Final settlement, whole cell" if differ else "Final settlement"
        yield label, s.fixed(survey.settled_by(None)), s.label
        if differ:
            yield "Final settlement, soil", s.fixed(result.final_soil), s.label
            yield "Final settlement, column", s.fixed(result.final_column or 0.0), s.label
    if life:
        yield f"Settlement by the end of the design life, {life_text(life)}", s.fixed(end), s.label
    if spreads:
        cell = survey.at("settlement_mean_m", life) if life else result.final_settlement
        yield "Spreading of the ground, as part of it", s.fixed(end - cell), s.label
        yield "The cell alone, which cannot spread", s.fixed(cell), s.label
    for name, words in (("creep", "Creep, as part of it"), ("background", _BACKGROUND)):
        if life and f"settlement_{name}_m" in survey.curves:
            yield words, s.fixed(survey.at(f"settlement_{name}_m", life)), s.label
    if (creeps or spreads) and _differ(result):
        between = result.final_soil - (result.final_column or 0.0)
        yield "The soil settles more than the column by", s.fixed(between), s.label
    if (fill := result.case.given.load.fill) and fill.levels:
        length = unit("length")
        yield "Fill placed to reach its levels", length.fixed(survey.placed), length.label
    if 0 < survey.loaded < (life or math.inf):
        then, day = survey.settled_by(survey.loaded), number(survey.loaded / DAY)
        yield f"Settlement by day {day}, when the load last changes", s.fixed(then), s.label
        later = "Further settlement" if end >= then else "Net heave"
        until = "to the end of the design life" if life else "on"
        yield f"{later} from then {until}", s.fixed(abs(end - then)), s.label
    yield from _reversals(survey, end)


def _reversals(survey: Survey, end: float) -> Iterator[Line]:
    """What a net movement hides: a peak, and the heave and fresh creep after a surcharge."""
    if survey.result.case.history.period:
        return
    s, times = unit("settlement"), survey.smooth.times
    times = times[times <= (survey.life or math.inf)]
    settled = survey.settled[: len(times)]
    least = max(2 * survey.smooth.error, 1e-3) * np.abs(settled).max()
    if (later := np.flatnonzero(times >= survey.loaded)).size:
        turn = later[settled[later].argmin()]
        heave, again = settled[later[0]] - settled[turn], end - settled[turn]
        if min(heave, again) > least:
            day = number(float(f"{times[turn] / DAY:.2g}"))
            yield f"In that time, heave until about day {day}", s.fixed(heave), s.label
            yield "Settlement after that heave", s.fixed(again), s.label
    if settled.max() - end > least:
        day = number(times[settled.argmax()] / DAY, 3)
        yield f"Greatest settlement, at about day {day}", s.fixed(settled.max()), s.label


def _times(survey: Survey) -> Iterator[Line]:
    result = survey.result
    whose = "the" if survey.spreading is None else "the cell's"
    whole = "settlement at the design life" if "life_s" in result.facts else "final settlement"
    if not math.isnan(result.t50):
        for share, time in ((50, result.t50), (90, result.t90)):
            yield f"Time to {share} % of {whose} {whole}", number(time / DAY, 3), "days"


def _column(survey: Survey) -> Iterator[Line]:
    column, upto = survey.result.case.column, slice(survey.shown[-1] + 1)
    if not (column and survey.layered):
        return
    table = {name: values[upto] for name, values in survey.curves.items()}
    if share := table["yielded_share"][-1]:
        half = table["time_s"][np.argmax(table["yielded_share"] >= share / 2)]
        words = f"Length of column that yields (half of it by about day {number(half / DAY, 2)})"
        yield words, fixed(100 * share, 0 if share > 0.01 else 1), "%"
    elif column.yield_angle:
        yield "Length of column that yields", "0", "%"
    s, force = unit("settlement"), unit("force per length")
    if table["bulge_m"].any():
        yield "Greatest outward bulge of its wall", s.number(table["bulge_m"].max(), 2), s.label
    if sleeve := column.encasement:
        words = "Greatest hoop force in the encasement"
        if sleeve.strength:
            words += f", whose strength is {amount(sleeve.strength, 'force per length', 4)}"
        yield words, force.number(table["hoop_force_kN_per_m"].max(), 3), force.label
