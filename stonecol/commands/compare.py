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
    """Set every model that applies side by side, with the hand methods.

    The slow biot-plastic runs only if named. Models differing is a finding: the exit status is 0.
    """
    from cellmodel.inputs.casefile import load_case
    from cellmodel.wording import shown_in
    from compare.models.comparison import compare
    from stonecol_io.reports.case.hand import hand_tables
    from stonecol_io.reports.folder import WITH_CASE, require_writable

    loaded = load_case(case)
    export = _against.exported(
        against, loaded, against_column, against_compression, against_decimal
    )
    if out:
        require_writable(out, "compare", WITH_CASE)
    with terminal.showing_progress():
        found = compare(loaded, model or None, against=export)
        page = found.write(out, us_units=us_units) if out else None
    terminal.say(f"{loaded.title or case}\n")
    with shown_in(us_units):
        terminal.say("\n".join([f"{found.finding}.", *found.explanation, ""]))
        terminal.show(found.table())
        for table in hand_tables(loaded)[1:]:  # their settlements are in the table above
            terminal.say()
            terminal.show(table)
    if found.overlay:
        terminal.say()
        terminal.show(found.overlay.table())
    terminal.notes(found.notes, page)
