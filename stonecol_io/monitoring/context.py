"""Evidence from around a column: its group, instrument, sheet, title and neighbours."""

import re
from dataclasses import replace

import numpy as np

from stonecol_io.monitoring import names
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.headings import (
    MEASURES,
    OTHER,
    Meaning,
    ignored,
    interpret,
    stated_sign,
)
from stonecol_io.monitoring.record import HEADER
from stonecol_io.tables.grid import Floats, sample
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.measures import is_coarse, kind_of, scale
from stonecol_io.tables.numbers import is_number
from stonecol_io.tables.table import Table

MAYBE_WATER = "may be a water level, since the table speaks of water, a piezometer or a logger"


def under_group(meaning: Meaning, table: Table, index: int) -> Meaning:
    """`Settlement (mm)` over `SP1` and `SP2`, or `SP1` over `Level` and `Settlement`."""
    over = table.groups[index]
    if not over or meaning.role not in ("", "value", *MEASURES):
        return meaning
    group, certain = interpret(over), meaning.role in MEASURES and not meaning.guessed
    fits = not (meaning.unit and group.unit) or kind_of(meaning.unit) == kind_of(group.unit)
    if not names.marks(meaning.name):
        joined = interpret(f"{over} {table.headings[index]}")
        if joined.role == "ignore" and (not certain or meaning.role == "level"):
            return joined
    if group.role == "ignore" and fits and not names.marks(group.name):
        derived = MEASURES.get(meaning.role) == "settlement" and words.DERIVED.search(group.english)
        if derived or not certain:
            return ignored(meaning, group.remark)
    meaning = replace(meaning, english=f"{group.english} {meaning.english}")
    twins = table.headings.count(table.headings[index]) > 1
    several = len(set(table.groups) - {""}) > 1
    if (names.marks(group.name) and (twins or not names.marks(meaning.name))) or (
        several and (twins or not meaning.name)
    ):
        meaning = replace(meaning, name=f"{group.name} {meaning.name}".strip())
    if group.role not in MEASURES or group.guessed:
        shared = not meaning.unit and group.unit and meaning.guessed  # `Reading (mm)` over `SP1`
        fitting = (
            shared and scale(group.unit, meaning.role) is not None and not is_coarse(group.unit)
        )
        return replace(meaning, unit=group.unit) if fitting else meaning
    meaning = replace(meaning, downward=meaning.downward or group.downward)
    if certain:
        same = MEASURES[meaning.role] == MEASURES[group.role]
        return replace(meaning, unit=meaning.unit or (group.unit if same else ""))
    if meaning.unit and scale(meaning.unit, group.role) is None:
        return meaning
    unit, basis = meaning.unit or group.unit, meaning.basis or group.basis
    return replace(meaning, role=group.role, unit=unit, basis=basis, guessed=not group.unit)


