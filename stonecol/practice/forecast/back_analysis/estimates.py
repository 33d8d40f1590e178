"""Each parameter's value, with an interval that allows for the model being wrong.

Beside the scatter of the readings, three errors of the model join the linearised problem as
unknowns with normal priors (Kennedy and O'Hagan 2001). All instruments share them, so neither more
readings nor more plates can shrink them:

    its shape: each gain of settlement, or each pressure, is out by a share that varies smoothly
        over the record, Σ c_k cos(kπ t/T)/(1 + k), and that grows with the misfit
    shear, which no cell has: a settlement that goes with the load
    its meanings: a permeability, a creep or a preconsolidation is not quite another model's

`benchmarks/back_analysis.py` calibrates their sizes on records from other models.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from cellmodel.errors import InputError
from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, notice, warning
from compare.field.instruments.simulation import loaded
from compare.field.instruments.track import SETTLEMENT
from stonecol.practice.forecast.back_analysis.parameters import FLOW, Parameter, case_at, whole_key
from stonecol.practice.forecast.back_analysis.search import Search
from stonecol.practice.forecast.plate_model.band import NORMAL

_NEAR_BOUND = 0.002  # of the range
_WIDE = 1.0  # an interval is loose if its ends differ by a factor of e
_NARROWED = 0.7  # of the prior's width: a wider interval owes more to it than to the readings
_TIED = 0.9  # correlation
_WAVES = 4
_LOOSELY_MEANT = {*FLOW, "permeability_ratio", "discharge_capacity", "preconsolidation"}
_LOOSELY_MEANT |= {"creep", "calpha", "creep_ratio"}


class Discrepancy(NamedTuple):
    """Standard deviations. `per_misfit` times the relative RMS error joins `shape`."""

    shape: float
    per_misfit: float
    shear: float
    meaning: float


CALIBRATED = Discrepancy(shape=0.12, per_misfit=9.0, shear=0.15, meaning=0.25)


@dataclass(frozen=True)
class Estimate:
    """A fitted value and its 95 % interval, in kN, m and s.

    constrained: whether the readings, and not its prior or its bounds, set the value.
    """

    parameter: Parameter
    value: float
    low: float
    high: float
    constrained: bool

    def _bound_at(self, value: float) -> str | None:
        p = self.parameter
        low, x, high = map(p.coordinate, (p.low, value, p.high))
        near = _NEAR_BOUND * (high - low)
        return "lower" if x - low < near else "upper" if high - x < near else None

    @property
    def on_bound(self) -> str | None:
        """`lower` or `upper`, if the value is on that bound."""
        return self._bound_at(self.value)

    @property
    def cut_by(self) -> list[str]:
        """The bounds that the interval runs into."""
        return list(dict.fromkeys(filter(None, map(self._bound_at, (self.low, self.high)))))


class Posterior:
    """The parameters that the readings allow, linearised at the best fit."""

    def __init__(self, search: Search, error: Discrepancy = CALIBRATED) -> None:
        problem, best = search.problem, search.best
        self.problem, self.best, count = problem, best, len(best)
        residuals, slopes = problem.residuals(best), problem.jacobian(best)
        # Each parameter is known to within its bounds, so one with no effect has a finite spread.
        vague = (problem.high - problem.low) ** -2.0
        weighed = search.weigh(slopes)
        self._as_if_right = np.linalg.inv(weighed.T @ weighed + np.diag(vague))
        both = np.hstack([weighed, search.weigh(_errors(search, error))])
        priors = np.append(vague, np.ones(both.shape[1] - count))
        covariance = np.linalg.inv(both.T @ both + np.diag(priors))
        self.covariance = covariance[:count, :count]
        # A value and the error in its meaning act as their sum, so only that moves a forecast.
        acting = np.hstack([np.eye(count), _meanings(search, error)])
        self._acting = acting @ covariance[: acting.shape[1], : acting.shape[1]] @ acting.T
        self.centre = best - (covariance @ both.T @ search.weigh(residuals))[:count]

    @property
    def correlation(self) -> Array:
        spread = np.sqrt(self._as_if_right.diagonal())
        return np.asarray(self._as_if_right / np.outer(spread, spread))

    def axes(self) -> Array:
        """By row, half of each principal axis of the 95 % ellipsoid of the values as they act."""
        sizes, vectors = np.linalg.eigh(self._acting)
        return np.asarray((NORMAL * np.sqrt(sizes.clip(min=0)) * vectors).T)

    def estimates(self) -> dict[str, Estimate]:
        """An interval reaches from the best fit and from where the model's errors would move it."""
        found = {}
        for i, p in enumerate(self.problem.parameters):
            x, centre = self.best[i], self.centre[i]
            wide, narrow = NORMAL * np.sqrt([self.covariance[i, i], self._as_if_right[i, i]])
            low, high = (p.coordinate(p.value(x + side * narrow)) for side in (-1, 1))
            prior = p.coordinate(p.prior[1]) - p.coordinate(p.prior[0])
            # Readings that move it out of its prior have told on it, even if it is no narrower.
            moved = np.isfinite(p.reach) and not low <= 0 <= high
            constrained = bool(moved or high - low < _NARROWED * prior)
            low, high = p.value(min(x, centre) - wide), p.value(max(x, centre) + wide)
            found[p.key] = Estimate(p, p.value(x), low, high, constrained)
        return found

    def inseparable(self) -> list[tuple[str, str]]:
        """Pairs in which a change of one is undone by the other, over a wide range."""
        parameters, widths = (
            self.problem.parameters,
            2 * NORMAL * self._as_if_right.diagonal() ** 0.5,
        )
        return [
            (parameters[i].key, parameters[j].key)
            for i, j in combinations(range(len(parameters)), 2)
            if abs(self.correlation[i, j]) > _TIED and max(widths[i], widths[j]) > _WIDE
        ]


