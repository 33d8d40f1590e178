"""A file, a DataFrame or pasted text as sheets of cells."""

import os
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import pandas as pd

from cellmodel.errors import InputError, option
from cellmodel.inputs import textfile
from cellmodel.notes import Note, notice, warning
from stonecol_io.tables import ags, limits
from stonecol_io.tables.delimited import DELIMITERS, split_text
from stonecol_io.tables.grid import Grid, from_frame
from stonecol_io.tables.table import Table, Vocabulary, find_table
from stonecol_io.tables.workbook import read_workbook, workbook_kind

Source: TypeAlias = str | os.PathLike[str] | bytes | pd.DataFrame


class Opened(NamedTuple):
    grids: list[Grid]  # a workbook's sheets, or text as one
    format: str  # in words
    notes: list[Note]


def open_source(
    source: Source,
    vocabulary: Vocabulary,
    *,
    limit: int | None = None,
    sheets: Sequence[str] = (),
    encoding: str | None = None,
) -> Opened:
    """limit: in bytes. sheets: those wanted; by default all."""
    if isinstance(source, pd.DataFrame):
        return Opened([from_frame(source)], "DataFrame", [])
    if not isinstance(source, bytes):
        source = textfile.read_bytes(source, limit or limits.FILE_BYTES)
    if kind := workbook_kind(source):
        return Opened(read_workbook(source, sheets), f"{kind} workbook", [])
    if sheets:
        raise InputError("is a text file, which has no sheets", option("sheets"))
    text, name = textfile.decoded(source, encoding)
    grid, notes = ags.split_ags(text) or split_text(text, vocabulary), []
    if not (encoding or name.startswith(("ascii", "utf"))):
        template = "Read as {name}; if names look wrong, give {flag}."
        notes.append(notice("encoding", template, name=name, flag=option("encoding")))
    before, last = ["", *text[-100_000:].split("\n")][-2:]
    mark = grid.delimiter
    if mark != " " and last[-1:].isdigit() and 0 < last.count(mark) < before.count(mark):
        template = "The last line is short and has no line end; it may be cut off."
        notes.append(warning("cut off", template))
    return Opened([grid], f"{name} text with {DELIMITERS[grid.delimiter]}", notes)


def pasted_table(text: str, vocabulary: Vocabulary) -> Table:
    """Cells copied from a spreadsheet. Blank rows keep their places."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return find_table(split_text(text, vocabulary), vocabulary)


def with_encoding_hint(error: InputError, notes: Sequence[Note] = ()) -> InputError:
    """For a caller that takes `encoding`: a wrong guess at it may be why the file is refused."""
    guessed = any(note.kind == "encoding" for note in notes) and not error.option
    if isinstance(error, textfile.NotText) or (guessed and not str(error).isascii()):
        example = option("encoding", "shift_jis")
        hint = f"; if its letters are misread, give its encoding, as in {example}"
        return InputError(error.cause + hint, error.key, error.source)
    return error
