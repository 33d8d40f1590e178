"""A case fitted to readings, and the forecast of each plate by it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cellmodel.errors import InputError, SolverError, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import History
from cellmodel.notes import Note, notice, routine, warning
from cellmodel.results.sampling import checked_tolerance
from compare.field.instruments import Misfit, Monitoring, Track, match_readings, predict
from compare.field.instruments.as_built import as_built
from compare.field.instruments.loading import Loading
from compare.field.instruments.matching import (
    ReadingsLike,
    as_list,
)
from compare.field.instruments.screening import RESET, WILD
from compare.field.instruments.simulation import FILL, Spreading, loaded
from compare.field.instruments.track import SETTLEMENT
from compare.solving.methods import choose_method, find_model
from compare.solving.solving import CaseLike, solve
from compare.solving.threads import one_blas_thread
from stonecol.practice.forecast.back_analysis import search
from stonecol.practice.forecast.back_analysis.choice import Wanted, choose_parameters
from stonecol.practice.forecast.back_analysis.curves import case_curves
from stonecol.practice.forecast.back_analysis.estimates import Posterior, fitted_case, left_open
from stonecol.practice.forecast.back_analysis.parameters import MULTIPLIERS, case_at
from stonecol.practice.forecast.back_analysis.search import Problem, Search
from stonecol.practice.forecast.forecasting import forecast_fields, screened, with_known_zeros
from stonecol.practice.forecast.outcome import Fit
from stonecol.practice.forecast.plate_model.forecast import BACK_TEST, Plate
from stonecol.practice.forecast.plate_model.projection import CaseCurves
from stonecol.practice.forecast.request import Request, When

_MOST_FITTED = 250  # readings of one instrument
_SPARE_READINGS = 3  # beyond the number of parameters, to measure the scatter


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

    The fill and vacuum that the file records are the load so far, and the case's load is the plan.

    case: a `Case`, a case file or the name of a bundled case.
    readings: from `read_readings`, or a file or DataFrame for it to read.
    parameters: dotted keys or words, or a dict of key: (low, high) with units as in a case file.
        By default the multipliers `compression`, `creep`, `preconsolidation` and `rate` for
        ground with Cc, and otherwise `permeability` and `stiffness`.
    model, method, tolerance: as for `solve`.
    until, targets, only, steady_from, interval: as for `extrapolate`.
    """
    only = as_list(only)
    matched = match_readings(case, readings, only)
    given = {"until": until, "target": targets, "only": only, "steady_from": steady_from}
    request = Request.of(matched.calendar, **given, interval=interval)
    theory = find_model(matched.case.model if model is None else model)
    thickness = _thickness(matched.case, theory.name)
    monitoring, plates, reset, notes = _as_built(matched, request, thickness)
    first = loaded(matched.case, monitoring.tracks[0].place.under)
    chosen = choose_method(first, theory, method)
    tolerance = chosen.tolerance if tolerance is None else checked_tolerance(tolerance)
    tracks = _fitted_tracks(monitoring, plates, request.until_s)
    start, wanted = choose_parameters(matched.case, theory, parameters, tracks)
    _require_enough(tracks, [p.key for p in wanted], monitoring, request)
    life = max(first.life, 0.0 if first.output.life else 2 * monitoring.last_s)
    bare = {"provenance": None, "output": {"life": f"{life} s"}, "site.instruments": None}
    solver = theory.name, chosen.name, tolerance
    ground, spreading = start.replace(bare), None
    # An immediate settlement that the user gives or fits stands for the spreading.
    immediate = start.site.immediate_settlement or "immediate_settlement" in (
        p.name for p in wanted
    )
    if start.load.spread and not immediate:
        spreading = Spreading(ground, *solver)
    with one_blas_thread():
        found = Search(Problem(ground, wanted, tracks, solver, spreading))
        posterior = Posterior(found)
        if thickness:  # what reaches the levels depends on the ground, which is now better known
            thickness = _thickness(case_at(start, wanted, found.best), theory.name)
            monitoring, plates, reset, notes = _as_built(matched, request, thickness)
        plates = [replace(plate, life_s=life) for plate in plates]
        curves = case_curves(posterior, plates, thickness, max(life, monitoring.last_s))
        earlier = _refitted(found.problem, plates, thickness)

    now = max(float(track.time_s[-1]) for track in tracks)
    estimates, pairs = posterior.estimates(), posterior.inseparable()
    source = Path(matched.readings.source).name
    origin = f"{theory.name} on {source} to {request.calendar.label(now)}"
    fitted = fitted_case(start, [*estimates.values()], found.best, origin)
    fitted = fitted.replace({"model": theory.name})
    prediction = predict(monitoring, *solver, case=fitted, spreading=spreading)
    residuals = found.problem.split(found.problem.residuals(found.best))
    misfits = tuple(Misfit(t, t.values - r) for t, r in zip(tracks, residuals, strict=False))
    cautions = (*left_open([*estimates.values()], pairs), *_fit_cautions(found, misfits))
    notes += [*cautions, *_fit_notes(found), *prediction.notes]
    notes += spreading.notes if spreading else []
    plates = [
        replace(plate, case=curves.get(name), earlier_case=earlier.get(name))
        for plate in plates
        for name in [plate.track.instrument]
    ]
    return Fit(
        **forecast_fields(plates, reset, request, matched.readings, notes),
        case=_as_placed(fitted, monitoring, source),
        estimates=estimates,
        correlation=posterior.correlation,
        inseparable=tuple(pairs),
        scatter=tuple(noise.scatter for noise in found.noises.values()),
        prediction=prediction,
        misfits=misfits,
        cautions=cautions,
    )


