"""Output times for a case that gives none."""

import math

import numpy as np

from cellmodel import progress
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.models.model import Model
from cellmodel.physics.timescales import load_knots, survey_times
from cellmodel.results.accuracy import pressure_scale
from compare.solving.contract import run
from compare.solving.methods import applicable, find_model, objection


def with_times(case: Case, model: Model) -> Case:
    """The case, given output times if it has none. They depend on the model, never the method."""
    if case.output.times:
        return case
    if model.pilot and not objection(find_model(model.pilot), case):
        model = find_model(model.pilot)
    progress.report("choosing output times")
    if model.linear:
        return case.with_output(_spanning(case, *_instant_span(case, model)))
    first, last = _loaded_span(case, model)
    times = _spanning(case, first, last)
    if case.creeps or case.output.life:
        times = np.append(times[times < 0.9 * case.life], case.life)
        times = np.union1d(times, case.knots[case.knots > 0.9 * case.life])
    return case.with_output(times)


def _loaded_span(case: Case, model: Model) -> tuple[float, float]:
    """The same ages for ground that remembers its load, from a rough solution of the case."""
    survey, onset, end = survey_times(case, per_decade=3), case.onset, case.knots[-1]
    survey = survey[survey > onset]
    if case.creeps:
        survey = np.append(survey[survey < case.life], max(case.life, 2 * onset))
    pilot = run(model, applicable(case, model)[0], case.with_output(survey, ()), 0.02)
    settled = pilot.settlement_soil - pilot.extra.get("settlement_background_m", 0.0)
    largest = np.abs(settled).max()
    moving = np.abs(pilot.settlement_soil - pilot.final_soil) > 1e-3 * largest
    last = survey[min(np.flatnonzero(moving).max(initial=0) + 1, len(survey) - 1)]
    last = max(last - end, (end - onset) / 10, survey[0] - onset)
    last = max(last, case.output.life - end) if case.output.life else last
    first = survey[np.argmax(np.abs(settled) > 0.01 * largest)] - onset
    return min(first / 3, last / 1e3), last


def _instant_span(case: Case, model: Model) -> tuple[float, float]:
    """Ages from the first 1 % of an instant load's consolidation to the last 0.1 %."""
    step = {"load.pressure": f"{pressure_scale(case)!r} kPa", "load.cycle": None, "output": None}
    step |= {"load.vacuum": None, "load.fill": None} | (
        {"drain.installed": None} if case.drain else {}
    )
    if isinstance(case.load.stress_ratio, tuple):
        step["load.stress_ratio"] = case.load.stress_ratio[-1][1]  # type: ignore[assignment]
    instant = case.replace(step)
    survey = survey_times(instant, per_decade=3)[1:]
    method = applicable(instant, model)[0]
    pilot = run(model, method, instant.with_output(survey), max(method.tolerance, 1e-4))
    left = np.abs(1 - pilot.settlement_soil / (pilot.final_soil or math.inf))
    # Below its own error a pilot cannot tell; the decay is exponential by then.
    ending = max(1e-3, 3 * min(pilot.error, 0.01))
    last = survey[min(np.flatnonzero(left > ending).max(initial=0) + 1, len(survey) - 1)]
    last *= math.log(1e-3) / math.log(ending)
    return min(survey[np.argmax(left < 0.99)] / 30, last / 1e4), last


def _spanning(case: Case, first: float, last: float) -> Array:
    """Round times that show these ages after each change of load."""
    onset, exact = case.onset, load_knots(case)
    knots = exact[exact >= onset] - onset
    times = [_round_times(max(first, last / 1e8), 2 * (last + knots[-1]))]
    if len(knots) <= 12:
        times.append(knots[1:])
        for start, end in zip(knots, [*knots[1:], knots[-1] + last], strict=True):
            if len(knots) > 1:
                times.append(start + _round_times((end - start) / 200, 0.7 * (end - start))[::2])
    else:
        times.append(np.linspace(0, knots[-1], 41)[1:])
        times.append(knots[-1] + _round_times(last / 200, 0.7 * last)[::2])
    if period := case.history.period:
        # Two whole cycles, in place of late times that would meet the swing at random.
        end = min(times[0][-1], max(100 * period, knots[-1]))
        swings = period * np.arange(1, 33) / 16
        late = period * math.ceil(end / period) + swings[: 16 if end > 2 * period else 0]
        times = [t[t <= max(end, 2 * period)] for t in times] + [swings, late]
        if end < last:
            times.append(period * np.ceil(_round_times(end, 2 * last) / period))
    times += [np.zeros(1)] if onset else []
    chosen = np.unique([float(f"{onset + t:.12g}") for t in np.concatenate(times)])
    # A time that rounding has moved off a knot goes back onto it.
    nearest = exact[np.abs(chosen[:, None] - exact).argmin(axis=1)]
    return np.unique(np.where(np.abs(chosen - nearest) <= 1e-11 * chosen, nearest, chosen))


def _round_times(first: float, last: float) -> Array:
    """1, 2, 3, 5 × powers of ten, in days."""
    days = np.outer(10.0 ** np.arange(-30, 30), [1, 2, 3, 5]).ravel() * 86400
    return days[(days >= first) & (days <= last)]
