"""What a model says is still to come at one plate: the small model, or a fitted case."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from cellmodel.inputs.signals import Array
from stonecol.practice.forecast.plate_model.findings import SMALL_MODEL
from stonecol.practice.forecast.plate_model.law import UNKNOWNS, Response, ground
from stonecol.practice.forecast.plate_model.loading import Loading
from stonecol.practice.forecast.plate_model.sampling import posterior
from stonecol.practice.forecast.plate_model.scatter import Scatter

_MOST_AGED = 12  # changes of load that are followed by finer steps


@dataclass(frozen=True, eq=False)
class Projection:
    """A model's settlement in m, counted from the last reading, before any error of its own."""

    model: str
    now_s: float  # the last reading
    time_s: Array  # from the start of the record to the end of the life, or beyond
    curve: Array
    low: Array  # 95 % limits from the model's parameters
    high: Array
    members: Array  # by time and member: other curves that the readings allow
    held: Array  # the curve if the load stayed as it is at the last reading
    creep: Array  # the part of the curve that is creep
    evidence: float  # the logarithm of the likelihood of the readings
    smoothed: Array  # the readings without their scatter
    sigma: float  # that scatter, in m


@dataclass(frozen=True, eq=False)
class CaseCurves:
    """What a case that was fitted to the readings up to `until_s` gives at a plate, in m."""

    model: str
    until_s: float
    time_s: Array
    curves: Array  # the best fit, then those at the edges of what the readings allow
    creep: Array | None  # the best fit's; None if the case does not creep


def future_times(loading: Loading, start_s: float, now_s: float, life_s: float) -> Array:
    """From now to the end of the life: closest after now and after each planned change."""
    span = now_s - start_s
    corners = loading.corners(now_s, life_s)[:-1]
    sharp = np.abs(np.diff(loading.at(corners), prepend=loading.at(now_s)))
    aged = corners[np.argsort(-sharp, kind="stable")[:_MOST_AGED]]
    after = aged[:, None] + span * np.geomspace(0.004, 0.1, 5)
    times = np.concatenate(
        [
            corners,
            after.ravel(),
            np.linspace(now_s, corners[-1] + span, 40),
            now_s + np.geomspace(min(0.004 * span, (life_s - now_s) / 2), life_s - now_s, 60),
        ]
    )
    return np.append(np.unique(times[times < life_s - 1].round()).clip(min=now_s), life_s)


def past_times(loading: Loading, time_s: Array) -> Array:
    """The readings' times, and enough others to follow the load from its start."""
    start, now = min(loading.time_s[0], time_s[0]), time_s[-1]
    known = np.union1d(time_s, loading.corners(start, now))
    parts = np.ceil(np.diff(known) / (now - start) * 30).astype(int)
    steps = zip(known[:-1], known[1:], parts, strict=True)
    return np.concatenate([*(np.linspace(a, b, n, endpoint=False) for a, b, n in steps), [now]])


def project(time_s: Array, values: Array, loading: Loading, life_s: float) -> Projection:
    """Fit readings (m) at increasing times (s), and carry the fit on to `life_s`."""
    now, past = float(time_s[-1]), past_times(loading, time_s)
    span, rows = now - past[0], np.searchsorted(past, time_s)
    scatter, response = Scatter(time_s, values), Response(past, loading, now)
    z, evidence = posterior(
        lambda z: scatter.log_likelihood(response(ground(z, span))[rows]), UNKNOWNS
    )
    soil = ground(z, span)
    times = np.union1d(past, future_times(loading, past[0], now, life_s))
    planned = Response(times, loading, now)
    x = planned(soil)
    cell = scatter.likeliest(x[rows])
    factor, spread = scatter.factors(x[rows], cell)
    factor = np.abs(factor + spread * np.random.default_rng(0).standard_normal(len(z)))

    def since_now(curves: Array) -> Array:
        return np.asarray(factor * (curves - curves[rows[-1]]))

    members = since_now(x)
    low, curve, high = np.quantile(members, [0.025, 0.5, 0.975], axis=1)
    held = np.median(since_now(Response(times, loading.held_from(now), now)(soil)), axis=1)
    creep = np.median(since_now(planned.creep(soil)), axis=1)
    smoothed = scatter.smoothed(curve[rows], cell)
    sigma = float(scatter.sigma[cell])
    return Projection(
        SMALL_MODEL, now, times, curve, low, high, members, held, creep, evidence, smoothed, sigma
    )


def with_case(small: Projection, time_s: Array, values: Array, case: CaseCurves) -> Projection:
    """The case's curves scaled to this plate, with the small model's creep if they have none.

    The small model is kept if it explains the readings far better.
    """
    scatter, rows = Scatter(time_s, values), np.searchsorted(small.time_s, time_s)
    x = resampled(case.time_s, case.curves.T, small.time_s)
    x = x - x[rows[-1]]
    best = x[rows, :1]
    evidence = float(scatter.log_likelihood(best)[0])
    cell = scatter.likeliest(best)
    factor, spread = scatter.factors(x[rows], cell)
    if evidence < small.evidence or not factor[0]:
        return small
    curves = factor * x
    # The case's fit has taken up some creep as consolidation, so it gains only what it lacks.
    lacking = np.minimum(small.curve - curves[:, 0], small.creep) * (small.time_s > small.now_s)
    added = np.maximum.accumulate(lacking.clip(min=0)) * (case.creep is None)
    curve, doubt = curves[:, 0] + added, 1.96 * spread[0] * x[:, 0]
    highest = np.maximum(curves.max(axis=1) + added, small.high if case.creep is None else curve)
    creep = added
    if case.creep is not None:
        creep = factor[0] * resampled(case.time_s, case.creep, small.time_s)
    return replace(
        small,
        model=case.model,
        curve=curve,
        low=curve - np.hypot(curve - curves.min(axis=1), doubt),
        high=curve + np.hypot(highest - curve, doubt),
        members=np.hstack([curves, curves + added[:, None], curves + 2 * added[:, None]]),
        held=curve - (small.curve - small.held),
        creep=creep - creep[rows[-1]],
        evidence=evidence,
        smoothed=scatter.smoothed(curve[rows], cell),
        sigma=float(scatter.sigma[cell]),
    )


def resampled(time_s: Array, curve: Array, wanted_s: Array) -> Array:
    """A computed curve at other times, held beyond its ends."""
    return np.asarray(PchipInterpolator(time_s, curve)(np.clip(wanted_s, time_s[0], time_s[-1])))
