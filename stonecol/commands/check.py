from typing import Annotated

import typer

from stonecol import terminal
from stonecol.commands import (
    CaseArgument,
    ModelOption,
    OutOption,
    ToleranceOption,
    UsUnitsOption,
    _against,
)


def command(
    case: CaseArgument,
    model: ModelOption = None,
    tolerance: ToleranceOption = None,
    out: OutOption = None,
    against: _against.AgainstOption = None,
    against_column: _against.ColumnOption = None,
    against_compression: _against.CompressionOption = None,
    against_decimal: _against.DecimalOption = None,
    us_units: UsUnitsOption = False,
    external: Annotated[
        bool | None,
        typer.Option(
            help="Run OpenGeoSys too, or not. By default it runs only as the sole second method.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Solve by every method and say whether they agree.

    The verdict is agree (exit status 0), or disagree or unresolved (1).
    """
    from cellmodel.inputs.casefile import load_case
    from compare.methods.verdict import check
    from stonecol_io.reports.folder import WITH_CASE, require_writable

    loaded = load_case(case)
    export = _against.exported(
        against, loaded, against_column, against_compression, against_decimal
    )
    if out:
        require_writable(out, "check", WITH_CASE)
    with terminal.showing_progress():
        found = check(loaded, model, tolerance, against=export, external=external)
    terminal.present(found, out, us_units)
