from dataclasses import replace
from typing import Annotated

import typer

from cellmodel.errors import InputError
from stonecol import terminal
from stonecol.commands import OutOption, ToleranceOption
from stonecol.commands import _monitoring_options as site
from stonecol.commands import _reading_options as flags


def command(
    case: Annotated[
        str,
        typer.Argument(
            metavar="SITE_OR_CASE",
            help="port-hedland, ballina or wangnoi; or a case file, or another bundled case.",
        ),
    ],
    readings: site.ReadingsOption = None,
    out: OutOption = None,
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="M", help="Only this model; may be repeated. The first has the band."),
    ] = None,
    tolerance: ToleranceOption = None,
    start: site.LoadStartOption = None,
    instrument: site.InstrumentOption = None,
    only: site.OnlyOption = None,
    immediate_settlement: site.ImmediateOption = None,
    columns: flags.ColumnsOption = None,
    role: flags.RoleOption = None,
    unit: flags.UnitOption = None,
    date_order: flags.DateOrderOption = None,
    decimal: flags.DecimalOption = None,
    sheet: flags.SheetOption = None,
    encoding: flags.EncodingOption = None,
    downward: flags.DownwardOption = None,
) -> None:
    """Set every model against a site's measurements.

    A misfit is a finding, so the exit status is 0, or 1 if a tolerance was not reached.
    """
    from cellmodel.casefile import load_case
    from compare.fieldwork import field
    from compare.fieldwork.tables import short_tables
    from compare.readings import read_readings
    from compare.reporting.folder import require_writable

    reading = _given(
        columns=columns, role=role, unit=unit, date_order=date_order, decimal=decimal,
        sheet=sheet, encoding=encoding, downward=downward,
    )  # fmt: skip
    if readings is None and (
        idle := reading + _given(start=start, instrument=instrument, only=only)
    ):
        raise InputError("needs --readings FILE", idle[0].partition("=")[0])
    loaded = load_case(case)
    options = flags.reading_options(
        columns, role, unit, date_order, decimal, sheet, encoding, start, downward
    )
    if out:
        require_writable(out)
    with terminal.showing_progress():
        record = None if readings is None else read_readings(readings, options)
        # With no readings only the immediate settlement can be given, and it needs none.
        loaded = site.with_site_flags(loaded, record, start, instrument, immediate_settlement)  # type: ignore[arg-type]
        found = field(loaded, record, models=model or (), only=only or (), tolerance=tolerance)
        found = replace(found, flags=(*reading, *found.flags))
        page = found.write(out) if out else None
    terminal.say(loaded.title or case)
    for table in short_tables(found):
        terminal.say()
        terminal.show(table)
    terminal.say("\n" + "\n".join(found.findings))
    terminal.notes(found.notes)
    if page:
        terminal.note(f"Report: {page}")
    if not found.converged:
        raise typer.Exit(1)


def _given(**values: str | list[str] | None) -> list[str]:
    """The flags as they would be typed again."""
    return [
        f"--{name.replace('_', '-')}={item}"
        for name, value in values.items()
        for item in ([value] if isinstance(value, str) else value or ())
    ]
