"""Spacing and staging found together: a wider grid gains strength later, which delays the fill."""

from functools import cache

from cellmodel.inputs.case import Case
from stonecol.practice.design import layout
from stonecol.practice.design.scheme import Lever, Scheme
from stonecol.practice.design.search import Search
from stonecol.practice.design.spacing import CENTIMETRE, radius_range
from stonecol.practice.design.staging import Staging, staged
from stonecol.practice.design.trial import Trials


def spaced_and_staged(
    trials: Trials, case: Case, widest: float, safety: float
) -> tuple[Scheme, Staging] | None:
    """The widest spacing, up to `widest`, that meets the target with its own quickest lifts."""
    target, by = trials.target, trials.asked.by or 0.0
    closest = layout.spacing_per_radius(layout.own_pattern(case)) * radius_range(case)[0]

    @cache
    def plan(spacing: float) -> Staging:
        return staged(trials, layout.with_spacing(case, spacing), safety, own_days=True)

    def in_time(spacing: float) -> bool:
        if not ((found := plan(spacing)).case and found.complete and found.confirmed):
            return False
        last = found.case.history.knots[-1]
        return bool(found.lifts[-1].end < by and last <= max(by, case.history.knots[-1]))

    lever = Lever("staged spacing", lambda x: plan(x).case or case, CENTIMETRE, closest)
    margin = lever.margin(trials, target)
    search = Search(lambda x: margin(x) if in_time(x) else -target.value, CENTIMETRE / widest)
    tried = sorted({max(closest, widest * x) for x in (1, 0.85, 0.65, 0.45, 0)}, reverse=True)
    if (edge := search.first(tried)).status == "none":
        return None
    scheme = lever.confirmed(trials, target, edge)
    spacing = float(scheme.spacing or 0.0)
    return (scheme, plan(spacing)) if scheme.meets and in_time(spacing) else None
