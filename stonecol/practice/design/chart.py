"""The case at a range of spacings."""

from contextlib import suppress

import numpy as np

from cellmodel import progress
from cellmodel.errors import SolverError, Unsupported
from cellmodel.inputs.case import Case
from stonecol.practice.design.layout import with_radius
from stonecol.practice.design.spacing import radius_range
from stonecol.practice.design.trial import Outcome, Trials

SPACINGS = 9


def spacing_chart(
    trials: Trials, case: Case, answers: list[float]
) -> tuple[dict[float, float], dict[float, Outcome]]:
    """By cell radius, past the answers: the time to the degree, and the outcome at handover."""
    (closest, widest), own, asked = radius_range(case), case.ground.b, trials.asked
    reach = min(widest, max(5 * case.ground.a, 1.3 * max([own, *answers])))
    closest = max(closest, min([own, *answers]) / 2.5)
    radii = [b for b in np.geomspace(closest, reach, SPACINGS).tolist() if abs(b / own - 1) > 0.02]
    times, outcomes = {}, {}
    for i, radius in enumerate(sorted([own, *radii])):
        step = progress.step("charting spacing against time", i, len(radii) + 1)
        with step, suppress(Unsupported, SolverError):
            watched = trials.watched(case) if asked.by else np.empty(0)
            trial = trials.solve(
                with_radius(case, radius), np.union1d(watched, trials.base.times[-1])
            )
            times[radius] = float(trial.time_to(asked.degree, asked.region))
            if asked.by:
                outcomes[radius] = trials.read(trial)
    return times, outcomes
