"""The plates' forecasts in tables and sentences, for the terminal and the report."""

import math
from collections.abc import Callable, Iterator

from cellmodel.wording import fixed
from stonecol.practice.forecast.findings import Trends
from stonecol.practice.forecast.plate_model.findings import Interval, PlateForecast, Trial
from stonecol.practice.forecast.tables import day, millimetres
from stonecol_io.reports.tables import Table


def _span(interval: Interval, show: Callable[[float], str]) -> str:
    low, high = show(interval.low), show(interval.high)
    return low if low == high else f"{low} to {high}"


def _date(found: Trends) -> Callable[[float], str]:
    return lambda seconds: "not in life" if math.isinf(seconds) else day(seconds, found.calendar)


def status_table(found: Trends) -> Table:
    """Which plates have met each target, and when the rest will."""
    date, rows = _date(found), []
    for target in found.targets:
        for plate in found.plates:
            when = plate.reached_s[target.label]
            row = [plate.instrument, target.label, plate.status(target.label)]
            rows.append([*row, date(when.value), _span(when, date)])
        rows += [[name, target.label, "no forecast", "-", "-"] for name in found.no_forecast]
    caption = (
        "A criterion is met once its whole interval is past, and probably met once its date is."
    )
    return Table(["plate", "criterion", "status", "date", "95 % interval"], rows, caption, labels=3)


def settlement_table(found: Trends) -> Table:
    rows = [
        [
            plate.instrument,
            plate.model,
            found.calendar.label(plate.now_s),
            *map(millimetres, (plate.now_m, plate.remaining.value)),
            _span(plate.remaining, millimetres),
            *map(millimetres, (plate.creep_m, plate.final.value)),
            _span(plate.final, millimetres),
        ]
        for plate in found.plates
    ]
    header = ["plate", "forecast by", "read to", "so far\nmm", "remaining\nmm", "95 % interval\nmm"]
    header += ["of which\ncreep, mm", "final\nmm", "95 % interval\nmm"]
    caption = f"From each plate's last zero. Final is at the end of the life, {life(found)}."
    return Table(header, rows, caption, labels=3)


def life(found: Trends) -> str:
    ends = [plate.life_s for plate in found.plates] or [0.0]
    return _span(Interval(0.0, min(ends), max(ends)), found.calendar.label)


def trials_table(found: Trends) -> Table:
    """Each plate's back-test, and its score on any readings held back."""

    def row(plate: PlateForecast, name: str, trial: Trial) -> list[str]:
        last = (trial.measured[-1], trial.forecast[-1])
        return [
            plate.instrument,
            name,
            *map(found.calendar.label, (trial.from_s, trial.time_s[-1])),
            *map(millimetres, last),
            _span(Interval(0.0, trial.low[-1], trial.high[-1]), millimetres),
            fixed(100 * trial.relative_miss),
            f"{trial.inside.sum()} of {len(trial.inside)}",
        ]

    rows = [
        row(plate, name, trial)
        for plate in found.plates
        for name, trial in (("back-test", plate.back_test), ("held back", plate.score))
        if trial
    ]
    header = ["plate", "test", "forecast\nfrom", "to", "measured\nmm", "forecast\nmm"]
    header += ["95 % band\nmm", "miss\n%", "readings\nin the band"]
    caption = (
        "The back-test forecasts the last third of the readings used from the first two. "
        "A positive miss is too high."
    )
    return Table(header, rows, caption, labels=2)


def doubts(found: Trends) -> list[str]:
    """What limits the plates' forecasts, and why any has none."""
    refused = [f"No forecast of {name}: {why}." for name, why in found.no_forecast.items()]
    return [*refused, *(text for plate in found.plates for text in plate.cautions)]


def departures(found: Trends) -> Iterator[str]:
    """Where Asaoka's or the hyperbolic forecast leaves the band."""
    for plate in found.plates:
        trends = (trend for trend in found.trends if trend.track.instrument == plate.instrument)
        for trend in trends:
            if outside := trend.outside(plate):
                yield (
                    f"The {trend.method} forecast of {plate.instrument}, which ends at "
                    f"{millimetres(trend.final)} mm, is outside the band: {outside[0]} it from "
                    f"{found.calendar.label(outside[1])}."
                )


def headline(found: Trends) -> str:
    """The answer: one plate's final settlement, or how many plates have met the first target."""
    count, label = len(found.plates) + len(found.no_forecast), found.targets[0].label
    if not found.plates:
        return f"No forecast of {next(iter(found.no_forecast)) if count == 1 else 'any plate'}"
    if count > 1:
        met = [plate.status() for plate in found.plates]
        likely = f", and {n} probably" if (n := met.count("probably met")) else ""
        return f"{met.count('met')} of {count} plates have met “{label}”{likely}"
    plate = found.plates[0]
    text = f"Final settlement of {plate.instrument}: "
    text += "{} mm ({} to {})".format(*map(millimetres, plate.final))
    zero = plate.track.zero_s[plate.track.time_s <= plate.now_s][-1]
    return text + (f" since the zero of {found.calendar.label(zero)}" if zero > 0 else "")


def lead(found: Trends) -> str:
    if not found.plates:
        return ""
    label, date = found.targets[0].label, _date(found)
    plate = max(found.plates, key=lambda plate: plate.reached_s[label].value)
    when = plate.reached_s[label]
    if len(found.plates) + len(found.no_forecast) == 1:
        text = "Of that, {} mm ({} to {}) remains".format(*map(millimetres, plate.remaining))
        text += (
            f" after {found.calendar.label(plate.now_s)}, up to the end of the life, {life(found)}."
        )
        subject = "It"
    else:
        text, subject = "", f"The last plate, {plate.instrument},"
    if math.isinf(when.value):
        text += f" {subject} is not expected to meet “{label}” within the life."
    else:
        verb = "should meet" if when.value > plate.now_s else "met"
        text += f" {subject} {verb} “{label}” on {date(when.value)} ({_span(when, date)})."
    return (
        f"{text.strip()} A forecast starts from the last reading and includes creep. Its 95 % "
        "intervals allow for the model's own error, but not for failure, a change of plan, or "
        "a deep layer without drains that has yet to show in the readings."
    )
