"""Each settlement instrument with the load that it is forecast under."""

from collections.abc import Mapping, Sequence

import numpy as np

from cellmodel.errors import InputError, option
from compare.field.instruments import Monitoring, Track
from compare.field.instruments.matching import fill_over
from compare.field.instruments.track import SETTLEMENT
from stonecol.practice.forecast import steady
from stonecol.practice.forecast.findings import Trends
from stonecol.practice.forecast.plate_model.loading import (
    Loading,
    Stage,
    of_case,
    read_stages,
    recorded,
)
from stonecol.practice.forecast.plate_model.plate import Plate
from stonecol.practice.forecast.plate_model.projection import CaseCurves
from stonecol.practice.forecast.plate_model.wild import wild


def plates_alone(tracks: Sequence[Track], plan: Trends) -> list[Plate]:
    """Under the fill that the file records, and the stages that are planned."""
    stages, life = read_stages(plan.options["stage"], plan.calendar), plan.options["life"]
    if life is not None:
        life = plan.calendar.seconds(life, option("life"))
        now = max(t.time_s[t.time_s <= plan.until_s].max(initial=0.0) for t in tracks)
        if life <= now:
            cause = f"must be after the last reading used, on {plan.calendar.label(now)}"
            raise InputError(cause, option("life"))
    plates = []
    for track in tracks:
        known = track.select(track.time_s <= plan.until_s)
        loading = _loading(known, stages, plan)
        start = -np.inf if loading or not len(known.time_s) else _steady_from(known, plan)
        plates.append(Plate(track, loading, plan.until_s, start, life))
    return plates


def _loading(known: Track, stages: Sequence[Stage], plan: Trends) -> Loading | None:
    fill = fill_over(plan.readings, known.instrument)
    if fill and fill.values.any():
        return recorded(fill).with_stages(stages)
    if stages and len(known.time_s) and stages[0].start_s >= known.time_s[-1]:
        cause = (
            f"the file has no fill over {known.instrument}, so give the stages already placed too"
        )
        raise InputError(cause, option("stages"), plan.readings.source)
    return Loading.of([stages[0].start_s], [0.0]).with_stages(stages) if stages else None


def _steady_from(known: Track, plan: Trends) -> float:
    if (given := plan.options["steady-from"]) is not None:
        return plan.calendar.seconds(given, option("steady_from"))
    known = known.select(known.zero_s == known.zero_s[-1])
    sound = ~wild(known.time_s, known.values, Loading.of([0.0], [1.0]))
    return steady.slowing_from(known.time_s[sound], known.values[sound])


def plates_of_case(
    monitoring: Monitoring,
    until_s: float,
    fitted: Mapping[str, CaseCurves],
    earlier: Mapping[str, CaseCurves],
) -> list[Plate]:
    """Under the case's load. `earlier` are the curves of the back-test."""
    case, loading = monitoring.case, of_case(monitoring.case)
    return [
        Plate(
            track,
            loading,
            until_s,
            life_s=case.life,
            case=fitted.get(track.instrument),
            earlier_case=earlier.get(track.instrument),
            also_s=(series.time_s + monitoring.shift_s).tolist(),
        )
        for track in monitoring.tracks
        if track.quantity == SETTLEMENT
        for series in [monitoring.readings.series(track.instrument, SETTLEMENT)]
    ]