def _meanings(search: Search, error: Discrepancy) -> Array:
    """By column, what one standard deviation of each error of meaning does to the coordinates."""
    loose = [p.name in _LOOSELY_MEANT for p in search.problem.parameters]
    return error.meaning * np.eye(len(loose))[:, loose]


def _errors(search: Search, error: Discrepancy) -> Array:
    """By column, what one standard deviation of each error does to the residuals."""
    problem = search.problem
    parts = problem.split(problem.residuals(search.best))
    tracks, ends = problem.tracks, np.cumsum([0, *map(len, parts)])
    rows = [slice(*pair) for pair in pairwise(ends)]
    columns = [problem.jacobian(search.best) @ _meanings(search, error)]
    columns[0][rows[-1]] = 0.0
    for quantity, noise in search.noises.items():
        own = np.zeros((len(columns[0]), _WAVES + 1))
        misfit = np.sqrt(np.mean(np.concatenate([parts[i] for i in noise.members]) ** 2))
        size = np.hypot(error.shape, error.per_misfit * misfit / noise.largest)
        end, k = max(tracks[i].time_s[-1] for i in noise.members), np.arange(_WAVES)
        for i in noise.members:
            track, curve = tracks[i], (tracks[i].values - parts[i])[:, None]
            waves = size * np.cos(np.pi * k * track.time_s[:, None] / end) / (1 + k)
            if quantity != SETTLEMENT:
                own[rows[i], :_WAVES] = waves * curve
                continue
            own[rows[i], :_WAVES] = np.cumsum(waves * np.diff(curve, axis=0, prepend=0), axis=0)
            load = loaded(problem.case, track.place.under).history.after
            peak = np.abs(load(track.time_s)).max() or np.inf
            placed = load(track.time_s) - load(track.zero_s.clip(min=-1.0))
            own[rows[i], -1] = error.shear * np.abs(curve).max() * placed / peak
        columns.append(own)
    return np.hstack(columns)


def left_open(estimates: Sequence[Estimate], pairs: Sequence[tuple[str, str]]) -> Iterator[Note]:
    for pair in pairs:
        text = (
            "The readings cannot tell {keys} apart: a change in one is made up by the other. "
            "Fix one from other evidence and fit again."
        )
        yield warning("inseparable", text, *pair)
    for estimate in estimates:
        p = estimate.parameter
        bounds = {"lower": p.text(p.low), "upper": p.text(p.high)}
        if not estimate.constrained:
            text = (
                "The readings do not determine {keys}: it comes mostly from its {by}, {a} to {b}."
            )
            low, high = (p.text(end, 2) for end in p.prior)
            by = "bounds" if np.isinf(p.reach) else "prior"
            yield notice("not determined", text, p.key, by=by, a=low, b=high)
        elif side := estimate.on_bound:
            text = (
                "{keys} hit its {side} bound, {bound}. The bound sets this value, not the "
                "readings, and the other values and the forecast depend on it."
            )
            yield warning("on a bound", text, p.key, side=side, bound=bounds[side])


def fitted_case(case: Case, estimates: Sequence[Estimate], x: Array, origin: str) -> Case:
    """The case with its fitted values, each marked so. `origin` says what was fitted to what."""
    fitted = case_at(case, [estimate.parameter for estimate in estimates], x, digits=7)
    set_keys = {whole_key(key).lower() for e in estimates for key in e.parameter.terms}
    set_keys |= {e.parameter.key.lower() for e in estimates}
    provenance = {
        key: entry
        for key, entry in case.to_dict().get("provenance", {}).items()
        if key.lower() not in set_keys and _gives(fitted, key)
        if len(case.soil) > 1 or key.lower() not in map(keys.unindexed, set_keys)
    }
    for estimate in estimates:
        p = estimate.parameter
        low, high = p.changes(estimate.low, 4), p.changes(estimate.high, 4)
        held = f"; on its {estimate.on_bound} bound" if estimate.on_bound else ""
        held += "" if estimate.constrained else "; the readings do not determine it"
        for key in reversed(list(p.terms)):  # of a pair, that of the layer's top is kept
            provenance[whole_key(key)] = {
                "basis": "fitted" if estimate.constrained else "assumed",
                "note": f"{origin}; 95 % interval {low[key]} to {high[key]}{held}",
            }
    return fitted.replace({"provenance": provenance})


def _gives(case: Case, key: str) -> bool:
    try:
        case.value(key)
    except InputError:
        return False
    return True