class Context:
    """The words around one table."""

    def __init__(self, table: Table, meanings: list[Meaning]) -> None:
        self.sheet = in_english(table.body.sheet)
        title = table.title[:-1] if any(table.groups) else table.title
        self.title = [in_english(line[:500]) for line in title]
        self.neighbours = " | ".join(m.english for m in meanings if m.role != "instrument")
        texts = (i for i, m in enumerate(meanings) if m.remark in ("text", OTHER) and not m.unit)
        remarks = {text[:200] for i in texts for text in sample(table.body.columns[i], 10)}
        self.remarks = " | ".join(in_english(text) for text in remarks if not is_number(text))
        self.kind = " ".join(m.english for m in meanings if m.role == "instrument")
        self.subject = _subject(table.body.sheet, title)
        clauses = (c for line in title for c in re.split(r"[.,;]\s|[。，；]", line[:500]))
        signs = set(map(stated_sign, clauses)) - {0}
        signs = {1} if table.headings[: len(HEADER)] == HEADER else signs  # the clean table
        self.downward = signs.pop() if len(signs) == 1 else 0

    def checked(self, meaning: Meaning, labels: str) -> Meaning:
        """A level, or a name such as `SP1 (m)`, is a plate's only if nothing says otherwise.

        labels: the instrument and the type of reading, from other columns of the row.
        """
        if meaning.given or meaning.role == "ignore":
            return meaning
        hinted, labels = meaning.guessed or meaning.role in ("", "value"), in_english(labels)
        if hinted and kind_of(meaning.unit) not in ("pressure", "head"):
            meaning = self._under_subject(meaning)
        if MEASURES.get(meaning.role) != "settlement":
            return meaning
        if meaning.role == "level" or (meaning.guessed and is_coarse(meaning.unit)):
            about = self._about(meaning, labels)
            if about == "water":
                return ignored(meaning, MAYBE_WATER)
            plate = words.PLATE_WORD.search(meaning.english)
            if about != "plate" and words.PIEZOMETER.search(meaning.english):  # `P1 level`
                return replace(meaning, role="")
            if meaning.role == "level" and names.is_vague(meaning.name) and not plate:
                return replace(meaning, role="")
        if meaning.guessed and not words.PLATE_WORD.search(meaning.english):
            wide = self._nearest(words.SIDEWAYS, f"{labels} {self.kind}")
            if wide == "other" and not words.PLATE_CODE.search(f"{meaning.english} {labels}"):
                return ignored(meaning, "may be a horizontal movement")
        if meaning.role != "level" and not meaning.downward:
            return replace(meaning, downward=self.downward * (meaning.role == "settlement"))
        return meaning

    def says_plate(self, meaning: Meaning, labels: str) -> bool:
        return self._about(meaning, in_english(labels)) == "plate"

    def _under_subject(self, meaning: Meaning) -> Meaning:
        """On a sheet of fill heights or of water levels, `SP1 (m)` is no settlement."""
        subject = self.subject
        if subject is None or (
            words.PLATE_WORD.search(meaning.english) and subject.role == "level"
        ):
            return meaning
        if subject.role == "ignore":
            return ignored(meaning, subject.remark)
        plain = not names.is_vague(meaning.name)
        if subject.role == "fill" and words.BARE_HEIGHT.match(meaning.english):
            meaning, plain = replace(meaning, name=""), True
        elif (
            subject.role == "fill"
            and meaning.unit
            and not (subject.unit or is_coarse(meaning.unit))
        ):
            return replace(meaning, role="")
        elif subject.role == "level" and meaning.unit and not is_coarse(meaning.unit):
            return meaning
        unit = meaning.unit or subject.unit
        return replace(meaning, role=subject.role, unit=unit, guessed=True) if plain else meaning

    def _nearest(self, other: re.Pattern[str], *own: str) -> str:
        """`plate`, `other` or `both`, by the nearest text that speaks of either."""
        for text in (*own, self.sheet, " ".join(self.title)):
            found = bool(words.PLATE_WORD.search(text)), bool(other.search(text))
            if any(found):
                return "both" if all(found) else "plate" if found[0] else "other"
        return ""

    def _about(self, meaning: Meaning, labels: str) -> str:
        """`plate` or `water`; empty if nothing says."""
        own = f"{meaning.english} | {labels}"
        # `Rod` is part of a plate, but no sign of one beside a word for water.
        if words.WATER.search(own) and not words.QUANTITIES["settlement"].search(own):
            return "plate" if words.FOOT.search(meaning.english) else "water"
        nearest = self._nearest(words.WATER, own, self.kind)
        if nearest in ("plate", "other"):
            return "plate" if nearest == "plate" else "water"
        if words.PLATE_CODE.search(f"{own} | {self.sheet}"):  # though SP may be a standpipe
            return "plate"
        everything = " | ".join([own, self.kind, self.sheet, *self.title])
        beside = f"{self.neighbours} | {self.remarks}"
        wet = words.WATER.search(beside) or words.OPEN_WATER.search(everything)
        logged = any(map(words.LOGGER.search, (self.neighbours, self.sheet, *self.title)))
        logged = logged and not words.QUANTITIES["fill"].search(self.neighbours)
        return "water" if nearest or wet or logged else ""

    def from_title(self, meaning: Meaning) -> Meaning:
        """The role of a column with only a name, where the title or sheet names one quantity."""
        kind = kind_of(meaning.unit)
        for text in (self.sheet, " ".join(self.title)):
            water = words.QUANTITIES["pore pressure"].search(text) or "piezo" in text
            roles = ["settlement"] * bool(words.PLATE_WORD.search(text))
            roles += ["pore pressure"] * bool(water)
            if kind:
                roles = [r for r in roles if (r == "settlement") == (kind in ("length", "level"))]
            if len(roles) == 1:
                role = "level" if kind == "level" else roles[0]
                excess = role == "pore pressure" and words.EXCESS.search(text)
                basis = meaning.basis or ("excess" if excess else None)
                return replace(meaning, role=role, basis=basis, guessed=True)
        return meaning


def _subject(sheet: str, title: tuple[str, ...]) -> Meaning | None:
    """What the sheet's name or a line of the title says that the table holds, if not settlement."""
    for line in (sheet, *title):
        found = interpret(line)
        text, bare = found.english, not names.is_vague(found.name)
        if words.OTHER_SUBJECT.search(text) and not re.search(r"\d", text):
            return ignored(found, OTHER)
        if any(words.QUANTITIES[role].search(text) for role in ("settlement", "pore pressure")):
            if (not bare and line != sheet) or (bare and found.role != "level"):
                return None
            continue
        rest = words.NOT_A_PLATE.sub("", words.WATER_LEVEL.sub("", text))
        if (
            found.role == "ignore"
            and rest != text
            and not re.search(r"\d", text)
            and not names.is_vague(rest)
        ):
            return found
        stated = line == sheet or found.unit or words.HEIGHT.search(text)
        if found.role in ("fill", "level", "heave") and bare and stated:
            numbered = line != sheet and re.search(r"\d", text)  # `Fill height 4 m`
            if not numbered and not re.fullmatch(r"(?:embankment|surcharge|preload)\b.{0,4}", text):
                return found
    return None


def looks_like_fill(heights: Floats) -> bool:
    """Whether heights (m), in order of time, grow from near nothing as an embankment does."""
    steps = np.diff(heights)
    if not len(steps) or heights.min() < 0 or not 0.2 <= heights.max() <= 40:
        return False
    return bool(heights[0] <= 0.5 * heights.max() and (steps < 0).sum() <= 0.25 * len(steps))


def looks_like_water(seconds: Floats, levels: Floats) -> bool:
    """Whether levels (m) go up and down more, or are read more often, than a surveyed plate's."""
    rises = np.diff(levels).clip(min=0)
    if len(rises) > 10 and 0 < np.median(np.diff(seconds)) <= 6 * 3600:
        return True
    return bool((rises > 0.05).sum() > 1 and rises.sum() > 0.3 * np.ptp(levels))
