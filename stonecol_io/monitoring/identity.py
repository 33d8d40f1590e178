"""Which columns and sheets belong to one instrument, and which fill it lies under."""

from collections.abc import Iterable

import numpy as np

from cellmodel.errors import InputError, excerpt, option
from stonecol_io.monitoring import names
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.headings import MEASURES, interpret
from stonecol_io.monitoring.ledger import Channel, Ledger, listed
from stonecol_io.monitoring.record import LOADS
from stonecol_io.tables.languages import in_english

UNNAMED = "unnamed"


def name_channels(channels: list[Channel], ledger: Ledger) -> dict[tuple[str, str], str]:
    """Gives each its final name. Returns the shared loads that each instrument lies under."""
    _name_by_sheet(channels)
    _drop_levels_given_twice(channels, ledger)
    _part_namesakes(channels, ledger)
    _join_spellings(channels, ledger)
    return {(name, load): own for load in LOADS for name, own in _share(channels, load).items()}


def _grouped(pairs: Iterable[tuple[object, Channel]]) -> list[list[Channel]]:
    groups: dict[object, list[Channel]] = {}
    for key, channel in pairs:
        groups.setdefault(key, []).append(channel)
    return list(groups.values())


def _clash(first: Channel, second: Channel) -> bool | None:
    """Whether they differ where both were read; None if they never were."""
    _, mine, theirs = np.intersect1d(first.seconds, second.seconds, return_indices=True)
    if not len(mine):
        return None
    a, b = np.abs(first.values[mine]), np.abs(second.values[theirs])
    return bool((~np.isclose(a, b, rtol=0, atol=1e-6)).mean() > 0.3)


def _one_record(parts: list[Channel]) -> bool:
    """Whether these agree where they overlap, and each goes on from the one before."""
    parts = sorted(parts, key=lambda c: c.seconds.min())
    before = parts[0]
    for part in parts[1:]:
        if (clash := _clash(before, part)) is None:
            start, end = part.values[part.seconds.argmin()], before.values[before.seconds.argmax()]
            again = part.role == "settlement" and abs(start) < 0.5 * abs(end) - 0.005
            clash = again or part.seconds.min() < before.seconds.max()
        if clash:
            return False
        before = max(before, part, key=lambda c: c.seconds.max())
    return True


def _by_quantity(channels: list[Channel]) -> list[list[Channel]]:
    return _grouped((MEASURES[c.role], c) for c in channels)


def _name_by_sheet(channels: list[Channel]) -> None:
    """A heading such as `Drop (mm)` names no instrument; with a sheet for each, the sheet does."""
    measured = [c for c in channels if not c.is_load]
    several = len({c.sheet for c in measured}) > 1
    periods = [c for c in measured if words.PERIOD.match(in_english(c.sheet))]
    joined = _grouped(((c.instrument.casefold(), MEASURES[c.role]), c) for c in periods)
    continued = {id(c) for own in joined if len(own) > 1 and _one_record(own) for c in own}
    sheets_of: dict[str, set[str]] = {}
    for c in measured:
        sheets_of.setdefault(c.instrument.casefold(), set()).add(c.sheet)
    for own in _grouped(((c.sheet, MEASURES[c.role]), c) for c in measured):
        for c in own:
            by_sheet = several and id(c) not in continued
            idle = c.heading is not None and len(own) == 1 and not names.marks(c.instrument)
            idle = idle and bool(
                names.marks(c.sheet) or len(sheets_of[c.instrument.casefold()]) > 1
            )
            if not c.instrument or (by_sheet and idle):
                c.instrument = c.sheet if by_sheet else UNNAMED
    known = {names.spelling(c.instrument): c.instrument for c in measured}
    for own in _grouped(((c.sheet, c.role), c) for c in channels if c.is_load):
        fill = own[0]
        if len(own) > 1 or fill.heading is None or names.spelling(fill.instrument) in known:
            continue
        beside = any(c.sheet == fill.sheet for c in measured)
        if (several and beside) or not any(part.isdigit() for part in names.marks(fill.instrument)):
            of_sheet = known.get(names.spelling(interpret(fill.sheet).name), "")
            fill.instrument = "" if beside else of_sheet


