"""A forecast in tables and sentences."""

import math
from collections.abc import Callable, Iterator

from cellmodel.inputs.units import DAY, YEAR
from cellmodel.wording import fixed, number, unit
from compare.field.instruments.track import SETTLEMENT
from stonecol.practice.forecast.findings import Findings, FitFindings
from stonecol.practice.forecast.request import Target
from stonecol.practice.forecast.results import Interval, PlateForecast, Score
from stonecol_io.reports.tables import Table


def settled(metres: float) -> str:
    """A settlement, to the millimetre once it is past a hundred."""
    shown = unit("settlement")
    return fixed(shown.of(metres), 0) if abs(shown.of(metres)) >= 100 else shown.fixed(metres)


def _span(
    interval: Interval, show: Callable[[float], str] = settled, bound: str = "at least"
) -> str:
    low = show(interval.low)
    if math.isnan(interval.value):
        return f"{bound} {low}"
    return low if low == show(interval.high) else f"{low} to {show(interval.high)}"


def _amount(interval: Interval) -> str:
    label = unit("settlement").label
    if math.isnan(interval.value):
        return f"{_span(interval)} {label}"
    return f"{settled(interval.value)} {label} ({_span(interval)})"


def _day(found: Findings, seconds: float, never: str = "not in life") -> str:
    if not math.isfinite(seconds):
        return "-" if math.isnan(seconds) else never
    return "after 100 years" if seconds > 100 * YEAR else found.calendar.label(seconds)


def _days(found: Findings, plate: PlateForecast, when: Interval) -> str:
    never = "not known" if plate.open_ended else "not in life"
    return _span(when, lambda seconds: _day(found, seconds, never), "not before")


def _life(found: Findings) -> str:
    ends = [plate.life_s for plate in found.plates] or [0.0]
    return _span(Interval(0.0, min(ends), max(ends)), found.calendar.label)


def limits(found: Findings) -> list[Target]:
    """The targets that are a length remaining."""
    return [target for target in found.request.targets if target.share == 1]


def status_table(found: Findings) -> Table:
    """Which plates have met each target, and when the rest will."""
    rows = []
    for label in (target.label for target in found.request.targets):
        for plate in found.plates:
            when = plate.reached_s[label]
            dates = _day(found, when.value), _days(found, plate, when)
            rows.append([plate.instrument, label, plate.status(label), *dates])
        rows += [[name, label, "no forecast", "-", "-"] for name in found.no_forecast]
    caption = (
        "A criterion is met once its whole interval is past, and probably met once its date is."
    )
    return Table(["plate", "criterion", "status", "date", "95 % interval"], rows, caption, labels=3)


def settlement_table(found: Findings) -> Table:
    rows = [
        [
            plate.instrument,
            plate.model,
            found.calendar.label(plate.now_s),
            *map(settled, (plate.now_m, plate.remaining.value)),
            _span(plate.remaining),
            *map(settled, (plate.creep_m, plate.final.value)),
            _span(plate.final),
        ]
        for plate in found.plates
    ]
    titles = "so far", "remaining", "95 % interval", "of which creep", "final", "95 % interval"
    header = [f"{title}\n{unit('settlement').label}" for title in titles]
    caption = f"From each plate's last zero. Final is at the end of the life, {_life(found)}."
    return Table(["plate", "forecast by", "read to", *header], rows, caption, labels=3)


def surcharge_table(found: Findings) -> Table:
    length, shown = unit("length"), unit("settlement").label
    rows = [
        [
            plate.instrument,
            found.calendar.label(plate.now_s),
            length.fixed(off.height),
            *map(settled, (off.rebound, off.remaining.value)),
            _span(off.remaining),
            *(off.can_come_off(target) for target in limits(found)),
        ]
        for plate in found.plates
        if (off := plate.surcharge)
    ]
    header = ["plate", "if taken off on", f"surcharge, as fill\n{length.label}"]
    header += [f"{title}\n{shown}" for title in ("rebound", "then to settle", "95 % interval")]
    header += [f"can it come off,\nfor {target.label}?" for target in limits(found)]
    caption = (
        "Can the surcharge come off today? What would settle after the rebound, within the life."
    )
    return Table(header, rows, caption, labels=2)


