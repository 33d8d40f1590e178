"""A case's answer as plain arrays and words, ready to draw."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

import stonecol
from cellmodel import progress
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.notes import warnings_as_notes
from cellmodel.results.profiles import Profiles, profiles
from cellmodel.results.survey import Survey
from cellmodel.wording import fixed, number
from compare.models.untreated import untreated_notes
from stonecol import Case, Result, SolverError, Unsupported
from stonecol.app.editing.draft import Version
from stonecol_io.reports.case.settings import life_text
from stonecol_io.reports.notes import bare, split_notes
from stonecol_io.reports.result.answer import answer_table
from stonecol_io.reports.tables import Table

_PROFILE_TIMES = 60
_CURVES = ("time_s", "load_kPa", "settlement_mean_m", "u_soil_kPa")


@dataclass(frozen=True)
class Figure:
    """One headline number. `label` is the same for every case, and `remark` is this one's."""

    label: str
    value: str
    remark: str = ""


@dataclass(frozen=True, eq=False)
class Answer:
    """`curves` and `untreated` are columns of a result's table, at times close enough to draw."""

    version: Version
    how: str
    figures: list[Figure]
    table: Table
    warnings: list[str]
    notes: list[str]
    curves: dict[str, Array]
    untreated: dict[str, Array] | None
    boundaries: list[float]  # between layers, in m
    first_time: float  # s: the most telling time for the profiles


@dataclass(frozen=True, eq=False)
class Depths:
    """The profiles of an answer, which take twice as long as the rest and so follow it."""

    version: Version
    profiles: Profiles | None
    notes: list[str]


# The last case that this process answered, until its profiles are asked for.
_unprofiled: dict[str, Survey] = {}


def warm() -> None:
    """Imports and compiles what the first answer will need."""
    answer(Version("embankment", stonecol.example_text("embankment")))


def answer(version: Version) -> Answer:
    case = version.valid()
    with warnings_as_notes() as warned:
        with progress.step("solving", 0, 5):
            result = stonecol.solve(case)
        progress.report("reading the curves", 0.2)
        notes = [*result.notes, *(survey := Survey(result)).notes]
        with progress.step("solving the untreated ground", 2, 5):
            natural = _untreated(case, notes)
        progress.report("finding the times to 50 % and 90 %", 0.8)
        figures, table = _figures(survey, natural), answer_table(survey)
    warnings, notes = split_notes([*notes, *warned])
    _unprofiled.clear()
    _unprofiled[version.text] = survey
    return Answer(
        version=version,
        how=f"{result.model} by {result.method}, error estimate {result.error:.1e}",
        figures=figures,
        table=table,
        warnings=[bare(warning) for warning in warnings],
        notes=notes,
        curves={name: survey.curves[name] for name in _CURVES},
        untreated={name: natural.curves[name] for name in _CURVES} if natural else None,
        boundaries=list(np.cumsum([soil.thickness for soil in case.soil])[:-1]),
        first_time=_end_of_loading(case) or (0.0 if math.isnan(result.t50) else result.t50),
    )


def depths(version: Version) -> Depths:
    notes: list[str] = []
    with warnings_as_notes() as warned, progress.step("reading the profiles", 0, 1):
        survey = _unprofiled.pop(version.text, None) or Survey(stonecol.solve(version.valid()))
        found = _profiles(survey, notes)
    return Depths(version, found, [*notes, *warned])


def _end_of_loading(case: Case) -> float:
    return float(max(case.load.pairs or [(0.0, 0.0)], key=lambda pair: pair[1])[0])


@lru_cache(maxsize=4)
def _surveyed(case: Case) -> tuple[Survey, list[str]]:
    """Kept, since no slider but the surcharge's changes the untreated ground."""
    survey = Survey(result := stonecol.solve(case))
    warnings, _ = split_notes([*result.notes, *survey.notes])
    return survey, [text.removeprefix("Warning: ") for text in warnings]


def _untreated(case: Case, notes: list[str]) -> Survey | None:
    if not case.core or case.model == "terzaghi":
        return None
    try:
        survey, warnings = _surveyed(stonecol.untreated(case))
    except (stonecol.InputError, SolverError) as error:
        cause = str(error).removeprefix(f"{case.source}: ")
        notes.append(f"Untreated ground is not drawn: {cause}.")
        return None
    notes.append(
        f"Untreated ground has no column or drain, and is solved by {survey.result.model}."
    )
    notes += untreated_notes(case)
    own = [warning for warning in warnings if f"Warning: {warning}" not in notes]
    notes += [f"Warning: in the untreated ground, {warning}" for warning in own]
    return survey


def _profiles(survey: Survey, notes: list[str]) -> Profiles | None:
    result, case = survey.result, survey.result.case
    times = np.union1d(result.times, case.knots[:_PROFILE_TIMES])
    kept = times[np.unique(np.linspace(0, len(times) - 1, _PROFILE_TIMES).astype(int))]
    kept = np.union1d(kept, [_end_of_loading(case), survey.life or kept[-1]])
    try:
        return profiles(result, kept[kept > 0] if kept[-1] > 0 else kept)
    except (Unsupported, SolverError) as error:
        notes.append(f"There are no profiles with depth: {error}.")
        return None


def _end(survey: Survey) -> float:
    result: Result = survey.result
    if survey.life and "life_s" not in result.facts:
        return survey.at("settlement_mean_m", survey.life)
    return result.final_settlement


def _figures(survey: Survey, natural: Survey | None) -> list[Figure]:
    def mm(metres: float) -> str:
        return f"{fixed(1000 * metres)} mm"

    def days(seconds: float) -> str:
        return "-" if math.isnan(seconds) else f"{number(seconds / DAY, 3)} days"

    result, end, loaded = survey.result, _end(survey), survey.loaded
    when = f"after {life_text(survey.life)}" if survey.life else "final"
    whole = "" if math.isnan(result.t50) else f"of {mm(result.final_settlement)}"
    later = Figure("Still to come", "-")
    if 0 < loaded < (survey.life or math.inf):
        rest = end - survey.at("settlement_mean_m", loaded)
        since = f"after day {number(loaded / DAY)}{', net heave' if rest < 0 else ''}"
        later = Figure(later.label, mm(rest), since)
    return [
        Figure("Settlement", mm(end), when),
        Figure("Untreated", mm(_end(natural)), when) if natural else Figure("Untreated", "-"),
        later,
        Figure("Time to 50 %", days(result.t50), whole),
        Figure("Time to 90 %", days(result.t90), whole),
    ]
