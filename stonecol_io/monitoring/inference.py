"""Settles what each column holds at one instrument. A column is read on positive evidence only."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cellmodel.errors import InputError, excerpt
from stonecol_io.monitoring import names
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.context import MAYBE_WATER, Context, looks_like_fill, looks_like_water
from stonecol_io.monitoring.headings import MEASURES, OTHER, Meaning, ignored, interpret, stated
from stonecol_io.monitoring.ledger import Ledger
from stonecol_io.monitoring.record import LOADS
from stonecol_io.monitoring.roles import as_role, by_column, handle
from stonecol_io.tables.grid import Floats
from stonecol_io.tables.languages import gloss, in_english
from stonecol_io.tables.measures import is_coarse, kind_of, scale
from stonecol_io.tables.table import Table

_GENERAL = ("", "value")


@dataclass(frozen=True)
class Labels:
    """What other columns say of some cells of a column."""

    column: int
    instrument: str
    quantity: str
    unit: str
    row: int  # the first, in the file
    width: int  # of the table

    @property
    def text(self) -> str:
        return f"{self.instrument} {self.quantity}".strip()

    @property
    def name(self) -> str:
        """The instrument, unless an option would take it for the position of a column."""
        return (
            ""
            if self.instrument.isdecimal() and int(self.instrument) <= self.width
            else self.instrument
        )

    @property
    def key(self) -> str:
        """What an option calls these cells, if they are not the whole column."""
        return self.quantity or (self.name if self.unit else "")


class Inference:
    def __init__(self, table: Table, meanings: list[Meaning], ledger: Ledger) -> None:
        self.table, self.meanings, self.ledger = table, meanings, ledger
        self.context = Context(table, meanings)
        self.naming = [table.headings[i] for i, m in enumerate(meanings) if m.role == "instrument"]
        self.understood = any(m.role in ("value", *MEASURES) for m in meanings)

    def first(self, labels: Labels, typed: str) -> Meaning:
        """From the heading, the labels and the options. `typed` is a unit written in the cells."""
        meaning = self._with_unit(self.meanings[labels.column], labels, typed)
        kind = interpret(labels.quantity)
        if not meaning.role and any(m.role == "value" for m in self.meanings):
            return self.context.checked(meaning, labels.text)
        if meaning.role in _GENERAL or (meaning.guessed and labels.quantity):
            meaning = self._from_labels(meaning, labels)
        elif self.ledger.lookup(self.ledger.options.roles, labels.quantity) == "ignore":
            return ignored(meaning, "as asked")
        elif words.NOT_MEASURED.search(kind.english) and not meaning.given:
            return ignored(meaning, OTHER)
        elif MEASURES[meaning.role] == "pore pressure" and not meaning.basis:
            meaning = replace(meaning, basis=kind.basis)
        if self.ledger.quantities and meaning.role not in _GENERAL:
            return meaning
        return self.context.checked(meaning, labels.text)

    def _with_unit(self, meaning: Meaning, labels: Labels, typed: str) -> Meaning:
        beside = "" if re.fullmatch(r"(?i)-*|n/?a|none|unitless", labels.unit) else labels.unit
        beside = beside.strip("()[]")
        given = self.ledger.lookup(by_column(self.ledger), labels.quantity, labels.name)
        sizes = {scale(unit, meaning.role) for unit in (beside, meaning.unit) if unit}
        if len(sizes) > 1 and meaning.role not in _GENERAL and not meaning.guessed:
            cause = f"has {excerpt(beside)} beside it in row {labels.row}; correct one of the units"
            raise InputError(cause, self.table.describe(labels.column))
        # An option for one type or instrument leaves alone its readings of another kind.
        own = beside or meaning.unit or typed
        fits = not kind_of(own) or not kind_of(given or "") or kind_of(own) == kind_of(given or "")
        return replace(meaning, unit=given if given and fits else own)

    def _given(self, labels: Labels, firm: bool = False) -> str | None:
        """`firm`: the format says that this type is no reading, whatever the instrument."""
        both, by_type, by_name = (
            self.ledger.lookup(self.ledger.options.roles, name)
            for name in (labels.quantity and labels.text, labels.quantity, labels.name)
        )
        both = None if both == by_name else both  # a pattern for the name matches it too
        foreign = firm or interpret(labels.quantity).role == "ignore"
        return both or by_type or (None if foreign else by_name)

    def _from_labels(self, meaning: Meaning, labels: Labels) -> Meaning:
        """In a table with one row for each reading, the row says what the value is."""
        known = self.ledger.quantities.get((labels.instrument.casefold(), labels.quantity))
        if known:
            meaning = replace(known, unit=meaning.unit)
        if given := self._given(labels, bool(known and known.given)):
            meaning = stated(given, meaning)
            if meaning.tip is not None and np.isnan(meaning.tip) and meaning.role != "ignore":
                cause = f"{labels.instrument} has depths to water but no depth of its own"
                raise InputError(f"{cause}; correct the file", "MONG_DIS")
            return meaning
        if known and (known.role or known.remark):
            return meaning
        return self._hinted(meaning, labels)

    def _hinted(self, meaning: Meaning, labels: Labels) -> Meaning:
        """By the type of reading, else by the instrument's name or the heading over that."""
        kind = interpret(labels.quantity)
        if (
            meaning.unit
            and not kind_of(meaning.unit)
            and (kind.role not in MEASURES or kind.guessed)
        ):
            return ignored(meaning, f"in {meaning.unit}")
        # Beside a column that is understood, the row's labels speak of that one.
        if not self.meanings[labels.column].role and self.understood:
            return meaning
        clues = [labels.instrument, *self.naming]
        if labels.quantity:
            # A length of an unknown type may be anything, even at a plate.
            unknown = names.is_vague(labels.quantity) and kind_of(meaning.unit) == "length"
            clues = [
                labels.quantity,
                *(() if unknown and not self.ledger.quantities else clues[:1]),
            ]
        for clue in filter(None, [*clues, meaning.name]):
            found = interpret(f"{clue} ({meaning.unit})" if meaning.unit else f"{clue} reading")
            typed = clue == labels.quantity
            if found.role not in (*MEASURES, "ignore"):
                continue
            if meaning.guessed and (found.guessed or not typed):
                break
            sole = [m.role for m in self.meanings].count("") == 1 and not meaning.remark
            odd = names.is_vague(meaning.name) and (is_coarse(meaning.unit) or not sole)
            if found.guessed and (odd or meaning.remark):
                break  # `Casing (m)` in the rows of plate SP1
            name = meaning.name or (found.name if typed and not found.guessed else "")
            english = f"{meaning.english} {found.english}"
            return replace(found, unit=meaning.unit or found.unit, name=name, english=english)
        return meaning

    def settled(
        self, meanings: list[Meaning], labels: list[Labels], peek: Callable[[int], Floats]
    ) -> list[Meaning]:
        """One instrument's columns side by side. Those left with no role are not understood.

        peek: the numbers of one of them, in order of time.
        """
        found = [replace(m, role="") if m.role == "value" else m for m in meanings]
        self._drop_weak(found, labels)
        self._from_title(found, labels)
        self._find_fill(found, peek)
        found = _preferred(found, bool(self.naming))
        for index, m in enumerate(found):
            if m.remark == MAYBE_WATER:
                key, unit = self._key(labels[index]), "" if m.unit else " m"
                hint = f"{as_role(key, 'head' + unit)} reads it as a head above the tip, and "
                hint += f"{as_role(key, _likely_role(m))} as a plate's"
                found[index] = replace(m, remark=f"{m.remark}; {hint}")
        return found

    def _drop_weak(self, found: list[Meaning], labels: list[Labels]) -> None:
        """A word that only hints at a quantity is no evidence beside plainer headings."""
        plates = [m for m in found if MEASURES.get(m.role) == "settlement"]
        plain = (m for m in plates if not (m.guessed and names.is_vague(m.name)))
        named = any(map(_names_a_plate, plain))
        certain = any(not (m.guessed or m.name) and m.role == "settlement" for m in plates)
        for index, m in enumerate(found):
            numbered = bool(names.marks(m.name))
            vague = names.is_vague(m.name) and not numbered
            if m.role in LOADS:  # `Fill stage`, `Vacuum pump`
                weak = bool(m.name) and not (m.given or m.unit or numbered)
            elif not m.guessed or self.meanings[labels[index].column].role == "value":
                weak = False
            elif m.role == "pore pressure":  # `Pump pressure`
                about = f"{m.english} {self.context.kind}"
                weak = vague and not words.PIEZOMETER_NAME.search(about)
            elif _names_a_plate(m):  # `Plate size` beside `SP1`
                weak = vague and named
            else:  # `Toe displacement` or `S0` beside `Settlement`
                weak = certain or (named and bool(m.name) and not names.is_coded(m.name))
            found[index] = replace(m, role="") if weak else m

    def _find_fill(self, found: list[Meaning], peek: Callable[[int], Floats]) -> None:
        """A height that does not say of what is the fill's, if it grows like one beside a plate."""
        if not any(MEASURES.get(m.role) == "settlement" for m in found):
            return
        fills = {names.marks(m.name) for m in found if m.role == "fill"}
        for index, m in enumerate(found):
            if not _is_height(m):
                continue
            name = str(gloss(m.name).without(words.HEIGHT).without(words.FILLER))
            heights = peek(index) * (scale(m.unit, "fill") or 0)
            rods = words.ROD.search(self.context.neighbours) and not (heights == 0).any()
            if not rods and fills.isdisjoint({(), names.marks(name)}) and looks_like_fill(heights):
                remark = "a height that grows beside the settlement"
                found[index] = replace(m, role="fill", name=name, guessed=True, remark=remark)

    def _from_title(self, found: list[Meaning], labels: list[Labels]) -> None:
        """The title speaks for columns headed by a name alone, or for the only one there is."""
        unknown = [i for i, m in enumerate(found) if not m.role and not m.remark]
        unknown = [i for i in unknown if self.table.headings[labels[i].column]]
        known = [m for m in found if m.role in MEASURES]
        for index in unknown:
            meaning = self.context.from_title(found[index])
            if meaning.role not in MEASURES or words.QUANTITIES["level"].search(meaning.english):
                continue
            rivals = [m for m in known if MEASURES[m.role] == MEASURES[meaning.role]]
            if names.is_vague(meaning.name) or not names.marks(meaning.name):
                odd = any(p.search(meaning.english) for p in (words.ROD, words.HEIGHT))
                coarse = meaning.role == "settlement" and is_coarse(meaning.unit) and meaning.name
                others = [i for i in unknown if i != index and not is_coarse(found[i].unit)]
                if rivals or others or odd or coarse or names.is_vague(labels[index].quantity):
                    continue
            elif any(not names.marks(m.name) for m in rivals):
                continue
            found[index] = self.context.checked(meaning, labels[index].text)

    def _key(self, labels: Labels) -> str:
        """What an option calls these cells."""
        value = self.meanings[labels.column].role == "value"
        own = value and (labels.text if labels.quantity else labels.name)
        return own or handle(self.table, labels.column)

    def passed_over(self, meaning: Meaning, labels: Labels) -> Meaning:
        """A column that is not understood. It stops the reading only if no other is."""
        if not self.table.headings[labels.column]:
            return ignored(meaning, "no heading")
        value = self.meanings[labels.column].role == "value"
        name = labels.quantity if value and (meaning.english or not self.ledger.quantities) else ""
        name = name or self._key(labels)
        hint = as_role(name, _likely_role(meaning))
        what = f"what {excerpt(name)} measures" if value and labels.text else "its meaning"
        cause = f"{what} is not clear{f' ({meaning.remark})' if meaning.remark else ''}"
        roles = "settlement, level, pore-pressure, head, fill, vacuum or ignore"
        doubt = InputError(
            f"{cause}; give its role ({roles}), as in {hint}", self.table.describe(labels.column)
        )
        if value or meaning.unit or names.marks(meaning.name) or not self.understood:
            self.ledger.unclear.append(doubt)
        return ignored(meaning, f"{cause}; a role, as in {hint}, reads it")

    def require_plausible(
        self, own: Meaning, labels: Labels, seconds: Floats, values: Floats
    ) -> None:
        """Checks a role that rests on little against the values, in m and in order of time."""
        if own.given or own.role not in ("settlement", "level"):
            return
        key, where = self._key(labels), self.table.describe(labels.column)
        if own.role == "level":
            if looks_like_water(seconds, values) and not self.context.says_plate(own, labels.text):
                cause = "moves or is logged as a water level is; if it is a plate's level give"
                raise InputError(
                    f"{cause} {as_role(key, 'level')}, or else {as_role(key, 'ignore')}", where
                )
            return
        # `SP1 (m)` may head levels. So may `Settlement plate reading (m)`, if it falls.
        falling = own.name and values[0] > values[-1] > 0
        coarse = own.guessed and is_coarse(own.unit)
        far = np.abs(values).min() > max(0.5 * np.ptp(values), 0.1 if coarse else 1.0)
        steps = np.diff(values)
        if far and (own.guessed or falling):
            cause = f"does not start near zero, so it may hold levels; give {as_role(key, 'level')}"
            raise InputError(f"{cause}, or else {as_role(key, 'settlement')}", where)
        if coarse and (steps == 0).any() and steps.any() and (steps[steps != 0] >= 0.25).all():
            cause = "grows in steps, as fill or a rod's length does; give its role, as in"
            raise InputError(f"{cause} {as_role(key, 'fill')} or {as_role(key, 'ignore')}", where)

    def differ(self, first: Labels, second: Labels) -> bool:
        """Whether two types of reading in one column are two things, and not two spellings."""
        if self.meanings[first.column].role not in _GENERAL:
            return False
        kinds = [interpret(own.quantity) for own in (first, second)]
        if all(kind.role in MEASURES for kind in kinds):
            return len({(kind.role, names.spelling(kind.name)) for kind in kinds}) > 1
        return in_english(first.quantity) != in_english(second.quantity)