def scores_table(found: Findings) -> Table:
    """Each plate's back-test, and each method's score on any readings held back."""

    def row(test: str, score: Score) -> list[str]:
        track, (band, held) = score.track, ("-", "-")
        show = settled if track.quantity == SETTLEMENT else track.shown.fixed
        if score.band:
            band = " to ".join(show(edge[-1]) for edge in score.band)
            held = f"{score.inside.sum()} of {len(score.inside)}"
        return [
            *(track.instrument, test, score.method, track.shown.label),
            *map(found.calendar.label, (score.from_s, track.time_s[-1])),
            *(show(track.values[-1]), show(score.forecast[-1]), band),
            fixed(100 * score.relative_miss) if track.quantity == SETTLEMENT else "-",
            held,
        ]

    rows = [row("back-test", plate.back_test) for plate in found.plates if plate.back_test]
    rows += [row("held back", score) for score in found.scores]
    header = ["at", "test", "method", "unit", "from", "to", "measured", "forecast", "95 % band"]
    caption = (
        "The back-test forecasts the last third of the readings used from the first two. "
        "A positive miss is too high."
    )
    return Table([*header, "miss\n%", "readings\nin the band"], rows, caption, labels=4)


def trends_table(found: Findings) -> Table:
    targets, shown = found.request.targets, unit("settlement").label
    rows = [
        [
            *(trend.track.instrument, trend.method, found.calendar.label(trend.used.time_s[0])),
            *map(settled, (trend.final, trend.remaining)),
            *(_day(found, trend.reached_s(target), "never") for target in targets),
        ]
        for trend in found.trends
        if trend.construction
    ]
    header = ["plate", "method", "steady from", f"final\n{shown}", f"remaining\n{shown}"]
    header += [f"reaches\n{target.label}" for target in targets]
    caption = "Asaoka's and the hyperbolic method leave out creep, and give no interval."
    return Table(header, rows, caption, labels=3)


def about_trends(found: Findings) -> Iterator[str]:
    """Why a method gives nothing, what limits it, and where it leaves the band."""
    plates = {plate.instrument: plate for plate in found.plates}
    for trend in found.trends:
        name = trend.track.instrument
        if trend.refusal:
            yield f"No {trend.method} forecast of {name}: {trend.refusal.sentence}."
        yield from (note.sentence for note in trend.remarks)
        if name in plates and (outside := trend.outside(plates[name])):
            day = found.calendar.label(outside[1])
            yield f"{name}, {trend.method}: It is outside the band, {outside[0]} it from {day}."


def estimates_table(found: FitFindings) -> Table:
    rows = []
    for key, estimate in found.estimates.items():
        p = estimate.parameter
        start, value, low, high, *bounds = (
            number(v / p.unit_size, 3)
            for v in (p.start, estimate.value, estimate.low, estimate.high, p.low, p.high)
        )
        interval = f"{low} to {high}{'*' if estimate.cut_by else ''}"
        value = value if estimate.constrained else "not determined"
        rows.append([key, p.unit, start, value, interval, " to ".join(bounds)])
    caption = (
        "The intervals allow for the model's own error, but not for inputs that were not fitted."
    )
    if any(estimate.cut_by for estimate in found.estimates.values()):
        caption += " * It runs to a bound."
    header = ["parameter", "unit", "start", "fitted", "95 % interval", "bounds"]
    return Table(header, rows, caption, labels=2)


