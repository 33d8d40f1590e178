"""A case's answer as plain arrays and notes, in parts that follow each other as they are found."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

import stonecol
from cellmodel import progress
from cellmodel.inputs.assumption import Costs
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, gravest_first, notice, routine, warnings_as_notes
from cellmodel.results.profiles import Profiles, profiles
from cellmodel.results.survey import Survey
from cellmodel.wording import shown_in
from compare.models.untreated import untreated_notes
from compare.solving.assumed import settlement_costs
from compare.solving.section.spreading import SpreadSurvey
from compare.solving.solving import solve
from stonecol import Case, SolverError
from stonecol.app.editing.draft import Version, example
from stonecol_io.reports.result.answer import answer_table
from stonecol_io.reports.tables import Table

Curves = dict[str, Array]
_CURVES = ("time_s", "load_kPa", "settlement_mean_m", "u_soil_kPa")
_MOST = 80  # times that the time slider stops at
_STEPS = 20  # of the load or the settlement: a time at which neither takes one is passed over
_STAGES = 8  # changes of load among them, where the case gives times of its own
_LATER = 9  # and times after the last


@dataclass(frozen=True)
class Question:
    """`handover` is in s; by default, when the load last changes."""

    version: Version
    handover: float | None = None


Sequel = tuple[Question, tuple[float, ...]]  # for what follows the cell: with its `times`


@dataclass(frozen=True, eq=False)
class Answer:
    """Of the cell, in kN, m and s. What the case does not give is NaN.

    case: as it was solved, with its defaults and the thickness of fill that its levels need.
    settlement, untreated: at the end of the `life`, or in the end if it has none.
    draining: whether the untreated ground still has excess pressure at the end of the life.
    remaining, degree: after `handover`, and by then.
    curves, untreated_curves: columns of a result's table, at times close enough to draw.
    times: for the profiles and the section; `first_time` is the most telling of them.
    tables: by whether they are in US units.
    """

    asked: Question
    case: Case
    how: str
    life: float | None
    settlement: float
    untreated: float
    draining: bool
    handover: float
    remaining: float
    degree: float
    t50: float
    t90: float
    notes: list[Note]
    tables: dict[bool, Table]
    curves: Curves
    untreated_curves: Curves | None
    times: tuple[float, ...]
    first_time: float


@dataclass(frozen=True, eq=False)
class Centre:
    """What an `Answer` becomes on a shaped load's centreline, with the ground's spreading.

    curves: None if the model adds no spreading.
    """

    settlement: float
    remaining: float
    notes: list[Note]
    tables: dict[bool, Table]
    curves: Curves | None


def warm() -> None:
    """Imports and compiles what the first answer will need."""
    cell(Question(example("embankment")))


@lru_cache(maxsize=1)
def surveyed(version: Version) -> Survey:
    """Whether the ground fails is left to the section, which takes longer."""
    return Survey(solve(version.valid()))


def cell(asked: Question) -> Answer:
    case = asked.version.valid()
    with warnings_as_notes() as warned:
        with progress.step("solving", 0, 2):
            result = (survey := surveyed(asked.version)).result
            notes = gravest_first([*result.notes, *survey.notes])
        with progress.step("solving the untreated ground", 1, 2):
            natural = _untreated(case, notes)
        last = max(each.smooth.times[-1] for each in (survey, natural or survey))
        handover = asked.handover or survey.loaded
        remaining, degree = _after(survey, handover)
        peak = float(max(result.case.load.pairs or [(0.0, 0.0)], key=lambda pair: pair[1])[0])
        times = _telling_times(survey, [peak, handover])
        return Answer(
            asked=asked,
            case=result.case,
            how=f"{result.model} by {result.method}, error estimate {result.error:.1e}",
            life=survey.life,
            settlement=_end(survey),
            untreated=_end(natural) if natural else math.nan,
            draining=bool(natural and _still_draining(natural)),
            handover=handover,
            remaining=remaining,
            degree=degree,
            t50=result.t50,
            t90=result.t90,
            tables=_tables(survey),
            curves=_curves(survey, last),
            untreated_curves=_curves(natural, last) if natural else None,
            times=times,
            first_time=peak or times[len(times) // 2],
            notes=gravest_first([*notes, *warned]),
        )


def centre(asked: Sequel) -> Centre:
    question = asked[0]
    with warnings_as_notes() as warned, progress.step("spreading the ground", 0, 1):
        survey = SpreadSurvey((alone := surveyed(question.version)).result)
        vars(survey)["smooth"] = alone.smooth  # reading it again could be a second solve
        remaining, _ = _after(survey, question.handover or survey.loaded)
        curves = {"time_s": survey.smooth.times, "settlement_mean_m": survey.settled}
        notes, tables = survey.notes, _tables(survey)
    drawn = None if survey.spreading is None else curves
    return Centre(_end(survey), remaining, [*notes, *warned], tables, drawn)


def depths(asked: Sequel) -> tuple[Profiles, list[Note]]:
    with warnings_as_notes() as warned, progress.step("reading the profiles", 0, 1):
        return profiles(surveyed(asked[0].version).result, np.array(asked[1])), warned


def costs(asked: Sequel) -> Costs:
    return settlement_costs(surveyed(asked[0].version).result)


def _tables(survey: Survey) -> dict[bool, Table]:
    tables = {}
    for us_units in (False, True):
        with shown_in(us_units):
            tables[us_units] = answer_table(survey)
    return tables


def _end(survey: Survey) -> float:
    alone = survey.spreading is None and "life_s" in survey.result.facts
    return survey.settled_by(None if alone else survey.life)


def _still_draining(survey: Survey) -> bool:
    most = np.abs(survey.curves["u_soil_kPa"]).max()
    return bool(survey.life and abs(survey.at("u_soil_kPa", survey.life)) > 0.02 * most)


def _after(survey: Survey, handover: float) -> tuple[float, float]:
    """The most that it sinks below its level at handover, and the degree of consolidation then."""
    result, times, end = survey.result, survey.smooth.times, _end(survey)
    if not 0 < handover < (survey.life or math.inf):
        return math.nan, math.nan
    if handover in times:
        then = survey.at("settlement_mean_m", handover)
    else:
        then = float(result.read(result.case.with_output([handover], ())).settlement_mean[0])
    degree = then / (result.final_settlement or math.nan)
    if survey.spreading is not None:
        then += float(np.interp(handover, times, survey.spreading))
    later = (handover < times) & (times <= (survey.life or math.inf))
    lowest = survey.settled[later].max(initial=then)
    peaks = lowest > max(then, end) + 2 * survey.smooth.error * abs(lowest)
    return (lowest if peaks else end) - then, degree


def _curves(survey: Survey, last: float) -> Curves:
    """Carried on to `last`, so that treated and untreated ground are seen to their ends."""
    result, parts = survey.result, [survey.curves]
    if 0 < (own := survey.smooth.times[-1]) < last and not result.case.history.period:
        later = np.geomspace(own, last, 41)[1:]
        parts.append(result.read(result.case.with_output(later, ())).columns())
    return {name: np.concatenate([part[name] for part in parts]) for name in _CURVES}


def _telling_times(survey: Survey, wanted: list[float]) -> tuple[float, ...]:
    """The result's own, which the section has too; or round ones, where the case gave its own."""
    result, end = survey.result, survey.life or float(survey.smooth.times[-1])
    if result.case.times_chosen and len(result.times) <= _MOST:
        sizes = result.settlement_mean, result.case.history.after(result.times)
        steps = np.round([_STEPS * x / (np.abs(x).max() or 1.0) for x in sizes])
        moved = np.diff(steps, prepend=0).any(axis=0) | np.isin(result.times, result.case.knots)
        return tuple(
            sorted({float(t) for t in (*result.times[moved], *wanted, end) if 0 < t <= end})
        )
    knots = result.case.knots
    knots = knots[np.unique(np.linspace(0, len(knots) - 1, _STAGES).astype(int))]
    start = knots[-1] or (result.t50 / 100 if result.t50 > 0 else end / 1e3)
    between = [*(knots[1:] + knots[:-1]) / 2, *np.geomspace(start, end, _LATER + 1)[1:-1]]
    rounded = [float(f"{time / 86400:.2g}") * 86400 for time in between]
    return tuple(sorted({float(t) for t in (*knots, *rounded, *wanted, end) if 0 < t <= end}))


@lru_cache(maxsize=4)
def _natural(case: Case) -> Survey:
    """Kept, since few of the sliders change the untreated ground."""
    return Survey(solve(case))


def _untreated(case: Case, notes: list[Note]) -> Survey | None:
    if not case.core:
        return None
    try:
        bare = stonecol.untreated(case).replace({"output.times": None, "section": None})
        survey = _natural(bare)
        warnings = [*survey.result.warnings, *survey.notes]
    except (stonecol.InputError, SolverError) as error:
        cause = str(error).removeprefix(f"{case.source}: ")
        notes.append(notice("no untreated", "Untreated ground is not drawn: {cause}.", cause=cause))
        return None
    said = {note.topic for note in notes}
    text = "Untreated ground has no column or drain, and is solved by {model}."
    notes += [routine("untreated", text, model=survey.result.model), *untreated_notes(case)]
    for note in (note for note in warnings if note.topic not in said):
        notes.append(notice("untreated", "Of the untreated ground alone: {note}", note=note))
    return survey
