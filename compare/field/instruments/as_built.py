"""The load as built: the record of fill and suction is the past, and the case is the plan."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.loading import ATMOSPHERE, USUAL_FILL_WEIGHT
from cellmodel.inputs.signals import History
from cellmodel.notes import Note, notice, warning
from compare.field.instruments.calendar import Calendar
from compare.field.instruments.loading import DRIFT, FILL_WEIGHT, Loading
from compare.field.instruments.matching import FILL_DIFFERS, Monitoring, on_crest
from compare.field.instruments.screening import wild
from compare.field.instruments.simulation import FILL, PRESSURE, VACUUM
from compare.field.instruments.track import SETTLEMENT, Loads, Pairs, Track

_UNIT_WEIGHTS = 15.0, 23.0  # kN/m3, of ordinary fill
_SMOOTHED, _MOST_CORNERS = 0.02, 24  # each corner costs a solver steps
_MARKED = 0.1  # of the peak: a greater departure from the plan is a warning


def as_built(
    monitoring: Monitoring, until_s: float = np.inf, thickness: History | None = None
) -> Monitoring:
    """With each instrument under the load that was recorded over it, where that is not the case's.

    No settlement after `until_s` is used. `thickness` is the plan, where the case gives levels.
    """
    case, tracks = monitoring.case, dict[Track, Track]()
    said: dict[Loads, tuple[list[str], list[Note]]] = {}
    plates = [t for t in monitoring.tracks if t.quantity == SETTLEMENT and t.time_s[0] <= until_s]
    for track in sorted(monitoring.tracks, key=lambda track: not on_crest(track, case)):
        name, notes, found = track.instrument, list[Note](), list[tuple[str, Pairs]]()
        if not on_crest(track, case):  # the fill over it is not the embankment's height
            tracks[track] = replace(track, place=replace(track.place, under=next(iter(said), ())))
            continue
        if fill := monitoring.fill_over(name):
            record, level = Loading.recorded(fill), False
            # A piezometer lies under the plate whose record of fill it shares.
            for plate in [track] if track in plates else plates:
                own = monitoring.fill_over(plate.instrument)
                if own and np.array_equal(own.values, fill.values):
                    known = plate.select(plate.time_s <= until_s)
                    thick = record.as_thickness(known.select(~wild(known, record)))
                    record, level = thick, thick is not record
                    break
            found += _fill(record, level, case, thickness, track, monitoring.calendar, notes)
        if vacuum := monitoring.vacuum_over(name):
            found += _vacuum(Loading.recorded(vacuum), case, monitoring.calendar, notes)
        loads = next((other for other in said if _alike(other, tuple(found))), tuple(found))
        said.setdefault(loads, ([], notes))[0].append(name)
        tracks[track] = replace(track, place=replace(track.place, under=loads))
    kept = [note for note in monitoring.notes if note.kind != FILL_DIFFERS]
    for names, notes in said.values():
        kept += [note.about(", ".join(names)) if len(said) > 1 else note for note in notes]
    return replace(
        monitoring, tracks=tuple(map(tracks.__getitem__, monitoring.tracks)), notes=tuple(kept)
    )


def _alike(one: Loads, other: Loads) -> bool:
    """Instruments under loads that differ by no more than surveys do can share a solution."""
    return [key for key, _ in one] == [key for key, _ in other] and all(
        (History(a) - History(b)).peak <= DRIFT * History(a).peak
        for (_, a), (_, b) in zip(one, other, strict=True)
    )


def _fill(
    record: Loading,
    level: bool,
    case: Case,
    thickness: History | None,
    track: Track,
    calendar: Calendar,
    notes: list[Note],
) -> Iterator[tuple[str, Pairs]]:
    if not record.height.any():
        return
    weight = 1.0 if case.load.fill else _unit_weight(record, History(case.load.pairs))
    plan = thickness or (case.thickness if case.load.fill else History(case.load.pairs))
    plan *= 1 / weight
    # What stood before the work began is the ground's own level, or has long been there.
    bare = replace(record, height=(record.height - record.height[0]).clip(min=0))
    gaps = [np.abs(each.less(plan)).mean() for each in (bare, record)]
    if not plan.after(record.time_s[0]) and (level or gaps[0] < gaps[1]):
        record = bare
    gap = record.less(plan)
    size = np.abs(gap).max() / max(plan.peak, record.height.max())
    if size <= DRIFT and thickness is None:
        return
    current = track.time_s[-1] - record.time_s[-1] <= np.diff(track.time_s).max(initial=0.0)
    past = _past(record, plan)
    rising = len(past) > 1 and past[-1][1] > past[-2][1] and current
    ahead = _ahead(past, plan, plan.peak if rising else plan.final)
    worst = int(np.flatnonzero(np.abs(gap) >= 0.98 * np.abs(gap).max())[-1])
    text = "On {day} the fill was {height:length}, where the case has {planned:length}"
    text += "" if case.load.fill else " at {weight:unit weight}, which [load.fill] would give"
    say = warning if size > _MARKED else notice
    notes.append(
        say(
            "fill as built",
            text + ". The record is taken as the load so far. " + _outlook(past, ahead, "length"),
            day=calendar.label(record.time_s[worst]),
            height=record.height[worst],
            planned=record.height[worst] - gap[worst],
            weight=weight,
            **_stages(past, ahead, calendar),
        )
    )
    yield FILL if case.load.fill else PRESSURE, tuple((t, h * weight) for t, h in past + ahead)


def _vacuum(
    record: Loading, case: Case, calendar: Calendar, notes: list[Note]
) -> Iterator[tuple[str, Pairs]]:
    record = replace(record, height=np.minimum(record.height * FILL_WEIGHT, ATMOSPHERE))
    if np.abs(record.less(case.suction)).max() <= DRIFT * max(case.suction.peak, 30.0):
        return
    past = _past(record, case.suction)
    ahead = _ahead(past, case.suction, 0.0)
    history = History(past + ahead)
    if case.drain and (start := float(case.drain.installed)) > history.onset:
        later = [pair for pair in history.pairs if pair[0] > start]
        history = History([(start, 0.0), (start, float(history.after(start))), *later])
    text = "The recorded vacuum, of up to {peak:pressure}, is not the case's, and is taken as the "
    text += "suction so far. " + _outlook(past, ahead, "pressure")
    notes.append(
        warning("vacuum as built", text, peak=record.height.max(), **_stages(past, ahead, calendar))
    )
    yield VACUUM, history.pairs


def _unit_weight(record: Loading, pressure: History) -> float:
    """Of a fill that the case gives as a pressure: what makes the two agree, if fill can."""
    both = (record.height > record.drift) & (pressure.after(record.time_s) > 0)
    ratios = pressure.after(record.time_s[both]) / record.height[both]
    usual = ratios[(_UNIT_WEIGHTS[0] <= ratios) & (ratios <= _UNIT_WEIGHTS[1])]
    return float(np.median(usual)) if len(usual) > len(ratios) / 3 else USUAL_FILL_WEIGHT


def _past(record: Loading, plan: History) -> list[tuple[float, float]]:
    """The record by its corners, level where it rests. The plan's shape leads up to its start."""
    start = max(float(record.time_s[0]), 0.0)
    time = np.unique(record.corners(start, max(record.time_s[-1], start), _SMOOTHED, _MOST_CORNERS))
    height, first = record.at(time), 0
    for i in range(1, len(time) + 1):
        if i == len(time) or abs(height[i] - height[first]) > record.drift:
            during = (record.time_s >= time[first]) & (record.time_s <= time[i - 1])
            if height[first] and during.any():
                height[first:i] = np.median(record.height[during])
            first = i
    scale = height[0] / planned if (planned := float(plan.after(start))) else 0.0
    before = [(t, scale * h) for t, h in plan.pairs if t < start] if scale else []
    return before + list(zip(time.tolist(), height.tolist(), strict=True))


