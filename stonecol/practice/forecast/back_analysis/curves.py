"""The fitted case carried forward at each plate: as planned, with its load held, and unloaded."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cellmodel.errors import StonecolError
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array, History
from compare.field.instruments import Track
from compare.field.instruments.loading import Loading
from compare.field.instruments.simulation import FILL, PRESSURE, SURFACE, VACUUM, loaded
from compare.field.instruments.track import SETTLEMENT, Loads
from stonecol.practice.forecast.back_analysis.estimates import Posterior
from stonecol.practice.forecast.plate_model.forecast import Plate
from stonecol.practice.forecast.plate_model.projection import (
    REMOVAL_TAKES,
    CaseCurves,
    future_times,
    past_times,
)

_CREEP = "settlement_creep_m"


def case_curves(
    posterior: Posterior, plates: Sequence[Plate], thickness: History | None, end_s: float
) -> dict[str, CaseCurves]:
    """By instrument. `thickness` is the plan, where the case gives levels.

    A back-test, which ends before the life does, is not asked about the surcharge.
    """
    problem, plates = posterior.problem, [plate for plate in plates if len(plate.known.time_s) > 1]
    if not plates:
        return {}
    planned, held, unloaded, times = [], [], [], [np.array([0.0, end_s])]
    for plate in plates:
        assert plate.loading
        track, now = plate.known, float(plate.known.time_s[-1])
        start = min(0.0, track.time_s[0])
        times += [past_times(plate.loading, track.thinned(60).time_s), np.array([now])]
        times += [future_times(plate.loading, start, now, max(end_s, 1.01 * now))]
        case = loaded(problem.case, ((FILL, thickness.pairs),) if thickness else ())
        case = loaded(case, track.place.under)
        planned.append(track)
        changes = np.ptp(plate.loading.at(np.append(plate.loading.time_s, now).clip(min=now))) > 0
        held.append(_under(track, case, Loading.held_from, now) if changes else track)
        asked = plate.surcharge and end_s >= (plate.life_s or 0.0)
        by = now + REMOVAL_TAKES
        unloaded.append(_under(track, case, Loading.unloaded, now, by) if asked else track)
    steady = problem.case.replace({"load.cycle": None})
    wanted = np.unique(np.concatenate(times).clip(min=0).round(3))

    def curves(x: Array, tracks: Sequence[Track]) -> tuple[Array, Array | None]:
        found = problem.simulate(x, tracks, wanted, steady)
        at_plates = np.array([found.at((SETTLEMENT, track.place), wanted) for track in tracks])
        if (creep := found.result.extra.get(_CREEP)) is None or not problem.case.creeps:
            return at_plates, None
        surface = np.ptp(found.at((SETTLEMENT, SURFACE), wanted)) or 1.0
        shares = np.ptp(at_plates, axis=1) / surface
        return at_plates, np.outer(shares, np.interp(wanted, found.result.times, creep))

    def towards(step: Array) -> Array:
        """As far along an axis as the model can be solved."""
        for share in (1.0, 0.5, 0.25):
            with suppress(StonecolError):
                return curves(problem.within(posterior.best + share * step), planned + unloaded)[0]
        return best[: 2 * len(plates)]

    problem.stage = "forecasting"
    best, creep = curves(posterior.best, planned + unloaded + held)
    ends = [towards(side * axis) for axis in posterior.axes() for side in (-1, 1)]
    members, count = np.stack([best[: 2 * len(plates)], *ends], axis=2), len(plates)
    return {
        track.instrument: CaseCurves(
            problem.solver[0],
            plates[i].until_s,
            wanted,
            planned=members[i],
            held=best[2 * count + i],
            unloaded=None if unloaded[i] is track else members[count + i],
            creep=None if creep is None else creep[i],
        )
        for i, track in enumerate(planned)
    }


def _under(track: Track, case: Case, change: Callable[..., Loading], *times: float) -> Track:
    """The same plate, with each of the case's loads changed in the same way."""
    fill, vacuum = case.load.fill, case.load.vacuum
    given = {
        FILL: fill and fill.pairs,
        PRESSURE: case.load.on_top,
        VACUUM: vacuum and vacuum.history,
    }
    loads: Loads = ()
    for key, pairs in given.items():
        if pairs:
            changed = change(Loading.of(*np.array(History(pairs).pairs).T), *times)
            loads += (
                (key, tuple(zip(changed.time_s.tolist(), changed.height.tolist(), strict=True))),
            )
    return replace(track, place=replace(track.place, under=loads))