def _is_height(meaning: Meaning) -> bool:
    """`Height (m)` or `SP1 height (m)`, which does not say of what."""
    if meaning.given or kind_of(meaning.unit) != "length" or meaning.remark:
        return False
    uncoded = names.without_numbers(meaning.english)
    return (not meaning.role or meaning.guessed) and bool(words.BARE_HEIGHT.match(uncoded))


def _names_a_plate(meaning: Meaning) -> bool:
    return not meaning.guessed or bool(words.PLATE_NAME.search(meaning.english))


def _likely_role(meaning: Meaning) -> str:
    """For the example in a message, with a unit if the column has none."""
    kind, text = kind_of(meaning.unit), meaning.english
    if kind in ("pressure", "head") or (words.PIEZOMETER.search(text) and not kind):
        return "pore-pressure" if kind else "pore-pressure kPa"
    level = words.QUANTITIES["level"].search(text) and not words.CHANGE.search(text)
    if kind == "level" or level or meaning.remark == MAYBE_WATER:
        return "level" if kind else "level m"
    if words.PIEZOMETER.search(text):
        return "head"
    if words.BARE_HEIGHT.match(text):
        return "fill" if kind == "length" else "fill m"
    return "settlement" if kind == "length" else "settlement mm"


# Why a reading gives way, for each item of `_faults`.
_REASONS = (
    "the {} itself is given as well",
    "the {} is given more plainly as well",
    "the {} is given as well",
    "the plate's own reading is given as well",
    "the {} is given as well",
    "the head is given as well",
    "the cumulative {} is given as well",
    "the excess {} is given as well",
    "the corrected {} is given as well",
    "the {} is given as well",
)
_VAGUE, _INDIRECT = 1, 5


