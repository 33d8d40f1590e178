"""Back-analysis: the values of chosen inputs that best explain the readings, and what follows."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from cellmodel.case import Case
from cellmodel.errors import InputError
from cellmodel.signals import Array
from compare.fitting.choice import Wanted, choose_parameters
from compare.fitting.estimates import Estimate, estimate_all, fitted_case, inseparable, statements
from compare.fitting.extrapolation import Extrapolation, planned
from compare.fitting.forecast import Forecast, forecasts
from compare.fitting.noise import Scatter, roughness
from compare.fitting.problem import Problem, fitted_part
from compare.fitting.region import Region
from compare.fitting.scoring import Score, When
from compare.fitting.search import best_fit, systematic
from compare.methods import choose_method, find_model
from compare.monitoring import Misfit, Monitoring, Prediction, match_readings, predict
from compare.monitoring.matching import ReadingsLike
from compare.monitoring.track import SETTLEMENT
from compare.solving import CaseLike, checked_tolerance

MOST_FITTED = 250  # readings of one instrument
_SPARE_READINGS = 3  # beyond the number of parameters, to measure the scatter


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """`case` is the fitted case; `monitoring.case` is the one given."""

    case: Case
    monitoring: Monitoring
    estimates: Mapping[str, Estimate]
    correlation: Array
    inseparable: tuple[tuple[str, str], ...]  # pairs that the readings cannot tell apart
    scatter: tuple[Scatter, ...]
    prediction: Prediction  # by the fitted case, at every reading
    misfits: tuple[Misfit, ...]  # on the readings fitted
    forecasts: tuple[Forecast, ...]
    extrapolation: Extrapolation  # Asaoka's and the hyperbolic method
    converged: bool  # the search settled, and the method reached its tolerance
    cautions: tuple[str, ...]  # what limits these results
    notes: tuple[str, ...]

    @property
    def forecast(self) -> Forecast:
        """That of the first settlement instrument, or else of the whole cell."""
        return self.forecasts[0]

    @property
    def last_fitted_s(self) -> float:
        return max(float(misfit.track.time_s[-1]) for misfit in self.misfits)

    @property
    def scores(self) -> list[Score]:
        """Each method's forecast against the readings after `until`."""
        until, model = self.extrapolation.until_s, self.prediction.model
        own = (
            Score.of(model, m.track, m.predicted, m.track.time_s > until)
            for m in self.prediction.misfits
        )
        return [*filter(None, own), *self.extrapolation.scores]

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report and `fitted.toml`, and return the page's path."""
        from compare.fitting.report import fit_report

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

    `parameters` are dotted keys, or a dict of key: (low, high) with units as in a case file. By
    default they are the soil's permeability and stiffness. `only` names the instruments to use.
    For `until`, `targets`, `steady_from` and `interval`, see `extrapolate`.
    """
    only, targets = ([v] if isinstance(v, str) else list(v) for v in (only, targets))
    monitoring = match_readings(case, readings, only)
    given, record, calendar = monitoring.case, monitoring.readings, monitoring.calendar
    options = {"until": until, "target": targets, "only": only}
    options |= {"steady-from": steady_from, "interval": interval}
    plan = planned(record, calendar, monitoring.last_s, options)
    problem = _problem(monitoring, parameters, plan.until_s, model, method, tolerance)
    now = max(float(track.time_s[-1]) for track in problem.tracks)

    with threadpool_limits(1):  # the matrices are small, and threads only contend
        best, noise, settled = best_fit(problem)
        problem.stage = "tracing intervals"
        region = Region(problem, noise, best)
        estimates = estimate_all(region)
        outlook = forecasts(region, plan.targets, now, monitoring.last_s)

    found = list(estimates.values())
    origin = f"{problem.solver[0]} on {Path(record.source).name} to {calendar.label(now)}"
    fitted = fitted_case(given, found, best, origin).replace({"model": problem.solver[0]})
    prediction = predict(monitoring, *problem.solver, case=fitted)
    misfits = tuple(Misfit(t, prediction.simulation.reading(t)) for t in problem.tracks)
    pairs = inseparable(found, region.correlation)
    cautions = [*statements(found, pairs), *_misfit_cautions(misfits, outlook)]
    if not settled:
        cautions.insert(0, "The search did not settle: these may not be the best values.")
    if not region.traced:
        cautions.append("An interval could not be followed to its end, so it may be too narrow.")
    extrapolation = plan.of(monitoring.tracks, monitoring.shift_s, given.history)
    notes = (*record.notes, *monitoring.notes, *_notes(problem, monitoring), *prediction.notes)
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
    parameters = choose_parameters(case, theory, wanted, tracks)
    count, needed = sum(t.counted.sum() for t in tracks), len(parameters) + _SPARE_READINGS
    if count < needed:
        span = " up to --until" if until_s < monitoring.last_s else ""
        cause = f"fitting {', '.join(p.key for p in parameters)} needs {needed} readings under load"
        raise InputError(f"{cause}, and it has {count}{span}", source=monitoring.readings.source)
    return Problem(case, parameters, tracks, (theory.name, solver.name, tolerance))


def _misfit_cautions(misfits: tuple[Misfit, ...], outlook: tuple[Forecast, ...]) -> Iterator[str]:
    for misfit in misfits:
        track = misfit.track
        if systematic(track, misfit.residuals):
            yield (
                f"The fitted model does not follow {track.instrument}: its RMS error, "
                f"{track.scale * misfit.rms:.3g} {track.unit}, is well above the scatter between "
                "readings. Check the load, the instrument's place and the inputs held fixed before "
                "relying on the forecast."
            )
        left = [f.remaining.value for f in outlook if track.instrument in f.instruments]
        gap = misfit.residuals[-1]
        usual = max(4 * roughness(track.time_s, misfit.residuals), 0.02 * abs(track.values[-1]))
        if track.quantity == SETTLEMENT and abs(gap) > usual:
            side = "short of" if gap > 0 else "beyond"
            yield (
                f"The forecast starts {1000 * abs(gap):.3g} mm {side} "
                f"the last reading fitted of {track.instrument}. That reading plus the settlement "
                f"remaining is {1000 * (track.values[-1] + left[0]):.0f} mm."
            )
    if not any(misfit.track.quantity == SETTLEMENT for misfit in misfits):
        yield "No settlement was fitted, so the size of the forecast rests on the case's stiffness."


def _notes(problem: Problem, monitoring: Monitoring) -> Iterator[str]:
    for p in problem.parameters:
        if len(p.multiples) > 1:
            yield f"{p.key} moves all its layers by one factor; the first layer's value is shown."
    if any(len(track.values) >= MOST_FITTED for track in problem.tracks):
        yield f"The fit uses at most {MOST_FITTED} evenly chosen readings of each instrument."
    history = monitoring.case.history
    if history.amplitude:
        yield "The forecast leaves out the load's cycle."
    if history.final < 0.98 * (history.peak - abs(history.amplitude)):
        yield "Load is removed: the final settlement is that after the model's rebound."