def _drop_levels_given_twice(channels: list[Channel], ledger: Ledger) -> None:
    """A sheet of levels, beside the sheet of the settlements worked from them."""

    def key(c: Channel) -> tuple[str, ...]:
        return names.spelling(interpret(c.sheet).name if c.instrument == c.sheet else c.instrument)

    settled: dict[tuple[str, ...], list[Channel]] = {}
    for c in channels:
        if c.role == "settlement":
            settled.setdefault(key(c), []).append(c)
    twice = {
        id(c): c.instrument
        for c in channels
        if c.role == "level"
        and any(np.isin(c.seconds, other.seconds).all() for other in settled.get(key(c), ()))
    }
    if twice:
        channels[:] = [c for c in channels if id(c) not in twice]
        template = "Not used (the settlement is given as well): the levels of {names}."
        ledger.routine("levels unused", template, names=listed(twice.values()))


def _part_namesakes(channels: list[Channel], ledger: Ledger) -> None:
    """`Left` in two sections' sheets is two instruments; `SP1` in two years' sheets is one."""
    groups = _grouped((c.instrument.casefold(), c) for c in channels if c.instrument)
    torn: set[str] = set()
    for group in groups:
        for own in _by_quantity(group):
            sheets = list(dict.fromkeys(c.sheet for c in own))
            if len(sheets) < 2 or len({c.role == "level" for c in own}) > 1 or _one_record(own):
                continue
            marks = [names.marks(sheet) for sheet in sheets]
            if len(set(marks)) == len(sheets) and all(marks):
                torn.update(sheets)
            else:
                cause = f"has different readings over the same period in sheets {listed(sheets)}"
                cause += f"; give {option('sheets', sheets[0])}"
                ledger.doubts.append(InputError(cause, excerpt(own[0].instrument)))
    parted = [g for g in groups if len({c.sheet for c in g} & torn) > 1]
    if parted:
        template = "Sheets hold different records named {names}; each is named by its sheet."
        ledger.notice("namesakes", template, names=listed(own[0].instrument for own in parted))
    for channel in (c for group in parted for c in group if c.sheet in torn):
        same = names.spelling(channel.sheet) == names.spelling(channel.instrument)
        channel.instrument = channel.sheet if same else f"{channel.sheet} {channel.instrument}"


def _join_spellings(channels: list[Channel], ledger: Ledger) -> None:
    """`SP-01` and `SP1` are one instrument, unless their readings say otherwise."""
    for group in _grouped((c.instrument.casefold(), c) for c in channels):
        for channel in group:
            channel.instrument = group[0].instrument
    for group in _grouped((names.spelling(c.instrument), c) for c in channels if c.instrument):
        spelt = list(dict.fromkeys(c.instrument for c in group))
        if len(spelt) == 1:
            continue
        for own in _by_quantity(group):
            rivals = [c for c in own if c.instrument != own[0].instrument]
            slips = all(c.heading is None and c.sheet == own[0].sheet for c in own)
            if rivals and (
                any(_clash(own[0], c) for c in rivals) or not (slips or _one_record(own))
            ):
                break
        else:
            ledger.notice("names joined", "Taken as one instrument: {names}.", names=spelt)
            name = min((name for name in spelt if name in spelt[0]), key=len)
            for channel in group:
                channel.instrument = name


def _share(channels: list[Channel], load: str) -> dict[str, str]:
    """A load with no name lies over its own sheet, and over the others if it is the only one."""
    unnamed = [c for c in channels if not c.instrument and c.role == load]
    plates = {c.sheet for c in channels if MEASURES[c.role] == "settlement"}
    periods = len(unnamed) > 1 and all(words.PERIOD.match(in_english(c.sheet)) for c in unnamed)
    single = len({c.sheet for c in unnamed}) == 1 or (periods and _one_record(unnamed))
    shared = {}
    for c in unnamed:
        c.instrument = shared[c.sheet] = load if single else f"{c.sheet} {load}"
    own = {c.instrument for c in channels if c.role == load}
    # The fill on one plate's sheet is not another plate's; a vacuum is that of the whole area.
    private = load == "fill" and single and not periods and unnamed[0].sheet in plates
    under: dict[str, str] = {}
    for c in (c for c in channels if not c.is_load):
        everywhere = load if single and not (private and c.sheet in plates) else ""
        under[c.instrument] = shared.get(c.sheet) or under.get(c.instrument) or everywhere
    return {name: source for name, source in under.items() if source and name not in own}