def _faults(m: Meaning) -> tuple[bool, ...]:
    """Gravest first. The user's choice has only those that the role itself has."""
    name, own = in_english(m.name), not m.given
    return (
        own and bool(words.LESSER.search(name) or "delta" in m.english),
        own and names.is_vague(m.name),
        m.guessed and (is_coarse(m.unit) or not names.marks(m.name)),
        own and bool(words.ROD.search(name)) and not words.FOOT.search(name),
        m.role in ("level", "head"),
        m.tip is not None,
        MEASURES[m.role] not in ("pore pressure", "vacuum")
        and not words.CUMULATIVE.search(m.english),
        m.basis != "excess",
        not words.CORRECTED.search(m.english),
        m.guessed,
    )


def _preferred(meanings: Sequence[Meaning], one_instrument: bool) -> list[Meaning]:
    """The same, with each that gives way to another ignored.

    one_instrument: another column has named it, so the headings need not.
    """
    found = list(meanings)
    for quantity in dict.fromkeys(MEASURES.values()):
        rivals = {i: m for i, m in enumerate(meanings) if MEASURES.get(m.role) == quantity}
        faults = {i: _faults(m) for i, m in rivals.items()} if len(rivals) > 1 else {}
        marked: dict[tuple[str, ...], list[int]] = {}
        for index in faults:
            marked.setdefault(names.marks(rivals[index].name), []).append(index)
        for index in (i for i in faults if not rivals[i].given):
            loser, own = rivals[index], names.marks(rivals[index].name)
            near = [*marked[own], *marked.get((), ())] if own else list(rivals)
            for other in sorted(near, key=faults.__getitem__):
                winner = rivals[other]
                if winner.given and winner.name.casefold() == loser.name.casefold():
                    found[index] = ignored(loser, "another column has this role")
                    break
                if faults[other] >= faults[index]:
                    continue
                fault = next(i for i, has in enumerate(faults[index]) if has > faults[other][i])
                if (one_instrument and not own) or _same(loser, winner, fault, len(marked)):
                    found[index] = ignored(loser, _REASONS[fault].format(quantity))
                    break
    return found


def _same(loser: Meaning, winner: Meaning, fault: int, instruments: int) -> bool:
    """Whether the two headings speak of one instrument."""
    mine, theirs = names.marks(loser.name), names.marks(winner.name)
    kinds = names.kinds(loser.name), names.kinds(winner.name)
    if all(kinds) and kinds[0].isdisjoint(kinds[1]):  # `Plate 1` and `Marker 1`
        return False
    if mine and not theirs:  # `SP1 level` beside `Settlement`
        return loser.role in ("level", "head") and loser.role != winner.role and instruments == 2
    stated = loser.role not in ("level", "head") and not loser.guessed
    if fault == _VAGUE and stated and not mine and winner.name and winner.role == loser.role:
        # `Abutment settlement` beside `SP1 settlement` is another plate.
        return winner.name.casefold() in loser.name.casefold()
    if fault > _INDIRECT and (winner.given or names.is_vague(loser.name)):
        return loser.name.casefold() == winner.name.casefold()
    return True