def _ahead(
    past: list[tuple[float, float]], plan: History, needed: float
) -> list[tuple[float, float]]:
    """The plan's stages from the end of the record on, each to its planned height at its pace.

    A removal that is overdue starts at once, and so does filling, up to the `needed` height.
    """
    (now, height), peak = past[-1], max(h for _, h in past)
    stages = [(a, b) for a, b in pairwise([(0.0, 0.0), *plan.pairs]) if a[1] != b[1]]
    done, later = ([s for s in stages if (s[1][0] > now) == side] for side in (False, True))
    planned, slack = float(plan.after(now)), DRIFT * plan.peak
    if done and not (later and later[0][0][0] < now):
        (start, before), (end, after) = done[-1]
        lifts = later and later[0][1][1] > later[0][0][1]
        if after < before and height > planned + slack and peak - height < (before - after) / 2:
            later.insert(0, ((now, before), (now + end - start, after)))
        elif not lifts and (goal := min(planned, needed)) > height + slack:
            rises = np.array([np.subtract(b, a) for a, b in done if b[1] > a[1]]).sum(axis=0)
            later.insert(0, ((now, height), (now + (goal - height) * rises[0] / rises[1], goal)))
    pairs = []
    for (start, before), (end, after) in later:
        goal = max(height, after) if after > before else min(height, after)
        if abs(goal - height) > 1e-9 * plan.peak and (after > before or height - goal > slack):
            paced = (end - start) * abs((goal - height) / (after - before))
            start = max(start, now)
            now = max(end, start + paced)
            pairs += [(start, height), (now, goal)]
            height = goal
    return [pair for pair in dict.fromkeys(pairs) if pair != past[-1]]


def _outlook(past: list[tuple[float, float]], ahead: list[tuple[float, float]], of: str) -> str:
    """A template for `_stages`."""
    if not ahead:
        return f"Nothing in the plan changes the {{last:{of}}} of {{surveyed}}, so that is held."
    rise = (
        f"rises to {{top:{of}}} and "
        if max(h for _, h in ahead) > max(past[-1][1], ahead[-1][1])
        else ""
    )
    return (
        f"From the {{last:{of}}} of {{surveyed}} it follows the plan, and {rise}ends at "
        f"{{final:{of}}} on {{ended}}."
    )


def _stages(
    past: list[tuple[float, float]], ahead: list[tuple[float, float]], calendar: Calendar
) -> dict[str, float | str]:
    (surveyed, last), (ended, final) = past[-1], (past + ahead)[-1]
    days = {"surveyed": calendar.label(surveyed), "ended": calendar.label(ended)}
    return {"last": last, "final": final, "top": max(h for _, h in past[-1:] + ahead), **days}
