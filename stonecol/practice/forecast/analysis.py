"""Back-analysis: the values of chosen inputs that best explain the readings, and what follows."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from cellmodel.errors import InputError, SolverError, option
from cellmodel.results.sampling import checked_tolerance
from compare.field.instruments import Misfit, Monitoring, match_readings, predict
from compare.field.instruments.matching import ReadingsLike, as_list
from compare.field.instruments.track import SETTLEMENT
from compare.solving.methods import choose_method, find_model
from compare.solving.solving import CaseLike
from compare.solving.threads import one_blas_thread
from stonecol.practice.forecast.cautions import fit_notes, misfit_cautions, refutations
from stonecol.practice.forecast.choice import Wanted, choose_parameters
from stonecol.practice.forecast.estimates import (
    estimate_all,
    fitted_case,
    inseparable,
    statements,
)
from stonecol.practice.forecast.extrapolation import Extrapolation, as_options, planned
from stonecol.practice.forecast.findings import Findings
from stonecol.practice.forecast.forecast import Sweep
from stonecol.practice.forecast.plate_model.plate import BACK_TEST
from stonecol.practice.forecast.plate_model.projection import CaseCurves
from stonecol.practice.forecast.plates import plates_of_case
from stonecol.practice.forecast.problem import MOST_FITTED, Problem, fitted_part
from stonecol.practice.forecast.region import Region
from stonecol.practice.forecast.report import fit_report
from stonecol.practice.forecast.scoring import When, model_scores
from stonecol.practice.forecast.screening import require_known_zeros
from stonecol.practice.forecast.search import best_fit

_SPARE_READINGS = 3  # beyond the number of parameters, to measure the scatter


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(Findings):
    """A case fitted to readings. Values are in kN, m and s, and intervals at 95 %.

    case: the fitted case; `monitoring.case` is the one given.
    estimates: key -> its fitted value and interval; `constrained` if the readings set it.
    correlation: of the estimates, in their order.
    inseparable: pairs of keys that the readings cannot tell apart.
    scatter: the size and the drift of the residuals, for each quantity.
    prediction: by the fitted case, at every reading.
    misfits: on the readings fitted.
    plates: the forecast of each settlement instrument, from its last reading on, with creep and a
        band that allows for the model's own error. `forecast_frame()` has them as one table.
    forecasts: the fitted curve alone: its final and remaining settlement, and its dates.
    extrapolation: Asaoka's and the hyperbolic method on the same readings.
    converged: whether the search settled and the method reached its tolerance.
    cautions: what limits these results.
    """

    extrapolation: Extrapolation

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report, `forecast.csv` and `fitted.toml`, and return the page's path."""
        return fit_report(self).write(folder)


