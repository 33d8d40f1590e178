"""Answers the design questions for one case and one model."""

from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path

from cellmodel.errors import InputError, option, suggestion
from cellmodel.inputs.casefile import load_case
from cellmodel.notes import warnings_as_notes
from cellmodel.wording import shown_in
from compare.solving.solving import CaseLike
from stonecol.practice.design import files, wording
from stonecol.practice.design.answering import answered, bare_case
from stonecol.practice.design.cautions import cautions
from stonecol.practice.design.findings import Findings
from stonecol.practice.design.question import Question, read_question
from stonecol.practice.design.report import design_report
from stonecol.practice.design.tradeoff import TradeOff, trade_off
from stonecol.practice.design.trial import Trials
from stonecol_io.reports.folder import write_file


@dataclass(frozen=True, eq=False)
class Design(Findings):
    """The questions and their answers, in s, m and kPa. None marks what was not asked.

    case, result: the case as it stands, and its solution.
    region, degree, by, remaining: the questions; `degree` is a fraction.
    life: the end of the design life; None if settlement is followed until it stops.
    removal: when a surcharge that was searched for or asked about is off.

    final_settlement, time, settlement_by: as the case stands: in the end, the time to `degree`,
        and at `by`.
    present: the case as it stands, as a `Scheme`: `present.outcome.remaining` is what remains.
    pore_pressure: its U by pore pressure, in the mean and at the worst point.
    bearing: its least factor of safety on bearing, if the soil's strength is given.

    spacing_for_degree, spacing_for_remaining: the widest cell that meets each target.
    surcharge_needed: the least that leaves `remaining`; NaN if none will do.
    surcharge: what the surcharge that was asked about does.
    staging: the earliest day for each lift, at the designed spacing if there is one.
    together: whether the designed spacing could not bear the case's lifts, so that `staging` and
        `schemes["staged"]` are at the widest spacing that meets both the target and the factor.
    schemes: each answer in round numbers as a solved `Scheme`, by what was changed: `spacing`,
        `surcharge`, `length`, `removal`, `vacuum`, `surcharged` (as asked) and `staged`.
    chart, chart_outcomes: by cell radius, the time to `degree` and the outcome at `by`.

    notes, warnings: what the answers leave out or assume, and those that say they may mislead.
    converged: whether every solution behind the answers reached its tolerance.
    """

    @property
    def headline(self) -> str:
        """The answer to the question asked, in a few words."""
        return wording.headline(self)

    @property
    def answers(self) -> list[str]:
        """All the answers in words."""
        return wording.answers(self)

    @cached_property
    def trade_off(self) -> TradeOff:
        """Other ways to meet the target: a few hundred solves, made when first asked for."""
        if not self.by:
            return TradeOff()
        asked = Question(
            self.degree, self.by, self.remaining, None, self.removal_asked, None, self.region
        )
        case = bare_case(self.case, self.life)
        return trade_off(Trials(self.result, asked), case, self.surcharge_needed)

    def save(self, file: str | PathLike[str], name: str | None = None) -> Path:
        """Write one of `cases` as a case file; by default the first, which is the headline's."""
        if not self.cases:
            raise InputError("no design was found, so there is no case to save", source=str(file))
        if name is not None and name not in self.cases:
            raise InputError(f"no such design; {suggestion(name, self.cases)}", option("name"))
        write_file(Path(file), files.case_text(self, name or next(iter(self.cases))), files.OPENING)
        return Path(file)

    def write(self, folder: str | PathLike[str], *, us_units: bool = False) -> Path:
        """Write the report and the designed cases into `folder`, and return the page's path."""
        with shown_in(us_units):
            return design_report(self, self.trade_off).write(folder)


def design(
    case: CaseLike,
    model: str | None = None,
    *,
    degree: float | str = 0.9,
    by: float | str | None = None,
    remaining: float | str | None = None,
    surcharge: float | str | None = None,
    removal: float | str | None = None,
    safety: float | str | None = None,
    region: str = "mean",
    method: str | None = None,
    tolerance: float | None = None,
) -> Design:
    """Find the spacing, length, surcharge or staging that meets a specification.

    case: a `Case`, a case file or the name of a bundled case. Its `output.life` is the end of
        the design life.
    model: by default the case's own.
    degree: of consolidation, as 0.9, 90 or "90 %".
    by: handover, in s or as "180 d". Finds the spacing and length that reach `degree` by then.
    remaining: a settlement, in m or as "50 mm". Finds the spacing, the length, and the surcharge
        and its duration that leave no more between `by` and the end of the life.
    surcharge: a pressure, in kPa or as "20 kPa", or a thickness of the case's fill, as "1.5 m".
        Shows what it does, in place of any that the case has.
    removal: when a surcharge must be off, in s or as "150 d". By default that is the case's own
        day, or else `by`.
    safety: a factor of safety on bearing, such as 1.3. Finds the earliest day for each lift.
    region: `mean` for the whole cell's settlement, or `soil`.
    method, tolerance: as for `solve`.
    """
    given = load_case(case)
    asked = read_question(
        given,
        degree=degree,
        by=by,
        remaining=remaining,
        surcharge=surcharge,
        removal=removal,
        safety=safety,
        region=region,
    )
    with warnings_as_notes() as warned:
        found = answered(given, asked, model, method, tolerance)
    notes = tuple(dict.fromkeys([*cautions(found), *warned]))
    return Design(**vars(replace(found, notes=notes, converged=found.converged and not warned)))
