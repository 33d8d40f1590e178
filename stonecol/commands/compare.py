from typing import Annotated

import typer

from stonecol import terminal
from stonecol.commands import CaseArgument, OutOption, UsUnitsOption, _against


def command(
    case: CaseArgument,
    model: Annotated[
        list[str] | None, typer.Option(metavar="M", help="Only this model; may be repeated.")
    ] = None,
    out: OutOption = None,
    against: _against.AgainstOption = None,
    against_column: _against.ColumnOption = None,
    against_compression: _against.CompressionOption = None,
    against_decimal: _against.DecimalOption = None,
    us_units: UsUnitsOption = False,
) -> None:
    """Set the models that suit the case side by side, with the hand methods.

    The slow biot-plastic runs only if named. Models differing is a finding: the exit status is 0.
    """
    from cellmodel.inputs.casefile import load_case
    from compare.models.comparison import compare
    from stonecol_io.reports.folder import WITH_CASE, require_writable

    loaded = load_case(case)
    export = _against.exported(
        against, loaded, against_column, against_compression, against_decimal
    )
    if out:
        require_writable(out, "compare", WITH_CASE)
    with terminal.showing_progress():
        found = compare(loaded, model or None, against=export)
    terminal.present(found, out, us_units)
