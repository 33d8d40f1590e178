"""Refuses records from which any forecast would be wrong."""

from collections.abc import Iterable, Iterator

from cellmodel.errors import InputError, option
from cellmodel.inputs.signals import History
from cellmodel.inputs.units import DAY
from compare.field.instruments.calendar import Calendar
from compare.field.instruments.jumps import fall_in_words, unexplained_reset
from compare.field.instruments.track import SETTLEMENT, Track

_BEYOND_SURVEY_ERROR = 0.01  # m


def require_known_zeros(
    tracks: Iterable[Track],
    until_s: float,
    calendar: Calendar,
    source: str,
    load: History | None = None,
) -> None:
    for name, cause in unknown_zeros(tracks, until_s, calendar, load):
        raise InputError(cause, name, source)


def unknown_zeros(
    tracks: Iterable[Track], until_s: float, calendar: Calendar, load: History | None = None
) -> Iterator[tuple[str, str]]:
    """A plate that loses most of its settlement at once, with no unloading, has a new zero."""
    for track in (t.select(t.time_s <= until_s) for t in tracks if t.quantity == SETTLEMENT):
        if not (pair := unexplained_reset(track)):
            continue
        before, after = pair
        if track.values[before] - track.values[after] < _BEYOND_SURVEY_ERROR:
            continue
        when = track.time_s[after]
        if load and _has_fallen(load, when):
            continue
        day = calendar.label(when) if calendar.start else f"{when / DAY:.10g} d"
        entry = {"name": track.instrument, "rezeroed": [day]}
        hint = option("site.instruments" if load else "instruments", [entry])
        since = calendar.label(track.time_s[before])
        cause = (
            f"{fall_in_words(track, pair, calendar)}; if it was set to zero since {since}, give "
            f"the day, as in {hint}, or else correct the file"
        )
        yield track.instrument, cause


def _has_fallen(load: History, time_s: float) -> bool:
    falling = (load.jumps < 0) | (load.slopes < 0)
    return bool(load.amplitude or (falling & (load.knots <= time_s)).any())
