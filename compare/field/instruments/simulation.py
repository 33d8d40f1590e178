"""A model's settlement and pore pressure at the instruments' places."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellmodel.errors import InputError, Unsupported
from cellmodel.inputs import limits
from cellmodel.inputs.case import Case
from cellmodel.inputs.options import Point
from cellmodel.inputs.signals import Array
from cellmodel.inputs.site import Site
from cellmodel.results import sampling
from cellmodel.results.result import Result
from compare.field.instruments.track import SETTLEMENT, Place, Track
from compare.solving.solving import solve

SURFACE = Place()
Gauge = tuple[str, Place]  # a quantity, and where


@dataclass(frozen=True, eq=False)
class Simulation:
    """Curves at `times`, with the site's immediate settlement. `result` is the model's alone."""

    times: Array
    curves: Mapping[Gauge, Array]
    result: Result  # of the last batch of times, or the least accurate
    final_settlement: float  # mean over the surface, under the last held load

    def at(self, gauge: Gauge, times: Any) -> Array:
        """The curve at times that were simulated; zero before the load's time zero."""
        rows = np.searchsorted(self.times, times)
        return np.where(np.less(times, 0), 0.0, self.curves[gauge][rows])

    def reading(self, track: Track, times: Array | None = None) -> Array:
        """What the instrument should read: at its own readings, or at other simulated times."""
        gauge = track.quantity, track.place
        if times is not None:
            return self.at(gauge, times) - self.at(gauge, track.zero_at(times))
        since_zero = self.at(gauge, track.time_s) - self.at(gauge, track.zero_s)
        return np.where(track.datum, 0.0, since_zero)


def simulate(
    case: Case,
    tracks: Iterable[Track],
    times: Any = (),
    model: str | None = None,
    method: str | None = None,
    tolerance: float | None = None,
) -> Simulation:
    """Solve at every reading of these tracks, and at `times` (seconds) too."""
    tracks, immediate = list(tracks), _immediate(case)
    wanted = np.concatenate([times, *(t.time_s for t in tracks), *(t.zero_s for t in tracks)])
    wanted = np.unique(wanted[wanted >= 0])
    gauges = dict.fromkeys([(SETTLEMENT, SURFACE), *((t.quantity, t.place) for t in tracks)])
    points = {
        (across, place.z): sampling.place(across, min(place.z, case.ground.H), str(i))
        for i, (quantity, place) in enumerate(gauges)
        if quantity != SETTLEMENT or place.z or place.r is not None
        for across in _shares(place, case)
    }
    # With only its site's water, so that no note calls the immediate settlement left out.
    given = case.site.model_fields_set & {"water_table"}
    site = Site.model_construct(given, water_table=case.site.water_table)
    bare = case.model_copy(update={"site": site})
    batch = min(limits.TIMES, limits.POINT_VALUES // max(len(points), 1))
    *earlier, latest = (wanted[i : i + batch] for i in range(0, len(wanted), batch))
    # The solution that reaches the latest times holds the earlier ones too.
    solved = solve(bare.with_output(latest, points.values()), model, method, tolerance)
    results = [*map(solved.at, earlier), solved]
    curves = {}
    for quantity, place in gauges:
        curve = np.concatenate([_curve(result, quantity, place, points) for result in results])
        if not np.isfinite(curve).all():
            cause = f"the {results[0].model} model gives no {quantity} at {place}"
            raise Unsupported(cause, "site.instruments", case.source)
        if quantity == SETTLEMENT:
            curve = curve + immediate * (1 - place.z / case.ground.H) * case.history.after(wanted)
        curves[quantity, place] = curve
    result = max(reversed(results), key=lambda result: result.error)
    final = result.final_settlement + immediate * case.history.final
    return Simulation(wanted, curves, result, final)


def _immediate(case: Case) -> float:
    """The immediate settlement for each kPa of load."""
    if not case.site.immediate_settlement:
        return 0.0
    if not case.history.peak:
        cause = "goes with a load on the surface, and this case has only a vacuum"
        raise InputError(cause, "site.immediate_settlement", case.source)
    return float(case.site.immediate_settlement) / case.history.peak


def _shares(place: Place, case: Case) -> dict[Any, float]:
    """The radius or the regions that make up a place, with their weights."""
    if place.r is not None:
        return {min(place.r, case.ground.b): 1.0}
    if place.region != "cell":
        return {place.region: 1.0}
    A = case.ground.area_ratio
    return {"column": A, "soil": 1 - A} if A else {"soil": 1.0}


def _curve(result: Result, quantity: str, place: Place, points: Mapping[Any, Point]) -> Array:
    shares = _shares(place, result.case)
    if len(shares) > 1 and result.settlement_column is None:  # the model has no column
        shares = {"soil": 1.0}
    if quantity == SETTLEMENT and not place.z and place.r is None:
        column, soil = result.settlement_column, result.settlement_soil
        parts = {"soil": soil, "column": soil if column is None else column}
    else:
        missing = np.full((len(result.times), len(points)), np.nan)
        values = result.at_points.get(
            "settlement_m" if quantity == SETTLEMENT else "u_kPa", missing
        )
        parts = {across: values[:, list(points).index((across, place.z))] for across in shares}
    return np.sum([share * parts[across] for across, share in shares.items()], axis=0)