def _thickness(case: Case, model: str) -> History | None:
    """The fill that reaches the case's levels; None if it gives none."""
    if not (case.load.fill and case.load.fill.levels):
        return None
    return solve(case.with_output([case.knots[-1] or 1.0]), model).case.thickness


def _as_built(
    matched: Monitoring, request: Request, thickness: History | None
) -> tuple[Monitoring, list[Plate], dict[str, Note], list[Any]]:
    """Each plate under its own load, screened as far as the cut-off."""
    monitoring = as_built(matched, request.until_s, thickness)
    case = loaded(matched.case, ((FILL, thickness.pairs),) if thickness else ())
    voids = sum(s.thickness * (s.e0 / (1 + s.e0) if s.e0 else 1.0) for s in case.soil)
    plates = []
    for track in monitoring.tracks:
        try:
            loading = Loading.of_case(loaded(case, track.place.under))
        except InputError as error:
            cause = f"the case cannot take the load recorded here: {error.key}: {error.cause}"
            raise InputError(cause, source=matched.readings.source) from None
        if track.quantity == SETTLEMENT:
            every = matched.readings.series(track.instrument, SETTLEMENT).time_s + matched.shift_s
            plate = screened(track, loading, request)
            plates.append(replace(plate, voids=voids, also_s=every.tolist()))
    notes = [note for note in monitoring.notes if note.kind not in (WILD, RESET)]
    plates, reset = with_known_zeros(
        plates, request, matched.readings, notes, "site.instruments", matched.shift_s
    )
    return monitoring, plates, reset, notes


def _fitted_tracks(monitoring: Monitoring, plates: Sequence[Plate], until_s: float) -> list[Track]:
    """The sound readings that test the model, and those that set a zero."""
    sound = [plate.known for plate in plates]
    sound += [t.select(t.time_s <= until_s) for t in monitoring.tracks if t.quantity != SETTLEMENT]
    parts = (track.select(track.counted | track.datum).thinned(_MOST_FITTED) for track in sound)
    tracks = [part for part in parts if part.counted.any()]
    if tracks and not any(track.values.any() for track in tracks):
        cause = "shows no settlement or excess pore pressure under load, so there is nothing to fit"
        raise InputError(cause, source=monitoring.readings.source)
    return tracks