def fit(
    case: CaseLike,
    readings: ReadingsLike,
    parameters: Wanted = None,
    *,
    model: str | None = None,
    method: str | None = None,
    tolerance: float | None = None,
    until: When | None = None,
    targets: Iterable[str] | str = (),
    only: Iterable[str] | str = (),
    steady_from: When | None = None,
    interval: str | None = None,
) -> Fit:
    """Fit inputs of a case to settlement and pore pressure together, and forecast.

    case: a `Case`, a case file or the name of a bundled case.
    readings: from `read_readings`, or a file or DataFrame for it to read.
    parameters: dotted keys or words, or a dict of key: (low, high) with units as in a case file.
        By default the multipliers `compression`, `creep`, `preconsolidation` and `rate` for
        ground with Cc, and otherwise `permeability` and `stiffness`.
    model, method, tolerance: as for `solve`.
    until, targets, only, steady_from, interval: as for `extrapolate`.
    """
    only = as_list(only)
    monitoring = match_readings(case, readings, only)
    given, record, calendar = monitoring.case, monitoring.readings, monitoring.calendar
    options = as_options(until, targets, only, steady_from, interval)
    plan = planned(record, calendar, monitoring.last_s, options)
    require_known_zeros(monitoring.tracks, plan.until_s, calendar, record.source, given.history)
    problem = _problem(monitoring, parameters, plan.until_s, model, method, tolerance)
    now = max(float(track.time_s[-1]) for track in problem.tracks)

    with one_blas_thread():  # the matrices are small, and threads only contend
        best, noise, settled = best_fit(problem)
        problem.stage = "tracing intervals"
        region = Region(problem, noise, best)
        estimates = estimate_all(region)
        sweep = Sweep(region, plan.targets, now)
        outlook, earlier = sweep.forecasts(monitoring.last_s), _refitted(problem, now)

    found = list(estimates.values())
    origin = f"{problem.solver[0]} on {Path(record.source).name} to {calendar.label(now)}"
    fitted = fitted_case(given, found, best, origin).replace({"model": problem.solver[0]})
    prediction = predict(monitoring, *problem.solver, case=fitted)
    misfits = tuple(Misfit(t, prediction.simulation.reading(t)) for t in problem.tracks)
    pairs = inseparable(found, region.correlation)
    cautions = [*statements(found, pairs), *misfit_cautions(misfits, outlook)]
    cautions += refutations(model_scores(prediction, plan.until_s), misfits, outlook)
    if not settled:
        cautions.insert(0, "The search did not settle: these may not be the best values.")
    if not region.traced:
        cautions.append("An interval could not be followed to its end, so it may be too narrow.")
    extrapolation = plan.of(monitoring.tracks, monitoring.shift_s, given.history)
    extrapolation = extrapolation.forecasting(
        plates_of_case(monitoring, plan.until_s, sweep.at_plates(), earlier), monitoring.shift_s
    )
    notes = (*record.notes, *monitoring.notes, *fit_notes(problem, monitoring), *prediction.notes)
    if sweep.creep is None and extrapolation.plates:
        notes += (
            "The fitted case does not creep, so each plate's forecast has the creep that the plate "
            "model finds from its readings and from what is usual in soft ground.",
        )
    return Fit(
        case=fitted,
        monitoring=monitoring,
        estimates=estimates,
        correlation=region.correlation,
        inseparable=tuple(pairs),
        scatter=tuple(noise.scatter),
        prediction=prediction,
        misfits=misfits,
        forecasts=outlook,
        extrapolation=extrapolation,
        converged=settled and prediction.simulation.result.converged,
        cautions=tuple(cautions),
        notes=(*notes, *extrapolation.notes),
    )


def _refitted(problem: Problem, now_s: float) -> dict[str, CaseCurves]:
    """For the back-test: the same fit to the first part of its readings, if they are enough."""
    first = max(min(track.time_s[0] for track in problem.tracks), 0.0)
    cut = first + BACK_TEST * (now_s - first)
    tracks = [t for t in (t.select(t.time_s <= cut) for t in problem.tracks) if t.counted.any()]
    enough = sum(t.counted.sum() for t in tracks) >= len(problem.parameters) + _SPARE_READINGS
    if not enough or not any(t.quantity == SETTLEMENT and t.values.any() for t in tracks):
        return {}
    early = Problem(problem.case, problem.parameters, tracks, problem.solver)
    early.stage = "back-testing"
    try:
        best, noise, _ = best_fit(early)
        last = max(float(track.time_s[-1]) for track in tracks)
        return Sweep(Region(early, noise, best), (), last).at_plates()
    except SolverError:
        return {}


def _problem(
    monitoring: Monitoring,
    wanted: Wanted,
    until_s: float,
    model: str | None,
    method: str | None,
    tolerance: float | None,
) -> Problem:
    case = monitoring.case
    theory = find_model(case.model if model is None else model)
    solver = choose_method(case, theory, method)
    tolerance = solver.tolerance if tolerance is None else checked_tolerance(tolerance)
    parts = (fitted_part(track, until_s, MOST_FITTED) for track in monitoring.tracks)
    tracks = [part for part in parts if part.counted.any()]
    if tracks and not any(track.values.any() for track in tracks):
        cause = "shows no settlement or excess pore pressure under load, so there is nothing to fit"
        raise InputError(cause, source=monitoring.readings.source)
    parameters = choose_parameters(case, theory, wanted, tracks)
    count, needed = sum(t.counted.sum() for t in tracks), len(parameters) + _SPARE_READINGS
    if count < needed:
        span = f" up to the cut-off ({option('until')})" if until_s < monitoring.last_s else ""
        cause = f"fitting {', '.join(p.key for p in parameters)} needs {needed} readings under load"
        raise InputError(f"{cause}, and it has {count}{span}", source=monitoring.readings.source)
    return Problem(case, parameters, tracks, (theory.name, solver.name, tolerance))