def correlation_table(found: FitFindings) -> Table:
    keys = list(found.estimates)
    pairs = zip(keys, found.correlation, strict=True)
    rows = [[key, *(fixed(r, 2) for r in row)] for key, row in pairs if len(keys) > 1]
    caption = "Correlation of the fitted values. Near ±1, one can stand in for the other."
    return Table(["", *keys], rows, caption)


def scatter_table(found: FitFindings) -> Table:
    rows = []
    for s in found.scatter:
        shown = unit("settlement" if s.quantity == SETTLEMENT else "pressure")
        memory = number(s.drift_time_s / DAY, 2) if s.drift_share else "-"
        size = f"{shown.number(s.sigma, 2)} {shown.label}"
        rows.append([s.quantity, size, f"{100 * s.drift_share:.0f}", memory])
    header = ["residuals of", "standard\ndeviation", "share that drifts\n%", "drift time\ndays"]
    return Table(header, rows, "These weigh the readings in the fit.")


def headline(found: Findings) -> str:
    """The answer: one plate's final settlement, or how many plates have met the first target."""
    count, label = len(found.plates) + len(found.no_forecast), found.request.targets[0].label
    if not count and isinstance(found, FitFindings):
        values = (f"{key} = {e.parameter.text(e.value, 3)}" for key, e in found.estimates.items())
        return f"Fitted: {', '.join(values)}"
    if not found.plates:
        return f"No forecast of {next(iter(found.no_forecast)) if count == 1 else 'any plate'}"
    if count > 1:
        met = [plate.status() for plate in found.plates]
        likely = f", and {n} probably" if (n := met.count("probably met")) else ""
        return f"{met.count('met')} of {count} plates have met “{label}”{likely}"
    plate = found.plates[0]
    text = f"Final settlement of {plate.instrument}: {_amount(plate.final)}"
    zero = plate.track.zero_s[plate.track.time_s <= plate.now_s][-1]
    return text + (f" since the zero of {found.calendar.label(zero)}" if zero > 0 else "")


def lead(found: Findings) -> Iterator[str]:
    """Its sentences."""
    if not found.plates:
        return
    label = found.request.targets[0].label
    plate = max(found.plates, key=lambda p: (math.isnan(t := p.reached_s[label].value), t))
    when, subject = plate.reached_s[label], f"The last plate, {plate.instrument},"
    if len(found.plates) + len(found.no_forecast) == 1:
        subject = "It"
        yield (
            f"After {found.calendar.label(plate.now_s)}, {_amount(plate.remaining)} remains at "
            f"{plate.instrument}, up to the end of the life, {_life(found)}."
        )
    if math.isnan(when.value):
        yield f"{subject} cannot be said to have met “{label}”, and its readings give no date."
    elif math.isinf(when.value):
        yield f"{subject} is not expected to meet “{label}” within the life."
    else:
        verb = {"met": "met", "probably met": "probably met", "not yet": "should meet"}
        dates = f"{_day(found, when.value)} ({_days(found, plate, when)})"
        yield f"{subject} {verb[plate.status(label)]} “{label}” on {dates}."
    if surcharged := [(plate.surcharge, plate) for plate in found.plates if plate.surcharge]:
        off, plate = max(surcharged, key=lambda pair: pair[0].remaining.high)
        text = f"If the surcharge came off today, {plate.instrument} would then settle "
        text += _amount(off.remaining)
        verbs = {"yes": "can", "probably": "can probably", "no": "cannot yet"}
        for target in limits(found)[:1]:
            answers = {each.can_come_off(target) for each, _ in surcharged}
            worst = next(answer for answer in ("no", "probably", "yes") if answer in answers)
            unknown = worst == "no" and math.isnan(off.remaining.value)
            can = "cannot be shown that it may" if unknown else verbs[worst]
            text += f", so for “{target.label}” it {can} come off"
        yield f"{text}."
    yield (
        "The 95 % intervals allow for creep and for the model's own error, but not for failure, "
        "a change of plan, or a deep layer without drains that has yet to show in the readings."
    )