def _require_enough(
    tracks: Sequence[Track], names: Sequence[str], monitoring: Monitoring, request: Request
) -> None:
    count, needed = sum(t.counted.sum() for t in tracks), len(names) + _SPARE_READINGS
    if count < needed:
        cause = f"fitting {', '.join(names)} needs {needed} readings under load, and it has {count}"
        if request.until_s < monitoring.last_s:
            cause += f" up to the cut-off ({option('until')})"
        raise InputError(cause, source=monitoring.readings.source)


def _refitted(
    problem: Problem, plates: Sequence[Plate], thickness: History | None
) -> dict[str, CaseCurves]:
    """For the back-test: the same fit to the first part of its readings, if they are enough."""
    first = max(min(track.time_s[0] for track in problem.tracks), 0.0)
    now = max(float(track.time_s[-1]) for track in problem.tracks)
    cut = first + BACK_TEST * (now - first)
    tracks = [t for t in (t.select(t.time_s <= cut) for t in problem.tracks) if t.counted.any()]
    enough = sum(t.counted.sum() for t in tracks) >= len(problem.parameters) + _SPARE_READINGS
    if not enough or not any(t.quantity == SETTLEMENT and t.values.any() for t in tracks):
        return {}
    early = Problem(problem.case, problem.parameters, tracks, problem.solver, problem.spreading)
    early.stage = "back-testing"
    try:
        posterior = Posterior(Search(early))
        return case_curves(posterior, [replace(p, until_s=cut) for p in plates], thickness, now)
    except SolverError:
        return {}


def _as_placed(case: Case, monitoring: Monitoring, source: str) -> Case:
    """Under the first instrument's load, marked as measured where the record gave it."""
    track = monitoring.tracks[0]
    note = f"over {track.instrument} as {source} records it, and then as planned"
    marks = {key: {"basis": "measured", "note": note} for key, _ in track.place.under}
    case = loaded(case, track.place.under)
    return case.replace({"provenance": case.to_dict().get("provenance", {}) | marks})


def _fit_cautions(found: Search, misfits: Sequence[Misfit]) -> Iterator[Note]:
    if not found.settled:
        yield warning("unsettled", "The search did not settle: these may not be the best values.")
    for misfit in misfits:
        if search.systematic(track := misfit.track, misfit.residuals):
            measure, zero = (
                ("settlement", "zero") if track.quantity == SETTLEMENT else ("pressure", "baseline")
            )
            text = (
                f"The fitted model does not follow it: the RMS error, {{rms:{measure}}}, is well "
                "above the scatter between readings. Check the load and its start date, the "
                f"instrument's place and {zero}, and the inputs held fixed."
            )
            yield warning("poor fit", text, rms=misfit.rms).about(track.instrument)
    if SETTLEMENT not in found.noises:
        text = "No settlement was fitted, so nothing is forecast; solve the fitted case for that."
        yield warning("no settlement fitted", text)


def _fit_notes(found: Search) -> Iterator[Note]:
    problem = found.problem
    for p in problem.parameters:
        if len(p.terms) > 1 and p.key not in MULTIPLIERS:
            text = "{keys} moves all its layers together; the first layer's value is shown."
            yield routine("layers together", text, p.key)
    if any(len(track.values) >= _MOST_FITTED for track in problem.tracks):
        text = "The fit uses at most {most} evenly chosen readings of each instrument."
        yield routine("thinned", text, most=_MOST_FITTED)
    for quantity in (quantity for quantity, noise in found.noises.items() if noise.few):
        text = (
            "There are too few readings of {quantity} to show their scatter; it is assumed to be "
            "about {share:.0%} of the largest, or more."
        )
        yield notice("scatter assumed", text, quantity=quantity, share=search.ASSUMED_SCATTER)
    if problem.case.history.amplitude:
        yield notice("cycle", "The forecast leaves out the load's cycle.")
