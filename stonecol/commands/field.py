from typing import Annotated

import typer

from cellmodel.errors import InputError
from stonecol import terminal
from stonecol.commands import OutOption, ToleranceOption, UsUnitsOption
from stonecol.commands import _monitoring_options as site
from stonecol.commands import _reading_options as flags


def command(
    case: Annotated[
        str,
        typer.Argument(
            metavar="SITE_OR_CASE",
            help="ballina, ballina-drains, port-hedland, port-hedland-strata or wangnoi; or a case "
            "file, or another bundled case.",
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
    exclude: flags.ExcludeOption = None,
    us_units: UsUnitsOption = False,
) -> None:
    """Set every model against a site's measurements.

    A misfit is a finding, so the exit status is 0, or 1 if a tolerance was not reached.
    """
    from cellmodel.inputs.casefile import load_case
    from compare.field.comparison import field
    from stonecol_io.monitoring import read_readings
    from stonecol_io.reports.folder import require_writable

    needing = {"--columns": columns, "--role": role, "--unit": unit, "--date-order": date_order}
    needing |= {"--decimal": decimal, "--sheet": sheet, "--encoding": encoding, "--only": only}
    needing |= {"--downward": downward, "--start": start, "--instrument": instrument}
    needing |= {"--exclude": exclude}
    for flag, value in needing.items():
        if readings is None and value not in (None, []):
            raise InputError("needs --readings FILE", flag)
    loaded = load_case(case)
    options = flags.reading_options(
        columns, role, unit, date_order, decimal, sheet, encoding, start, downward, exclude
    )
    if out:
        require_writable(out, "field")
    with terminal.showing_progress():
        record = None if readings is None else read_readings(readings, options)
        loaded = site.with_site_flags(loaded, record, start, instrument, immediate_settlement)
        found = field(loaded, record, models=model or (), only=only or (), tolerance=tolerance)
    terminal.present(found, out, us_units)
