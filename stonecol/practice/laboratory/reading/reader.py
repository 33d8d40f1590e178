"""From a file or a DataFrame to its specimens."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.resources import files
from pathlib import Path

import pandas as pd

from cellmodel.errors import InputError, excerpt, option, suggestion
from cellmodel.inputs import textfile
from stonecol.practice.laboratory import specimen as limits
from stonecol.practice.laboratory.reading.ags import ags_specimens
from stonecol.practice.laboratory.reading.assembly import specimen_of
from stonecol.practice.laboratory.reading.headings import MEASURES, unit_size
from stonecol.practice.laboratory.reading.options import Options
from stonecol.practice.laboratory.reading.sheets import Record, records
from stonecol.practice.laboratory.reading.table import find_table
from stonecol.practice.laboratory.specimen import Specimen
from stonecol_io.monitoring.ledger import listed
from stonecol_io.monitoring.reader import file_grids
from stonecol_io.tables.ags_groups import is_ags
from stonecol_io.tables.grid import Grid, from_frame

EXAMPLE = "synthetic-clay"
Unread = list[tuple[str, Callable[[], Specimen]]]


def read_specimens(
    source: str | pd.DataFrame, options: Options, wanted: str | None, notes: list[str]
) -> list[Specimen]:
    """Of several specimens, one that cannot be read is passed over with a warning."""
    _require_units(options)
    grids = _grids(source, options, notes)
    if sum(map(len, grids)) > limits.READINGS:
        raise InputError(f"has more than the limit of {limits.READINGS:,} rows")
    unread = (ags_specimens if is_ags(grids) else _from_tables)(grids, options, notes)
    stem = Path(source).stem if isinstance(source, str) else "Specimen"
    unread = _chosen([(name or stem, read) for name, read in unread], wanted)
    if len(unread) > 1 and (own := sorted({"e0", "in_situ_stress"} & options.facts.keys())):
        cause = f"is for one specimen, and the file has {len(unread)}; choose it, as in"
        raise InputError(f"{cause} {option('specimen', unread[0][0])}", option(own[0]))
    found, faults = [], []
    for name, read in unread:
        try:
            found.append(replace(read(), name=name))
        except InputError as error:
            faults.append(error)
            notes.append(f"Warning: the specimen {excerpt(name)} is passed over: {error}.")
    if not found:
        raise faults[0]
    return found


def _require_units(options: Options) -> None:
    roles = ("stress", "time", *MEASURES)
    for role, unit in options.file.units.items():
        if role not in roles:
            raise InputError(
                f"{excerpt(role)} is not known; {suggestion(role, roles)}", option("units")
            )
        if not unit_size(unit, role):
            raise InputError(f"{excerpt(unit)} is not a unit of {role}", option("units"))


def _grids(source: str | pd.DataFrame, options: Options, notes: list[str]) -> list[Grid]:
    if not isinstance(source, str):
        return [from_frame(source)]
    if source.lower() == EXAMPLE and not Path(source).is_file():
        data = (files("stonecol_data") / "oedometer" / f"{EXAMPLE}.csv").read_bytes()
    else:
        data = textfile.read_bytes(source, limits.FILE_BYTES)
    return file_grids(data, options.file, notes)[0]


def _from_tables(grids: list[Grid], options: Options, notes: list[str]) -> Unread:
    found: list[Record] = []
    faults: list[InputError] = []
    for grid in grids:
        sheet = f"sheet {excerpt(grid.sheet)}"
        try:
            if grid.hidden or not (table := find_table(grid, options.file)):
                notes += [f"Passed over: {sheet}, which is hidden or has no test."] * bool(
                    len(grid)
                )
                continue
            found += records(table, options.facts)
            notes += table.notes
        except InputError as error:
            if error.option:
                raise
            faults.append(error)
            notes.append(f"Warning: the {sheet} is passed over: {error}.")
    parts = [record for record in found if record.partial]
    if faults and (parts or not found):  # a sheet that is not read may be one of the steps
        raise faults[0]
    if not found:
        example = option("columns", "stress kPa,time min,settlement mm")
        raise InputError(
            "has no readings under headings of stress and of strain, settlement, dial reading, "
            f"height or void ratio; name the columns in order, as in {example}"
        )
    found = [record for record in found if not record.partial] + _joined(parts)
    return [(record.name, partial(specimen_of, record)) for record in found]


def _joined(parts: list[Record]) -> list[Record]:
    """Sheets that each hold one step are one test, in their order."""
    if not parts:
        return []
    if len({part.role for part in parts}) > 1:
        raise InputError("its sheets of steps do not all hold the same quantity")
    steps = [step for part in parts for step in part.steps]
    facts = {key: value for part in parts[::-1] for key, value in part.facts.items()}
    notes = [note for part in parts for note in part.notes]
    return [replace(parts[0], name="", steps=steps, facts=facts, notes=notes)]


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
    cause = f"{excerpt(wanted)} is not in the file, which has {listed(map(excerpt, names), 12)}"
    raise InputError(cause, option("specimen"))
