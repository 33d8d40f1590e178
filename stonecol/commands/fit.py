from typing import Annotated, Any

import typer

from cellmodel.errors import InputError, excerpt
from stonecol import terminal
from stonecol.commands import MethodOption, ModelOption, OutOption, ToleranceOption, UsUnitsOption
from stonecol.commands import _monitoring_options as site
from stonecol.commands import _reading_options as flags
from stonecol.commands._reading_options import _flag

_CASE = "A case file or a bundled case. With none, each plate is forecast from its own record."
_PARAMETER = (
    'An input to fit, as in soil.kh or "soil[2].M=1 MPa..4 MPa". Or a multiplier: compression, '
    "creep, preconsolidation, rate (the default for ground with Cc), recompression. Or "
    "permeability, stiffness (the default otherwise), smear, clogging, stress-ratio, "
    "immediate-settlement. Repeatable."
)
_UNTIL = "Fit the readings up to this date or time, and score the forecasts on the rest."
_TARGET = 'A settlement to date: "300 mm", "25 mm remaining" or "90 %" (default). Repeatable.'
_STAGE = (
    'With no case: planned fill, as in "2025-03-01=6 m", or a change over a time, as in '
    '"200 d..230 d=+1.5 m", or suction, as in "400 d=0 kPa". By default, the load recorded '
    "after --until. Repeatable."
)
_LIFE = 'With no case: the date or time that "final" refers to; 10,000 d after the last load.'
_STEADY = "When the load last changed, for Asaoka's and the hyperbolic method."


def command(
    case: Annotated[str | None, typer.Argument(metavar="[CASE]", help=_CASE)] = None,
    readings: site.ReadingsOption = None,
    parameter: Annotated[
        list[str] | None, _flag("--parameter", "KEY[=LOW..HIGH]", _PARAMETER)
    ] = None,
    until: Annotated[str | None, _flag("--until", "DATE", _UNTIL)] = None,
    target: Annotated[list[str] | None, _flag("--target", "AMOUNT", _TARGET)] = None,
    stage: Annotated[list[str] | None, _flag("--stage", "WHEN=HEIGHT", _STAGE)] = None,
    life: Annotated[str | None, _flag("--life", "DATE", _LIFE)] = None,
    out: OutOption = None,
    model: ModelOption = None,
    method: MethodOption = None,
    tolerance: ToleranceOption = None,
    steady_from: Annotated[str | None, _flag("--steady-from", "DATE", _STEADY)] = None,
    interval: Annotated[
        str | None, _flag("--interval", "TIME", 'The step for Asaoka, as in "14 d".')
    ] = None,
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
    """Forecast settlement from readings, and fit a case to them.

    Each plate is carried on from its last reading, with creep and a 95 % band. Asaoka's and the
    hyperbolic method are shown beside it. The fill and vacuum that the file records are the load
    so far, and a case's load is the plan. --out DIR gets the report, forecast.csv and, with a
    case, fitted.toml.
    """
    if readings is None:
        raise InputError(
            "is missing; name the monitoring file, as in --readings FILE", "--readings"
        )
    needing = {"--parameter": parameter, "--model": model, "--method": method}
    needing |= {"--immediate-settlement": immediate_settlement}
    for flag, value in {**needing, "--tolerance": tolerance}.items():
        if case is None and value is not None:
            raise InputError("needs a CASE; without one, only the plate model is fitted", flag)
    for flag, value, key in (("--stage", stage, "[load]"), ("--life", life, "output.life")):
        if case is not None and value is not None:
            raise InputError(f"is for a forecast with no CASE; a case gives it as {key}", flag)

    from cellmodel.inputs.casefile import load_case
    from stonecol.practice.forecast import extrapolate, fit
    from stonecol.practice.forecast.report import CASE_FILES, FILES
    from stonecol_io.monitoring import read_readings
    from stonecol_io.reports.folder import require_writable

    if out:
        require_writable(out, "fit", FILES if case is None else (*FILES, *CASE_FILES))
    given = None if case is None else load_case(case)
    options = flags.reading_options(
        columns, role, unit, date_order, decimal, sheet, encoding, start, downward, exclude
    )
    shared: dict[str, Any] = {"until": until, "targets": target or (), "only": only or ()}
    shared |= {"steady_from": steady_from, "interval": interval}
    with terminal.showing_progress():
        record = read_readings(readings, options)
        if given is None:
            shared |= {"stages": stage or (), "life": life}
            found = extrapolate(record, instruments=site.instruments(instrument), **shared)
        else:
            given = site.with_site_flags(given, record, start, instrument, immediate_settlement)
            shared |= {"model": model, "method": method, "tolerance": tolerance}
            found = fit(given, record, _parameters(parameter or []), **shared)
    terminal.present(found, out, us_units)


def _parameters(texts: list[str]) -> dict[str, list[str] | None]:
    wanted: dict[str, list[str] | None] = {}
    for text in texts:
        key, equals, bounds = text.partition("=")
        if equals and len(bounds.split("..")) != 2:
            cause = f'{excerpt(text)} should look like "soil.kh=1e-10 m/s..1e-8 m/s"'
            raise InputError(cause, "--parameter")
        for name in [key] if equals else key.split(","):
            if name.strip() in wanted:
                raise InputError(f"{excerpt(name.strip())} is given twice", "--parameter")
            wanted[name.strip()] = bounds.split("..") if equals else None
    return wanted
