"""The flags that say how to read a monitoring file, for every command that takes one.

Name the parameters as `reading_options` does, each with the default None.
"""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from cellmodel.errors import InputError, excerpt

if TYPE_CHECKING:
    from stonecol_io.monitoring import ReadingOptions


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


ColumnsOption = Annotated[
    str | None,
    _flag("--columns", "A,B,...", 'Headings for a file with none, as in "date,-,settlement mm".'),
]
RoleOption = Annotated[
    list[str] | None,
    _flag(
        "--role",
        "COLUMN=ROLE",
        'What a column holds, as in "SP*=settlement mm". COLUMN is a heading, a pattern or a '
        "position. Roles: date, time, elapsed, instrument, settlement, heave, level, "
        "pore-pressure, excess-pore-pressure, total-pore-pressure, head, fill, vacuum, value, "
        "quantity, unit, ignore. Repeatable.",
    ),
]
UnitOption = Annotated[
    list[str] | None,
    _flag("--unit", "NAME=UNIT", "The unit of a role or column, as in settlement=mm. Repeatable."),
]
DateOrderOption = Annotated[
    str | None, _flag("--date-order", "dmy|mdy|ymd", "The order of day, month and year.")
]
DecimalOption = Annotated[str | None, _flag("--decimal", "point|comma", "The decimal mark.")]
SheetOption = Annotated[
    list[str] | None,
    _flag("--sheet", "NAME", "A sheet to read; by default all with readings. Repeatable."),
]
EncodingOption = Annotated[
    str | None, _flag("--encoding", "NAME", "The encoding of a text file, such as cp1250.")
]
StartOption = Annotated[
    str | None, _flag("--start", "DATE", "When time is zero; by default the first reading.")
]
DownwardOption = Annotated[
    str | None,
    _flag("--downward", "positive|negative", "The sign that the file gives to settlement."),
]
ExcludeOption = Annotated[
    list[str] | None,
    _flag(
        "--exclude",
        "NAME=WHEN",
        'Readings to leave out, as in SP1=2024-03-05, "SP1=35 d" or SP1=FIRST..LAST; or an '
        "instrument or a time alone. Repeatable.",
    ),
]


def _pairs(given: list[str] | None, flag: str, example: str) -> dict[str, str]:
    pairs = {}
    for text in given or ():
        name, _, value = text.rpartition("=")
        if not name.strip() or not value.strip():
            raise InputError(f'{excerpt(text)} should look like "{example}"', flag)
        pairs[name] = value
    return pairs


def reading_options(
    columns: str | None = None,
    role: list[str] | None = None,
    unit: list[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: list[str] | None = None,
    encoding: str | None = None,
    start: str | None = None,
    downward: str | None = None,
    exclude: list[str] | None = None,
) -> "ReadingOptions":
    """The flags as the second argument of `read_readings`."""
    from stonecol_io.monitoring import ReadingOptions

    return ReadingOptions(
        columns=columns or (),
        roles=_pairs(role, "--role", "SP1=settlement mm"),
        units=_pairs(unit, "--unit", "settlement=mm"),
        date_order=date_order,
        decimal=decimal,
        sheets=sheet or (),
        encoding=encoding,
        start=start,
        downward=downward,
        exclude=exclude or (),
    )
