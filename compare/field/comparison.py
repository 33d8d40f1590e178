"""Every model against one site."""

from collections.abc import Iterable

import pandas as pd

from cellmodel.errors import InputError, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.inputs.table import spelling
from cellmodel.results.sampling import checked_tolerance
from compare.field import report
from compare.field.envelope import make_envelope
from compare.field.export import misfit_columns, residual_columns
from compare.field.findings import Findings
from compare.field.instruments import match_readings
from compare.field.instruments.matching import ReadingsLike, as_list
from compare.field.ranges import stated_ranges
from compare.field.runs import Skip, calibrations, column_stresses, run_models
from compare.field.sections import SectionRun, run_sections
from compare.field.sites import record_for, scenarios_of
from compare.field.statements import blindness, headline, statements
from compare.field.targets import choose_targets
from compare.solving.methods import default_models, find_model
from compare.solving.section.models import MODELS as SECTION_MODELS
from compare.solving.solving import CaseLike
from stonecol_io.reports.command import flag_pairs
from stonecol_io.reports.outcome import Outcome
from stonecol_io.reports.page import Report


class FieldComparison(Findings, Outcome):
    """What `field` found. The first run leads: the band and the headline are of its model.

    case, record: the case, and what its source states if it is a bundled site's.
    monitoring: the readings matched to the cell, if any were given.
    scenarios: the sets of inputs that were run.
    runs, skipped: each model on each scenario, in m, kPa and s; and those that gave no result.
    sections: the whole section's centreline, in a bundled site's scenarios that give its width.
    band: the spread from the inputs that have a range.
    calibrations: the paper's own curves, with the offsets that it took from the measurements.
    stresses: each run's stress on the column over the load.
    named, flags: the models asked for, and the flags that repeat the choices made.
    """

    @property
    def headline(self) -> str:
        return headline(self)

    @property
    def findings(self) -> tuple[str, ...]:
        """The comparison in plain words, headline first."""
        return f"{self.headline}.", blindness(self), *statements(self)

    def overview(self) -> Report:
        return report.overview(self)

    def report(self) -> Report:
        return report.whole(self)

    def to_frame(self) -> pd.DataFrame:
        """Bias and RMS error: one row for each scenario, model and instrument, in m or kPa."""
        return pd.DataFrame(misfit_columns(self))

    def residuals(self) -> pd.DataFrame:
        """Measured less predicted: one row for each scenario, model and reading, in m or kPa."""
        return pd.DataFrame(residual_columns(self))


def field(
    case: CaseLike,
    readings: ReadingsLike | None = None,
    *,
    models: Iterable[str] | str = (),
    only: Iterable[str] | str = (),
    tolerance: float | None = None,
) -> FieldComparison:
    """Set every model that applies against a bundled site's measurements, or against readings.

    case: a bundled site, or a `Case`, a case file or another bundled case.
    readings: from `read_readings`, or a file or DataFrame for it to read. With no measurement of
        either kind, the result is a prediction.
    models: their names, of which the first leads; by default the case's own, and then all that
        are quick.
    only: the instruments to use; by default all.
    tolerance: as for `solve`.

    >>> found = field("port-hedland", models="free-strain")
    >>> found.blind, found.to_frame()["bias"].round(2).tolist()  # measured less model, in m
    (True, [0.25, 0.23, 0.25])
    """
    case = load_case(case)
    models, only = as_list(models), as_list(only)
    if only and readings is None:
        raise InputError("names instruments, but there are no readings", option("only"))
    record = record_for(case)
    scenarios = scenarios_of(case, record)
    of_cell, of_section, slow = _chosen(case, models)
    able = [s for s in scenarios if s.shapes and set(s.models) & set(of_cell)]
    if set(of_section) & set(map(spelling, models)) and not able:
        cause = "a section is scored beside elastoplastic, at a bundled site of an assumed width"
        raise InputError(cause, option("model"))
    asked = None if tolerance is None else f"{checked_tolerance(tolerance):g}"
    named = [*dict.fromkeys(map(spelling, models))]
    flags = flag_pairs(model=named, only=only, tolerance=asked)

    ranges, range_notes = stated_ranges(case)
    ranges += record.ranges
    monitoring = None if readings is None else match_readings(case, readings, only)
    targets = choose_targets(case, find_model(of_cell[0]), record, monitoring)
    runs, skipped = run_models(scenarios, of_cell, targets, tolerance)
    solved = [*dict.fromkeys(run.scenario for run in runs)]
    sections = [*run_sections(solved, of_section, targets, tolerance)]
    unasked = f"it is slow, and runs only if named with {option('model')}"
    return FieldComparison(
        case=case,
        record=record,
        monitoring=monitoring,
        runs=runs,
        sections=tuple(x for x in sections if isinstance(x, SectionRun)),
        skipped=(
            *skipped,
            *(Skip(scenarios[0].name, name, unasked) for name in slow),
            *(x for x in sections if isinstance(x, Skip)),
        ),
        band=make_envelope(runs[0], ranges, tolerance) if ranges else None,
        calibrations=tuple(calibrations(case, record, targets, tolerance)),
        stresses=tuple(column_stresses(runs, record.column_stresses)),
        range_notes=tuple(range_notes),
        named=tuple(named),
        flags=tuple(map("=".join, flags)),
    )


def _chosen(case: Case, models: list[str]) -> tuple[list[str], list[str], list[str]]:
    """The models of a cell, those of the section, and those left out as slow."""
    quick, *_ = SECTION_MODELS
    of_section = [name for name in SECTION_MODELS if name == quick or name in map(spelling, models)]
    wanted = [name for name in models if spelling(name) not in SECTION_MODELS]
    try:
        names = [find_model(name).name for name in wanted or [case.model, *default_models(case)]]
    except InputError as error:
        raise error.found_in(None if wanted else case.source) from None
    names = [*dict.fromkeys(names)]
    slow = [name for name in ([] if wanted else names[1:]) if find_model(name).slow]
    return [name for name in names if name not in slow], of_section, slow
