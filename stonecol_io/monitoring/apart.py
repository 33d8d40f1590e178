"""Tells apart instruments that a table lists under one name, or under none."""

from dataclasses import replace

import numpy as np

from cellmodel.errors import InputError, option
from stonecol_io.monitoring import names, rows
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.headings import Meaning
from stonecol_io.monitoring.layout import Table, describe
from stonecol_io.monitoring.ledger import Channel, Ledger
from stonecol_io.monitoring.roles import handle
from stonecol_io.tables.grid import Floats, Indices, distinct, filled, sample
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.numbers import is_number

_CODES = (words.PLATE, words.PIEZOMETER)


def find_names(table: Table, meanings: list[Meaning]) -> None:
    """A column of names such as SP1 and SP2 names the instruments, whatever its heading."""
    for index, meaning in enumerate(meanings):
        if any(m.role == "instrument" for m in meanings):
            return
        if meaning.remark == "text" and not meaning.given:
            texts = set(sample(table.body.columns[index]))
            coded = (
                names.is_coded(text) and not names.is_vague(text)
                and any(code.search(in_english(text)) for code in _CODES)
                for text in texts
            )  # fmt: skip
            if len(texts) > 1 and all(coded):
                meanings[index] = Meaning("instrument")


def add_whereabouts(table: Table, meanings: list[Meaning], seconds: Floats) -> None:
    """`Section` is part of the name if one name is read in two sections in the same period."""
    dated = np.isfinite(seconds)
    for index, meaning in enumerate(meanings):
        place = any(p.match(meaning.english) for p in (words.WHEREABOUTS, *words.INSTRUMENT))
        if not place or meaning.given or meaning.role not in ("", "ignore") or not dated.any():
            continue
        if not filled(cells := table.body.columns[index]).any():
            continue
        name = np.zeros(int(dated.sum()), np.intp)
        for other in (i for i, m in enumerate(meanings) if m.role == "instrument"):
            name = _joined(name, rows.carried_down(table.body.columns[other])[1][dated])
        part, times = _joined(name, rows.carried_down(cells)[1][dated]), seconds[dated]
        if np.bincount(part).mean() < 2:
            continue
        # A surveyed offset or depth varies a little, so numbers must part readings at one time.
        if all(map(is_number, sample(cells))):
            told = 2 * _repeats(part, times) < _repeats(name, times) > 0.3 * len(times)
        else:
            blocks = np.count_nonzero(np.diff(part)) == part.max()
            told = _overlap(name, part, times) and (
                blocks or _repeats(part, times) < _repeats(name, times)
            )
        if told:
            meanings[index] = replace(meaning, role="instrument", remark="")


def _joined(first: Indices, second: Indices) -> Indices:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _repeats(key: Indices, times: Floats) -> int:
    return len(times) - len(np.unique(key + 1j * times))


def _overlap(name: Indices, part: Indices, times: Floats) -> bool:
    """Whether two parts of one name have readings in the same period."""
    first, last = np.full(part.max() + 1, np.inf), np.full(part.max() + 1, -np.inf)
    np.minimum.at(first, part, times)
    np.maximum.at(last, part, times)
    owner = np.zeros(len(first), np.intp)
    owner[part] = name
    order = np.lexsort((first, owner))
    order = order[(last > first)[order]]  # a single reading may be a slip of the pen
    return bool(((np.diff(owner[order]) == 0) & (first[order][1:] < last[order][:-1])).any())


def _backtracking(channel: Channel, part: Indices) -> float:
    """How far the records of the parts move against their own trends, in all."""
    order = np.lexsort((channel.seconds, part))
    steps = np.diff(channel.values[order]) * (np.diff(part[order]) == 0)
    forth, back = (np.bincount(part[order][1:], (sign * steps).clip(min=0)) for sign in (1, -1))
    return float(np.minimum(forth, back).sum())


def require_one_instrument(
    table: Table, meanings: list[Meaning], channel: Channel, members: Indices, ledger: Ledger
) -> None:
    """Different readings at the same times, or a zigzag that a column undoes, are of several."""
    count, times = len(members), np.sort(channel.seconds)
    least = max(2, 0.3 * count)
    repeated = (np.diff(times) == 0).sum() >= least and (
        len(np.unique(channel.seconds + 1j * channel.values)) - len(np.unique(times)) >= least
    )
    zigzag = 0.0
    if channel.role in ("settlement", "level") and 6 <= count <= 100_000:
        zigzag = _backtracking(channel, np.zeros(count, np.intp))
        zigzag *= zigzag > max(0.02, 0.3 * np.ptp(channel.values))
    if not (repeated or zigzag):
        return

    def undoes(part: Indices) -> bool:
        """One wild reading or date does not make the parts take turns."""
        turns = np.count_nonzero(np.diff(part[np.argsort(channel.seconds, kind="stable")]))
        several = turns > max(3, part.max() + 2) and np.bincount(part).min() > 2
        return bool(several and _backtracking(channel, part) < 0.2 * zigzag)

    cause = "has several different readings at most times"
    cause = cause if repeated else "has readings that zigzag as those of several instruments do"
    named = [i for i, meaning in enumerate(meanings) if meaning.role == "instrument"]
    for index in (i for i, m in enumerate(meanings) if m.role in ("", "ignore")):
        cells = table.body.columns[index].take(members)
        texts, part = distinct(cells)
        if not (filled(cells).all() and 1 < len(texts) < count):
            continue
        if (repeated and _repeats(part, channel.seconds) < least) or undoes(part):
            if meanings[index].given:
                return
            own = handle(table, index)
            chosen = dict.fromkeys([own, *(handle(table, i) for i in named)], "instrument")
            hint = f"{option('roles', chosen)}, or else {option('roles', {own: 'ignore'})}"
            raise InputError(f"{cause}; if {describe(table, index)} tells them apart give {hint}")
    runs = np.cumsum((np.diff(channel.seconds, prepend=channel.seconds[0]) < 0).astype(np.intp))
    if (rows.REPEATED_HEADER in ledger.skipped and repeated) or (not named and undoes(runs)):
        raise InputError(f"{cause}, in tables one under another; give each its own sheet")
