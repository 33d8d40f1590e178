"""Gives each column a first role, from the options, its heading and its contents."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from cellmodel.errors import InputError, excerpt, option
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.context import under_group
from stonecol_io.monitoring.headings import (
    MEASURES,
    TIMES,
    Meaning,
    ignored,
    interpret,
    role_name,
    split_unit,
    stated,
)
from stonecol_io.monitoring.ledger import Ledger
from stonecol_io.tables import dates
from stonecol_io.tables.grid import Cells, distinct, sample, tidy
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.measures import is_unit, kind_of, scale
from stonecol_io.tables.numbers import MISSING, is_number
from stonecol_io.tables.table import NoTable, Table

_TITLE_UNIT = re.compile(r"(?i)(?:\b[ie]n |units?\W+|[(\[])([^\W\d_]{1,11})\b")
_USUAL = {"pore pressure": "kPa", "vacuum": "kPa", "settlement": "mm", "heave": "mm"}
_USUAL["elapsed"] = "days"


def as_role(column: str, role: str) -> str:
    """The option that gives a column this role, ready to paste."""
    return option("roles", {column: role})


def handle(table: Table, index: int) -> str:
    """The shortest way to name a column in an option."""
    heading = table.headings[index]
    usable = heading and len(heading) < 40 and table.headings.count(heading) == 1
    if usable and heading != "-":
        return heading
    return f"{table.body.sheet}!{index + 1}" if table.body.sheet else str(index + 1)


def _asked(given: Mapping[str, str], table: Table, index: int, ledger: Ledger) -> str | None:
    """What an option says of a column. A number is a position unless it is a heading."""
    position = str(index + 1)
    own = [table.headings[index], table.header[index]]
    if sheet := table.body.sheet:
        on_sheet = [f"{sheet}!{name}" for name in (*filter(None, own), position)]
        if found := ledger.lookup({k: v for k, v in given.items() if "!" in k}, *on_sheet):
            return found
    taken = any(split_unit(h)[0] == position for h in table.headings if h.startswith(position))
    return ledger.lookup(given, *own, position=0 if taken else index + 1)


def assign_roles(table: Table, ledger: Ledger) -> list[Meaning]:
    if ledger.fixed:
        units = [_asked(by_column(ledger), table, i, ledger) for i in range(len(ledger.fixed))]
        return [replace(m, unit=u or m.unit) for m, u in zip(ledger.fixed, units, strict=True)]
    if not any(table.headings) and not ledger.options.roles:
        first = excerpt(", ".join(table.body.head(1)[0]), 80)
        cause = f"has no header above {first}; name its columns in order, with - for those unused"
        raise NoTable(f"{cause}, as in {option('columns', 'date,-,settlement mm,fill m')}")
    meanings = [_meaning(table, i, ledger) for i in range(len(table.headings))]
    # A role that the user gives to one column is not also found in another.
    taken = {m.role for m in meanings if m.given} & {*TIMES, "instrument", "quantity", "unit"}
    taken |= {"date"} if "elapsed" in taken else set()
    meanings = [
        ignored(m, "another column has this role") if m.role in taken and not m.given else m
        for m in meanings
    ]
    _choose_instrument(table, meanings)
    if not any(m.role in TIMES for m in meanings):  # `Tag` is a day in German
        for index in (i for i, m in enumerate(meanings) if words.SPAN.fullmatch(m.english)):
            if all(map(is_number, sample(table.body.columns[index]))):
                meanings[index] = Meaning("elapsed", "days")
    return meanings


def _share(texts: list[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(text)) for text in texts) / len(texts)


def _meaning(table: Table, index: int, ledger: Ledger) -> Meaning:
    heading, cells = table.headings[index], table.body.columns[index]
    meaning = under_group(interpret(heading), table, index)
    if given := _asked(ledger.options.roles, table, index, ledger):
        meaning = stated(given, meaning)
    elif heading == "-":
        return Meaning("ignore", remark="not named")
    if unit := _asked(by_column(ledger), table, index, ledger):
        meaning = replace(meaning, unit=unit)
        meaning = meaning if meaning.role else interpret(f"{meaning.name} ({unit})")
    texts = [text for text in sample(cells) if not MISSING.fullmatch(text)]
    if not texts:
        texts = [text for text in distinct(cells)[0] if not MISSING.fullmatch(text)][:60]
    if not texts:
        return ignored(meaning, "empty")
    timed = _share(texts, lambda text: dates.is_date(text) or dates.clock(text, duration=True))
    if meaning.role in TIMES or (not meaning.role and timed > 0.5):
        return _kind_of_time(meaning, texts)
    if meaning.given or meaning.role in ("ignore", "quantity", "unit"):
        return meaning
    if meaning.role == "instrument":
        measured = _share(texts, lambda t: is_number(t) and not t.isdigit()) > 0.5
        if words.ROD.search(meaning.english) and all(map(is_number, texts)):
            return ignored(meaning, "may be the length or the number of the rods")
        return Meaning(name=heading, english=meaning.english) if measured else meaning
    if not any(is_number(re.sub(r"\s*[A-Za-z]*$", "", text)) for text in texts):
        if meaning.role in MEASURES and meaning.unit and not meaning.guessed:
            return meaning
        return ignored(meaning, "text")
    return meaning


def by_column(ledger: Ledger) -> dict[str, str]:
    return {k: v for k, v in ledger.options.units.items() if not is_role(k)}


def is_role(key: str) -> bool:
    return role_name(key) in (*MEASURES, "elapsed", "time")


def _kind_of_time(meaning: Meaning, texts: list[str]) -> Meaning:
    """`Time` may head dates, times of day or elapsed times."""
    if meaning.given and meaning.role != "time":
        return meaning
    if _share(texts, lambda text: text.startswith(("1899-12-3", "1900-01-0"))) > 0.5:
        return replace(meaning, role="time")
    if _share(texts, dates.is_date) > 0.5:
        return replace(meaning, role="date", unit="", guessed=not meaning.role)
    if _share(texts, lambda text: dates.clock(text, duration=True)) > 0.5:
        return replace(meaning, role="time", unit="")
    if meaning.role == "elapsed" and _share(texts, is_number) < 0.3:
        return ignored(meaning, "text")
    return meaning


def _choose_instrument(table: Table, meanings: list[Meaning]) -> None:
    def rank(index: int) -> int:
        name = meanings[index].english
        return next((i for i, pattern in enumerate(words.INSTRUMENT) if pattern.match(name)), 0)

    chosen = False
    for index in sorted((i for i, m in enumerate(meanings) if m.role == "instrument"), key=rank):
        if meanings[index].given:
            continue
        if chosen:
            meanings[index] = ignored(meanings[index], "another column names the instrument")
        elif rank(index) and _all_different(table.body.columns[index]):
            meanings[index] = ignored(meanings[index], "numbers the rows")
        else:
            chosen = True


def _all_different(cells: Cells) -> bool:
    return len(cells) > 2 and len(cells.unique()) == len(cells)


def unit_for(meaning: Meaning, table: Table, index: int, ledger: Ledger, key: str = "") -> str:
    """The column's unit: its own, else the one given for its role, else the title's.

    With none, the ledger gets a doubt and the usual unit stands in, so that others are found too.
    key: the type of reading or the instrument, where the column holds several.
    """
    role, unit = meaning.role, meaning.unit
    by_role = {role_name(name): value for name, value in ledger.options.units.items()}
    given = by_role.get(role) or by_role.get(MEASURES.get(role, "time"))
    if unit and given and scale(unit, role) != scale(given, role):
        template = "The unit of {column} stays its own, {unit}."
        ledger.notice("own unit", template, column=table.describe(index), unit=unit)
    unit = unit or given or _title_unit(role, table, ledger)
    role = role if meaning.tip is None else "depth"
    if unit and scale(unit, role) is not None:
        return unit
    subject = key if key and ledger.fixed else f"the {role}"
    cause = f"{excerpt(unit)} is not a unit of {role}" if unit else f"{subject} has no unit"
    if not meaning.unit and not ledger.fixed:
        key = role.replace(" ", "-")
    usual = _USUAL.get(role, "m")
    hint = option("units", {key or handle(table, index): usual})
    cause = cause.replace("elapsed", "elapsed time")
    ledger.doubts.append(InputError(f"{cause}; give it, as in {hint}", table.describe(index)))
    return usual


def _with_english_words(line: str) -> str:
    """With what stands in brackets kept as it is, since that may be a unit."""
    parts = re.split(r"([(\[][^\s)\]]{1,11}[)\]])", tidy(line[:500]))
    return " ".join(part if i % 2 else in_english(part) for i, part in enumerate(parts))


def _title_unit(role: str, table: Table, ledger: Ledger) -> str:
    """From a line such as `All readings in mm`."""
    found = set()
    for line in (*table.title, table.body.sheet):
        for clause in re.split(r"[;,] |\band\b", _with_english_words(line)):
            about = [name for name, pattern in words.QUANTITIES.items() if pattern.search(clause)]
            general = not about and re.search(r"(?i)\b(units?|readings|values)\b", clause)
            if about == [role] or (general and role in ("settlement", "pore pressure")):
                kinds = ("pressure",) if role == "pore pressure" else ("length",)
                units = [unit for unit in _TITLE_UNIT.findall(clause) if unit != "in"]
                found |= {unit for unit in units if is_unit(unit) and kind_of(unit) in kinds}
    if len(found) != 1:
        return ""
    template = "The unit of {role}, {unit}, is taken from the title."
    ledger.notice("unit from title", template, role=role, unit=min(found))
    return str(found.pop())
