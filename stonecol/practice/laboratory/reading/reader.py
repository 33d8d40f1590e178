"""From a file or a DataFrame to its specimens."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from cellmodel.errors import InputError, excerpt, option, suggestion
from cellmodel.notes import Note, routine, warning
from cellmodel.wording import listing
from stonecol.practice.laboratory import specimen as limits
from stonecol.practice.laboratory.reading.ags import ags_specimens
from stonecol.practice.laboratory.reading.assembly import specimen_of
from stonecol.practice.laboratory.reading.headings import (
    MEASURES,
    ROLES,
    VOCABULARY,
    heading,
    stress_in,
    unit_size,
)
from stonecol.practice.laboratory.reading.sheets import EXAMPLE_COLUMNS, Record, records
from stonecol.practice.laboratory.specimen import Specimen, fact
from stonecol_io.monitoring import ReadingOptions
from stonecol_io.tables.ags import edition
from stonecol_io.tables.grid import Grid
from stonecol_io.tables.opening import Source, open_source
from stonecol_io.tables.table import NoTable, find_table

EXAMPLE = "synthetic-clay"
Unread = list[tuple[str, Callable[[], Specimen]]]
_FACES = {"single": 1, "double": 2}


def read_specimens(
    source: str | pd.DataFrame, given: Mapping[str, Any]
) -> tuple[list[Specimen], list[Note]]:
    """`given` are the keywords of `oedometer`. One of several specimens may be passed over."""
    options, facts = _options(given)
    data: Source = source
    if isinstance(source, str) and source.lower() == EXAMPLE and not Path(source).is_file():
        data = (files("stonecol_data") / "oedometer" / f"{EXAMPLE}.csv").read_bytes()
    grids, _, notes = open_source(
        data, VOCABULARY, limit=limits.FILE_BYTES, sheets=options.sheets, encoding=options.encoding
    )
    if sum(map(len, grids)) > limits.READINGS:
        raise InputError(f"has more than the limit of {limits.READINGS:,} rows")
    if edition(grids):
        unread = ags_specimens(grids, options.decimal, facts, notes)
    else:
        unread = _from_tables(grids, options, facts, notes)
    stem = Path(source).stem if isinstance(source, str) else "Specimen"
    wanted = str(given["specimen"]) if "specimen" in given else None
    unread = _chosen([(name or stem, read) for name, read in unread], wanted)
    if len(unread) > 1 and (own := sorted({"e0", "in_situ_stress"} & facts.keys())):
        cause = f"is for one specimen, and the file has {len(unread)}; choose it, as in"
        raise InputError(f"{cause} {option('specimen', unread[0][0])}", option(own[0]))
    found, faults = [], []
    for name, read in unread:
        try:
            found.append(replace(read(), name=name))
        except InputError as error:
            faults.append(error)
            template = "The specimen {name!r} is passed over: {why}."
            notes.append(warning("specimen unread", template, name=name, why=str(error)))
    if not found:
        raise faults[0]
    return found, notes


def _options(given: Mapping[str, Any]) -> tuple[ReadingOptions, dict[str, float]]:
    """How to read the file, and the facts that replace its own."""
    facts = {n: fact(n, given[n]) for n in ("height", "e0", "in_situ_stress") if n in given}
    names = ("columns", "units", "decimal", "sheets", "encoding")
    options = ReadingOptions(**{n: given[n] for n in names if n in given})

    def unknown(word: str, choices: Any, keyword: str) -> InputError:
        return InputError(
            f"{excerpt(word)} is not known; {suggestion(word, choices)}", option(keyword)
        )

    if "drainage" in given:
        if (word := str(given["drainage"]).strip().lower()) not in _FACES:
            raise unknown(word, _FACES, "drainage")
        facts["faces"] = _FACES[word]
    for role, unit in options.units.items():
        if role not in (roles := ("stress", "time", *MEASURES, "cv")):
            raise unknown(role, roles, "units")
        if not unit_size(unit, role):
            raise InputError(f"{excerpt(unit)} is not a unit of {role}", option("units"))
    for text in options.columns:
        if text not in ("", "-") and not heading(text).role and not stress_in(text):
            raise unknown(text, ROLES, "columns")
    return options, facts


def _from_tables(
    grids: list[Grid], options: ReadingOptions, facts: dict[str, float], notes: list[Note]
) -> Unread:
    found: list[Record] = []
    faults: list[InputError] = []
    for grid in grids:
        count = len(found)
        try:
            if not grid.hidden:
                found += records(find_table(grid, VOCABULARY, options.columns), options, facts)
        except NoTable:
            pass
        except InputError as error:
            if error.option and len(grids) == 1:
                raise
            faults.append(error)
            template = "The sheet {name!r} is passed over: {why}."
            notes.append(warning("sheet unread", template, name=grid.sheet, why=str(error)))
            continue
        if len(found) == count and len(grid):
            template = "Passed over: sheet {name!r}, which is hidden or has no test."
            notes.append(routine("sheet unread", template, name=grid.sheet))
    parts = [record for record in found if len(record.steps) == 1]
    if faults and (parts or not found):  # a sheet that is not read may be one of the steps
        raise faults[0]
    if not found:
        raise InputError(
            "has no readings under headings of stress and of strain, settlement, dial reading, "
            "height or void ratio; name the columns in order, as in "
            + option("columns", EXAMPLE_COLUMNS)
        )
    found = [record for record in found if len(record.steps) > 1] + _joined(parts)
    return [(record.name, partial(specimen_of, record)) for record in found]


def _joined(parts: list[Record]) -> list[Record]:
    """Sheets that each hold one step are one test, in their order, until one names another."""
    tests: list[Record] = []
    for part in parts:
        if not tests or part.name not in ("", tests[-1].name):
            tests.append(part)
            continue
        if part.heading.role != (test := tests[-1]).heading.role:
            raise InputError("its sheets of steps do not all hold the same quantity")
        test.steps += part.steps
        test.facts = part.facts | test.facts
        test.notes += part.notes
    return tests


def _chosen(unread: Unread, wanted: str | None) -> Unread:
    """By its name, or by its position from 1. Two of one name are numbered."""
    names = [name for name, _ in unread]
    names = [f"{n} ({i})" if names.count(n) > 1 else n for i, n in enumerate(names, 1)]
    unread = [(name, read) for name, (_, read) in zip(names, unread, strict=True)]
    if wanted is None:
        if len(unread) > limits.SPECIMENS:
            cause = f"has more than the limit of {limits.SPECIMENS} specimens"
            raise InputError(f"{cause}; choose one with {option('specimen')}")
        return unread
    found = [pair for pair in unread if pair[0].casefold() == wanted.strip().casefold()]
    if found := found or [pair for i, pair in enumerate(unread, 1) if str(i) == wanted.strip()]:
        return found
    cause = f"{excerpt(wanted)} is not in the file, which has {listing([*map(excerpt, names)], 12)}"
    raise InputError(cause, option("specimen"))
