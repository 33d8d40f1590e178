"""Every model against one site."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from cellmodel.errors import InputError, option
from cellmodel.inputs.casefile import load_case
from cellmodel.results.sampling import checked_tolerance
from cellmodel.wording import shown_in
from compare.field.band import make_band
from compare.field.export import misfit_columns, residual_columns
from compare.field.findings import Findings
from compare.field.instruments import match_readings
from compare.field.instruments.matching import ReadingsLike, as_list
from compare.field.notes import notes
from compare.field.procedures import calibrations
from compare.field.ranges import stated_ranges
from compare.field.record import record_for
from compare.field.report import field_report
from compare.field.runs import run_models
from compare.field.scenarios import scenarios_of
from compare.field.statements import statements
from compare.field.stresses import column_stresses
from compare.field.targets import choose_targets
from compare.solving.methods import default_models, find_model
from compare.solving.solving import CaseLike
from stonecol_io.reports.command import flag_pairs


@dataclass(frozen=True, eq=False, repr=False)
class FieldComparison(Findings):
    """What `field` found. The first run leads: the band and the headline are of its model.

    case, record: the case, and what its paper states if it is a bundled site's.
    monitoring: the readings matched to the cell, if any were given.
    scenarios: the sets of inputs that were run.
    runs, skipped: each model on each scenario, in m, kPa and s; and those that gave no result.
    band, band_notes: the spread from the inputs that have a range, and what it leaves out.
    calibrations: the paper's own curves, with the offsets that it took from the measurements.
    stresses: each run's stress on the column over the load.
    flags: those with which the report's command repeats the choices made.
    """

    @cached_property
    def findings(self) -> tuple[str, ...]:
        """The comparison in plain words."""
        return tuple(statements(self))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know before trusting the findings."""
        return notes(self)

    def to_frame(self) -> pd.DataFrame:
        """Bias and RMS error: one row for each scenario, model and instrument, in m or kPa."""
        return pd.DataFrame(misfit_columns(self))

    def residuals(self) -> pd.DataFrame:
        """Measured less predicted: one row for each scenario, model and reading, in m or kPa."""
        return pd.DataFrame(residual_columns(self))

    def write(self, folder: str | PathLike[str], *, us_units: bool = False) -> Path:
        """Write the report's folder and return the page's path.

        us_units: show ft, in and psf. The CSV files of results stay in m and kPa.
        """
        with shown_in(us_units):
            return field_report(self).write(folder)

    def __repr__(self) -> str:
        return f"<FieldComparison: {self.findings[0]}>"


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
    models: their names, of which the first leads; by default all, led by the case's own.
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
    try:
        names = [find_model(name).name for name in models or [case.model, *default_models(case)]]
    except InputError as error:
        raise error.found_in(None if models else case.source) from None
    names = list(dict.fromkeys(names))
    asked = None if tolerance is None else f"{checked_tolerance(tolerance):g}"
    flags = flag_pairs(model=names if models else None, only=only, tolerance=asked)

    record = record_for(case)
    ranges, band_notes = stated_ranges(case)
    monitoring = None if readings is None else match_readings(case, readings, only)
    targets = choose_targets(case, find_model(names[0]), record, monitoring)
    scenarios = scenarios_of(case, record)
    runs, skipped = run_models(scenarios, names, targets, tolerance)
    band = make_band(runs[0], ranges, tolerance) if ranges else None
    return FieldComparison(
        case=case,
        record=record,
        monitoring=monitoring,
        scenarios=tuple(s for s in scenarios if any(run.scenario is s for run in runs)),
        runs=runs,
        skipped=skipped,
        band=band,
        band_notes=(*band_notes, *(band.notes if band else ())),
        calibrations=calibrations(case, record, targets, tolerance),
        stresses=column_stresses(runs, record.column_stresses),
        flags=tuple(map("=".join, flags)),
    )
