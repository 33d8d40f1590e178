import sys
from typing import Annotated

import typer

from stonecol import terminal


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The case to print.")] = None,
) -> None:
    """List the bundled cases, or print one to start from."""
    from cellmodel.inputs.case import Case
    from cellmodel.inputs.casefile import example_names, example_text, parse_toml
    from stonecol_io.reports.tables import Table

    if name is not None:
        sys.stdout.write(example_text(name))
        return
    cases = {x: Case.from_dict(parse_toml(example_text(x), x), x) for x in example_names()}
    rows = [[name, case.model, case.title or ""] for name, case in cases.items()]
    terminal.show(Table(["name", "model", "title"], rows, labels=3))
    terminal.note("To start from one: stonecol examples NAME > site.toml")
