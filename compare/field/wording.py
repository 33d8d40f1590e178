"""Phrases that tables, figures and findings share."""

from collections.abc import Iterable

from cellmodel.inputs.units import DAY
from cellmodel.wording import Unit, fixed, number, unit
from compare.field.band import Probe
from compare.field.instruments import Calendar
from compare.field.instruments.track import SETTLEMENT
from compare.field.runs import Run
from compare.field.scenarios import Scenario
from stonecol_io.reports.case.settings import life_text

MARKS = {
    "†": "The model may not describe this ground; the report's notes on it say why.",
    "!": "The tolerance was not reached.",
}


def amount(value: float, shown: Unit | None = None) -> str:
    """A settlement in m, or a value to be `shown` otherwise, to the digits that a site can test."""
    shown = shown or unit("settlement")
    value = shown.of(value)
    return fixed(value, int(abs(value) < 9.95) + (shown.label == "in"))


def span(values: Iterable[float], shown: Unit | None = None) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(amount(ordered[i], shown) for i in (0, -1)))


def with_unit(*values: float, shown: Unit | None = None) -> str:
    """A value, or the span of several, with its unit."""
    return f"{span(values, shown)} {(shown or unit('settlement')).label}"


def when(seconds: float, calendar: Calendar) -> str:
    if calendar.start:
        return calendar.label(seconds)
    return f"{number(seconds / 3600, 3)} h" if seconds < 2 * DAY else f"day {seconds / DAY:.0f}"


def final_name(run: Run) -> str:
    return f"mean settlement after {life_text(run.life)}" if run.life else "final mean settlement"


def probe_name(probe: Probe, lead: Run) -> str:
    calendar = lead.targets.calendar
    if (track := probe.track) is None:
        return final_name(lead)
    if track.instrument == track.place.region and track.quantity == SETTLEMENT:
        what = f"{track.instrument.replace('cell', 'mean')} settlement"
    else:
        what = f"{track.quantity} ({track.instrument})"
    return f"{what} {'on' if calendar.start else 'at'} {when(probe.time_s, calendar)}"


def marks(run: Run) -> str:
    return "†" * bool(run.doubts) + "!" * (not run.result.converged)


def marks_key(runs: Iterable[Run]) -> str:
    used = "".join(map(marks, runs))
    return "".join(f"\n{mark} {meaning}" for mark, meaning in MARKS.items() if mark in used)


def standing(scenario: Scenario) -> str:
    return "blind" if scenario.blind else "not blind"
