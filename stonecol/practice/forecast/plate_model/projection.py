"""What a model says is still to come at one plate: the plate model, or a fitted case."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.field.instruments.loading import Loading
from stonecol.practice.forecast.plate_model.inference import Scatter, posterior
from stonecol.practice.forecast.plate_model.law import UNKNOWNS, DeepGround, Response, ground

REMOVAL_TAKES = DAY
_RIVAL_ODDS = -3.0  # a logarithm: a rival a twentieth as likely as the plate model still counts
_MOST_AGED = 12  # changes of load that are followed by finer steps


class Removal(NamedTuple):
    """If the surcharge came off now, in m: the settlement after the rebound, and the rebound."""

    value: float
    low: float
    high: float
    rebound: float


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
    endless: bool  # whether `DeepGround` explains them too
    smoothed: Array  # the readings without their scatter
    sigma: float  # that scatter, in m
    removal: Removal | None
    by_case: bool = False


@dataclass(frozen=True, eq=False)
class CaseCurves:
    """What a case that was fitted to the readings up to `until_s` gives at a plate, in m.

    Members are the best fit, then pairs at the two ends of each axis of its 95 % ellipsoid.
    """

    model: str
    until_s: float
    time_s: Array
    planned: Array  # by time and member
    held: Array  # the best fit's, if the load stayed as it is
    unloaded: Array | None  # by time and member, if the surcharge came off now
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


def project(
    time_s: Array, values: Array, loading: Loading, end_s: float, life_s: float | None = None
) -> Projection:
    """Fit readings (m) at increasing times (s), and carry the fit on to `end_s`.

    With `life_s`, also find what would remain by then if the surcharge came off now.
    """
    now, past = float(time_s[-1]), past_times(loading, time_s)
    span, rows = now - past[0], np.searchsorted(past, time_s)
    scatter, response = Scatter(time_s, values), Response(past, loading, now)
    z, evidence = posterior(
        lambda z: scatter.log_likelihood(response(ground(z, span))[rows]), UNKNOWNS
    )
    soil = ground(z, span)
    times = np.union1d(past, future_times(loading, past[0], now, end_s))
    planned = Response(times, loading, now)
    x = planned(soil)
    cell = scatter.likeliest(x[rows])
    factor, spread = scatter.factors(x[rows], cell)
    factor = np.abs(factor + spread * np.random.default_rng(0).standard_normal(len(z)))

    def since_now(curves: Array) -> Array:
        return np.asarray(factor * (curves - curves[rows[-1]]))

    members, removal = since_now(x), None
    low, curve, high = np.quantile(members, [0.025, 0.5, 0.975], axis=1)
    if life_s is not None:
        lighter = loading.unloaded(now, now + REMOVAL_TAKES)
        later = np.union1d(past, future_times(lighter, past[0], now, life_s))
        after = since_now(Response(later, lighter, now)(soil))[rows[-1] :]
        left = np.quantile(after[-1] - after.min(axis=0), [0.5, 0.025, 0.975]).tolist()
        removal = Removal(left[0], left[1], left[2], -float(np.median(after.min(axis=0))))
    rival = DeepGround(loading, past, time_s)
    deep, its_evidence = posterior(lambda z: scatter.log_likelihood(rival(z)), UNKNOWNS)
    plausible = its_evidence - evidence > _RIVAL_ODDS
    return Projection(
        model="plate model",
        now_s=now,
        time_s=times,
        curve=curve,
        low=low,
        high=high,
        members=members,
        held=np.median(since_now(Response(times, loading.held_from(now), now)(soil)), axis=1),
        creep=np.median(since_now(planned.creep(soil)), axis=1),
        evidence=evidence,
        endless=bool(plausible and np.median(rival.endless_share(deep)) > 0.5),
        smoothed=scatter.smoothed(curve[rows], cell),
        sigma=float(scatter.sigma[cell]),
        removal=removal,
    )


def with_case(
    small: Projection, time_s: Array, values: Array, case: CaseCurves, life_s: float
) -> Projection:
    """The case's curves scaled to this plate, with the plate model's creep if they have none.

    The plate model is kept if it explains the readings better.
    """
    scatter, rows = Scatter(time_s, values), np.searchsorted(small.time_s, time_s)

    def since_now(curves: Array) -> Array:
        x = resampled(case.time_s, curves, small.time_s)
        return np.asarray(x - x[rows[-1]])

    x = since_now(case.planned)
    evidence = float(scatter.log_likelihood(x[rows, :1])[0])
    cell = scatter.likeliest(x[rows, :1])
    factor, spread = scatter.factors(x[rows], cell)
    if evidence < small.evidence or not factor[0]:
        return small
    curves, ahead = factor * x, small.time_s > small.now_s
    # A case with no creep has taken some up as consolidation, so it gains only what it lacks.
    lacking = np.minimum(small.curve - curves[:, 0], small.creep) * ahead
    added = np.maximum.accumulate(lacking.clip(min=0)) * (case.creep is None)
    curve, doubt = curves[:, 0] + added, 1.96 * spread[0] * x[:, 0]
    below, above = _reach(curves)
    high, removal = curve + np.hypot(above, doubt), None
    if small.removal and case.unloaded is not None:
        within = (case.time_s >= small.now_s) & (case.time_s <= life_s)
        after = factor * (case.unloaded[within] - case.unloaded[within][0])
        left = after[-1] - after.min(axis=0)
        less, more = _reach(left)
        removal = Removal(left[0], left[0] - less, left[0] + more, -after[:, 0].min())
        if case.creep is None:
            greater = np.maximum(removal[:3], small.removal[:3]).tolist()
            removal = Removal._make([*greater, small.removal.rebound])
    return replace(
        small,
        model=case.model,
        by_case=True,
        curve=curve,
        low=curve - np.hypot(below, doubt),
        high=np.maximum(high, small.high) if case.creep is None else high,
        members=np.hstack([curves, curves + added[:, None], curves + 2 * added[:, None]]),
        held=factor[0] * since_now(case.held) + added,
        creep=added if case.creep is None else factor[0] * since_now(case.creep),
        evidence=evidence,
        smoothed=scatter.smoothed(curve[rows], cell),
        sigma=float(scatter.sigma[cell]),
        removal=removal,
    )


def _reach(members: Array) -> tuple[Array, Array]:
    """How far a case's members, along the last axis, together reach below and above its best."""
    off = (members[..., 1:] - members[..., :1]).reshape(*members.shape[:-1], -1, 2)
    below, above = off.min(axis=-1).clip(max=0), off.max(axis=-1).clip(min=0)
    return np.linalg.norm(below, axis=-1), np.linalg.norm(above, axis=-1)


def resampled(time_s: Array, curve: Array, wanted_s: Array) -> Array:
    """A computed curve at other times, held beyond its ends."""
    return np.asarray(PchipInterpolator(time_s, curve)(np.clip(wanted_s, time_s[0], time_s[-1])))
