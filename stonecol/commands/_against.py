"""The flags that bring in another program's curves, shared by `check` and `compare`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cellmodel.errors import InputError, options_worded
from stonecol.commands._flags import as_flag

if TYPE_CHECKING:
    from cellmodel.inputs.case import Case
    from compare.methods.exports.export import Export

AgainstOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Overlay a table of time and values from another program."),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN=ROLE",
        help='What a heading or position in that file is: "3=time [d]", "u_y=settlement_soil".',
    ),
]
CompressionOption = Annotated[
    str | None, typer.Option(metavar="SIGN", help="In that file: positive or negative.")
]
DecimalOption = Annotated[
    str | None, typer.Option(metavar="MARK", help="In that file: point or comma.")
]


def exported(
    path: Path | None,
    case: Case,
    columns: list[str] | None,
    compression: str | None,
    decimal: str | None,
) -> Export | None:
    if path is None:
        if columns or compression or decimal:
            raise InputError("is missing, but other --against flags are given", "--against")
        return None
    from compare.methods.exports.export import read_export

    if not all("=" in pair for pair in columns or ()):
        raise InputError('takes COLUMN=ROLE, as in "3=time [d]"', "--against-column")
    mapping = dict(pair.rsplit("=", 1) for pair in columns or ())
    with options_worded(_as_against_flag):
        return read_export(path, case, mapping, compression, decimal)


def _as_against_flag(keyword: str, value: object) -> str:
    return as_flag("against_" + ("column" if keyword == "columns" else keyword), value)
